"""Runs a scenario: the robot's own navigator, closed round the simulator."""

import math
from collections.abc import Callable

from spherobot_planners.arrays import Point
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.errors import StartOccupied, StartOutsideMap
from spherobot_planners.mission.settings import GoalSettings
from spherobot_planners.navigator import Navigator
from spherobot_sim.amphibious import SimulatedModes
from spherobot_sim.battery import SimulatedBattery
from spherobot_sim.planar.robot import PlanarRobot
from spherobot_sim.recorder import Recorder
from spherobot_sim.result import RunResult
from spherobot_sim.robot import RANGE_MIN, SimulatedRobot
from spherobot_sim.scenario import Scenario
from spherobot_sim.sensors import SimulatedSensors

Progress = Callable[[float, int], None]
"""Told the simulated time and the number of goals dealt with."""


class Simulation:
    """A client of `Navigator`, which gets the map and the robot's readings and nothing else."""

    def __init__(self, scenario: Scenario) -> None:
        self.robot = make_robot(scenario)
        self._sensors = SimulatedSensors(scenario, self.robot)
        world = scenario.terrain or scenario.map
        self.navigator = Navigator(world, seed=scenario.run.seed, _config=scenario)
        has_battery = scenario.reckons_energy(scenario.terrain)
        self.battery = SimulatedBattery(scenario, self.robot) if has_battery else None
        self.modes, self.command = SimulatedModes(scenario.robot), STOP
        self._period = 1 / scenario.controller.frequency
        self._steps = 0

    @property
    def time(self) -> float:
        return self._steps * self._period

    def decide(self) -> None:
        robot, navigator, time = self.robot, self.navigator, self.time
        readings = self._sensors.read(time)
        navigator.set_odometry(time, *readings.odometry, *readings.velocity)
        if readings.pose:
            navigator.set_pose(time, *readings.pose)
        if readings.fix:
            navigator.set_fix(time, *readings.fix)
        if robot.tilt:
            navigator.set_tilt(time, *robot.tilt)
        for taken, ranges in readings.scans:
            navigator.add_scan(
                taken,
                ranges,
                angle_min=-math.pi,
                angle_increment=robot.angle_increment,
                range_min=RANGE_MIN,
                range_max=robot.lidar.range_max,
                time_increment=robot.scan_duration / robot.lidar.beams,
            )
        if mode := self.modes.update(time, navigator.requested_mode):
            navigator.set_mode(time, mode)
        if self.battery:
            navigator.set_charge(time, self.battery.charge)
        self.command = Velocity(*navigator.step(time))

    def advance(self) -> None:
        self.robot.drive(self.command, self._period)
        self._steps += 1
        if self.battery:
            self.battery.update(self.modes.mode)


def make_robot(scenario: Scenario) -> SimulatedRobot:
    if scenario.run.simulator == "mujoco":
        from spherobot_sim.physics.robot import PhysicalRobot

        return PhysicalRobot(scenario)
    seed, flaws = scenario.run.seed, scenario.imperfections
    return PlanarRobot(
        scenario.true_world(), scenario.robot, scenario.lidar, scenario.start, seed, flaws
    )


def run_scenario(
    scenario: Scenario, progress: Progress | None = None, record: bool = True
) -> RunResult:
    """Raises a PlanningError if the start is off the map or inside an obstacle.

    Without `record` memory stays flat: the result has the last step, and the least clearance.
    """
    check_start(scenario, scenario.start.point)
    simulation, run = Simulation(scenario), scenario.run
    navigator, robot = simulation.navigator, simulation.robot
    keys = {key: getattr(run, key) for key in GoalSettings.definitions()}
    navigator.start(0.0, scenario.goals, **keys)
    report = navigator.report
    assert report is not None
    recorder = Recorder(robot, navigator, report, simulation.battery, record)
    while True:
        simulation.decide()
        recorder.record(simulation.time)
        if progress:
            progress(simulation.time, len(report.arrivals) + len(report.missed))
        if navigator.status != "running" and robot.at_rest:
            return recorder.result()
        simulation.advance()


def check_start(scenario: Scenario, start: Point) -> None:
    radius = scenario.robot.radius
    if scenario.terrain and not scenario.map.is_clear(start, radius):
        # The planner's message tells no-data from a cliff.
        scenario.make_router(scenario.terrain).planner.plan(start, start)
    place = "the start ({:.10g}, {:.10g})".format(*start)
    if not scenario.map.contains([start]).all():
        raise StartOutsideMap(f"{place} is outside the map")
    distance = scenario.true_world().wall_distance(start, 2 * radius)
    if distance < radius:
        where = (
            f"{distance:.2f} m from an obstacle" if distance else "in an obstacle or unknown cell"
        )
        raise StartOccupied(f"{place} is occupied: it is {where}, and the radius is {radius:g} m")
