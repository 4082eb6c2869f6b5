"""Finds a planner, controller or recovery by its id."""

from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from spherobot_planners.built_in import BUILT_IN
from spherobot_planners.errors import InputError
from spherobot_planners.settings import unknown_name

Plugin = TypeVar("Plugin")


class Registry(Generic[Plugin]):
    """The subclasses of `base` in one entry-point group, each imported when first asked for."""

    def __init__(self, group: str, base: Any, unknown: type[InputError] = InputError) -> None:
        self.built_in = BUILT_IN[group]
        self._group, self._base, self._unknown = group, base, unknown

    def ids(self) -> list[str]:
        return sorted({*self.built_in, *self._installed()})

    def __getitem__(self, name: str) -> type[Plugin]:
        kind = self._base.__name__
        target = self.built_in.get(str(name)) or self._installed().get(str(name))
        if target is None:
            raise self._unknown(unknown_name(kind.lower(), name, self.ids()))
        try:
            found = resolve_name(target)
        except Exception as error:  # another package's import may fail in any way
            raise InputError(f"{kind.lower()} {name!r} cannot be loaded: {error}") from error
        if not (isinstance(found, type) and issubclass(found, self._base)):
            raise InputError(f"{kind.lower()} {name!r} names {target}, which is not a {kind}")
        return found

    def _installed(self) -> dict[str, str]:
        from importlib.metadata import entry_points  # slow, and not needed for the built-in ones

        return {e.name: f"{e.module}:{e.attr or ''}" for e in entry_points(group=self._group)}
