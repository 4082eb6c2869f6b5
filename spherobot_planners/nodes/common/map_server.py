"""Publishes a map, and changes it on request, as Nav2's map_server does."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nav2_msgs.srv import LoadMap
from nav_msgs.msg import OccupancyGrid as GridMessage

from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.pictures import read_picture
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.world.grid import OccupancyGrid


class MapServer:
    """`load` reads a file, puts it in force and gives its map, or raises InputError."""

    def __init__(self, node: StackNode, load: Callable[[str], OccupancyGrid]) -> None:
        self._node, self._load = node, load
        self._publisher = node.publisher(GridMessage, "map", latched())
        node.create_service(LoadMap, "map_server/load_map", self._on_request)

    def publish(self, grid: OccupancyGrid) -> GridMessage:
        head = messages.header(self._node.common.global_frame, self._node.now())
        message = messages.grid_message(head, grid)
        self._publisher.publish(message)
        return message

    def _on_request(self, request: Any, response: Any) -> Any:
        file = ""
        try:
            file = _file_at(request.map_url)
            response.map = self.publish(self._load(file))
        except InputError as error:
            self._node.get_logger().error(f"the map stays as it was: {error}")
            response.result = _code_for(file)
        return response


def _file_at(url: str) -> str:
    if not url.startswith("package://"):
        return url.removeprefix("file://")
    from ament_index_python.packages import get_package_share_directory

    package, _, inside = url.removeprefix("package://").partition("/")
    try:
        return str(Path(get_package_share_directory(package), inside))
    except (LookupError, ValueError):
        raise InputError(f"{url}: there is no package {package!r}") from None


def _code_for(file: str) -> int:
    """Nav2's code for a map that could not be loaded: is the file at fault, or its picture?"""
    try:
        image = read_document(file).entries()["image"]
    except (InputError, KeyError):
        if os.path.isfile(file):  # noqa: PTH113 (Path raises for a name that is too long)
            return LoadMap.Response.RESULT_INVALID_MAP_METADATA
        return LoadMap.Response.RESULT_MAP_DOES_NOT_EXIST
    try:
        read_picture(image.path())
    except InputError:
        return LoadMap.Response.RESULT_INVALID_MAP_DATA
    return LoadMap.Response.RESULT_INVALID_MAP_METADATA
