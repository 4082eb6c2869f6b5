"""The controller's inputs: odometry, tf, map, scans and range readings."""

import math
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, Range

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import MOST_AHEAD, OTHER_CLOCK, STOP, RobotState, Velocity
from spherobot_planners.errors import SpherobotError, StaleInput
from spherobot_planners.nodes.common.channels import SatelliteStateReceiver
from spherobot_planners.nodes.common.codes import NoTransform
from spherobot_planners.nodes.common.frames import Frames, clock_trouble
from spherobot_planners.nodes.common.map_feed import MapFeed
from spherobot_planners.nodes.common.messages import seconds
from spherobot_planners.nodes.common.node import NavigationNode
from spherobot_planners.nodes.common.topics import best_effort
from spherobot_planners.nodes.settings import RANGE_TOPICS
from spherobot_planners.perception.scan import Scan
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose

_SAME_MOMENT = 0.005
_WAIT_FOR_TF = 0.09
_SAME_ROLL = 1e-3


class SensorInputs:
    """Paths and obstacles are in `frame`: the map's, or odometry's until a localiser is heard."""

    def __init__(self, node: NavigationNode) -> None:
        self._common = node.common
        self.frames = Frames(node, node.patience.localization_timeout)
        self.satellites = SatelliteStateReceiver(node)
        self._terrain, self._has_fixes = node.files.terrain, False
        self.frame = node.common.odom_frame
        self.state: RobotState | None = None
        self._map = MapFeed(node)
        self._odometry = node.inbox(Odometry, "odom", best_effort())
        self._scans = node.inbox(LaserScan, "scan", best_effort(3))
        topics = node.parameters.names("range_topics", *RANGE_TOPICS)
        self._rangers = [node.inbox(Range, topic, best_effort(8)) for topic in topics]
        self._readings: list[tuple[float, str, Any]] = []
        self._now = self._max_age = 0.0
        self._scan_frame, self._tilts = "", False
        self._first_roll: float | None = None
        self._forget()

    def feed(self, loop: ControlLoop, robot: RobotProfile, max_age: float) -> None:
        """Give all further readings to this controller."""
        self._loop, self._robot, self._max_age = loop, robot, max_age
        self._give_map()

    def update(self, now: float, new_task: bool = False) -> None:
        """Read what has arrived. The frame changes only between tasks."""
        if now < self._now:
            self._forget()
        self._now = now
        self.frames.update(now)
        if new_task or not self._loop.status.active:
            self._choose_frame()
        odometry = self._odometry.newest()
        if odometry is not None and self._on_our_clock("odometry", odometry):
            twist = odometry.twist.twist
            self._velocity = Velocity(twist.linear.x, twist.angular.z)
            self._stamps["odometry"] = seconds(odometry.header.stamp)
        smooth = self._smooth_frame
        try:
            pose, time = self.frames.robot(smooth, self._max_age)
            frame = self.frames.origin(self.frame, smooth)
        except NoTransform as error:
            self.state, self._lost, self._readings = None, str(error), []
            return
        self.state = RobotState(
            pose,
            self._velocity,
            now,
            min(time, self._stamps["odometry"]),
            frame,
            self._roll(smooth),
        )
        if self.state.is_finite():
            self._loop.perception.locate(frame, pose)
        self._readings += [(now, "scan", scan) for scan in self._scans]
        self._readings += [(now, inbox.topic, echo) for inbox in self._rangers for echo in inbox]
        self._readings = [item for item in self._readings if not self._observe(time, *item)]

    @property
    def grid(self) -> OccupancyGrid | None:
        return self._map.grid

    def update_map(self) -> None:
        had_fixes, self._has_fixes = self._has_fixes, self.satellites.state() is not None
        if self._map.update() or had_fixes != self._has_fixes:
            self._give_map()

    def trouble(self) -> str:
        """What is being waited for; empty when every input is fresh."""
        if self.state is None:
            return self.satellites.trouble()[0] or self._lost
        for name, inbox in (("odometry", self._odometry), ("scan", self._scans)):
            if self._now - self._stamps[name] > self._max_age:
                return self._refused.get(name) or f"waiting for {name} on {inbox.topic}"
        return ""

    def explain(self, error: SpherobotError) -> SpherobotError:
        """Add what only the node knows to the controller's account of a silent input."""
        if type(error) is not StaleInput:
            return error
        if self.state is None:
            return NoTransform(f"{error}: {self._lost}")
        return StaleInput(f"{error} ({self.trouble()})") if self.trouble() else error

    @property
    def _smooth_frame(self) -> str:
        """Odometry's frame, unless tf leads to the robot without one."""
        odom, base = self._common.odom_frame, self._common.robot_base_frame
        return odom if self.frames.joins(odom, base) else self.frame

    def _roll(self, frame: str) -> float | None:
        """A pendulum sphere's, from the lidar's axis. None unless tf has shown that to move."""
        if not (self._robot.turning_radius and self._scan_frame):
            return None
        try:
            _, sideways, up = self.frames.mount(self._scan_frame, frame, 0.0)[:3, 2].tolist()
        except NoTransform:
            return None
        roll = -math.asin(min(max(sideways * math.copysign(1.0, up), -1.0), 1.0))
        if self._first_roll is None:
            self._first_roll = roll
        self._tilts = self._tilts or abs(roll - self._first_roll) > _SAME_ROLL
        return roll if self._tilts else None

    def _forget(self) -> None:
        self._velocity = STOP
        self._stamps = {"odometry": -math.inf, "scan": -math.inf}
        self._readings.clear()
        self._refused: dict[str, str] = {}
        self._lost = "waiting for tf"

    def _choose_frame(self) -> None:
        wanted, own = self._common.global_frame, (self.frame, self._common.robot_base_frame)
        if self.frame != wanted and any(self.frames.joins(wanted, frame) for frame in own):
            self.frame = wanted
            self._loop.perception.forget()
            self._give_map()

    def _give_map(self) -> None:
        located = self.frame == self._common.global_frame
        grid = self._map.grid if located else None
        self._loop.perception.set_map(grid, self._terrain if located else None)
        if self._has_fixes:  # they are too far off to match scans with a map
            self._loop.perception.localization.set_walls(None)
        if grid:
            _ = grid.clearance  # worked out now, and not just before the next command is due

    def _on_our_clock(self, name: str, message: Any) -> bool:
        age = self._now - seconds(message.header.stamp)
        self._refused[name] = "" if -MOST_AHEAD < age < OTHER_CLOCK else clock_trouble(name, age)
        return not self._refused[name]

    def _observe(self, pose_time: float, arrival: float, sensor: str, reading: Any) -> bool:
        """Pass a reading on, or drop it. False means that tf has yet to reach its stamp."""
        if not self._on_our_clock(sensor, reading):
            return True
        time = seconds(reading.header.stamp)
        if time > pose_time + _SAME_MOMENT and self._now - arrival < _WAIT_FOR_TF:
            return False
        try:
            smooth = self._smooth_frame
            pose, _ = self.frames.robot(smooth, self._max_age, time)
            mount = self.frames.mount(reading.header.frame_id, smooth, time)
        except NoTransform as error:
            self._refused[sensor] = f"the {sensor} cannot be placed: {error}"
            return True
        perception = self._loop.perception
        if isinstance(reading, LaserScan):
            self._scan_frame = reading.header.frame_id
            perception.observe(_laser_scan(time, pose, self._velocity, reading, self._robot, mount))
            self._stamps["scan"] = perception.scan.time if perception.scan else -math.inf
        else:
            name = f"{sensor} {reading.header.frame_id}"
            perception.observe_ranger(name, _ranger_scan(time, pose, reading, mount))
        return True


def _laser_scan(
    time: float, pose: Pose, velocity: Velocity, scan: LaserScan, robot: RobotProfile, mount: Any
) -> Scan:
    swing = (robot.scan_height - robot.radius) * (1 - abs(mount[2, 2]))
    return Scan.from_laser(
        time,
        pose,
        scan.ranges,
        angle_min=scan.angle_min,
        angle_increment=scan.angle_increment,
        range_min=scan.range_min,
        range_max=scan.range_max,
        body_radius=robot.radius,
        height=robot.scan_height - swing,
        time_increment=scan.time_increment
        if abs(scan.time_increment) * len(scan.ranges) < 1
        else 0.0,
        velocity=velocity if math.isfinite(sum(velocity)) else STOP,
        mount=mount,
    )


def _ranger_scan(time: float, pose: Pose, echo: Range, mount: Any) -> Scan:
    return Scan.from_ranger(
        time,
        pose,
        echo.range,
        field_of_view=echo.field_of_view,
        range_min=echo.min_range,
        range_max=echo.max_range,
        mount=mount,
    )
