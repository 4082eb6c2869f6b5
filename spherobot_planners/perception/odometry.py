"""The last few seconds of odometry, so that a late reading can be placed where it was taken."""

from bisect import bisect_left
from collections import deque

from spherobot_planners.world.pose import Pose, along_arc, between

_KEPT = 5.0  # seconds


class OdometryHistory:
    def __init__(self) -> None:
        self._times: deque[float] = deque()
        self._poses: deque[Pose] = deque()
        self._rates = (0.0, 0.0)

    def add(self, time: float, pose: Pose, speed: float, yaw_rate: float) -> None:
        """`time` must be later than the last."""
        self._times.append(time)
        self._poses.append(pose)
        self._rates = speed, yaw_rate
        while time - self._times[0] > _KEPT:
            self._times.popleft()
            self._poses.popleft()

    def at(self, time: float) -> Pose | None:
        """Interpolated, or after the newest reading carried on at its speed; None before any."""
        times, poses = self._times, self._poses
        if not times:
            return None
        if time >= times[-1]:
            ahead, (speed, yaw_rate) = min(time - times[-1], _KEPT), self._rates
            return along_arc(poses[-1], speed * ahead, yaw_rate * ahead)
        later = bisect_left(times, time)
        if later == 0:
            return poses[0]
        share = (times[later] - time) / (times[later] - times[later - 1])
        return between(poses[later], poses[later - 1], share)
