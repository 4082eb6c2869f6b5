"""Reads the keys that a scenario file and `Navigator` share."""

from typing import Any

from spherobot_planners.control.registry import CONTROLLERS
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.formats.profile import profile_from_value
from spherobot_planners.mission.recoveries.registry import check_recoveries
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.registry import PLANNERS, default_planner
from spherobot_planners.search.terrain.planner import GROUND_OPTIONS, GroundSettings
from spherobot_planners.tour.budget import BudgetSettings

CONFIG_KEYS = ("robot", "planner", "controller", "goal_tolerance", "mission", "battery", "zones")


def read_config_keys(fields: dict[str, DocumentValue], on_terrain: bool) -> dict[str, Any]:
    """Arguments for `NavigationConfig` but `zones`, which can be read only with the world."""
    robot = profile_from_value(fields["robot"]) if "robot" in fields else RobotProfile()
    config = {"robot": robot, "planner": default_planner(on_terrain)}
    config["controller"] = _controller(fields.get("controller"), fields.get("goal_tolerance"))
    if planner := fields.get("planner"):
        config |= _planner(planner, robot, on_terrain)
    if mission := fields.get("mission"):
        config["mission"] = settings = mission.settings(MissionSettings())
        with mission.blamed():
            check_recoveries(settings)
    if battery := fields.get("battery"):
        config["battery"] = battery.settings(BudgetSettings())
        if battery.entries() and "capacity" not in map(key_form, battery.entries()):
            raise battery.error("gives no 'capacity', without which there is no budget")
    return config


def _id_and_options(value: DocumentValue, default: str) -> tuple[str, dict[str, DocumentValue]]:
    """A plugin is named by its id alone, or by a mapping of `id` and settings."""
    if not value.is_mapping:
        return value.text(), {}
    options = value.fields([key_form(key) for key in value.entries()])
    return options.pop("id").text() if "id" in options else default, options


def _controller(value: DocumentValue | None, tolerance: DocumentValue | None) -> ControllerSettings:
    settings, options = ControllerSettings(), dict[str, DocumentValue]()
    if value:
        name, options = _id_and_options(value, settings.id)
        with value.blamed():
            settings = CONTROLLERS[name].settings_class(id=name)
        settings = value.settings(settings) if value.is_mapping else settings
    if tolerance is None:
        return settings
    if "goal_tolerance" in options:
        raise tolerance.error("is given twice: here and under controller")
    alone = DocumentValue({"goal_tolerance": tolerance}, tolerance.file, tolerance.line)
    return alone.settings(settings)


def _planner(value: DocumentValue, robot: RobotProfile, on_terrain: bool) -> dict[str, Any]:
    """Checked here, where a message can name the line, and before any map is read."""
    name, given = _id_and_options(value, default_planner(on_terrain))
    options = {key: option.plain() for key, option in given.items()}
    if "robot" in options:
        raise value.error("takes its robot from the key `robot` beside it")
    ground = {key: options[key] for key in GROUND_OPTIONS if on_terrain and key in options}
    with value.blamed():
        GroundSettings().updated(ground)
        PLANNERS[name].settings_class().updated({k: options[k] for k in options if k not in ground})
    if options.get("robot_radius", robot.radius) < robot.radius:
        raise value.error(f"has a robot_radius below the robot's radius of {robot.radius:g} m")
    return {"planner": name, "planner_options": options}
