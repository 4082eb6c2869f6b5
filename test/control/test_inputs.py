import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import STOP, RobotState, Velocity
from spherobot_planners.errors import StaleInput
from spherobot_planners.perception.scan import Scan
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

ORIGIN = Pose(0.0, 0.0, 0.0)


def laser(time, ranges, robot=ORIGIN, **fields):
    geometry = {"angle_min": 0.0, "angle_increment": math.tau / max(len(ranges), 1)}
    limits = {"range_min": 0.05, "range_max": 8.0}
    return Scan.from_laser(time, robot, ranges, **geometry | limits | fields)


def driving():
    controller = ControlLoop(RobotProfile())
    controller.follow([(0, 0), (5, 0)])
    return controller


def test_only_finite_readings_within_the_limits_are_returns():
    scan = laser(0, [2.0, math.inf, math.nan, 0.0, 0.01, 9.0, -math.inf, -1.0])
    assert scan.points == pytest.approx(np.array([[2.0, 0.0]]))


@pytest.mark.parametrize(("reading", "clears"), [(math.inf, True), (math.nan, False), (0, False)])
def test_only_an_infinite_reading_clears(reading, clears):
    scan = laser(0, np.full(90, reading, dtype=float))
    assert (scan.free_beyond(np.array([[1.0, 1.0]]))[0] > 0) == clears


def test_an_upside_down_or_clockwise_lidar_does_not_mirror_the_world():
    ranges = [math.inf, 2.0, math.inf, math.inf]
    upside_down = np.diag([1.0, -1.0, -1.0, 1.0])
    on_the_right = np.array([[0.0, -2.0]])
    assert laser(0, ranges, mount=upside_down).points == pytest.approx(on_the_right)
    assert laser(0, ranges, angle_increment=-math.pi / 2).points == pytest.approx(on_the_right)


def test_returns_inside_the_body_are_dropped_and_no_others():
    ahead = np.eye(4)
    ahead[0, 3] = 0.1
    scan = laser(0, [0.11, 0.15, 0.29, 0.18], mount=ahead, body_radius=0.2)
    assert scan.points == pytest.approx(np.array([[0.1, -0.18], [0.21, 0.0]]))


@pytest.mark.parametrize("silent", ["scan", "odometry", "pose"])
def test_a_silent_input_stops_the_robot_and_is_named(silent):
    controller, moving = driving(), []
    for time in np.arange(0, 6, 0.05):
        stamps = dict.fromkeys(("scan", "odometry", "pose"), time) | {silent: min(time, 1.0)}
        controller.perception.observe(laser(stamps["scan"], np.full(90, 7.0)))
        state = RobotState(ORIGIN, Velocity(0.5, 0.0), stamps["pose"], stamps["odometry"])
        if controller.step(time, state) != STOP:
            moving.append(time)
    patience = 2.0 if silent == "pose" else 0.6
    assert 1.0 < moving[-1] < 1.05 + patience
    assert isinstance(controller.status.error, StaleInput)
    assert silent in str(controller.status.error)


def test_a_jump_back_in_time_stops_the_robot():
    controller = driving()
    controller.perception.observe(laser(100, np.full(90, 7.0)))
    assert controller.step(100, RobotState(ORIGIN, STOP, 100, 100)) != STOP
    assert controller.step(1, RobotState(ORIGIN, STOP, 1, 1)) == STOP
    assert "jumped back" in str(controller.status.error)


readings = st.one_of(st.floats(), st.floats(0, 3))
scans = st.tuples(st.one_of(st.floats(-0.3, 0.1), st.floats()), st.lists(readings, max_size=60))


@given(st.lists(scans, max_size=12))
def test_no_sequence_of_scans_gives_a_command_that_is_not_finite(sequence):
    controller = driving()
    for step, (offset, ranges) in enumerate(sequence):
        time = step * 0.05
        for _ in range(2):
            controller.perception.observe(laser(time + offset, ranges))
        command = controller.step(time, RobotState(ORIGIN, STOP, time, time))
        assert abs(command.speed) <= 1.0
        assert abs(command.yaw_rate) <= 2.0
