import math

import numpy as np
import pytest

from spherobot_planners.errors import InputError
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.robot.energy import energy_model
from spherobot_planners.robot.profile import PROFILES, RobotProfile

PENDULUM = energy_model(PROFILES["pendulum"])


def test_torques_match_the_reference_table():
    torques = PENDULUM.torque(np.radians([-30, -20, -10, 0, 10, 20, 30]))
    wanted = [-2.2268, -0.7954, 0.5189, 1.7330, 2.8237, 3.7496, 4.3999]
    assert torques == pytest.approx(wanted, abs=1e-4)


def test_slope_limits_of_the_published_sphere():
    assert np.degrees(PENDULUM.slope_limits) == pytest.approx([-37.73, 30.58], abs=0.005)


@pytest.mark.parametrize(("arm", "delta"), [(0.1, 0.02), (0.18, 0.05), (0.1, 0.08), (0.06, 0.05)])
def test_limits_are_where_the_balance_stops_having_one_solution(arm, delta):
    robot = RobotProfile(drive="pendulum", pendulum_arm=arm, rolling_arm=delta)
    b = np.linspace(-math.pi / 2, math.pi / 2, 4001)

    def solutions(a):
        load = delta * (math.cos(a) + 3 * np.cos(b) * np.cos(b - a)) + 4 * 0.2 * math.sin(a)
        return np.diff(3 * arm * np.sin(b) > load).sum()

    low, high = energy_model(robot).slope_limits
    assert {solutions(a) for a in np.linspace(low + 1e-3, high - 1e-3, 50)} == {1}
    assert solutions(low - 2e-3) != 1
    assert solutions(high + 2e-3) != 1


def test_braking_draws_power_and_the_table_is_read_by_the_size_of_the_torque():
    robot = RobotProfile(drive="pendulum", efficiency_table=((3, 0.8), (1, 0.4)))
    rates = energy_model(robot).drive_rate(np.array([-2.0, 0.5, 2.0, 4.0]))
    assert rates == pytest.approx(np.array([2 / 0.6, 0.5 / 0.4, 2 / 0.6, 4 / 0.8]) / 0.2)


def test_wheels_pay_for_height_and_drag_and_roll_down_for_nothing():
    model = energy_model(RobotProfile(mass=2, rolling_resistance=0.1, efficiency=0.5))
    up, down = model.drive_rate(model.torque([math.atan(5 / 12), -0.3]))
    assert 13 * up == pytest.approx(2 * 9.8 * (5 + 0.1 * 12) / 0.5)
    assert down == 0


def test_a_robot_that_cannot_move_is_refused():
    with pytest.raises(InputError, match="level ground"):
        energy_model(RobotProfile(drive="pendulum", pendulum_mass=0.1))
    with pytest.raises(InputError, match="60 at 1 N m"):
        RobotProfile(efficiency_table=((1, 60),))


@pytest.mark.parametrize("table", ["[[0.5, 0.4], [2, 7e-1]]", "{2: 0.7, 0.5: 0.4}", "motor.csv"])
def test_a_profile_file_gives_the_table_as_pairs_a_mapping_or_a_file(tmp_path, table):
    (tmp_path / "motor.csv").write_text("Efficiency (%);Torque (N m)\n40;0,5\n70;2\n")
    (tmp_path / "ball.yaml").write_text(f"profile: pendulum\nefficiency_table: {table}\n")
    (tmp_path / "plain.yaml").write_text("profile: ball.yaml\nefficiency: 0.5\n")
    read = load_profile(tmp_path / "ball.yaml").efficiency_table
    assert np.ravel(read) == pytest.approx([0.5, 0.4, 2, 0.7])
    assert load_profile(tmp_path / "plain.yaml").efficiency_table == ()
