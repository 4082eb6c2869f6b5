"""Settings defined once, with unit, default and range.

File keys, ROS parameters and the reference docs are all derived from these definitions.
"""

import dataclasses
import difflib
import functools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from spherobot_planners.errors import InputError

Value = bool | int | float | str | tuple[str, ...]
T = TypeVar("T", bool, int, float, str, tuple[str, ...])
S = TypeVar("S", bound="Settings")


@dataclasses.dataclass(frozen=True)
class Definition:
    """One setting. Its type is that of its default; both limits are inclusive."""

    default: Value
    description: str
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: object) -> Value:
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
            raise InputError(f"{name} must be true or false, not {value!r}")
        if isinstance(self.default, tuple):
            if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
                return tuple(filter(None, value))  # ROS has no empty list, so [""] stands for one
            raise InputError(f"{name} must be a list of names, not {value!r}")
        if isinstance(self.default, str):
            if isinstance(value, str) and (not self.choices or value in self.choices):
                return value
            wanted = f"one of {', '.join(self.choices)}" if self.choices else "text"
            raise InputError(f"{name} must be {wanted}, not {value!r}")
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"{name} must be a number, not {value!r}")
        number: Any = value
        if not self.low <= number <= self.high or abs(number) > 1e300:
            span = f"{self.low:.10g} and {self.high:.10g} {self.unit}".rstrip()
            raise InputError(f"{name} must be between {span}, not {value}")
        if isinstance(self.default, float):
            return float(number)
        if number != int(number):
            raise InputError(f"{name} must be a whole number, not {value}")
        return int(number)


def setting(
    default: T,
    description: str,
    unit: str = "",
    low: float = -math.inf,
    high: float = math.inf,
    choices: tuple[str, ...] = (),
) -> T:
    """Declare a field of a `Settings` dataclass."""
    definition = Definition(default, description, unit, low, high, choices)
    return dataclasses.field(default=default, metadata={"definition": definition})


@dataclasses.dataclass(frozen=True)
class Settings:
    """Base of every group of settings: an instance that exists is valid."""

    def __post_init__(self) -> None:
        for name, definition in self.definitions().items():
            object.__setattr__(self, name, definition.checked(name, getattr(self, name)))

    @classmethod
    @functools.cache
    def definitions(cls) -> dict[str, Definition]:
        fields = dataclasses.fields(cls)
        return {f.name: f.metadata["definition"] for f in fields if "definition" in f.metadata}

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.definitions()}

    def updated(self: S, values: Mapping[str, Any], where: str = "") -> S:
        """A copy with `values` applied. `where` names their source in any message."""
        known = self.definitions()
        try:
            for key in values:
                if key not in known:
                    raise InputError(unknown_name("setting", key, known))
            return dataclasses.replace(self, **values)
        except InputError as error:
            raise InputError(f"{where}: {error}" if where else str(error)) from None


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not known, with the likeliest intended one."""
    names = sorted(known)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(names)}"
    return f"unknown {kind} {name!r}; {hint}"
