"""A terrain's cell centres, the steps between them, and the links to points that lie between."""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import CancelCheck, Floats, Indices, Mask, Point
from spherobot_planners.robot.energy import EnergyModel
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.search.terrain._energy import EnergySearch
from spherobot_planners.search.terrain.bounds import lines_below_cost
from spherobot_planners.search.terrain.path import slopes_and_lengths
from spherobot_planners.search.terrain.planner import GroundSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

_ON_CENTRE = 1e-6  # cells
_CELLS_AT_ONCE = 100_000


class Links(NamedTuple):
    """Straight lines between one point and some centres, which are numbered with a border."""

    cells: Indices
    costs: Floats


class Lattice:
    """A centre is usable if the robot fits there, and tight if the margin does not."""

    def __init__(
        self, terrain: Terrain, grid: OccupancyGrid, model: EnergyModel, settings: GroundSettings
    ) -> None:
        self._terrain, self._grid, self._model, self._settings = terrain, grid, model, settings
        self._heights = np.pad(terrain.heights, 1)
        self._sines = math.sin(model.slope_limits[0]), math.sin(model.slope_limits[1])
        slopes, torques = model.table
        self._efforts = model.effort(np.append(torques, torques[-1]))
        rates = model.drive_rate(torques) + model.idle_rate
        self._lines = lines_below_cost(slopes, 1 + settings.energy_weight * rates, terrain)
        self._lock = threading.Lock()
        self._clearance = grid.clearance
        self._room = np.zeros(self._heights.shape, dtype=np.uint8)
        self._measure(self._room, np.zeros(2), np.array(terrain.heights.shape[::-1]))

    def on_ground(self, points: Floats) -> Floats:
        return np.column_stack([points, self._terrain.height_at(points)])

    def centres(self, cells: Indices) -> Floats:
        rows, columns = np.divmod(cells, self._heights.shape[1])
        points = self._terrain.to_map(np.column_stack([columns, rows]) - 0.5)
        return np.column_stack([points, self._heights[rows, columns]])

    def is_centre(self, point: Point) -> bool:
        return bool((np.abs(self._terrain.to_cells(point) % 1 - 0.5) < _ON_CENTRE).all())

    def links(self, point: Point, leaving: bool) -> Links:
        """To the four centres round a point; if none will do, to those a little farther."""
        place, room = self._terrain.to_cells(point), self._current_room()
        own = (int(place[1]) + 1) * room.shape[1] + int(place[0]) + 1
        if self.is_centre(point) and room.flat[own]:
            return Links(np.array([own], dtype=np.intp), np.zeros(1))
        radius = self._settings.robot_radius
        kept_clear = self._grid.clearance_at(point, radius)[0]
        for reach in (np.ones(2), 1.5 + 1.5 * radius / np.array(self._terrain.cell_size)):
            cells = self._usable_within(room, place, reach)
            steps = self.centres(cells) - self.on_ground(np.array([point]))
            costs = self.step_costs(steps if leaving else -steps, always=cells == own)
            kept = [
                index
                for index in np.flatnonzero(np.isfinite(costs))
                if self._grid.is_clear(np.vstack([point, point + steps[index, :2]]), kept_clear)
            ]
            if kept:
                break
        return Links(cells[kept], costs[kept])

    def step_costs(self, steps: Floats, always: Mask | bool) -> Floats:
        """Of (N, 3) straight steps; inf if too steep, unless `always` holds."""
        slopes, lengths = slopes_and_lengths(steps)
        model = self._model
        energies = model.drive_energy(slopes, lengths, model.quick_torque(slopes))
        energies += lengths * model.idle_rate
        costs = lengths + self._settings.energy_weight * energies
        return np.where(model.can_take(slopes) | always, costs, np.inf)

    def search(
        self, source: Links, target: Links, cancel: CancelCheck | None, *, best_only: bool
    ) -> tuple[EnergySearch, Floats]:
        """The finished search, and the whole cost by each of the target's links."""
        model, bounds = self._model, np.empty((0, 3))
        if best_only:
            at_target = np.outer(self._lines[:, 1], self._heights.flat[target.cells]) + target.costs
            bounds = np.column_stack([self._lines, at_target.min(axis=1)])
        search = EnergySearch(
            self._heights,
            self._current_room(),
            self._terrain.cell_size,
            self._efforts,
            self._sines,
            model.braking_share,
            model.idle_rate,
            self._settings.energy_weight,
        )
        costs = search.run(*source, *target, bounds, lambda: stop_if_cancelled(cancel))
        return search, costs + target.costs

    def _usable_within(self, room: NDArray[np.uint8], place: Floats, reach: Floats) -> Indices:
        left, low = np.maximum(np.ceil(place + 0.5 - reach + _ON_CENTRE), 0).astype(int)
        right, high = np.floor(place + 0.5 + reach - _ON_CENTRE).astype(int) + 1
        rows, columns = np.nonzero(room[low:high, left:right])
        return (rows + low) * room.shape[1] + columns + left

    def _current_room(self) -> NDArray[np.uint8]:
        """Follows the grid's sensed obstacles, measuring again only round what has changed."""
        with self._lock:
            old, new = self._clearance, self._grid.clearance
            if new is not old:
                rows = np.flatnonzero((new.rows != old.rows).any(axis=1))
                columns = np.flatnonzero((new.columns != old.columns).any(axis=1))
                self._clearance, self._room = new, self._room.copy()
                if rows.size:
                    roomy = self._settings.robot_radius + self._settings.safety_margin
                    side, size = self._grid.resolution, np.array(self._terrain.cell_size)
                    low = (np.array([columns[0], rows[0]]) - 2) * side - roomy
                    high = (np.array([columns[-1], rows[-1]]) + 1) * side + roomy
                    self._measure(self._room, low / size, high / size + 1)
            return self._room

    def _measure(self, room: NDArray[np.uint8], low: Floats, high: Floats) -> None:
        terrain, grid, size = self._terrain, self._grid, self._terrain.heights.shape[::-1]
        (left, bottom), (right, top) = np.clip([low, high], 0, size).astype(int)
        radius = self._settings.robot_radius
        roomy, slack = radius + self._settings.safety_margin, 1e-6 * grid.resolution
        stride = _CELLS_AT_ONCE // (right - left) + 1
        for first in range(bottom, top, stride):
            last = min(first + stride, top)
            cells = np.stack(np.meshgrid(np.arange(left, right), np.arange(first, last)), axis=-1)
            gaps = grid.clearance_at(terrain.to_map(cells.reshape(-1, 2) + 0.5), roomy + slack)
            grades = (gaps > 0) * ((gaps >= radius - slack) * 1 + (gaps >= roomy - slack))
            room[first + 1 : last + 1, left + 1 : right + 1] = grades.reshape(last - first, -1)
        if grid.resolution < max(terrain.cell_size):
            # A sensed square may be smaller than a cell, and lie between two centres.
            rows, columns = np.nonzero(grid.blocked & (grid.cells == 0))
            marked = terrain.to_cells(grid.to_map(np.column_stack([columns, rows]) + 0.5))
            room[marked[:, 1].astype(int) + 1, marked[:, 0].astype(int) + 1] = 0
