"""The map, from a latched or an unlatched publisher."""

import copy

import numpy as np
from nav_msgs.msg import OccupancyGrid as GridMessage

from spherobot_planners.errors import InputError
from spherobot_planners.nodes.common.messages import grid_of
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.world.grid import MapSettings, OccupancyGrid


class MapFeed:
    def __init__(self, node: StackNode) -> None:
        self._node = node
        self.settings = node.parameters.live(MapSettings())
        # Only the first hears a map sent earlier, and only the second an unlatched publisher.
        self._inboxes = [node.inbox(GridMessage, "map", qos) for qos in (latched(), 1)]
        self.topic = self._inboxes[0].topic
        self.grid: OccupancyGrid | None = None

    def update(self) -> bool:
        """Read what has arrived, and say whether `grid` has changed."""
        kept, live = (inbox.newest() for inbox in self._inboxes)
        message, frame = live or kept, self._node.common.global_frame
        resettled = self.grid is not None and self.grid.settings != self.settings.value
        if self.grid and resettled:
            self.grid = _with_settings(self.grid, self.settings.value)
        if message is None:
            return resettled
        try:
            if message.header.frame_id.lstrip("/") not in ("", frame):
                raise InputError(f"its frame is {message.header.frame_id}, not {frame}")
            grid = grid_of(message, self.settings.value)
        except InputError as error:
            self._node.warn(f"the map on {self.topic} is ignored: {error}")
            return resettled
        if self.grid and _same(self.grid, grid):
            return resettled
        self.grid = grid
        return True


def _with_settings(grid: OccupancyGrid, settings: MapSettings) -> OccupancyGrid:
    """A copy, so that a polygon world keeps its shapes."""
    twin = copy.copy(grid)
    OccupancyGrid.__init__(twin, grid.cells, grid.resolution, grid.origin, settings)
    twin.georeference = grid.georeference
    return twin


def _same(first: OccupancyGrid, second: OccupancyGrid) -> bool:
    placed_alike = (first.resolution, first.origin) == (second.resolution, second.origin)
    return placed_alike and np.array_equal(first.cells, second.cells)
