from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rooms import Rig, room, scenario

import spherobot_bringup
from benchmarks.zones import mission
from spherobot_planners import InputError, Navigator
from spherobot_planners.errors import NoValidControl
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.formats.zones import as_zones
from spherobot_sim.run import run_scenario

AMPHIBIAN = load_profile(Path(spherobot_bringup.__file__).with_name("examples") / "amphibian.yaml")


def strip(left, right, top=6, **rule):
    return as_zones([{"points": [[left, 0], [right, 0], [right, top], [left, top]], **rule}])


@pytest.mark.parametrize(("seed", "robot"), [(0, "ideal"), (1, "ordinary"), (2, "poor")])
def test_no_keep_out_zone_is_entered_and_no_limit_is_broken(seed, robot):
    succeeded, gap, speeding = mission(seed, robot)
    assert (succeeded, gap > 0, speeding < 0.002) == (True, True, True)


def test_a_speed_zone_is_driven_at_its_limit_and_the_rest_at_full_speed():
    log = run_scenario(scenario((1, 3), [(9, 3)], zones=strip(4, 5, max_speed=0.3))).trajectory
    assert log[(log[:, 1] > 4) & (log[:, 1] < 5), 4] == pytest.approx(0.3, abs=1e-6)
    assert log[(log[:, 1] > 6) & (log[:, 1] < 8), 4] == pytest.approx(1.0)


def test_a_keep_out_zone_binds_a_path_from_elsewhere_and_a_recovery():
    rig = Rig((4.5, 3, 0), zones=strip(3, 4, keep_out=True) + strip(6, 7, keep_out=True))
    assert rig.follow([(4.5, 3), (9, 3)], seconds=4)[:, 1].max() < 5.8
    rig.controller.back_up(3.0, 0.3)
    assert rig.run()[:, 1].min() > 4.2
    assert isinstance(rig.controller.status.error, NoValidControl)


def test_a_robot_inside_a_keep_out_zone_leaves_it():
    result = run_scenario(scenario((3.6, 3, 3.0), [(7, 3)], zones=strip(1, 4, keep_out=True)))
    assert result.status == "succeeded"
    assert result.trajectory[:, 1].min() > 3.4


def test_a_robot_with_no_mode_for_water_goes_round():
    log = run_scenario(scenario((1, 1), [(8, 1)], zones=strip(4, 5, 4, surface="water"))).trajectory
    assert log[(log[:, 1] > 4) & (log[:, 1] < 5), 2].min() > 4.2
    assert log[-1, 1] > 7.8


def test_the_robot_stops_at_each_shore_until_the_base_has_changed_mode():
    river = scenario((1, 3), [(9, 3)], robot=AMPHIBIAN, zones=strip(4, 6, surface="water"))
    result = run_scenario(river)
    assert result.status == "succeeded"
    assert [mode for _, mode in result.mode_changes] == ["jets", "wheels"]
    t, x, speed = result.trajectory[:, [0, 1, 4]].T
    for (time, _), shore, takes in zip(result.mode_changes, (4, 6), (4, 2), strict=True):
        changing = (t > time - takes + 0.1) & (t <= time)
        assert x[changing] == pytest.approx(shore, abs=0.06)
        assert not speed[changing].any()
    assert speed[(x > 4) & (x < 6)].max() == pytest.approx(0.6)
    assert result.energy.ratio == pytest.approx(1, abs=0.1)


def test_a_base_that_does_not_answer_ends_the_mission_on_dry_land():
    rig = Rig((3, 3), robot=AMPHIBIAN, zones=strip(4, 6, surface="water"))
    rig.modes.update = lambda time, requested: "wheels"
    rig.navigator.start(0, [(9, 3), (8, 1)])
    rig.wait(5)
    assert rig.navigator.requested_mode == "jets"
    assert np.max(rig.run()[:, 1]) < 4
    assert "has not confirmed the mode jets in 14 s" in rig.navigator.reason
    assert (rig.navigator.status, rig.navigator.requested_mode) == ("failed", None)


def test_an_unknown_surface_or_mode_is_named():
    with pytest.raises(InputError, match="'snad' is an unknown surface"):
        Navigator(room(), zones=[{"surface": "snad", "points": [[1, 1], [2, 1], [2, 2]]}])
    keys = replace(scenario((1, 1)), robot=AMPHIBIAN)
    with pytest.raises(InputError, match="unknown mode 'wings'"):
        Navigator(room(), _config=keys).set_mode(0, "wings")
