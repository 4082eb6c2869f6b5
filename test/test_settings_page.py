"""docs/settings.md is written from the settings' definitions. Run this file to write it again."""

import math
from pathlib import Path

from spherobot_planners.control.registry import CONTROLLERS
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import PLANNERS
from spherobot_planners.tour.budget import BudgetSettings
from spherobot_planners.world.grid import MapSettings
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.scenario import RunSettings, SimulatedLidarSettings
from spherobot_sim.settings import ORDINARY, Imperfections, ReceiverSettings

PAGE = Path(__file__).parent.parent / "docs" / "settings.md"
EXTENDS = {"regional": "ant_colony"}
INTRODUCTION = """# Settings

Each heading says where the settings go in a [scenario](file-formats.md). Planner settings are also
keywords of `make_planner` and `--option NAME=VALUE` on the command line. The ROS parameters are in
[`config/navigation.yaml`](../config/navigation.yaml), and the hardware's in
[`config/robot.yaml`](../config/robot.yaml).
"""


def shown(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return value if isinstance(value, str) else f"{value:.10g}"


def allowed(definition):
    if definition.choices or not math.isfinite(definition.low):
        return ", ".join(definition.choices)
    return f"{shown(definition.low)} to {shown(definition.high)}"


def section(heading, definitions, note=""):
    rows = [
        f"| `{name}` | {shown(d.default)} {d.unit}".rstrip()
        + f" | {allowed(d)} | {d.description} |"
        for name, d in definitions.items()
    ]
    table = ["| Setting | Default | Allowed | Meaning |", "| --- | --- | --- | --- |", *rows]
    return "\n".join([f"## {heading}", "", *([note, ""] if note else []), *table, ""])


def changes(settings):
    return ", ".join(
        f"`{name}` {shown(getattr(settings, name))}"
        for name, definition in settings.definitions().items()
        if getattr(settings, name) != definition.default
    )


def page():
    common = PlannerSettings.definitions()
    sections = [
        section("Top level", RunSettings.definitions() | MapSettings.definitions()),
        section(
            "`robot`",
            RobotProfile.definitions(),
            f"The defaults are the `wheeled` profile. "
            f"`pendulum` has {changes(PROFILES['pendulum'])}.",
        ),
        section("`controller`", ControllerSettings.definitions()),
        section(
            "`controller`: `pure_pursuit`",
            {
                name: definition
                for name, definition in CONTROLLERS["pure_pursuit"]
                .settings_class.definitions()
                .items()
                if name not in ControllerSettings.definitions()
            },
        ),
        section("`mission`", MissionSettings.definitions()),
        section("`lidar`", SimulatedLidarSettings.definitions()),
        section(
            "`imperfections`",
            Imperfections.definitions(),
            f"`imperfections: ordinary` stands for {changes(ORDINARY)}.",
        ),
        section("`gnss`", ReceiverSettings.definitions()),
        section("`physics`", PhysicsSettings.definitions()),
        section("`battery`", BudgetSettings.definitions()),
        section(
            "`planner`: every planner",
            common,
            "In a mission, `robot_radius` is the robot's plus 5 mm, and `goal_tolerance` is half "
            "the controller's.",
        ),
    ]
    for planner in sorted(PLANNERS.built_in):
        definitions = PLANNERS[planner].settings_class.definitions()
        listed, note = common, ""
        if base := EXTENDS.get(planner):
            listed = PLANNERS[base].settings_class.definitions()
            assert listed.keys() <= definitions.keys()
            note = f"It takes all of `{base}`'s settings. These are new, or have another default."
        if own := {name: d for name, d in definitions.items() if listed.get(name) != d}:
            sections.append(section(f"`planner`: `{planner}`", own, note))
    return "\n".join([INTRODUCTION, *sections])


def test_the_page_gives_every_setting_as_it_is_defined():
    assert PAGE.read_text() == page(), "run: python test/test_settings_page.py"


if __name__ == "__main__":
    PAGE.write_text(page())
