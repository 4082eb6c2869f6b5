"""The terrain as a picture for RViz."""

import array
from typing import Any

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField

from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.world.relief import relief
from spherobot_planners.world.terrain import Terrain

_SAMPLES = 600
_POINT = np.dtype({"names": ["x", "y", "z", "rgb"], "formats": ["<f4"] * 3 + ["<u4"]})


class ReliefDisplay:
    """Publishes `terrain` for RViz. It hangs below z = 0, where the robot is drawn."""

    def __init__(self, node: StackNode) -> None:
        self._publisher = node.publisher(PointCloud2, "terrain", latched())

    def show(self, head: Any, terrain: Terrain, max_slope_deg: float) -> None:
        heights, colours = relief(terrain, max_slope_deg, _SAMPLES)
        rows, columns = np.nonzero(~np.isnan(heights))
        scale = np.divide(terrain.heights.shape, heights.shape)[::-1]
        points = np.zeros(len(rows), dtype=_POINT)
        points["x"], points["y"] = terrain.to_map(
            (np.column_stack([columns, rows]) + 0.5) * scale
        ).T
        points["z"] = heights[rows, columns] - np.nanmax(terrain.heights) - 0.1
        points["rgb"] = colours[rows, columns] @ np.array([1 << 16, 1 << 8, 1])
        fields = [
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(_POINT.names or ())
        ]
        size = {"point_step": _POINT.itemsize, "row_step": points.nbytes, "width": len(points)}
        data = array.array("B", points.tobytes())
        self._publisher.publish(
            PointCloud2(header=head, height=1, fields=fields, data=data, is_dense=True, **size)
        )
