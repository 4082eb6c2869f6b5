"""The energy of a route over slopes and surfaces, and the modes in which it takes least."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Indices, Mask, Point
from spherobot_planners.errors import InputError
from spherobot_planners.robot.energy import EnergyModel, energy_model, surface_model
from spherobot_planners.robot.modes import Mode
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.path import ModeChange, Path
from spherobot_planners.search.terrain._borders import BorderIndex
from spherobot_planners.search.terrain.borders import border_index
from spherobot_planners.search.terrain.path import (
    TerrainPath,
    draped,
    heights_along,
    points_at,
    sample_marks,
    slopes_and_lengths,
)
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.polyline import distances_along
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import FLOOR, NO_ZONES, Zones

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

# A point's code holds the number of its surface, a bit for being on a border, a bit for each mode
# whose shore it is on, and the number of its speed limit.
SURFACE_BITS, BORDER_BIT, SHORE_BIT, SPEED_SHIFT = 255, 256, 512, 17
RELUCTANCE = 1e-6
"""Joules by which even a free change of mode must pay."""
_STOPPING_ERROR, _SLIVER = 0.25, 1e-4  # metres


class _Steps(NamedTuple):
    """A path in short steps, each on one surface. The last two have a column for each mode."""

    marks: Floats
    track: Floats
    surfaces: Indices
    slopes: Floats
    lengths: Floats
    torques: Floats
    energies: Floats


class RouteCosting:
    """One robot on one ground. Planners, budget and meter all reckon with this.

    Surfaces and modes go by their place in `surfaces` and `modes`. A robot that lists no modes has
    one here. With no terrain the ground is level.
    """

    def __init__(
        self, robot: RobotProfile, terrain: Terrain | None = None, zones: Zones = NO_ZONES
    ) -> None:
        self.robot, self.terrain, self.zones = robot, terrain, zones
        self.model = energy_model(robot)
        """On floor, with no regard to modes."""
        self.surfaces = [FLOOR, *zones.surface_areas]
        self.modes = robot.modes or (Mode("rolling"),)
        self.speeds = np.array([min(mode.max_speed, robot.max_speed) for mode in self.modes])
        self.changes = np.array([robot.change_energy(mode) for mode in self.modes])
        self.grace = robot.radius + _STOPPING_ERROR
        """A robot that changed mode this far short of a border need not change back."""
        # A speed limit costs energy only through the idle draw.
        self.speed_limits = np.array([math.inf, *(zones.speed_areas if robot.idle_power else ())])
        self.is_uniform = not robot.modes and len(self.surfaces) == len(self.speed_limits) == 1

        self.allowed = np.array([self._usable_on(name) for name in self.surfaces])
        self.models = [
            [surface_model(robot, mode, zones.surfaces[name]) for mode in self.modes]
            for name in self.surfaces
        ]

    def draped(self, path: Path, mode: str | None = None, straight: bool = False) -> TerrainPath:
        """`path` on the ground, with a point added at each change of mode.

        It begins in `mode`, by default the first that works where it starts. With `straight`, each
        leg is a straight line in three dimensions, and does not follow the surface.
        """
        return self.draped_legs([path], mode, straight)[0]

    def draped_legs(
        self, legs: Sequence[Path], mode: str | None = None, straight: bool = False
    ) -> list[TerrainPath]:
        """Paths that each begin where the last ended, with the modes that are best for them all."""
        if not legs:
            return []
        now = self.mode_number(mode, legs[0].points[0])
        if self.is_uniform and not straight:
            return [draped(leg, self.terrain, self.model) for leg in legs]
        steps = [self._steps(leg.points, straight) for leg in legs]
        allowed = self.allowed[np.concatenate([leg.surfaces for leg in steps])]
        if mode is not None and allowed[:, now].any():
            short = int(allowed[:, now].argmax())
            allowed[:short, now] = steps[0].lengths[:short].sum() <= self.grace
        energies = np.where(allowed, np.vstack([leg.energies for leg in steps]), np.inf)
        chosen = cheapest_modes(energies, self.changes + RELUCTANCE, now)
        paths = []
        for leg, own in zip(legs, steps, strict=True):
            modes, chosen = np.split(chosen, [len(own.slopes)])
            paths.append(self._in_modes(leg, own, np.append(now, modes)))
            now = modes[-1] if len(modes) else now
        return paths

    def mode_number(self, mode: str | None, point: Point) -> int:
        """Of the named mode; for None, of the first that works at `point`."""
        names = [known.name for known in self.robot.modes]
        if mode is None:
            return int(self.allowed[self._surface_at(point)].argmax()) if names else 0
        if mode not in names:
            raise InputError(
                unknown_name("mode", mode, names) if names else "the robot has no modes"
            )
        return names.index(mode)

    def model_at(self, point: Point, mode: str | None = None) -> EnergyModel:
        return self.models[self._surface_at(point)][self.mode_number(mode, point)]

    def surfaces_at(self, points: Floats) -> Indices:
        return self._codes_at(points) & SURFACE_BITS

    def stopping_energy(self, path: Path) -> float:
        """Joules of idle draw in the time lost to braking for each change of mode on the way."""
        return self.model.stop_energy * sum(change.at > 0 for change in path.mode_changes)

    def settling_energy(self, point: Point, mode: str | None) -> float:
        """Joules to change from `mode` into the one that a plan from `point` assumes by default."""
        usual = self.mode_number(None, point)
        return float(self.changes[usual]) if self.mode_number(mode, point) != usual else 0.0

    def can_take(self, path: TerrainPath) -> bool:
        """Whether each step is within the slope limits of some mode that works there."""
        surfaces = self.surfaces_at((path.track[1:, :2] + path.track[:-1, :2]) / 2)
        limits = np.array([[model.slope_limits for model in row] for row in self.models])[surfaces]
        within = (limits[..., 0] <= path.slopes[:, None]) & (path.slopes[:, None] <= limits[..., 1])
        return bool((within & self.allowed[surfaces]).any(axis=1).all())

    def shores(self, width: float, least: float) -> "dict[int, Area]":
        """By code: what lies within `least` of any border, and `width` of where each mode stops."""
        if not (areas := list(self.zones.surface_areas.values())):
            return {}
        from spherobot_planners.world.areas import Area

        def band(area: Area, half: float) -> Area:
            return area.grown(half) - area.grown(-half)

        shores = {BORDER_BIT: Area.union(band(area, least) for area in areas)}
        # With floor as the outside, each mode has one outline: of where it differs from floor.
        for mode, differs in enumerate((self.allowed[1:] != self.allowed[0]).T):
            shores[SHORE_BIT << mode] = band(Area.union(compress(areas, differs)), width)
        return shores

    def coded_areas(self) -> "dict[int, Area]":
        areas = dict(enumerate(self.zones.surface_areas.values(), 1))
        slower = None
        for number in range(len(self.speed_limits) - 1, 0, -1):
            area = self.zones.speed_areas[self.speed_limits[number]]
            areas[number << SPEED_SHIFT] = area - slower if slower else area
            slower = area | slower if slower else area
        return areas

    @cached_property
    def _borders(self) -> BorderIndex | None:
        return border_index(self.coded_areas())

    def _codes_at(self, points: Floats) -> Indices:
        if self._borders is None:
            return np.zeros(len(points), dtype=np.intp)
        return self._borders.codes_at(points).astype(np.intp)

    def _surface_at(self, point: Point) -> int:
        return int(self.surfaces_at(np.array([point], dtype=np.float64))[0])

    def _usable_on(self, surface: str) -> list[bool]:
        """Where no mode works, the robot can only be leaving, in whichever mode it has."""
        resistance = self.zones.surfaces[surface]
        works = [self.robot.works_on(mode, surface, resistance) for mode in self.modes]
        return works if any(works) else [True] * len(works)

    def _steps(self, points: Floats, straight: bool) -> _Steps:
        points = np.asarray(points, dtype=np.float64)
        marks = corners = sample_marks(points, None if straight else self.terrain)
        if self._borders and len(cuts := self._borders.cuts(points)):
            marks = np.union1d(marks[(marks % 1 == 0) | ~_beside(marks, cuts, points)], cuts)
        places = points_at(points, marks)
        if straight:
            heights = np.interp(marks, corners, heights_along(points, self.terrain))
        else:
            heights = heights_along(places, self.terrain)
        track = np.column_stack([places, heights])
        slopes, lengths = slopes_and_lengths(np.diff(track, axis=0))
        codes = self._codes_at((places[1:] + places[:-1]) / 2)
        surfaces, limits = codes & SURFACE_BITS, self.speed_limits[codes >> SPEED_SHIFT]
        torques = np.empty((len(slopes), len(self.modes)))
        energies = self.robot.idle_power * lengths[:, None] / np.minimum.outer(limits, self.speeds)
        for surface in np.unique(surfaces):
            on = surfaces == surface
            for mode, model in enumerate(self.models[surface]):
                torques[on, mode] = model.quick_torque(slopes[on])
                energies[on, mode] += model.drive_energy(slopes[on], lengths[on], torques[on, mode])
        return _Steps(marks, track, surfaces, slopes, lengths, torques, energies)

    def _in_modes(self, path: Path, steps: _Steps, modes: Indices) -> TerrainPath:
        """`modes` has the mode before the path, and then that of each step."""
        each, changed = np.arange(len(steps.slopes)), np.flatnonzero(np.diff(modes))
        energies = steps.energies[each, modes[1:]]
        energies[changed] += self.changes[modes[changed + 1]]
        marks = np.union1d(np.arange(len(path.points)), steps.marks[changed])
        points = points_at(path.points, marks) if len(changed) else path.points
        names = [mode.name for mode in self.robot.modes]
        changes = tuple(
            ModeChange(index, tuple(points[index].tolist()), names[modes[step + 1]])
            for step, index in zip(
                changed, marks.searchsorted(steps.marks[changed]).tolist(), strict=True
            )
        )
        return TerrainPath(
            points,
            path.notes,
            first_mode=names[modes[0]] if names else None,
            mode_changes=changes,
            track=steps.track,
            slopes=steps.slopes,
            torques=steps.torques[each, modes[1:]],
            energies=energies,
        )


def _beside(marks: Floats, cuts: Floats, points: Floats) -> Mask:
    """The marks that all but coincide with a cut, and so would leave a sliver of a step."""
    corners, along = np.arange(len(points)), distances_along(points)
    metres, cut_metres = np.interp(marks, corners, along), np.interp(cuts, corners, along)
    return cut_metres.searchsorted(metres - _SLIVER) < cut_metres.searchsorted(metres + _SLIVER)


def cheapest_modes(energies: Floats, changes: Floats, first: int) -> Indices:
    """A mode for each step (row), with the least sum of energies and of changes into a mode."""
    modes = np.full(len(energies), first, dtype=np.intp)
    if len(changes) == 1:
        return modes
    totals = np.where(np.arange(len(changes)) == first, 0.0, np.inf)
    earlier = np.empty(energies.shape, dtype=np.intp)
    for step, row in enumerate(energies):
        changed = totals.min() + changes
        # Of equal choices the later change wins, as a rounding error must not decide.
        earlier[step] = np.where(changed <= totals + 1e-9, totals.argmin(), np.arange(len(changes)))
        totals = np.minimum(totals, changed) + row
    mode = totals.argmin()
    for step in reversed(range(len(energies))):
        modes[step], mode = mode, earlier[step, mode]
    return modes
