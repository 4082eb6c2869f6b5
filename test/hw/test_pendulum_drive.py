"""`PendulumDrive` on a MuJoCo sphere that is not the simulator's."""

import doctest
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from manual import code_blocks

from spherobot_hw import PendulumDrive
from spherobot_hw.drive import pendulum
from spherobot_planners import InputError

pytest.importorskip("mujoco")
from other_sphere import OtherSphere

LEVEL = {"gyro": (0, 0, 0), "accel": (0, 0, 9.81), "motor_speed": 0.0}
LARGE = {"radius": 0.3, "shell_mass": 2, "pendulum_mass": 6, "pendulum_arm": 0.22}
SMALL = {"radius": 0.12, "shell_mass": 0.4, "pendulum_mass": 1, "pendulum_arm": 0.08}
SPHERES = {
    "as described": ({}, {}),
    "livelier, late, IMU on top": (
        {},
        {"bob": 3.6, "arm": 0.18, "shell": 0.8, "delay": 3, "imu_height": 0.24},
    ),
    "duller": ({}, {"bob": 2.4, "arm": 0.12, "shell": 1.2, "friction": (2, 0.04, 0.008)}),
    "large": (LARGE, {"radius": 0.3, "shell": 2, "bob": 6, "arm": 0.22}),
    "small": (SMALL, {"radius": 0.12, "shell": 0.4, "bob": 1, "arm": 0.08}),
}


def course(t):
    legs = [(5, (0.8, 0.6)), (8, (0.8, 2 * (-1) ** int(2.8 * t))), (13, (-0.4, 0.3))]
    return next((command for end, command in legs if t < end), (0.0, 0.0))


@pytest.mark.parametrize("name", SPHERES)
def test_it_holds_the_curvature_knows_its_tilt_and_comes_to_rest(name):
    profile, truth = SPHERES[name]
    drive = PendulumDrive({"profile": "pendulum", **profile})
    run = OtherSphere(**truth).follow(drive, course, 17)
    for end in (5, 13):
        steady, (speed, yaw_rate) = (run.t > end - 1) & (run.t < end), course(end - 1)
        assert run.speed[steady].mean() == pytest.approx(speed, rel=0.06)
        curvature = run.yaw_rate[steady].mean() / run.speed[steady].mean()
        assert curvature == pytest.approx(yaw_rate / speed, rel=0.1)
        assert run.lean[steady].mean() * yaw_rate / speed > 0
    assert np.degrees(np.abs(run.roll)).max() < 25 and np.abs(run.lean).max() <= 0.35
    assert np.degrees(run.tilt_error[50:]).max() < 1.5 and np.degrees(run.tilt_error).mean() < 0.8
    assert np.abs(run.speed_error).max() < 0.03
    assert np.abs(run.speed[-25:]).max() < 0.01 and not drive.reason


def test_a_shove_dies_away_with_the_imu_and_rings_on_without():
    def rocking_left(spoil):
        sphere = OtherSphere(friction=(1, 0.02, 0.0003), motor=4)
        drive = PendulumDrive("pendulum")
        sphere.follow(drive, lambda _: (0, 0), 1, spoil)
        sphere.data.qvel[:5] = 0.25, 0.25, 0, -1.25, 1.25
        run = sphere.follow(drive, lambda _: (0, 0), 3, spoil)
        return np.ptp([run.roll[-50:], run.pitch[-50:]], axis=1)

    assert (rocking_left(lambda readings: readings) < 0.2 * rocking_left(lambda _: {})).all()


def test_it_rolls_straight_across_a_slope():
    run = OtherSphere(slope=(0, 0.15)).follow(PendulumDrive(), lambda _: (0.6, 0), 8)
    assert np.abs(run.yaw_rate[-50:]).max() < 0.03 and run.lean[-1] > 0.08


def test_too_tight_an_arc_is_kept_and_driven_more_slowly():
    run = OtherSphere().follow(PendulumDrive(), lambda _: (1.0, 1.4), 5)
    assert run.yaw_rate[-1] / run.speed[-1] == pytest.approx(1.4, rel=0.06)
    assert 0.5 < run.speed[-1] < 0.8


