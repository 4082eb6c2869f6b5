import math

import numpy as np
import pytest
from rooms import Rig, scenario

from spherobot_planners.perception.satellite import SatelliteFilter, SatelliteSettings
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, compose, wrap_angle
from spherobot_sim.run import run_scenario
from spherobot_sim.settings import Imperfections, ReceiverSettings

EARTH = Georeference.at_datum([47.0, 8.0])
FIELD = OccupancyGrid(np.zeros((80, 120)), 1.0, georeference=EARTH)


def straight_run(heading, seed, spoil=lambda t, place: place, seconds=60):
    """Yields the time, the filter, and its true errors in place and heading, at 1 m/s and 1 Hz."""
    random, satellites = np.random.default_rng(seed), SatelliteFilter(SatelliteSettings())
    for t in np.arange(0, seconds, 0.25):
        odometry, true = Pose(t, 0.0), compose(Pose(5e5, 4e6, heading), Pose(t, 0.0))
        satellites.move(t, odometry)
        place = spoil(t, true.point + random.normal(0, 1.5, 2))
        if t % 1 == 0 and place is not None:
            satellites.add_fix(t, tuple(place), 1.5, odometry)
        pose = compose(satellites.frame, odometry)
        yield t, satellites, math.dist(pose.point, true.point), abs(wrap_angle(pose.yaw - heading))


@pytest.mark.parametrize("seed", range(8))
def test_any_heading_is_found_by_moving(seed):
    steps = [step[2:] for step in straight_run(seed * 0.8 - 3, seed)]
    places, headings = np.array(steps)[80:].T
    assert np.sqrt(np.mean(places**2)) < 0.6 * 1.5 * math.sqrt(2)  # well below a single fix's
    assert places.max() < 3
    assert headings.mean() < 0.15


def test_outliers_are_rejected():
    def wild(t, place):
        return place + 40 * (t > 10 and t % 7 < 2)

    assert max(step[2] for step in list(straight_run(1.0, 0, wild))[80:]) < 1.8


def test_a_short_outage_is_ridden_out_and_a_long_one_stops_the_robot():
    told = {
        t: (satellites.trouble(t), error)
        for t, satellites, error, _ in straight_run(2.0, 1, lambda t, p: p if t < 25 else None)
    }
    assert told[35.0][0] == "" and told[35.0][1] < 2.5
    assert "no usable satellite fix" in told[59.0][0]


def test_before_the_heading_is_known_an_outage_stops_the_robot_within_metres():
    told = {t: s.trouble(t) for t, s, *_ in straight_run(2.0, 1, lambda t, p: None if t else p, 6)}
    assert "uncertain by" in told[5.0]


def test_a_mission_in_degrees_ends_near_its_goal():
    receiver = ReceiverSettings(outage=10, outage_period=25, outliers=0.03)
    fields = {"gnss": receiver, "imperfections": Imperfections(drift=0.02)}
    result = run_scenario(scenario((40, 40, 2.5), [(65, 30)], FIELD, **fields))
    assert result.status == "succeeded"
    assert math.dist(result.trajectory[-1, 1:3], (65, 30)) < 3


@pytest.mark.parametrize(
    ("fix", "cause"),
    [
        ((math.nan, math.nan, 1.5), "NaN"),
        ((47.0, 8.0, math.inf), "no fix"),
        ((8.0, 47.0, 1.5), "swapped"),
        ((47.0003, 8.0005, 9.0), "max_position_error"),
    ],
)
def test_a_fix_that_cannot_be_used_is_explained(fix, cause):
    rig = Rig((40, 40), FIELD, gnss=ReceiverSettings())
    set_fix = rig.navigator.set_fix
    rig.navigator.set_fix = lambda t, *_: set_fix(t, *fix)
    rig.navigator.start(0, [{"lat": 47.0004, "lon": 8.0008}])
    assert not rig.wait(2)[:, 4:].any()
    assert cause in rig.navigator.reason


def test_a_localisers_pose_goes_before_fixes():
    rig = Rig((40, 40), FIELD)
    rig.navigator.set_fix(0, math.nan, math.nan, math.nan)
    rig.navigator.set_fix(0, 47.0001, 8.0001, 1.5)
    rig.navigator.start(0, [(42, 40)])
    rig.run()
    assert math.dist(rig.robot.pose.point, (42, 40)) < 0.1
