import math
from types import SimpleNamespace

import numpy as np
import pytest
from rooms import Rig

from benchmarks.energy_reference import hills
from spherobot_planners.errors import BatteryEmpty, BeyondBattery, StartOnNoData
from spherobot_planners.mission.energy_meter import EnergyMeter
from spherobot_planners.mission.report import MissionRequest
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_planners.tour.budget import BudgetSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.ground import terrain_fields
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

UTM = np.array([559705.0, 4380220.0])
WHEELED_RATE = 0.1 * 4 * 9.8 / 0.6  # joules a level metre
HOME = (0.5, 1.5)


def drive(terrain, start, goals, world=None, planner="energy_astar", battery=(0,), **run):
    return run_scenario(
        Scenario(
            start=Pose(*start),
            goals=[Goal(*goal) for goal in goals],
            planner=planner,
            battery=BudgetSettings(*battery),
            run=RunSettings(**run),
            **terrain_fields(terrain, world=world),
        )
    )


def along_a_lane(metres_of_charge, **run):
    goals = [(3.5, 1.5), (6.5, 1.5), (9.5, 1.5)]
    battery = (metres_of_charge * WHEELED_RATE / 0.8, 1.0, 0.2)
    return drive(Terrain(np.zeros((3, 12)), 1.0), HOME, goals, battery=battery, **run)


def test_the_meter_follows_the_ground_that_is_driven():
    ramp = Terrain(np.tile(np.arange(12) * math.tan(math.radians(10)), (3, 1)), 1.0)
    meter = EnergyMeter(RouteCosting(PROFILES["pendulum"], ramp))
    for time, x in enumerate([*np.linspace(1, 11, 41), *np.linspace(11, 6, 21)]):
        meter.record(time, (x, 1.5))
    wanted = (10 * 2.8237 + 5 * 0.5189) / math.cos(math.radians(10)) / 0.2 / 0.6
    assert meter.joules == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("planner", ["energy_astar", "smooth_astar"])
def test_metered_energy_is_near_the_plan_on_oblong_cells_far_from_the_origin(planner):
    terrain = Terrain(hills((12, 14), 2, 0.2, 1), (1.0, 1.3), UTM)
    result = drive(terrain, UTM + (1.2, 1.2), [UTM + (12, 13)], planner=planner)  # noqa: RUF005
    assert (result.status, result.contacts) == ("succeeded", [])
    assert result.energy.used[-1] == pytest.approx(result.energy.planned, rel=0.1)
    assert result.events[0].message.startswith("the mission needs")


def test_a_stone_on_a_coarse_terrain_is_passed_closely_and_the_detour_is_metered():
    stone = OccupancyGrid(np.full((6, 2), 100), 0.5, (50.0, 43.5, 0.0))
    result = drive(Terrain(np.zeros((3, 3)), 30.0), (45, 45), [(56, 45)], world=stone)
    assert (result.status, result.contacts) == ("succeeded", [])
    assert 11.3 < result.distance_m < 14
    assert result.energy.used[-1] == pytest.approx(result.distance_m * WHEELED_RATE, rel=1e-3)


def test_goals_that_do_not_fit_are_named_before_leaving_and_the_robot_comes_home():
    result = along_a_lane(13, return_to_start=True)
    assert (result.status, sorted(result.arrivals)) == ("partial", [0, 1])
    assert [(m.goal, type(m.error)) for m in result.missed] == [(2, BeyondBattery)]
    assert [time for time, text in result.events if "battery" in text] == [0, 0]
    assert math.dist(result.trajectory[-1, 1:3], HOME) < 0.15
    assert result.energy.used[-1] < 13 * WHEELED_RATE < result.energy.needed


def test_a_robot_that_drains_faster_than_its_model_turns_for_home_in_time():
    result = along_a_lane(19, return_to_start=True, order="given", true_drain=2.0)
    assert result.energy.planned == result.energy.needed
    assert result.status == "partial"
    assert {type(miss.error) for miss in result.missed} == {BeyondBattery}
    assert math.dist(result.trajectory[-1, 1:3], HOME) < 0.15
    assert result.energy.used[-1] < 19 * WHEELED_RATE


def test_it_stays_where_it_is_if_no_goal_fits():
    stays = along_a_lane(5)
    assert (stays.status, stays.distance_m, len(stays.missed)) == ("failed", 0, 3)
    assert "beyond the battery" in stays.reason


def test_it_stops_when_the_battery_is_empty():
    rig = Rig((1, 1), battery=BudgetSettings(1000))
    report = rig.mission.begin(0, MissionRequest([Goal(8, 1)]))
    rig.wait(1)
    rig.battery = SimpleNamespace(charge=0.0, update=lambda mode: None)
    rig.wait(0.1)
    assert isinstance(report.error, BatteryEmpty)
    assert rig.command == (0, 0)


def test_a_start_on_no_data_is_named():
    with pytest.raises(StartOnNoData):
        drive(Terrain([[np.nan, 0, 0]], 1.0), (0.5, 0.5), [(2.5, 0.5)])
