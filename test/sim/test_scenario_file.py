import dataclasses

import pytest
import yaml

from spherobot_planners.errors import InputError
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Goal
from spherobot_sim.scenario_file import load_scenario

LEAST = "map: map.yaml\nstart: [1, 2]\ngoals: [[3, 4]]\n"


@pytest.fixture(autouse=True)
def map_on_disk(write_map):
    write_map()


def test_every_key(write, saved):
    write("parts/goals.csv", "name,x,y\nDock,5,3")
    write("parts/people.csv", "0,ann,1,1")
    write("parts/robot.yaml", "version: 1\nprofile: wheeled\nradius: 0.1\nmax_speed: 2")
    text = (
        "version: 1\nmap: map.yaml\nworld: map.yaml\nallow_unknown: yes\n"
        "robot: {profile: parts/robot.yaml, max_speed: 5e-1}\nstart: {x: 1, y: 2, yaw: 3}\n"
        "goals: parts\\goals.csv\norder: Given\nreturn_to_start: true\ngoal_tolerance: 0,3\n"
        "planner: {id: astar, safety_margin: 1e-1}\ncontroller:\n\tpredict: off\n"
        "mission: {max_recoveries: 1}\nlidar: {beams: 90}\nmovers: parts/people.csv\n"
        "time_limit: 3e2\nseed: 010\n"
    )
    scenario = load_scenario(saved("errand.yaml", text))
    assert scenario.name == "errand"
    assert scenario.map.blocked.tolist() == scenario.world.blocked.tolist() == [[1, 0, 0]]
    assert (scenario.robot.radius, scenario.robot.max_speed) == (0.1, 0.5)
    assert (scenario.start, scenario.goals) == ((1, 2, 3), [Goal(5, 3, None, "Dock")])
    assert (scenario.planner, scenario.planner_options) == ("astar", {"safety_margin": 0.1})
    assert (scenario.controller.goal_tolerance, scenario.controller.predict) == (0.3, False)
    assert (scenario.mission.max_recoveries, scenario.lidar.beams) == (1, 90)
    assert scenario.movers.names == ["ann"]
    run = scenario.run
    assert (run.order, run.return_to_start, run.time_limit, run.seed) == ("given", True, 300, 10)


def test_every_defined_setting_is_accepted(write):
    least = load_scenario(write("a.yaml", LEAST))
    assert (least.start, least.goals, least.world) == ((1, 2, 0), [Goal(3, 4)], None)
    groups = ("robot", "controller", "mission", "lidar")
    keys = {group: dataclasses.asdict(getattr(least, group)) for group in groups}
    full = load_scenario(write("a.yaml", LEAST + yaml.dump(keys | dataclasses.asdict(least.run))))
    assert dataclasses.replace(full, map=least.map) == least


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("time_limt: 3", "unknown key 'time_limt'; did you mean 'time_limit'"),
        ("robot: {max_sped: 1}", "did you mean 'max_speed'"),
        ("robot: weeled", "did you mean 'wheeled'"),
        ("robot: {radius: -1}", "radius must be between"),
        ("robot: {radius: }", "radius is empty"),
        ("robot: {min_speed: 0.5, max_speed: 0.1}", "min_speed must not be above"),
        ("controller: fast", "unknown controller 'fast'"),
        ("seed: 1.5", "whole number"),
        ("time_limit: 1,500", "ambiguous"),
        ("return_to_start: maybe", "true or false"),
        ("Start: [0, 0]", "given twice"),
        ("goal_tolerance: 1\ncontroller: {goal_tolerance: 2}", "given twice"),
        ("movers: gone.csv", "movers: no such file"),
        ("version: 2\nnew_key: 1", "version 2 is newer"),
    ],
)
def test_bad_scenario_names_line_and_cause(write, line, message):
    with pytest.raises(InputError, match=rf"a\.yaml, line 4: .*{message}"):
        load_scenario(write("a.yaml", LEAST + line))


def test_missing_keys_and_a_map_in_place_of_a_scenario(write, write_map):
    with pytest.raises(InputError, match="gives no 'start', 'goals'"):
        load_scenario(write("a.yaml", "map: map.yaml"))
    with pytest.raises(InputError, match="is a map"):
        load_scenario(write_map())


def test_profile_by_name_or_file(write):
    assert load_profile("wheeled") == PROFILES["wheeled"]
    file = write("mine.yaml", "profile: wheeled\nRadius: 0,15")
    assert load_profile(str(file)) == dataclasses.replace(PROFILES["wheeled"], radius=0.15)
    with pytest.raises(InputError, match="did you mean 'wheeled'"):
        load_profile("wheled")
    with pytest.raises(InputError, match="name each other"):
        load_profile(write("loop.yaml", "profile: loop.yaml"))