def turned(matrix):
    return lambda readings: readings | {key: matrix @ readings[key] for key in ("gyro", "accel")}


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda readings: {}, "no readings"),
        (lambda readings: readings | {"gyro": [math.nan] * 3}, "no readings"),
        (lambda readings: readings | {"accel": [0, 0, 0]}, "no readings"),
        (turned(np.diag([1, -1, -1])), "z axis"),
        (turned(np.diag([-1, -1, 1])), "keeps rocking"),
    ],
)
def test_without_a_sound_imu_it_goes_slowly_and_says_why(spoil, reason):
    drive, sphere = PendulumDrive(), OtherSphere()
    run = sphere.follow(drive, lambda _: (1.0, 0.5), 9, spoil)
    assert 0.2 < run.speed[-100:].mean() < 0.3 and reason in drive.reason
    assert np.degrees(np.abs(run.roll)).max() < 60 and math.isfinite(drive.roll + drive.pitch)


def test_one_lost_reading_changes_nothing_and_a_returning_imu_is_used_again():
    drive, sphere = PendulumDrive(), OtherSphere()
    for seconds, sound, speed in ((2, True, 1), (0.04, False, 1), (3, False, 0.28), (3, True, 1)):
        run = sphere.follow(drive, lambda _: (1, 0), seconds, lambda r, ok=sound: r if ok else {})
        assert run.speed[-1] == pytest.approx(speed, abs=0.05)
        assert bool(drive.reason) == (speed < 1)


@pytest.mark.parametrize("accel", [(0.1, -0.05, 0.1), (30, 0, 60)])
def test_a_first_reading_from_a_fall_or_a_blow_is_not_taken_for_a_tilt(accel):
    drive = PendulumDrive()
    drive.step(0.0, 0, 0, **LEVEL | {"accel": accel})
    drive.step(0.02, 0, 0, **LEVEL)
    assert (drive.roll, drive.pitch, drive.reason) == (0, 0, "")


def test_a_sphere_that_is_held_does_not_wind_its_weight_over_the_top():
    drive = PendulumDrive()
    run = OtherSphere(friction=(2, 0.02, 0.2)).follow(drive, lambda _: (1, 0), 3)
    assert -1.55 < run.pitch.min() < run.pitch[-1] + 0.3 < -0.7 and "blocked" in drive.reason


@pytest.mark.parametrize(
    ("robot", "message"),
    [
        ("wheeled", "wheeled drive"),
        ("pendulom", "did you mean 'pendulum'"),
        (None, "robot"),
        ({"profile": "pendulum", "radius": -1}, "radius"),
        ({"profile": "pendulum", "radius": 0.1}, "pendulum_arm"),
    ],
)
def test_a_wrong_robot_is_named(robot, message):
    with pytest.raises(InputError, match=message):
        PendulumDrive(robot)


@pytest.mark.parametrize(
    "wrong",
    [{"t": math.nan}, {"speed": "1"}, {"gyro": (0, 0)}, {"accel": "up"}, {"motor_speed": [1]}],
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))} must"):
        PendulumDrive().step(**{"t": 0, "speed": 0, "yaw_rate": 0, **LEVEL, **wrong})


NUMBER = st.floats(-3, 3) | st.floats()
VECTOR = st.just((0.0, 0.0, 9.8)) | st.tuples(NUMBER, NUMBER, NUMBER)


@given(st.lists(st.tuples(st.floats(-0.05, 0.3), NUMBER, NUMBER, VECTOR, VECTOR, NUMBER)))
def test_no_numbers_give_an_output_beyond_the_limits(steps):
    drive, t = PendulumDrive(), 0.0
    for period, speed, yaw_rate, gyro, accel, measured in steps:
        t += period
        motor, lean = drive.step(t, speed, yaw_rate, gyro=gyro, accel=accel, motor_speed=measured)
        assert abs(motor) <= 1.5 and abs(lean) <= 0.35
        assert math.isfinite(drive.roll + drive.pitch + drive.speed + drive.yaw_rate)


def test_its_examples_hold():
    assert doctest.testmod(pendulum) == (0, 2)
    exec(code_blocks("physics.md")[0], names := {})
    assert names["motor_speed"] > 0.3 and names["lean"] > 0
