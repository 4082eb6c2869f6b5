"""Writes config/navigation.yaml from the settings: `python -m spherobot_bringup.parameter_file`."""

import json
import math
from collections.abc import Iterator
from typing import Any

from spherobot_planners.control.registry import CONTROLLERS
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.mission.docking.settings import DEFAULT_DOCK_TYPE, DockingSettings, DockType
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.nodes import settings as nodes
from spherobot_planners.perception.satellite import SatelliteSettings
from spherobot_planners.plugins import Registry
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import PLANNERS
from spherobot_planners.settings import Definition, Settings
from spherobot_planners.tour.budget import BudgetSettings
from spherobot_planners.world.grid import MapSettings

_HEADING = """\
# Every parameter of the navigation nodes, at its default. Copy this file, keep what you change,
# and pass the copy as params_file:=FILE. Launch arguments and a scenario's settings override it.
# Written by: python -m spherobot_bringup.parameter_file > config/navigation.yaml
"""
_INDENT = "    "


def parameter_file() -> str:
    shared = (nodes.NodeSettings, nodes.PatienceSettings, MapSettings, nodes.WorldSource)
    planners = _plugin_entries(PLANNERS, PlannerSettings)
    controllers = _plugin_entries(CONTROLLERS, ControllerSettings)
    control = [
        parameter_entry(key, definition)
        for key, definition in ControllerSettings.definitions().items()
        if key not in nodes.NOT_CONTROLLER_PARAMETERS
    ]
    robot = [parameter_entry(f"# robot.{key}", d) for key, d in RobotProfile.definitions().items()]
    battery = [
        parameter_entry(f"battery.{k}", d)
        for k, d in BudgetSettings.definitions().items()
        if k != "charge"
    ]
    topics, about_topics = nodes.RANGE_TOPICS
    ranges = f"{_INDENT}# {about_topics}\n{_INDENT}range_topics: {json.dumps(topics)}\n"
    stamped = _entries(nodes.CmdVelSettings, prefix="# ")
    docking = [
        *_entries(DockingSettings, prefix="docking."),
        *_entries(DockType, prefix=f"docking.{DEFAULT_DOCK_TYPE}."),
    ]
    sections = {
        "/**": [*_entries(*shared, nodes.ZoneSource, nodes.ProfileChoice), *stamped, *robot],
        "/**/planner_server": [*_entries(nodes.PlanningSettings), *planners],
        "/**/controller_server": [
            *_entries(nodes.ControllerChoice, nodes.TeleopSettings),
            *control,
            *controllers,
            ranges,
            *docking,
        ],
        "/**/bt_navigator": [*_entries(nodes.NavigatorSettings, MissionSettings), *battery],
        "/**/gnss_localizer": [*_entries(SatelliteSettings, nodes.ReceiverDefaults)],
    }
    return _HEADING + "".join(
        f"\n{node}:\n  ros__parameters:\n{''.join(entries)}" for node, entries in sections.items()
    )


def _plugin_entries(plugins: Registry[Any], common: type[Settings]) -> list[str]:
    return [
        parameter_entry(f"{name}.{key}", definition)
        for name in sorted(plugins.built_in)
        for key, definition in plugins[name].settings_class.definitions().items()
        if key not in common.definitions()
    ]


def _entries(*groups: type[Settings], prefix: str = "") -> Iterator[str]:
    definitions = (item for group in groups for item in group.definitions().items())
    return (parameter_entry(prefix + name, definition) for name, definition in definitions)


def parameter_entry(name: str, definition: Definition) -> str:
    limits = " or ".join(definition.choices) or definition.unit
    if math.isfinite(definition.low) and math.isfinite(definition.high):
        limits = f"{definition.low:.10g} to {definition.high:.10g} {definition.unit}".rstrip()
    about = f"{definition.description} ({limits})" if limits else definition.description
    value = [""] if definition.default == () else definition.default  # ROS has no empty list
    return f"{_INDENT}# {about}\n{_INDENT}{name}: {json.dumps(value)}\n"


if __name__ == "__main__":
    print(parameter_file(), end="")
