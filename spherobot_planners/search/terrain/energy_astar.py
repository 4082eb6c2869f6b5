"""The exact minimum of energy_weight x energy + length, in 8-way steps between cell centres."""

import math
from functools import cache

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.search.terrain.energy_planner import TOO_NEAR, EnergyPlanner
from spherobot_planners.search.terrain.lattice import Lattice, Links
from spherobot_planners.search.terrain.path import SAMPLES_PER_CELL, TerrainPath, along_track
from spherobot_planners.search.terrain.planner import GroundSettings
from spherobot_planners.world.clearance import ROUNDING
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

_NO_LINKS = Links(np.empty(0, dtype=np.intp), np.empty(0))


class EnergyAStar(EnergyPlanner):
    """On a plain map the cheapest path is the shortest, so there it is `astar` with an energy."""

    any_angle = False

    def __init__(
        self, world: Terrain | OccupancyGrid, settings: GroundSettings | None = None
    ) -> None:
        super().__init__(world, settings)
        # The lattice knows no zones and no modes, and is the quicker for it.
        self._is_plain = bool(self.terrain and self.costing.is_uniform and not self.barrier)
        if self.terrain and self._is_plain:
            self._lattice = Lattice(self.terrain, self.grid, self.model, self.settings)

    def _measure(self, path: TerrainPath, in_joules: bool) -> float:
        on_surface = self.costing.draped(path, path.first_mode) if in_joules else path
        return super()._measure(on_surface, in_joules)

    def _cheapest(
        self, start: Point, goal: Point, mode: str | None, cancel: CancelCheck | None
    ) -> TerrainPath | None:
        if not self._is_plain or mode is not None:
            return super()._cheapest(start, goal, mode, cancel)
        lattice = self._lattice
        source, target = self._links(start, leaving=True), self._links(goal, leaving=False)
        direct, cells = self._direct(start, goal), _NO_LINKS.cells
        if len(source.cells) and len(target.cells):
            search, totals = lattice.search(source, target, cancel, best_only=True)
            if totals.min() < direct:
                cells = search.trace(target.cells[totals.argmin()])
        if not len(cells) and direct == math.inf:
            return None
        first, last = lattice.on_ground(np.array([start, goal]))
        track = np.vstack([first, lattice.centres(cells), last])
        # An end that is a centre stands in for it.
        kept = np.ones(len(track), dtype=np.bool_)
        for end, beside in ((0, 1), (-1, -2)) if len(cells) else ():
            if math.dist(track[end, :2], track[beside, :2]) < 2e-6 * max(self.world.cell_size):
                kept[beside], track[end, 2] = False, track[beside, 2]
        notes = () if self._fits(start) else (TOO_NEAR,)
        return along_track(Path(track[kept, :2], notes), track[kept], self.model)

    def _links(self, point: Point, leaving: bool) -> Links:
        if self.grid.clearance_at(point, ROUNDING)[0] > 0 and (leaving or self._fits(point)):
            return self._lattice.links(point, leaving)
        return _NO_LINKS

    def _direct(self, start: Point, goal: Point) -> float:
        """The cost of one straight line between ends that are less than a cell apart."""
        ends = np.array([start, goal])
        cells = self.world.to_cells(ends)
        near = (np.abs(cells[1] - cells[0]) < 1 - 1e-5).all()
        if not near or not self.grid.is_clear(ends, self.settings.robot_radius):
            return math.inf
        step = np.diff(self._lattice.on_ground(ends), axis=0)
        return float(self._lattice.step_costs(step, always=False)[0])

    def _table(self, places: Floats, cancel: CancelCheck | None, in_joules: bool) -> Floats:
        """Costs or surface energies between all places, by one search from each."""
        if not self._is_plain:
            return super()._table(places, cancel, in_joules)
        points: list[Point] = [(x, y) for x, y in places.tolist()]
        table = np.full((len(points), len(points)), np.inf)
        arrivals = [self._links(point, leaving=False) for point in points]
        every = Links(*map(np.concatenate, zip(_NO_LINKS, *arrivals, strict=True)))
        firsts = np.cumsum([0, *(len(links.cells) for links in arrivals)])
        cells = self.world.to_cells(places)

        @cache
        def link_energy(place: int, centre: int, way: int) -> float:
            line = np.vstack([places[place], self._lattice.centres(np.array([centre]))[:, :2]])
            return self.surface_energy(line[::way])

        for i, start in enumerate(points):
            stop_if_cancelled(cancel)
            source = self._links(start, leaving=True)
            if len(source.cells) and len(every.cells):
                search, totals = self._lattice.search(source, every, cancel, best_only=False)
                for j in np.flatnonzero(np.diff(firsts)):
                    link = firsts[j] + totals[firsts[j] : firsts[j + 1]].argmin()
                    table[i, j], last = totals[link], every.cells[link]
                    if in_joules and totals[link] < math.inf:
                        first, between = search.energy_to(last, SAMPLES_PER_CELL)
                        table[i, j] = link_energy(i, first, 1) + between + link_energy(j, last, -1)
            table[i, i] = 0.0
            special = (np.abs(cells - cells[i]) < 1).all(axis=1)
            if self.settings.goal_tolerance or self._has_narrows:
                special |= np.isinf(table[i])
            pairs = ((i, j) for j in np.flatnonzero(special).tolist() if j != i)
            self._fill(table, places, pairs, cancel, in_joules)
        return table
