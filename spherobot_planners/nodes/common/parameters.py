"""Groups of settings as ROS parameters, with their descriptions and ranges."""

import array
import difflib
import itertools
import math
import os
import re
import sys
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
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import read_document
from spherobot_planners.formats.nav2_parameters import (
    EVERY_NODE,
    Nav2Parameters,
    more_careful,
    read_nav2_parameters,
)
from spherobot_planners.formats.profile import load_profile, profile_from_value
from spherobot_planners.nodes.common.distribution import watch_parameters
from spherobot_planners.nodes.settings import ProfileChoice
from spherobot_planners.plugins import Registry
from spherobot_planners.robot.profile import PROFILES, RobotProfile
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
        self._own_names = set(self._given)
        self._nav2: dict[str, Nav2Parameters] = {}
        self._groups: list[Group[Any]] = []
        self._prefixes: set[str] = set()
        self._read_otherwise: set[str] = set()

    def read_nav2_files(self) -> None:
        """Take what the parameter files say under Nav2's names. Our own names come first."""
        node = self._node
        for option, file in itertools.pairwise(sys.argv):
            if option == "--params-file" and (
                found := read_nav2_parameters(file, node.get_namespace())
            ):
                self._nav2[file] = found
                values = found.of(node.get_name()).items()
                self._given |= {name: v for name, v in values if name not in self._own_names}

    def tell_of_nav2_files(self) -> None:
        for file, found in self._nav2.items():
            self._node.get_logger().info(f"{file} is Nav2's. {self._account_of(found)}")

    def given_under(self, prefix: str) -> dict[str, Any]:
        """What has been given under a prefix, for a reader that checks it itself."""
        names = [name for name in self._given if name.startswith(f"{prefix}.")]
        self._read_otherwise.update(names)
        return {name.removeprefix(f"{prefix}."): self._given[name] for name in names}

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
        profile = _profile(self.fixed(ProfileChoice()).profile)
        chosen = profile.values() if "profile" in self._own_names else {}
        own = self._node._parameter_overrides
        for found in self._nav2.values():
            for name, value in found.of(self._node.get_name()).items():
                ours = own[name].value if name in own else chosen.get(name.removeprefix("robot."))
                if name.startswith("robot.") and isinstance(ours, int | float):
                    self._given[name] = more_careful(name, ours, value)
        return self.live(profile, "robot")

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

    def plugin_ids(self, name: str, nav2_id: str, own: Collection[str]) -> list[str]:
        """Declare the list of ids, and give those that stand for the default plugin."""
        given = self._given.pop(name, [])
        listed = [str(item) for item in given] if isinstance(given, list) else []
        aliases = [item for item in dict.fromkeys([nav2_id, *listed]) if item not in own]
        self.names(name, [*aliases, *own], "The ids that it takes.")
        return ["", *aliases]

    def seal(self) -> None:
        """Call once all is declared: reports typing slips, and starts to check changes."""
        known = list(self._node.get_parameters_by_prefix(""))
        unknown = self._own_names.difference(known, self._read_otherwise)
        for name in () if self._nav2 else sorted(unknown):
            # Other unknown names may be meant for another node that shares the file.
            close = difflib.get_close_matches(name, known, n=1, cutoff=0.88)
            if close or name.partition(".")[0] in self._prefixes:
                hint = f"; did you mean {close[0]!r}?" if close else ""
                self._node.get_logger().warning(f"unknown parameter {name!r} is ignored{hint}")
        watch_parameters(self._node, self._check, self._apply)

    def _account_of(self, found: Nav2Parameters) -> str:
        node, left = self._node, found.not_taken()
        taken = []
        for owner, values in found.values.items():
            for name, value in values.items():
                if owner not in (EVERY_NODE, node.get_name()):
                    taken.append(f"{name} of {owner} {value}")
                elif node.has_parameter(name):
                    taken.append(f"{name} {node.get_parameter(name).value}")
                elif name not in self._read_otherwise:
                    left.setdefault("docking_server", []).append(name.removeprefix("docking."))
        groups = {
            section: dict.fromkeys(re.sub(r"\..*", ".*", key) for key in keys if key not in ours)
            for section, keys in left.items()
            for ours in [self._own_names & {*node.get_parameters_by_prefix("")}]
        }
        ignored = "; ".join(f"{name}: {', '.join(keys)}" for name, keys in groups.items() if keys)
        return f"Taken: {', '.join(taken)}.\nNot taken, apart from those: {ignored or 'nothing'}."

    def _declare(
        self, defaults: S, prefix: str, skip: Collection[str], read_only: bool
    ) -> Group[S]:
        definitions = defaults.definitions()
        keys = {f"{prefix}.{key}".lstrip("."): key for key in definitions if key not in skip}
        given = {key: self._given[name] for name, key in keys.items() if name in self._given}
        if isinstance(datum := given.get("datum"), list | array.array):
            given["datum"] = ", ".join(map(str, datum))
        where = f"{self._node.get_name()} {prefix}".strip()
        value = defaults.updated(given, " with Nav2's ".join([where, *self._nav2]))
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


def _profile(name_or_file: str) -> RobotProfile:
    is_file = name_or_file not in PROFILES and os.path.isfile(name_or_file)  # noqa: PTH113
    robot = scenario_entry(name_or_file, "robot") if is_file else None
    return profile_from_value(robot) if robot else load_profile(name_or_file)


def scenario_entry(file: str, key: str) -> DocumentValue | None:
    """Where a parameter names a file of one kind, a scenario that has such a key does too."""
    root = read_document(file)
    if root.is_mapping and "start" in map(key_form, root.entries()):
        return root.fields([key], [key], others=True)[key]
    return None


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
