"""Where the robot and its sensors are, from tf."""

import math
from typing import Any

import numpy as np
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import OTHER_CLOCK
from spherobot_planners.nodes.common.codes import NoTransform, UnknownFrame
from spherobot_planners.nodes.common.messages import goal_of, matrix_of, seconds, yaw_of
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import best_effort, latched
from spherobot_planners.world.pose import Goal, Pose, compose, transformed

_MOST_AHEAD = 5.0  # localisers date their transform about a second ahead
_ROUNDING = _LEVEL = 1e-6


def clock_trouble(name: str, age: float) -> str:
    """The message for a stamp that the node's clock cannot explain."""
    side = "behind" if age > 0 else "ahead of"
    return f"{name} is stamped {abs(age):.0f} s {side} the clock; check use_sim_time on every node"


class Frames:
    """Uses the newest transforms, each under an age limit. Failures raise NoTransform."""

    def __init__(self, node: StackNode, localization_timeout: float) -> None:
        self._timeout = localization_timeout
        self._odom, self._base = node.common.odom_frame, node.common.robot_base_frame
        self._own = (node.common.global_frame, self._odom, self._base)
        self._moving = node.inbox(TFMessage, "/tf", best_effort(200))
        self._fixed = node.inbox(TFMessage, "/tf_static", latched(100))
        self._statics: dict[str, Any] = {}
        self._arrivals: dict[str, tuple[float, float]] = {}
        """For each moving frame: its newest stamp, and when that arrived."""
        self._buffer = Buffer()
        self._now = 0.0
        self._ahead = ""

    def update(self, now: float) -> None:
        """Read what has arrived. When time has jumped back, all that moves is forgotten."""
        if now < self._now:
            self._buffer, self._arrivals = Buffer(), {}
            for transform in self._statics.values():
                self._buffer.set_transform_static(transform, "tf_static")
        self._now = now
        for message in self._fixed:
            for transform in message.transforms:
                self._statics[transform.child_frame_id] = transform
                self._buffer.set_transform_static(transform, "tf_static")
        for message in self._moving:
            self._ahead = ""
            for transform in message.transforms:
                age = now - seconds(transform.header.stamp)
                if age < -_MOST_AHEAD:  # it would hide every later transform
                    self._ahead = clock_trouble(f"frame {transform.child_frame_id}", age)
                else:
                    self._buffer.set_transform(transform, "tf")
                    self._note_arrival(transform)

    def robot(self, frame: str, max_age: float, at: float | None = None) -> tuple[Pose, float]:
        """The robot's pose in `frame`, newest or `at` a time, and the time at which it held.

        The two halves are looked up apart, so that a late localiser does not delay the odometry.
        """
        if not self.joins(self._odom, self._base):
            return self._planar(frame, self._base, max_age, at)
        pose, time = self._planar(self._odom, self._base, max_age, at)
        return compose(self.origin(frame, self._odom), pose), time

    def joins(self, target: str, source: str) -> bool:
        return bool(self._buffer.can_transform(target, source, Time()))

    def origin(self, target: str, source: str) -> Pose:
        """The pose of frame `source` in `target`. An empty name stands for `target`."""
        source = source.lstrip("/")
        if source in ("", target):
            return Pose(0.0, 0.0)
        if source == self._base:
            return self.robot(target, self._timeout)[0]
        return self._planar(target, source, self._timeout)[0]

    def goal(self, frame: str, stamped: Any) -> Goal:
        """A PoseStamped in `frame`. Its stamp is ignored: a goal stays where it was when given."""
        goal = goal_of(stamped.pose)
        origin = self.origin(frame, stamped.header.frame_id)
        x, y, yaw = compose(origin, Pose(goal.x, goal.y, goal.yaw or 0.0))
        return Goal(x, y, None if goal.yaw is None else yaw)

    def points(self, target: str, source: str, points: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            return transformed(self.origin(target, source), points)

    def mount(self, sensor: str, frame: str = "", at: float = 0.0) -> Floats:
        """The 4 x 4 pose of a sensor on the robot, with the robot's own tilt in any `frame`."""
        body = self._matrix(frame, self._base, at) if frame else np.eye(4)
        sensor = sensor.lstrip("/")
        yaw = math.atan2(body[1, 0], body[0, 0])
        tilt = np.eye(4)
        if np.abs(body[2, :2]).max() > _LEVEL:
            tilt[:2, :2] = [[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]]
            tilt[:3, :3] = tilt[:3, :3] @ body[:3, :3]
        return tilt if sensor in ("", self._base) else tilt @ self._matrix(self._base, sensor, at)

    def _matrix(self, target: str, source: str, at: float) -> Floats:
        """At that time, or the newest if tf has yet to reach it."""
        found = self._lookup(target, source)
        if 0 < at < seconds(found.header.stamp) - _ROUNDING:
            found = self._lookup(target, source, at + _ROUNDING)
        return matrix_of(found.transform.translation, found.transform.rotation)

    def _note_arrival(self, transform: Any) -> None:
        frame, stamp = transform.child_frame_id.lstrip("/"), seconds(transform.header.stamp)
        if frame not in self._arrivals or stamp != self._arrivals[frame][0]:
            self._arrivals[frame] = stamp, self._now

    def _planar(
        self, target: str, source: str, max_age: float, at: float | None = None
    ) -> tuple[Pose, float]:
        found = self._lookup(target, source)
        time = seconds(found.header.stamp) or self._now  # a static transform has no stamp
        if source == self._odom and source in self._arrivals:
            # AMCL dates its transform ahead, which must not hide that it has gone silent.
            time = min(time, self._arrivals[source][1])
        name, age = f"the transform from {target} to {source}", self._now - time
        if age > max_age:
            late = f"{name} is {age:.1f} s old"
            raise NoTransform(clock_trouble(name, age) if age > OTHER_CLOCK else late)
        if at is not None and at < time - _ROUNDING:
            found, time = self._lookup(target, source, at + _ROUNDING), at
        shift = found.transform.translation
        return Pose(shift.x, shift.y, yaw_of(found.transform.rotation) or 0.0), time

    def _lookup(self, target: str, source: str, at: float = 0.0) -> Any:
        try:
            return self._buffer.lookup_transform(target, source, Time(seconds=max(at, 0.0)))
        except TransformException:
            missing = f"tf has no transform from {target} to {source}"
            failure = NoTransform if source in self._own else UnknownFrame
            raise failure(f"{missing}: {self._ahead}" if self._ahead else missing) from None
