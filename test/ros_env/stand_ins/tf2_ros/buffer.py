"""A stand-in for tf2_ros's Buffer and exceptions. Times inside are whole nanoseconds."""

import bisect
import math
import threading
from dataclasses import dataclass, field
from time import monotonic, sleep

from geometry_msgs.msg import TransformStamped
from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.time import Time

from .rigid import Rigid

NO_WAIT = Duration()


class TransformException(Exception):
    pass


class LookupException(TransformException):
    pass


class ConnectivityException(TransformException):
    pass


class ExtrapolationException(TransformException):
    pass


class InvalidArgumentException(TransformException):
    pass


@dataclass
class _Link:
    """The recent poses of one frame in its parent, oldest first."""

    parent: str
    static: bool
    times: list = field(default_factory=list)
    poses: list = field(default_factory=list)

    def add(self, time, pose, keep):
        if self.static:
            self.times, self.poses = [time], [pose]
            return
        if self.times:
            if time < self.times[-1] - keep:
                return
            expired = bisect.bisect_left(self.times, self.times[-1] - keep)
            del self.times[:expired], self.poses[:expired]
        place = bisect.bisect_right(self.times, time)
        self.times.insert(place, time)
        self.poses.insert(place, pose)

    def at(self, time):
        if self.static or time in (0, self.times[-1]):
            return self.poses[-1]
        if not self.times[0] <= time <= self.times[-1]:
            raise ExtrapolationException(
                "Lookup would require extrapolation into the "
                f"{'past' if time < self.times[0] else 'future'}: asked for {time / 1e9:.6f}, "
                f"have {self.times[0] / 1e9:.6f} to {self.times[-1] / 1e9:.6f}"
            )
        after = bisect.bisect_right(self.times, time)
        share = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return self.poses[after - 1].towards(self.poses[after], share)


class Buffer:
    def __init__(self, cache_time=None, node=None):
        self._keep = 10**10 if cache_time is None else cache_time.nanoseconds
        self._links = {}  # by child frame
        self._frames = set()
        self._lock = threading.Lock()
        if node is not None:
            back = JumpThreshold(min_forward=None, min_backward=Duration(seconds=-1))
            self._on_jump = node.get_clock().create_jump_callback(
                back, post_callback=lambda jump: self.clear()
            )

    def set_transform(self, transform, authority):
        self._store(transform, static=False)

    def set_transform_static(self, transform, authority):
        self._store(transform, static=True)

    def clear(self):
        """Forgets everything but the static transforms and the names of the frames."""
        with self._lock:
            self._links = {child: link for child, link in self._links.items() if link.static}

    def can_transform(
        self, target_frame, source_frame, time, timeout=NO_WAIT, return_debug_tuple=False
    ):
        try:
            self.lookup_transform(target_frame, source_frame, time, timeout)
        except TransformException as error:
            return (False, str(error)) if return_debug_tuple else False
        return (True, "") if return_debug_tuple else True

    def lookup_transform(self, target_frame, source_frame, time, timeout=NO_WAIT):
        wanted = (time if isinstance(time, Time) else Time.from_msg(time)).nanoseconds
        deadline = monotonic() + timeout.nanoseconds / 1e9
        while True:
            try:
                with self._lock:
                    stamp, pose = self._look_up(target_frame, source_frame, wanted)
                return _message(target_frame, source_frame, stamp, pose)
            except TransformException:
                if monotonic() >= deadline:
                    raise
            sleep(0.02)

    def _store(self, message, static):
        parent = message.header.frame_id.removeprefix("/")
        child = message.child_frame_id.removeprefix("/")
        shift, turn = message.transform.translation, message.transform.rotation
        pose = Rigid((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))
        is_rigid = abs(math.hypot(*pose.turn) ** 2 - 1) < 0.01 and not math.isnan(sum(pose.shift))
        if not (parent and child and parent != child and is_rigid):
            return  # tf2 logs these and drops them
        stamp = message.header.stamp
        with self._lock:
            self._frames |= {parent, child}
            link = self._links.get(child)
            if link is None or (link.parent, link.static) != (parent, static):
                link = self._links[child] = _Link(parent, static)
            link.add(stamp.sec * 10**9 + stamp.nanosec, pose, self._keep)

    def _look_up(self, target, source, time):
        if target == source:
            link = self._links.get(target)
            return time or (link.times[-1] if link and not link.static else 0), Rigid()
        for frame in (target, source):
            if not frame or frame.startswith("/"):
                raise InvalidArgumentException(f'"{frame}" is empty or starts with a "/"')
            if frame not in self._frames:
                raise LookupException(f'"{frame}" passed to lookupTransform does not exist.')
        above_target, above_source = self._ancestry(target), self._ancestry(source)
        shared = next((frame for frame in above_source if frame in above_target), None)
        if shared is None:
            for frame in above_target[:-1] + above_source[:-1]:
                self._links[frame].at(time)  # tf2 reports a time out of range first
            raise ConnectivityException(f"'{target}' and '{source}' are not in the same tree.")
        to_target, to_source = (
            [self._links[frame] for frame in frames[: frames.index(shared)]]
            for frames in (above_target, above_source)
        )
        if time == 0:  # the latest moment that every link has reached
            stamps = [link.times[-1] for link in to_target + to_source if not link.static]
            time = min(filter(None, stamps), default=0)
        return time, _chained(to_target, time).inverse() @ _chained(to_source, time)

    def _ancestry(self, frame):
        frames = [frame]
        while link := self._links.get(frames[-1]):
            if link.parent in frames:
                raise LookupException("The tf tree is invalid because it contains a loop.")
            frames.append(link.parent)
        return frames


def _chained(links, time):
    pose = Rigid()
    for link in links:
        pose = link.at(time) @ pose
    return pose


def _message(parent, child, time, pose):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(time, 10**9)
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z = pose.shift
    turn.x, turn.y, turn.z, turn.w = pose.turn
    return message
