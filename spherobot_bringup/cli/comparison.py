"""Runs of several planners on one query, and their measures."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError, PlanningError
from spherobot_planners.search.ants.progress import ColonyPath
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner
from spherobot_planners.search.terrain.path import TerrainPath
from spherobot_planners.search.terrain.planner import grid_of
from spherobot_planners.world.grid import OccupancyGrid

_LEAST_TURN = math.radians(1)
_CANDIDATE_ENDS = 24


@dataclass(frozen=True)
class Run:
    seed: int
    path: Path
    clearance: float
    seconds: float

    @property
    def history(self) -> Floats:
        return self.path.history if isinstance(self.path, ColonyPath) else np.empty(0)

    @property
    def notes(self) -> tuple[str, ...]:
        without_ants = isinstance(self.path, ColonyPath) and not len(self.history)
        return self.path.notes + ("No ants were needed on this route.",) * without_ants

    @property
    def measures(self) -> dict[str, float | None]:
        path, angles = self.path, turn_angles(self.path.points)
        return {
            "length_m": path.length,
            "turns": len(angles),
            "turning_deg": math.degrees(angles.sum()),
            "clearance_m": self.clearance,
            "iterations": path.best_iteration if isinstance(path, ColonyPath) else None,
            "time_s": self.seconds,
            "energy_j": path.energy if isinstance(path, TerrainPath) else None,
        }


@dataclass
class Entrant:
    """A planner with its settings, as the user named it."""

    label: str
    runs: list[Run] = field(default_factory=list)
    failures: dict[int, PlanningError] = field(default_factory=dict)

    def run(self, planner: Planner, seed: int, start: Point, goal: Point) -> None:
        began = time.perf_counter()
        try:
            path = planner.plan(start, goal)
        except PlanningError as error:
            self.failures[seed] = error
        else:
            seconds = time.perf_counter() - began
            self.runs.append(Run(seed, path, clearance(grid_of(planner), path.points), seconds))

    @property
    def summary(self) -> dict[str, str | float | None]:
        """Over the solved runs: means, but the least clearance and the median time."""
        measures = [run.measures for run in self.runs]
        columns: dict[str, tuple[str, Callable[..., Any]]] = {
            "length_m": ("length_m", np.mean),
            "length_sd_m": ("length_m", np.std),
            "best_length_m": ("length_m", np.min),
            "turns": ("turns", np.mean),
            "turning_deg": ("turning_deg", np.mean),
            "clearance_m": ("clearance_m", np.min),
            "iterations": ("iterations", np.mean),
            "time_s": ("time_s", np.median),
            "energy_j": ("energy_j", np.mean),
        }
        row: dict[str, str | float | None] = {
            "planner": self.label,
            "runs": len(self.runs) + len(self.failures),
            "solved": len(self.runs),
        }
        for column, (name, combine) in columns.items():
            values = [run[name] for run in measures if run[name] is not None]
            row[column] = round(float(combine(values)), 6) if values else None
        return row


def turn_angles(points: Floats) -> Floats:
    """Radians, at each corner of a degree or more."""
    steps = np.diff(np.asarray(points, dtype=np.float64), axis=0) @ [1, 1j]
    steps = steps[np.abs(steps) > 1e-9]
    angles = np.abs(np.angle(steps[1:] / steps[:-1]))
    return angles[angles >= _LEAST_TURN]


def clearance(grid: OccupancyGrid, points: Floats) -> float:
    """The radius of the largest disc that can follow the path."""
    widest = grid.resolution * min(grid.cells.shape)
    low, high = 0.0, float(grid.clearance_at(points[0], widest)[0])
    while high - low > 1e-5 * grid.resolution:
        middle = (low + high) / 2
        low, high = (middle, high) if grid.is_clear(points, middle) else (low, middle)
    return low


def distant_ends(exact: Planner) -> tuple[Point, Point]:
    """Of some places where the robot fits, the two with the longest way between them."""
    grid, settings = grid_of(exact), exact.settings
    free = np.flatnonzero(~grid.blocked)
    drawn = np.random.default_rng(0).choice(free, min(len(free), 2000), replace=False)
    points = grid.to_map(np.column_stack(np.divmod(drawn, grid.cells.shape[1])[::-1]) + 0.5)
    points = points.round(3)
    room = grid.clearance_at(points, settings.robot_radius + settings.safety_margin)
    roomiest = np.argsort(-room.round(6), kind="stable")[:_CANDIDATE_ENDS]
    points = points[roomiest[room[roomiest] >= settings.robot_radius]]
    costs = np.nan_to_num(exact.costs(points), posinf=0.0)
    if not costs.any():
        raise InputError("found no two places that the robot can join; give --start and --goal")
    (x0, y0), (x1, y1) = points[list(divmod(int(costs.argmax()), len(points)))].tolist()
    return (x0, y0), (x1, y1)
