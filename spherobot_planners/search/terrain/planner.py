"""Any grid planner on ground with heights: it keeps off the blocked cells, and tells the energy."""

import dataclasses
import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.files.text import warn
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.robot.energy import energy_model
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_planners.search.grid.astar import AStar
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner, PlannerSettings, checked_point
from spherobot_planners.search.terrain.path import TerrainPath, draped
from spherobot_planners.settings import setting
from spherobot_planners.wording import place_text
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.terrain import Terrain

GROUND_OPTIONS = ("robot", "energy_weight", "max_ground_slope_deg")
_NOT_DEGREES = "places are metres east and north of the terrain's south-west corner"


@dataclass(frozen=True)
class GroundSettings(PlannerSettings):
    energy_weight: float = setting(1.0, "Metres of path that one joule is worth.", "m/J", 0, 1e9)
    max_ground_slope_deg: float = setting(30.0, "Steeper ground is blocked.", "deg", 0, 90)
    robot: RobotProfile = field(default=PROFILES["pendulum"])

    def updated(self, values: Mapping[str, Any], where: str = "") -> "GroundSettings":
        """Also takes `robot`: a profile, its name or its file, which brings its own radius."""
        values = dict(values)
        if "robot" not in values:
            return super().updated(values, where)
        robot = values.pop("robot")
        if isinstance(robot, str | os.PathLike):
            robot = load_profile(robot)
        if not isinstance(robot, RobotProfile):
            raise errors.InputError(f"robot must be a profile's name or file, not {robot!r}")
        return dataclasses.replace(self, robot=robot, robot_radius=robot.radius).updated(
            values, where
        )


