"""Groups of settings as ROS parameters, with their descriptions and ranges."""

import difflib
import math
from collections.abc import Callable, Collection
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from spherobot_planners.errors import InputError
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.nodes.settings import ProfileChoice
from spherobot_planners.plugins import Registry
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.settings import Definition, Settings

S = TypeVar("S", bound=Settings)


class Group(Generic[S]):
    """Settings that may change while the node runs; `value` is always valid."""

    def __init__(self, value: S, keys: dict[str, str]) -> None:
        self.value = value
        self.keys = keys
        """The setting behind each parameter's name."""
        self.check: Callable[[S], None] = lambda _: None


class Parameters:
    """A bad value at the start raises InputError; a later one is refused with the reason."""

    def __init__(
        self, node: Node, refusal: Callable[[], str], on_change: Callable[[], None]
    ) -> None:
        self._node, self._refusal, self._on_change = node, refusal, on_change
        # rclpy has no public way to see values that have been given but not declared.
        self._given = {name: given.value for name, given in node._parameter_overrides.items()}
        self._groups: list[Group[Any]] = []
        self._prefixes: set[str] = set()

    def fixed(self, defaults: S, prefix: str = "") -> S:
        """Declare settings that are read once, at the start."""
        return self._declare(defaults, prefix, (), read_only=True).value

    def live(
        self,
        defaults: S,
        prefix: str = "",
        skip: Collection[str] = (),
        check: Callable[[S], None] | None = None,
    ) -> Group[S]:
        """Declare settings that can be changed later. `check` may raise InputError to refuse."""
        group = self._declare(defaults, prefix, skip, read_only=False)
        group.check = check or group.check
        group.check(group.value)
        self._groups.append(group)
        return group

    def robot(self) -> Group[RobotProfile]:
        """Declare `profile`, and `robot.*` on top of it."""
        return self.live(load_profile(self.fixed(ProfileChoice()).profile), "robot")

    def plugins(self, registry: Registry[Any], common: type[Settings]) -> dict[str, Group[Any]]:
        """Declare each plugin's own settings under its id. One that fails to load is left out."""
        groups = {}
        for name in registry.ids():
            try:
                defaults = registry[name].settings_class()
            except InputError as error:
                self._node.get_logger().warning(str(error))
            else:
                groups[name] = self.live(defaults, name, common.definitions())
        return groups

    def names(self, name: str, default: list[str], description: str) -> list[str]:
        """Declare a list of names. A parameter file cannot hold an empty list, so "" is none."""
        value = self._given.get(name, default) or []
        value = [value] if isinstance(value, str) else value
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise InputError(f"{self._node.get_name()}: {name} must be a list of names")
        descriptor = ParameterDescriptor(description=description, read_only=True)
        self._node.declare_parameter(name, value or [""], descriptor, ignore_override=True)
        return [item for item in value if item]

    def seal(self) -> None:
        """Call once all is declared: reports typing slips, and starts to check changes."""
        known = list(self._node.get_parameters_by_prefix(""))
        for name in sorted(self._given.keys() - known):
            # Other unknown names may be meant for another node that shares the file.
            close = difflib.get_close_matches(name, known, n=1, cutoff=0.88)
            if close or name.partition(".")[0] in self._prefixes:
                hint = f"; did you mean {close[0]!r}?" if close else ""
                self._node.get_logger().warning(f"unknown parameter {name!r} is ignored{hint}")
        self._node.add_on_set_parameters_callback(self._check)
        self._node.add_post_set_parameters_callback(self._apply)

    def _declare(
        self, defaults: S, prefix: str, skip: Collection[str], read_only: bool
    ) -> Group[S]:
        definitions = defaults.definitions()
        keys = {f"{prefix}.{key}".lstrip("."): key for key in definitions if key not in skip}
        given = {key: self._given[name] for name, key in keys.items() if name in self._given}
        value = defaults.updated(given, f"{self._node.get_name()} {prefix}".strip())
        for name, key in keys.items():
            descriptor = _descriptor(definitions[key], read_only)
            initial = getattr(value, key)
            initial = (list(initial) or [""]) if isinstance(initial, tuple) else initial
            self._node.declare_parameter(name, initial, descriptor, ignore_override=True)
        self._prefixes.add(prefix)
        return Group(value, keys)

    def _updates(self, parameters: list[Parameter]) -> list[tuple[Group[Any], Settings]]:
        updates = []
        for group in self._groups:
            values = {group.keys[p.name]: p.value for p in parameters if p.name in group.keys}
            if values:
                updates.append((group, group.value.updated(values)))
                group.check(updates[-1][1])
        return updates

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            reason = self._refusal() if self._updates(parameters) else ""
        except InputError as error:
            reason = str(error)
        for parameter in parameters:
            if parameter.name == "use_sim_time" and parameter.value != self._node.use_sim_time:
                reason = "use_sim_time can only be set at the start"
        return SetParametersResult(successful=not reason, reason=reason)

    def _apply(self, parameters: list[Parameter]) -> None:
        updates = self._updates(parameters)
        for group, value in updates:
            group.value = value
        if updates:
            self._on_change()


def _descriptor(definition: Definition, read_only: bool) -> ParameterDescriptor:
    unit = f" ({definition.unit})" if definition.unit else ""
    # Dynamic typing lets 1 stand for 1.0; the definition checks the type.
    descriptor = ParameterDescriptor(
        description=definition.description + unit, read_only=read_only, dynamic_typing=True
    )
    low, high = definition.low, definition.high
    if definition.choices:
        descriptor.additional_constraints = f"one of {', '.join(definition.choices)}"
    elif math.isfinite(low) and math.isfinite(high):
        if isinstance(definition.default, float):
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
