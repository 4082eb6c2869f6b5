"""What the planner plans on: a map from the topic, or files that it loads and publishes itself."""

from spherobot_planners.errors import InputError
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.map_feed import MapFeed
from spherobot_planners.nodes.common.map_server import MapServer
from spherobot_planners.nodes.common.node import NavigationNode
from spherobot_planners.nodes.planner.relief import ReliefDisplay
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain


class PlannerWorld:
    def __init__(self, node: NavigationNode, max_slope: float) -> None:
        self._node, self._max_slope = node, max_slope
        self.feed = MapFeed(node)
        self.terrain: Terrain | None = None
        self._server: MapServer | None = None
        self._changed = False
        self._file, self._settings = node.files.source.map_file, self.feed.settings.value
        if self._file or node.files.source.terrain:
            self._server, self._relief = MapServer(node, self._change), ReliefDisplay(node)
            self._loaded = node.files.load(self._file, self._settings)
            self._server.publish(self._adopt())

    @property
    def grid(self) -> OccupancyGrid | None:
        return self.feed.grid

    def update(self) -> bool:
        """Read what has arrived, and say whether the world has changed."""
        changed, self._changed = self._changed, False
        return changed if self.terrain else self.feed.update() or changed

    def settings_changed(self, max_slope: float) -> None:
        if self._server and self.terrain:
            if self._file and self._settings != self.feed.settings.value:
                self._settings = self.feed.settings.value
                try:
                    self._loaded = self._node.files.load(self._file, self._settings)
                except InputError as error:
                    self._node.warn(f"the map stays as it was: {error}")
            self._max_slope = max_slope
            self._server.publish(self._adopt())

    def _change(self, file: str) -> OccupancyGrid:
        if not file:
            raise InputError("no file was named")
        loaded = self._node.files.load(file, self.feed.settings.value)
        places = {loaded.georeference, self._loaded.georeference} - {None}
        if len(places) > 1 and not self.terrain:
            raise InputError(f"{file}: its datum is another, and the other nodes keep the first")
        self._loaded, self._file, self._settings = loaded, file, self.feed.settings.value
        return self._adopt()

    def _adopt(self) -> OccupancyGrid:
        world, self._changed = self._loaded, True
        if isinstance(world, Terrain):
            self.terrain, world = world, world.occupancy(self._max_slope)
            head = messages.header(self._node.common.global_frame, self._node.now())
            self._relief.show(head, self.terrain, self._max_slope)
        self.feed.grid = world
        return world
