"""Grid ants with the A* heuristic, bend suppression, retraction and MAX-MIN pheromone."""

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.search.ants.grid_settings import GridColonySettings
from spherobot_planners.search.ants.levels import ColonySearch
from spherobot_planners.search.ants.network import Numbers, Sites
from spherobot_planners.search.ants.planner import ColonyPlanner
from spherobot_planners.search.grid.ends import End, links_between
from spherobot_planners.search.grid.roadmap import Route


class AntColony(ColonyPlanner):
    """After Dai, Long, Zhang and Gong (2019). `plan` runs no graph search; only `costs` does."""

    settings_class = GridColonySettings
    settings: GridColonySettings

    def _route(self, source: End, target: End, cancel: CancelCheck | None) -> Route | None:
        links = links_between(self._roadmap, source, target)
        sites = Sites(self._roadmap, links, source.point, target.point)
        search = ColonySearch(sites, self.settings.with_baseline(), self._effort)
        points = sites.places(self._visits(search))
        self._history = search.history
        return [(x, y, False) for x, y in points.tolist()]

    def _visits(self, search: ColonySearch) -> Numbers:
        sites = search.sites
        everything = sites.everything()
        network = sites.network(everything, search.block_for(everything))
        route = search.by_ants(network, sites.start, sites.goal)
        return search.refined(network, route, sites.start, sites.goal)

    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        if self.settings.smoothing:
            return self._roadmap.smoothed(route)
        return [(x, y) for x, y, _ in route]
