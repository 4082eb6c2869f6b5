"""Free links, corridors by Dijkstra's search, and ants that find the way through them."""

from itertools import groupby, islice, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.errors import InputError
from spherobot_planners.search.ants.planner import ColonyPlanner
from spherobot_planners.search.grid.ends import End, links_between
from spherobot_planners.search.grid.roadmap import Route
from spherobot_planners.search.maklink.network import Corridor, LinkNetwork, on_free_centres
from spherobot_planners.search.maklink.outlines import outlines_of_cells, outlines_of_polygons
from spherobot_planners.search.maklink.race import race
from spherobot_planners.search.maklink.settings import MaklinkSettings
from spherobot_planners.world.clearance import Clearance
from spherobot_planners.world.grid import OccupancyGrid

if TYPE_CHECKING:
    from spherobot_planners.search.maklink.exact import ExactSpace


class Maklink(ColonyPlanner):
    """The roadmap checks the ends and lends its links through narrows, but is not searched."""

    settings_class = MaklinkSettings
    settings: MaklinkSettings

    def __init__(self, world: OccupancyGrid, settings: MaklinkSettings | None = None) -> None:
        super().__init__(world, settings)
        self._on_polygons = self._wants_polygons()
        self._space: ExactSpace | None = None
        self._networks: dict[bool, tuple[Clearance, LinkNetwork]] = {}
        self._network(self._on_polygons)

    def is_clear(self, points: ArrayLike) -> bool:
        if super().is_clear(points):
            return True
        route = self._with_ends_as_planned(points)
        radius = self.settings.robot_radius / self.world.resolution
        if not self._on_polygons or not self.world.contains(route).all():
            return False
        space, cells = self._exact_space(), self.world.to_cells(route)
        if space.is_clear(cells, radius):
            return True
        # A route may begin nearer than the radius, and the cells judge that stretch.
        clear_from = len(route) - 1
        while clear_from and space.is_clear(cells[clear_from - 1 : clear_from + 1], radius):
            clear_from -= 1
        return super().is_clear(route[: clear_from + 1])

    def _route(self, source: End, target: End, cancel: CancelCheck | None) -> Route | None:
        corridors = self._corridors(source, target, self._on_polygons, cancel)
        if not corridors and self._on_polygons:  # rounded corners can close a gap of one cell
            corridors = self._corridors(source, target, False, cancel)
        if not corridors:
            return None
        points, self._history = race(corridors, self.settings, self.world.resolution, self._effort)
        return [(x, y, False) for (x, y), _ in groupby(points)]

    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        points = [(x, y) for x, y, _ in route]
        if not self.settings.smoothing:
            return points
        if not self._on_polygons:
            return self._roadmap.smoothed(points)
        space, roomy = self._exact_space(), self._roadmap.roomy
        steps, line = pairwise(space.straightened(points, roomy)), points[:1]
        for has_margin, run in groupby(steps, lambda step: space.is_clear(step, roomy)):
            ends = [end for _, end in run]
            line += ends if has_margin else self._roadmap.smoothed([line[-1], *ends])[1:]
        return line

    def _corridors(
        self, source: End, target: End, on_polygons: bool, cancel: CancelCheck | None
    ) -> list[Corridor]:
        network = self._network(on_polygons)
        inside = [
            end.point
            for end in (source, target)
            if (on_polygons or end.room >= self._roadmap.open_space) and network.holds(end.point)
        ]
        lanes = links_between(self._roadmap, source, target)
        searches = network.corridors(source.point, target.point, lanes, inside, cancel)
        distinct: dict[bytes, Corridor] = {}
        for corridor in islice(searches, self.settings.corridors):
            distinct.setdefault(corridor.links.tobytes(), corridor)
            if self._effort.is_spent():
                break
        return list(distinct.values())

    def _network(self, on_polygons: bool) -> LinkNetwork:
        """Made again whenever the sensed obstacles have changed."""
        roadmap = self._roadmap
        known = self._networks.get(on_polygons)
        if known and known[0] is roadmap.clearance:
            return known[1]
        free, lanes = roadmap.free_cells(), roadmap.links
        if on_polygons:
            shape = self._exact_space().shape
            outlines = outlines_of_polygons(shape, max(roadmap.size), roadmap.roomy)
        else:
            knots = lanes[:, :4].reshape(-1, 2)
            outlines = outlines_of_cells(free, knots[on_free_centres(knots, free)].astype(np.intp))
        network = LinkNetwork(outlines, free, lanes, self.settings.stations)
        self._networks[on_polygons] = roadmap.clearance, network
        return network

    def _exact_space(self) -> "ExactSpace":
        from spherobot_planners.search.maklink.exact import ExactSpace

        space = self._space
        if space is None or space.clearance is not self.world.clearance:
            space = self._space = ExactSpace(self.world)  # type: ignore[arg-type]
        return space

    def _wants_polygons(self) -> bool:
        settings, has_polygons = self.settings, hasattr(self.world, "free_space")
        if settings.outlines == "polygons" and not has_polygons:
            raise InputError(
                "outlines: polygons needs a polygon world, but this map has only cells"
            )
        if settings.outlines != "auto" or not has_polygons:
            return settings.outlines == "polygons"
        # The controller and the simulator measure from the cells, which reach a diagonal further.
        diagonal = 2**0.5 * self.world.resolution
        return settings.robot_radius == 0 or settings.safety_margin >= diagonal
