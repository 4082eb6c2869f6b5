"""Between ROS messages and the core's numbers."""

import array
import math
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid as GridMessage
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.world.grid import MapSettings, OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose

# RViz reads single precision, which is too coarse for survey coordinates.
_CLOUD = np.dtype({"names": ["x64", "y64", "x", "y", "z"], "formats": ["<f8"] * 2 + ["<f4"] * 3})
_FIELD_TYPES = {4: PointField.FLOAT32, 8: PointField.FLOAT64}
_MOST_POSES = 10_000  # serialising more would hold up a node's other threads


def seconds(stamp: Time | Duration) -> float:
    return stamp.sec + stamp.nanosec / 1e9


def duration(length: float) -> Duration:
    sec, nanosec = divmod(round(min(max(length, 0.0), 2e9) * 1e9), 10**9)
    return Duration(sec=sec, nanosec=nanosec)


def header(frame: str, time: float) -> Header:
    sec, nanosec = divmod(round(time * 1e9), 10**9)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def yaw_of(quaternion: Any) -> float | None:
    """None for the all-zero quaternion, which stands for any heading."""
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    if not (x or y or z or w):
        return None
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def set_yaw(quaternion: Any, yaw: float | None) -> None:
    quaternion.z = 0.0 if yaw is None else math.sin(yaw / 2)
    quaternion.w = 0.0 if yaw is None else math.cos(yaw / 2)


def goal_of(pose: Any) -> Goal:
    return Goal(pose.position.x, pose.position.y, yaw_of(pose.orientation))


def matrix_of(shift: Any, q: Any) -> Floats:
    """The 4 x 4 form of a position and a quaternion."""
    matrix = np.eye(4)
    cross = np.array([[0, -q.z, q.y], [q.z, 0, -q.x], [-q.y, q.x, 0]])
    matrix[:3, :3] += 2 * (q.w * cross + cross @ cross)
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix


def pose_message(head: Header, x: float, y: float, yaw: float | None = None) -> PoseStamped:
    message = PoseStamped(header=head)
    message.pose.position.x, message.pose.position.y = float(x), float(y)
    set_yaw(message.pose.orientation, yaw)
    return message


def transform_message(head: Header, child: str, pose: Pose) -> TransformStamped:
    message = TransformStamped(header=head, child_frame_id=child)
    message.transform.translation.x, message.transform.translation.y = float(pose.x), float(pose.y)
    set_yaw(message.transform.rotation, pose.yaw)
    return message


def path_message(head: Header, points: Floats, yaw: float | None) -> Path:
    """Each pose faces the next one, and the last has `yaw`."""
    dx, dy = np.diff(points, axis=0).T
    yaws = [*np.arctan2(dy, dx).tolist(), yaw]
    poses = [pose_message(head, x, y, a) for (x, y), a in zip(points.tolist(), yaws, strict=False)]
    return Path(header=head, poses=poses)


def dense_path_message(head: Header, points: Floats, yaw: float | None, spacing: float) -> Path:
    """For Nav2's clients: poses at most `spacing` apart with every corner, and each a heading."""
    if not len(points):
        return Path(header=head)
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    counts = np.ceil(lengths / max(spacing, lengths.sum() / _MOST_POSES)).astype(int)
    pieces = [
        start + np.outer(np.arange(count) / count, step)
        for start, step, count in zip(points, steps, counts, strict=False)
        if count
    ]
    if yaw is None:
        dx, dy = steps[counts > 0][-1] if pieces else (1.0, 0.0)
        yaw = math.atan2(dy, dx)
    return path_message(head, np.vstack([*pieces, points[-1]]), yaw)


def frame_of(path: Path) -> str:
    return path.header.frame_id or path.poses[0].header.frame_id


def points_of(path: Path) -> Floats:
    positions = [pose.pose.position for pose in path.poses]
    return np.array([(position.x, position.y) for position in positions]).reshape(-1, 2)


def corners(points: Floats) -> Floats:
    """The same line without the points that lie on a straight stretch of it."""
    if len(points) < 3:
        return points
    distinct = points[np.append(True, (points[1:] != points[:-1]).any(axis=1))]
    dx, dy = np.diff(distinct, axis=0).T
    straight = np.abs(np.diff(np.arctan2(dy, dx))) < 1e-7
    return distinct[np.concatenate([[True], ~straight, [True]])] if len(dx) else distinct


def grid_of(message: GridMessage, settings: MapSettings) -> OccupancyGrid:
    info, cells = message.info, np.frombuffer(message.data, dtype=np.int8)
    if len(cells) != info.width * info.height:
        raise InputError(f"it has {len(cells)} cells, not {info.width} x {info.height}")
    x, y, yaw, _ = goal_of(info.origin)
    # The message's single precision turns 0.05 into 0.05000000075.
    resolution = float(str(np.float32(info.resolution)))
    rows = cells.reshape(info.height, info.width)
    return OccupancyGrid(rows, resolution, (x, y, yaw or 0.0), settings)


def grid_message(head: Header, grid: OccupancyGrid) -> GridMessage:
    message = GridMessage(header=head, data=array.array("b", grid.cells.tobytes()))
    message.info.height, message.info.width = grid.cells.shape
    message.info.resolution = grid.resolution
    message.info.origin = pose_message(head, *grid.origin).pose
    return message


def cloud_message(head: Header, points: Floats) -> PointCloud2:
    rows = np.zeros(len(points), dtype=_CLOUD)
    rows["x64"], rows["y64"] = rows["x"], rows["y"] = points.T
    fields = [
        PointField(name=name, offset=offset, datatype=_FIELD_TYPES[kind.itemsize], count=1)
        for name, (kind, offset, *_) in (_CLOUD.fields or {}).items()
    ]
    return PointCloud2(
        header=head,
        height=1,
        width=len(rows),
        fields=fields,
        point_step=_CLOUD.itemsize,
        row_step=rows.nbytes,
        data=array.array("B", rows.tobytes()),
        is_dense=True,
    )


def cloud_points(cloud: PointCloud2) -> Floats:
    """The finite x and y of any cloud whose coordinates are floating-point numbers."""
    sizes = {code: size for size, code in _FIELD_TYPES.items()}
    fields = {field.name: field for field in cloud.fields if field.datatype in sizes}
    order, count = ">" if cloud.is_bigendian else "<", cloud.width * cloud.height
    if not count:
        return np.empty((0, 2))
    try:
        axes = [fields.get(f"{axis}64") or fields[axis] for axis in "xy"]
        columns: list[Any] = [
            np.ndarray(
                count, f"{order}f{sizes[a.datatype]}", cloud.data, a.offset, cloud.point_step
            )
            for a in axes
        ]
    except (KeyError, TypeError, ValueError):
        raise InputError("the cloud lacks x or y, or its size is wrong") from None
    points = np.column_stack(columns).astype(np.float64)
    return points[np.isfinite(points).all(axis=1)]