class GroundPlanner(Planner):
    """A plain map counts as level ground. Sensed obstacles go on `grid`."""

    settings_class = GroundSettings
    settings: GroundSettings

    def __init__(
        self,
        world: Terrain | OccupancyGrid,
        settings: GroundSettings | None = None,
        make_level: Callable[[OccupancyGrid], Planner] | None = None,
    ) -> None:
        if not isinstance(world, Terrain | OccupancyGrid):
            kind = type(world).__name__
            raise errors.InputError(f"this planner needs a terrain or a map, not a {kind}")
        super().__init__(world, settings)
        self.model = energy_model(self.settings.robot)
        self.terrain = world if isinstance(world, Terrain) else None
        self.max_slope, climb = self.settings.max_ground_slope_deg, None
        if make_level:  # it knows no slopes, so it may head straight up any cell left open
            climb = math.degrees(self.model.slope_limits[1])
            self.max_slope = min(self.max_slope, climb)
        self.grid = world.occupancy(self.max_slope, climb) if isinstance(world, Terrain) else world
        self._make_level = make_level or (lambda grid: AStar(grid, self.settings))

    @cached_property
    def _level(self) -> Planner:
        return self._make_level(self.grid)

    def plan(
        self, start: ArrayLike, goal: ArrayLike, cancel: CancelCheck | None = None
    ) -> TerrainPath:
        start, goal = checked_point("start", start), checked_point("goal", goal)
        if self.terrain and self.terrain.degrees and start != goal:
            _warn_of_degrees(self.terrain, start, goal)
        try:
            return self._plan(start, goal, cancel)
        except errors.PlanningError as error:
            if self.terrain is None:
                raise
            raise self._explained(error, self.terrain, start, goal) from None

    def _plan(self, start: Point, goal: Point, cancel: CancelCheck | None) -> TerrainPath:
        return draped(self._level.plan(start, goal, cancel), self.terrain, self.model)

    def costs(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        return self._level.costs(points, cancel)

    def energies(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        """Like `costs`, but the `surface_energy` of each of the planner's paths."""
        if self.terrain is None:
            return self._level.costs(points, cancel) * self._level_rate
        places = as_points(points)
        energies = np.where(np.eye(len(places)), 0.0, np.inf)
        for i, j in permutations(range(len(places)), 2):
            with suppress(errors.PlanningError):
                path = self._plan(tuple(places[i]), tuple(places[j]), cancel)
                energies[i, j] = path.energy
        return energies

    def surface_energy(self, points: Floats) -> float:
        """Joules along a line, over the ground as it curves between centres; budgets use this."""
        return draped(Path(points), self.terrain, self.model).energy

    def is_clear(self, points: ArrayLike) -> bool:
        return self._level.is_clear(points)

    @property
    def _level_rate(self) -> float:
        return float(self.model.drive_rate(self.model.torque(0.0))) + self.model.idle_rate

    def _explained(
        self, error: errors.PlanningError, terrain: Terrain, start: Point, goal: Point
    ) -> errors.PlanningError:
        """The same failure in the terms of the ground, where the ground is its cause."""
        if isinstance(error, errors.NoPath):
            return self._why_cut_off(terrain, start, goal) or error
        is_start = isinstance(error, errors.StartOccupied | errors.StartOutsideMap)
        if not is_start and not isinstance(error, errors.GoalOccupied | errors.GoalOutsideMap):
            return error
        name, point = ("start", start) if is_start else ("goal", goal)
        place, cell = f"the {name} {place_text(point)}", terrain.cell_at(point)
        if cell is None:
            low, high = map(place_text, terrain.to_map([(0, 0), terrain.heights.shape[::-1]]))
            outside = errors.StartOutsideMap if is_start else errors.GoalOutsideMap
            hint = f"; {_NOT_DEGREES}" if terrain.degrees else ""
            return outside(f"{place} is outside the terrain, which runs from {low} to {high}{hint}")
        if np.isnan(terrain.heights[cell]):
            unknown = errors.StartOnNoData if is_start else errors.GoalOnNoData
            return unknown(f"{place} is on no-data: the terrain has no height there")
        if terrain.slopes[cell] > self.max_slope:
            steep = errors.StartTooSteep if is_start else errors.GoalTooSteep
            return steep(
                f"{place} is on a cliff: the ground slopes {terrain.slopes[cell]:.1f} degrees "
                f"there, steeper than the limit of {self.max_slope:.4g}"
            )
        if terrain.obstacles is not None and terrain.obstacles[cell]:
            return error
        near = errors.StartOccupied if is_start else errors.GoalOccupied
        return near(
            f"{place} is occupied: a robot of radius {self.settings.robot_radius:g} m would touch "
            "an obstacle, steep ground, a cell without height or the terrain's edge there"
        )

    def _why_cut_off(self, terrain: Terrain, start: Point, goal: Point) -> errors.NoPath | None:
        route = f"no path from {place_text(start)} to {place_text(goal)}"
        if np.isfinite(self._ignoring_slopes.costs([start, goal])[0, 1]):
            down, up = np.degrees(self.model.slope_limits)
            return errors.BeyondCliff(
                f"{route}: the goal is beyond a cliff; every way there crosses ground steeper "
                f"than {self.max_slope:.4g} degrees, or a step steeper than the robot can take "
                f"({up:.1f} up, {-down:.1f} down)"
            )
        if terrain.obstacles is None and np.isnan(terrain.heights).any():
            return errors.BeyondNoData(f"{route}: no-data cells cut the goal off")
        return None

    @cached_property
    def _ignoring_slopes(self) -> Planner:
        return AStar(self.world.occupancy(90), self.settings)


def grid_of(planner: Planner) -> OccupancyGrid:
    """The cells that any planner keeps off, on which sensed obstacles are marked."""
    return planner.grid if isinstance(planner, GroundPlanner) else planner.world


def _warn_of_degrees(terrain: Terrain, *places: Point) -> None:
    if all(terrain.cell_at(terrain.from_degrees(*place)) for place in places):
        warn(f"the start and goal look like longitude and latitude, but {_NOT_DEGREES}")


def on_ground(
    chosen: type[Planner], name: str, world: Terrain | OccupancyGrid, options: Mapping[str, Any]
) -> GroundPlanner:
    """Any planner with energies. It takes `GROUND_OPTIONS` beside its own settings."""
    if issubclass(chosen, GroundPlanner):
        return chosen(world, chosen.settings_class().updated(options, name))
    known = {*GroundSettings.definitions(), *GROUND_OPTIONS}
    ground = GroundSettings().updated({k: v for k, v in options.items() if k in known}, name)
    own = {key: value for key, value in options.items() if key not in GROUND_OPTIONS}
    settings = chosen.settings_class().updated({"robot_radius": ground.robot_radius, **own}, name)
    return GroundPlanner(world, ground, lambda grid: chosen(grid, settings))
