"""Runs a scenario: the robot's own mission and controller, closed round the simulator."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from spherobot_planners.arrays import Point
from spherobot_planners.control.controller import Controller
from spherobot_planners.control.state import STOP, RobotState
from spherobot_planners.control.sweep import Sweep
from spherobot_planners.errors import StartOccupied, StartOutsideMap, TimeLimit
from spherobot_planners.mission.battery import BatteryGuard
from spherobot_planners.mission.local_planning import LocalPlanning
from spherobot_planners.mission.mission import Mission
from spherobot_planners.mission.report import Order, Request
from spherobot_planners.mission.router import EXTRA_RADIUS, Router
from spherobot_planners.robot.energy import energy_model
from spherobot_planners.search.registry import make_planner, planner_class
from spherobot_sim.battery import SimulatedBattery
from spherobot_sim.recorder import Recorder
from spherobot_sim.result import RunResult
from spherobot_sim.robot import RANGE_MIN, SimulatedRobot
from spherobot_sim.scenario import Scenario
from spherobot_sim.world import TrueWorld

Progress = Callable[[float, int], None]
"""Told the simulated time and the number of goals dealt with."""


class Simulation:
    """Navigation gets the map, the pose, the velocity and the scans, and nothing else."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        world = TrueWorld(scenario.world or scenario.map, scenario.movers)
        self.robot = SimulatedRobot(
            world, scenario.robot, scenario.lidar, scenario.start, scenario.run.seed
        )
        self.controller = Controller(scenario.robot, scenario.controller)
        self.controller.perception.set_map(scenario.map)
        ground = (scenario.terrain or scenario.map).copy()
        self.router = Router(make_planner(scenario.planner, ground, **_planner_options(scenario)))
        planning = LocalPlanning(self.router)
        self.battery = self._guard = None
        if scenario.reckons_energy:
            fit, model = partial(planning.fit, scenario.robot), energy_model(scenario.robot)
            self._guard = BatteryGuard(fit, model, scenario.terrain, scenario.battery)
            self.battery = SimulatedBattery(scenario, self.robot)
        self.mission = Mission(planning, self.controller, scenario.mission, self._guard)
        self.command = STOP
        self._period = 1 / scenario.controller.frequency
        self._steps = self._scans = 0

    @property
    def time(self) -> float:
        return self._steps * self._period

    def decide(self) -> None:
        robot, time = self.robot, self.time
        if time * robot.lidar.rate >= self._scans - 1e-6:
            self._scans = math.floor(time * robot.lidar.rate + 1e-6) + 1
            self.controller.perception.observe(self._sweep())
            self.router.obstacles = self.controller.perception.obstacles
        if self.battery and self._guard:
            self._guard.measure(time, self.battery.charge)
        self.mission.step(time, robot.pose)
        self.command = self.controller.step(
            time, RobotState(robot.pose, robot.velocity, time, time)
        )

    def advance(self) -> None:
        self.robot.drive(self.command, self._period)
        self._steps += 1
        if self.battery:
            self.battery.update()

    def _sweep(self) -> Sweep:
        robot = self.robot
        return Sweep.from_laser(
            self.time,
            robot.pose,
            robot.scan(),
            angle_min=-math.pi,
            angle_increment=robot.angle_increment,
            range_min=RANGE_MIN,
            range_max=robot.lidar.range_max,
        )


def run_scenario(scenario: Scenario, progress: Progress | None = None) -> RunResult:
    """Raises a PlanningError if the start is off the map or inside an obstacle."""
    check_start(scenario, scenario.start.point)
    simulation, run = Simulation(scenario), scenario.run
    order: Order = "best" if run.order == "best" else "given"
    request = Request(scenario.goals, order, return_to_start=run.return_to_start, seed=run.seed)
    mission, robot = simulation.mission, simulation.robot
    report = mission.begin(0.0, request)
    recorder = Recorder(robot, simulation.controller.perception, report, simulation.battery)
    while True:
        time = simulation.time
        if time >= run.time_limit:
            mission.abort(time, TimeLimit(f"the time limit of {run.time_limit:g} s ran out"))
        simulation.decide()
        recorder.record(time)
        if progress:
            progress(time, len(report.arrivals) + len(report.missed))
        if not mission.active and robot.velocity == STOP:
            return recorder.result()
        simulation.advance()


def _planner_options(scenario: Scenario) -> dict[str, Any]:
    options: dict[str, Any] = {
        "robot_radius": scenario.robot.radius + EXTRA_RADIUS,
        # A moved goal and the robot's own error must together stay within the tolerance.
        "goal_tolerance": scenario.controller.goal_tolerance / 2,
    }
    if "seed" in planner_class(scenario.planner).settings_class.definitions():
        options["seed"] = scenario.run.seed
    if scenario.terrain or scenario.planner == "energy_astar":
        options["robot"] = scenario.robot
    return options | scenario.planner_options


def check_start(scenario: Scenario, start: Point) -> None:
    radius = scenario.robot.radius
    if scenario.terrain and not scenario.map.is_clear(start, radius):
        # The planner's message tells no-data from a cliff.
        options = _planner_options(scenario)
        make_planner(scenario.planner, scenario.terrain, **options).plan(start, start)
    place = "the start ({:.10g}, {:.10g})".format(*start)
    if not scenario.map.contains([start]).all():
        raise StartOutsideMap(f"{place} is outside the map")
    distance = TrueWorld(scenario.world or scenario.map).wall_distance(start, 2 * radius)
    if distance < radius:
        where = (
            f"{distance:.2f} m from an obstacle" if distance else "in an obstacle or unknown cell"
        )
        raise StartOccupied(f"{place} is occupied: it is {where}, and the radius is {radius:g} m")
