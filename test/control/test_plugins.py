import math
import re
import sys

import numpy as np
import pytest
import yaml
from manual import code_blocks, install
from rooms import Rig, nearest_approach, room, scenario

from spherobot_planners import InputError, Navigator
from spherobot_planners.config_keys import read_config_keys
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.files.documents import document_of
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_sim.run import run_scenario

BAD_PLUGINS = """
class Reckless(Controller):
    def command(self, now, path):
        return 50.0, 0.0

class Broken(Controller):
    def command(self, now, path):
        return 1 / 0

class Confused(Controller):
    def command(self, now, path):
        return math.nan, 0.0

class Clumsy(Recovery):
    def start(self):
        raise KeyError("oops")
"""
SHUT = room(boxes=[(5, 0, 5.2, 6)])


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    (toml,) = code_blocks("plugins.md", "toml")
    entries = re.sub(r'project\.entry-points\.|"', "", toml[toml.index("[project.entry") :])
    bad = "".join(
        f"{name.lower()} = my_plugins:{name}\n" for name in ("Reckless", "Broken", "Confused")
    )
    entries = entries.replace("carrot =", f"{bad}carrot =") + "clumsy = my_plugins:Clumsy\n"
    install(tmp_path, "my_plugins", "\n".join([*code_blocks("plugins.md"), BAD_PLUGINS]), entries)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("my_plugins", None)


def manuals_keys():
    keys = document_of(yaml.safe_load(code_blocks("plugins.md", "yaml")[0]), "manual", "")
    return read_config_keys(keys.entries(), on_terrain=False)


def recoveries_in(result):
    return [
        event.message.rpartition("; ")[2]
        for event in result.events
        if "; " in event.message and "longer" not in event.message
    ]


def test_the_manuals_controller_drives_round_a_wall(plugins):
    grid = room(boxes=[(4, 0, 4.2, 4)])
    keys = manuals_keys() | {"planner_options": {"safety_margin": 0.2}}
    result = run_scenario(scenario((2, 2), [(7, 2, 1.0)], grid, **keys))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert result.trajectory[:, 4].max() == pytest.approx(0.5)


def test_the_manuals_recovery_backs_up_and_turns(plugins):
    keys = {"mission": manuals_keys()["mission"]}
    result = run_scenario(scenario((4, 3), [(8, 3)], world=SHUT, **keys))
    assert recoveries_in(result)[:3] == [
        "backing up and turning",
        "waiting",
        "backing up and turning",
    ]
    assert result.trajectory[:, 4].min() < -0.1
    assert not result.contacts


def test_no_controller_can_pass_the_limits_or_drive_into_a_wall(plugins):
    rig = Rig((1, 3, 0), world=SHUT, controller=ControllerSettings(id="reckless"))
    log = rig.follow([(1, 3), (9, 3)])
    assert log[:, 4].max() == 1.0
    assert np.abs(np.diff(log[:-1, 4])).max() <= 1.5 * 0.05 + 1e-9
    assert 4.7 < rig.robot.pose.x < 4.8
    assert not rig.robot.contacts


@pytest.mark.parametrize("name", ["broken", "confused"])
def test_a_faulty_controller_ends_the_goal_and_is_named(plugins, name):
    result = run_scenario(scenario((1, 3), [(4, 3)], controller=ControllerSettings(id=name)))
    assert (result.status, result.distance_m) == ("failed", 0)
    assert f"controller {name}" in result.reason


def test_a_faulty_recovery_ends_the_goal_and_is_named(plugins):
    mission = MissionSettings(recoveries=("clumsy",))
    result = run_scenario(scenario((4, 3), [(8, 3)], world=SHUT, mission=mission))
    assert "recovery Clumsy broke down" in result.reason


@pytest.mark.parametrize(
    ("order", "told"),
    [
        (("spin", "back_up"), ["spinning", "backing up", "spinning"]),
        (("clear_obstacles",), ["forgetting sensed obstacles", "waiting"] * 3),
    ],
)
def test_recoveries_run_in_the_users_order(order, told):
    mission = MissionSettings(recoveries=order, max_recoveries=3, wait_time=1.0)
    result = run_scenario(scenario((4.5, 3), [(8, 3)], world=SHUT, mission=mission))
    assert recoveries_in(result) == told
    assert (np.ptp(result.trajectory[:, 3]) > 2.5) == ("spin" in order)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"controller": "pure_persuit"}, "did you mean 'pure_pursuit'"),
        ({"controller": {"id": "dwa", "min_lookahead": 1}}, "unknown key 'min_lookahead'"),
        ({"mission": {"recoveries": ["wiat"]}}, "unknown recovery 'wiat'; did you mean 'wait'"),
    ],
)
def test_an_unknown_plugin_or_setting_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        Navigator(room(), **keys)


@pytest.mark.parametrize("robot", [RobotProfile(max_speed=0.5), PROFILES["pendulum"]])
def test_pure_pursuit_passes_a_door_and_an_unmapped_box(robot):
    walls = [(3, 0, 3.2, 2), (3, 2.7, 3.2, 6)]
    world, goal = room(boxes=[*walls, (5, 2.5, 5.6, 3.6)]), (8, 4, 2.0)
    fields = {"world": world, "robot": robot, "controller": ControllerSettings(id="pure_pursuit")}
    result = run_scenario(scenario((1, 4, math.pi), [goal], room(boxes=walls), **fields))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert nearest_approach(result.trajectory, goal[:2]) < 0.15
