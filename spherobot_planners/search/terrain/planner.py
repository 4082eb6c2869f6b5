"""Any grid planner on heights and zones: it stays where it may, and tells the energy."""

import copy
import dataclasses
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.files.text import warn
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.formats.zones import as_zones
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_planners.search.grid.astar import AStar
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner, PlannerSettings, checked_point
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_planners.search.terrain.failures import bad_end, warn_of_degrees
from spherobot_planners.search.terrain.path import TerrainPath, joined
from spherobot_planners.settings import setting, unknown_name
from spherobot_planners.wording import place_text
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.polyline import last_point
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import NO_ZONES, Zones

if TYPE_CHECKING:
    from spherobot_planners.search.keep_out.barrier import Barrier

GROUND_OPTIONS = ("robot", "energy_weight", "max_ground_slope_deg")


@dataclass(frozen=True)
class GroundSettings(PlannerSettings):
    energy_weight: float = setting(1.0, "Metres of path that one joule is worth.", "m/J", 0, 1e9)
    max_ground_slope_deg: float = setting(30.0, "Steeper ground is blocked.", "deg", 0, 90)
    robot: RobotProfile = field(default=PROFILES["pendulum"])
    zones: Zones = NO_ZONES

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
    """A plain map counts as level ground. Sensed obstacles go on `grid`, which has no zones."""

    settings_class = GroundSettings
    settings: GroundSettings
    level_class: ClassVar[type[Planner]] = AStar
    """What plans on the blocked cells alone, unless `make_level` is given."""
    any_angle: ClassVar[bool] = True
    """Whether its lines follow the surface in any direction, or are straight 8-way steps."""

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
        robot, zones = self.settings.robot, self.settings.zones
        self.terrain = world if isinstance(world, Terrain) else None
        self.costing = RouteCosting(robot, self.terrain, zones)
        self.model, self.max_slope = self.costing.model, self.settings.max_ground_slope_deg
        if not isinstance(world, Terrain):
            self.grid = world
        elif make_level:  # it knows no slopes, so it may head straight up any cell left open
            climb = math.degrees(self.model.slope_limits[1])
            self.max_slope = min(self.max_slope, climb)
            self.grid = _with_soft_slopes_blocked(world, self.costing).occupancy(
                self.max_slope, climb
            )
        else:
            self.grid = world.occupancy(self.max_slope)
        self._make_level = make_level or (lambda grid: self.level_class(grid, self.settings))
        self.barrier: Barrier | None = None
        if barred := zones.barred(robot):
            from spherobot_planners.search.keep_out import barrier

            self.barrier = barrier.Barrier(barred, zones, robot, self.grid, self.settings) or None
        _warn_of_unknown_surfaces(robot, zones)

    @cached_property
    def _level(self) -> Planner:
        if self.barrier is None:
            return self._make_level(self.grid)
        from spherobot_planners.search.keep_out.fenced import FencedPlanner

        return FencedPlanner(self.grid, self.settings, self.barrier, self._make_level)

    def plan(
        self,
        start: ArrayLike,
        goal: ArrayLike,
        cancel: CancelCheck | None = None,
        mode: str | None = None,
    ) -> TerrainPath:
        """The robot sets off in `mode`; by default in the first of its modes that works there."""
        start, goal = checked_point("start", start), checked_point("goal", goal)
        if self.terrain and start != goal:
            warn_of_degrees(self.terrain, start, goal)
        if self.barrier is None:
            return self._explaining(start, goal, mode, cancel)
        goal, notes = self.barrier.allowed_goal(goal)
        way_out = self.barrier.way_out(start, cancel)
        if len(way_out.points) == 1:
            path = self._explaining(start, goal, mode, cancel)
        else:
            leaving = self.costing.draped(way_out, mode)
            rest = self._explaining(last_point(way_out.points), goal, leaving.final_mode, cancel)
            path, notes = joined([leaving, rest]), (*way_out.notes, *rest.notes, *notes)
        return dataclasses.replace(path, notes=(*path.notes, *notes)) if notes else path

    def costs(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        return self._outside_zones(as_points(points), cancel, in_joules=False)

    def energies(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        """Like `costs`, but the `surface_energy` of each of the planner's paths.

        Each also pays for its stops to change mode, and to end in the mode that the next assumes.
        """
        return self._outside_zones(as_points(points), cancel, in_joules=True)

    def surface_energy(self, points: Floats, mode: str | None = None) -> float:
        """Joules along a line, over the ground as it curves between centres; budgets use this."""
        return self.costing.draped(Path(points), mode).energy

    def with_best_modes(self, legs: Sequence[Path]) -> list[Path]:
        """Paths that each begin where the last ended, with modes chosen for them as a whole."""
        if not self.settings.robot.modes:
            return list(legs)
        return list(self.costing.draped_legs(legs, straight=not self.any_angle))

    def is_clear(self, points: ArrayLike) -> bool:
        return self._level.is_clear(points)

    def _plan(
        self, start: Point, goal: Point, mode: str | None, cancel: CancelCheck | None
    ) -> TerrainPath:
        """Between two points that are clear of the barrier."""
        return self.costing.draped(self._level.plan(start, goal, cancel), mode)

    def _table(self, places: Floats, cancel: CancelCheck | None, in_joules: bool) -> Floats:
        """`costs` or `energies` between places that are clear of the barrier."""
        if not in_joules:
            return self._level.costs(places, cancel)
        if self._is_level:
            return self._level.costs(places, cancel) * self._level_rate
        table = np.where(np.eye(len(places)), 0.0, np.inf)
        self._fill(table, places, permutations(range(len(places)), 2), cancel, in_joules)
        return table

    def _fill(
        self,
        table: Floats,
        places: Floats,
        pairs: Iterable[tuple[int, int]],
        cancel: CancelCheck | None,
        in_joules: bool,
    ) -> None:
        """Some entries of a table, each by a plan of its own."""
        for i, j in pairs:
            with suppress(errors.PlanningError):
                path = self._plan(tuple(places[i]), tuple(places[j]), None, cancel)
                table[i, j] = self._measure(path, in_joules)

    def _measure(self, path: TerrainPath, in_joules: bool) -> float:
        if in_joules:
            settling = self.costing.settling_energy(path.points[-1], path.final_mode)
            return path.energy + self.costing.stopping_energy(path) + settling
        return path.length + self.weighs_energy * self.settings.energy_weight * path.energy

    def _outside_zones(self, places: Floats, cancel: CancelCheck | None, in_joules: bool) -> Floats:
        """A place in a zone is left by the nearest way, and is no goal."""
        if self.barrier is None:
            return self._table(places, cancel, in_joules)
        exits, (leaving, arriving) = places.copy(), np.full((2, len(places)), np.inf)
        for i in np.flatnonzero(np.isfinite(places).all(axis=1)):
            with suppress(errors.PlanningError):
                way = self.barrier.way_out(tuple(places[i]), cancel)
                exits[i] = way.points[-1]
                leaving[i] = way.length and self._measure(self.costing.draped(way), in_joules)
                self.barrier.allowed_goal(tuple(places[i]))
                arriving[i] = 0.0
        table = self._table(exits, cancel, in_joules) + leaving[:, None] + arriving
        np.fill_diagonal(table, 0)
        return table

    @property
    def _is_level(self) -> bool:
        """Whether every metre takes the same energy."""
        return self.terrain is None and self.costing.is_uniform

    @property
    def _level_rate(self) -> float:
        return float(self.model.drive_rate(self.model.torque(0.0))) + self.model.idle_rate

    def _explaining(
        self, start: Point, goal: Point, mode: str | None, cancel: CancelCheck | None
    ) -> TerrainPath:
        """`_plan`, with a failure put in the terms of the zones or the ground that cause it."""
        try:
            return self._plan(start, goal, mode, cancel)
        except errors.NoPath as error:
            raise self._why_cut_off(start, goal) or error from None
        except errors.PlanningError as error:
            if self.terrain is None:
                raise
            radius = self.settings.robot_radius
            raise bad_end(error, self.terrain, start, goal, self.max_slope, radius) from None

    def _why_cut_off(self, start: Point, goal: Point) -> errors.NoPath | None:
        def is_joined(planner: Planner) -> bool:
            return bool(np.isfinite(planner.costs([start, goal])[0, 1]))

        route = f"no path from {place_text(start)} to {place_text(goal)}"
        if self.barrier and is_joined(self.barrier.ignoring_zones) and not is_joined(self._level):
            return errors.NoPath(f"{route}: every way there crosses {self.barrier.kinds}")
        if self.terrain is None:
            return None
        if is_joined(self._ignoring_slopes):
            down, up = np.degrees(self.model.slope_limits)
            softer = ", and less up soft ground" if self.settings.zones.surface_areas else ""
            return errors.BeyondCliff(
                f"{route}: the goal is beyond a cliff; every way there crosses ground steeper "
                f"than {self.max_slope:.4g} degrees, or a step steeper than the robot can take "
                f"({up:.1f} up, {-down:.1f} down{softer})"
            )
        if self.terrain.obstacles is None and np.isnan(self.terrain.heights).any():
            return errors.BeyondNoData(f"{route}: no-data cells cut the goal off")
        return None

    @cached_property
    def _ignoring_slopes(self) -> Planner:
        return AStar(self.world.occupancy(90), self.settings)


def grid_of(planner: Planner) -> OccupancyGrid:
    """The cells that any planner keeps off, on which sensed obstacles are marked."""
    return planner.grid if isinstance(planner, GroundPlanner) else planner.world


def _with_soft_slopes_blocked(terrain: Terrain, costing: RouteCosting) -> Terrain:
    """On sand, say, the robot climbs less than on floor."""
    climbs = np.array([[model.slope_limits[1] for model in row] for row in costing.models])
    limits = np.degrees(climbs.max(axis=1, where=costing.allowed, initial=0))
    if limits.min() >= math.degrees(costing.model.slope_limits[1]):
        return terrain
    rows, columns = np.nonzero(terrain.slopes > limits.min())
    surfaces = costing.surfaces_at(terrain.to_map(np.column_stack([columns, rows]) + 0.5))
    marked = copy.copy(terrain)
    marked.obstacles = terrain.blocked(90)
    marked.obstacles[rows, columns] |= terrain.slopes[rows, columns] > limits[surfaces]
    return marked


def _warn_of_unknown_surfaces(robot: RobotProfile, zones: Zones) -> None:
    """Only a warning, as a profile may also serve a site that has surfaces of its own."""
    for mode in robot.modes:
        for surface in sorted(set(mode.surfaces) - set(zones.surfaces)):
            warn(
                f"the mode {mode.name} lists an {unknown_name('surface', surface, zones.surfaces)}"
            )


def on_ground(
    chosen: type[Planner], name: str, world: Terrain | OccupancyGrid, options: Mapping[str, Any]
) -> GroundPlanner:
    """Any planner with energies. It takes `GROUND_OPTIONS` and `zones` beside its own settings."""
    options = dict(options)
    zones = as_zones(options.pop("zones", None), world)
    if issubclass(chosen, GroundPlanner):
        return chosen(world, chosen.settings_class(zones=zones).updated(options, name))
    known = {*GroundSettings.definitions(), *GROUND_OPTIONS}
    shared = {key: value for key, value in options.items() if key in known}
    ground = GroundSettings(zones=zones).updated(shared, name)
    own = {key: value for key, value in options.items() if key not in GROUND_OPTIONS}
    settings = chosen.settings_class().updated({"robot_radius": ground.robot_radius, **own}, name)
    return GroundPlanner(world, ground, lambda grid: chosen(grid, settings))
