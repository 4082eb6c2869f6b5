"""The zones in force: those of a zones file, and the masks of Nav2's filters."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid as GridMessage

from spherobot_planners.errors import InputError
from spherobot_planners.formats.filter_masks import keep_out_zones, speed_zones
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.nodes.common.messages import grid_of
from spherobot_planners.nodes.common.node import NavigationNode, StackNode
from spherobot_planners.nodes.common.topics import Inbox, latched
from spherobot_planners.nodes.settings import ZoneSource
from spherobot_planners.world.grid import MapSettings, OccupancyGrid
from spherobot_planners.world.zones import NO_ZONES, Zones

KEEP_OUT, SPEED_PERCENT, SPEED_ABSOLUTE = range(3)  # CostmapFilterInfo's types


class FilterMask(NamedTuple):
    grid: OccupancyGrid
    type: int
    base: float = 0.0
    multiplier: float = 1.0

    def zones(self, max_speed: float) -> Zones:
        if self.type == KEEP_OUT:
            return keep_out_zones(self.grid)
        unit = max_speed / 100 if self.type == SPEED_PERCENT else 1.0
        return speed_zones(self.grid, self.base * unit, self.multiplier * unit)


class FilterTopics:
    """One filter's info topic, and the mask topic that it names."""

    def __init__(self, node: StackNode, topic: str) -> None:
        self._node = node
        self._infos = node.inbox(CostmapFilterInfo, topic, latched())
        self._masks: Inbox | None = None
        self._info: Any = None

    def new_mask(self) -> FilterMask | None:
        """Raises InputError for what cannot be used."""
        if info := self._infos.newest():
            self._follow(info)
        if not self._masks or not (message := self._masks.newest()):
            return None
        info, frame = self._info, self._node.common.global_frame
        try:
            if message.header.frame_id.lstrip("/") not in ("", frame):
                raise InputError(f"its frame is {message.header.frame_id}, not {frame}")
            grid = grid_of(message, MapSettings())
        except InputError as error:
            raise InputError(f"the mask on {self._masks.topic} is ignored: {error}") from None
        return FilterMask(grid, info.type, info.base, info.multiplier)

    def _follow(self, info: Any) -> None:
        ignored = f"the filter on {self._infos.topic} is ignored"
        if info.type > SPEED_ABSOLUTE:
            raise InputError(f"{ignored}: its type is {info.type}, not keep-out or speed")
        try:
            masks = self._node.inbox(GridMessage, info.filter_mask_topic, latched())
        except Exception as error:  # rclpy has several kinds for a bad name
            raise InputError(f"{ignored}: {str(error).splitlines()[0]}") from None
        if self._masks:
            self._node.destroy_subscription(self._masks.subscription)
        self._info, self._masks = info, masks


class ZoneFeed:
    def __init__(self, node: NavigationNode, max_speed: Callable[[], float]) -> None:
        """`max_speed` is what a mask's per cent are of."""
        self._node, self._max_speed = node, max_speed
        source = node.parameters.fixed(ZoneSource())
        self._drawn = node.files.load_zones(source.zones) if source.zones else NO_ZONES
        self._filters = [FilterTopics(node, topic) for topic in source.filter_info_topics]
        self._masks: dict[object, FilterMask] = {}
        if source.keepout_mask:
            self._masks["keepout_mask"] = FilterMask(load_map(source.keepout_mask), KEEP_OUT)
        if source.speed_mask:
            kind = SPEED_PERCENT if source.speed_mask_in_percent else SPEED_ABSOLUTE
            scale = source.speed_mask_base, source.speed_mask_multiplier
            self._masks["speed_mask"] = FilterMask(load_map(source.speed_mask), kind, *scale)
        self._put_in_force(self._masks)

    def update(self) -> bool:
        """Read what has arrived, and say whether `zones` has changed."""
        before = self.zones
        for topics in self._filters:
            try:
                if mask := topics.new_mask():
                    self._put_in_force(self._masks | {topics: mask})
            except InputError as error:
                self._node.warn(str(error))
        if self._masks and self._speed != self._max_speed():
            self._put_in_force(self._masks)
        return self.zones is not before

    def _put_in_force(self, masks: dict[object, FilterMask]) -> None:
        self._speed = self._max_speed()
        self.zones: Zones = sum((mask.zones(self._speed) for mask in masks.values()), self._drawn)
        self._masks = masks
