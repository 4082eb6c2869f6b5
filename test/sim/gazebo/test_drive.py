import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.robot.profile import PROFILES
from spherobot_sim.gazebo.drive import KinematicDrive

PERIOD = 0.02
any_number = st.one_of(st.floats(-3, 3), st.floats())


def motions(profile, commands):
    """One for each command; None is silence."""
    drive = KinematicDrive(profile, timeout=0.5)
    for step, command in enumerate(commands):
        if command is not None:
            drive.command(Velocity(*command), step * PERIOD)
        yield drive.step(step * PERIOD)


@pytest.mark.parametrize("profile", PROFILES.values())
@pytest.mark.parametrize("fault", [None, (math.nan, 0.0), (0.5, math.inf)])
def test_silence_or_a_broken_command_stops_the_robot(profile, fault):
    run = list(motions(profile, [(0.5, 0.4)] * 50 + [fault] * 55))
    assert run[49].velocity == (0.5, 0.4)
    assert run[-1] == (STOP, 0, 0)


def test_a_command_does_not_outlive_a_reset_of_the_clock():
    drive = KinematicDrive(PROFILES["wheeled"], timeout=0.5)
    drive.command(Velocity(1.0, 0.0), 100.0)
    assert [drive.step(time).velocity for time in (0.0, 0.1, 100.1)] == [STOP] * 3


@given(st.sampled_from(list(PROFILES.values())), st.lists(st.tuples(any_number, any_number)))
def test_no_command_exceeds_the_profile(profile, commands):
    before = STOP
    for motion in motions(profile, [command for command in commands for _ in range(30)]):
        speed, yaw_rate = motion.velocity
        assert -profile.max_reverse_speed <= speed <= profile.max_speed
        assert abs(speed - before.speed) <= profile.max_accel * PERIOD + 1e-9
        assert abs(yaw_rate) <= profile.max_yaw_rate
        assert abs(yaw_rate) * profile.turning_radius <= abs(speed) + 1e-9
        before = motion.velocity


@pytest.mark.parametrize("command", [(0.8, 0.5), (0.4, -2.0), (-0.4, 0.3)])
def test_the_pendulums_shell_neither_slides_nor_twists(command):
    profile = PROFILES["pendulum"]
    *_, ((speed, yaw_rate), lean, shell_rate) = motions(profile, [command] * 60)
    axle = np.array([0, math.cos(lean), -math.sin(lean)])  # its left end dips in a lean to the left
    spin = shell_rate * axle + [0, 0, yaw_rate]
    assert np.cross(spin, [0, 0, profile.radius]) == pytest.approx([speed, 0, 0])
    assert spin[2] == pytest.approx(0)
    assert speed == command[0] and 0 < abs(lean) <= profile.max_lean + 1e-9
