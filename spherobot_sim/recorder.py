"""Keeps what a run's result and replay need."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.mission.report import Report
from spherobot_planners.navigator import Navigator
from spherobot_planners.perception.mover import Mover
from spherobot_sim.battery import SimulatedBattery
from spherobot_sim.result import EnergyUse, RunResult, TimedPath
from spherobot_sim.robot import SimulatedRobot

_FRAME_PERIOD = 0.2
_MOST_FRAMES = 3000
_MOST_POINTS = 180


class Recorder:
    def __init__(
        self,
        robot: SimulatedRobot,
        navigator: Navigator,
        report: Report,
        battery: SimulatedBattery | None = None,
        keeps_all: bool = True,
    ) -> None:
        self._robot, self._navigator, self._report = robot, navigator, report
        self._battery, self._keeps_all = battery, keeps_all
        self._attitudes: list[tuple[float, float]] = []
        self._used: list[float] = []
        self._states: list[tuple[float, ...]] = []
        self._plans: list[TimedPath] = []
        self._frames: list[tuple[float, tuple[Floats, ...]]] = []
        self._frame_period, self._frame_time = _FRAME_PERIOD, -math.inf

    def record(self, time: float) -> None:
        robot, route, navigator = self._robot, self._report.route, self._navigator
        self._states.append((time, *robot.pose, *robot.velocity, robot.clearance))
        if self._battery:
            self._used.append(self._battery.used)
        if robot.attitude:
            self._attitudes.append(robot.attitude)
        if not self._keeps_all:
            self._states = [(*self._states[-1][:-1], min(state[-1] for state in self._states))]
            del self._used[:-1], self._attitudes[:-1]
            return
        if route is not None and not (self._plans and self._plans[-1].points is route):
            self._plans.append(TimedPath(time, route))
        if time - self._frame_time > self._frame_period - 1e-6:
            self._frame_time = time
            returns = navigator.returns[:: math.ceil(robot.lidar.beams / _MOST_POINTS)].copy()
            tracks = np.reshape(navigator.movers, (-1, len(Mover._fields)))
            obstacles = navigator.obstacles
            if self._frames and np.array_equal(obstacles, self._frames[-1][1][-1]):
                obstacles = self._frames[-1][1][-1]
            self._frames.append((time, (returns, robot.world.walkers(time), tracks, obstacles)))
            if len(self._frames) > _MOST_FRAMES:
                self._frames, self._frame_period = self._frames[::2], 2 * self._frame_period

    def result(self) -> RunResult:
        report, states = self._report, np.array(self._states)
        scans, walkers, tracks, sensed = (
            [TimedPath(time, parts[part]) for time, parts in self._frames] for part in range(4)
        )
        changes = [
            now for i, now in enumerate(sensed) if not i or now.points is not sensed[i - 1].points
        ]
        as_planned = report.completed and report.arrivals.keys() >= set(report.planned_goals)
        energy = EnergyUse(
            np.array(self._used), report.planned_energy, report.needed_energy, as_planned
        )
        return RunResult(
            status=report.status,
            reason=_reason(report),
            order=report.order,
            arrivals=report.arrivals,
            missed=sorted(report.missed, key=lambda miss: miss.goal),
            contacts=self._robot.contacts,
            trajectory=states[:, :6],
            clearance=states[:, 6],
            plans=self._plans,
            scans=scans,
            events=report.events,
            time_s=float(states[-1, 0]),
            distance_m=self._robot.distance,
            walkers=_unless_empty(walkers),
            tracks=_unless_empty(tracks),
            sensed=_unless_empty(changes),
            energy=energy if self._battery else None,
            mode_changes=report.mode_changes,
            attitude=np.array(self._attitudes) if self._attitudes else None,
        )


def _unless_empty(frames: list[TimedPath]) -> list[TimedPath]:
    return frames if any(len(frame.points) for frame in frames) else []


def _reason(report: Report) -> str:
    if len({miss.reason for miss in report.missed}) > 1:
        return f"{len(report.missed)} goals were missed; one cause: {report.error}"
    return str(report.error or "")
