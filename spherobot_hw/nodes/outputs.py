"""The bridge's outputs as ROS messages. Each message is made once and refilled, to save time."""

import array
import itertools
import math
import time
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Imu, JointState, LaserScan, Range
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from spherobot_hw.board.battery import Battery
from spherobot_hw.bridge import Bridge, Echo
from spherobot_hw.config_file import TILTED_SCAN_TOPIC
from spherobot_hw.drive.odometry import Motion
from spherobot_hw.imu.chips import ImuReading
from spherobot_hw.lidar.scans import Revolution
from spherobot_hw.runner import Output
from spherobot_planners.arrays import Floats
from spherobot_planners.nodes.common.messages import set_yaw
from spherobot_planners.nodes.common.node import StackNode

LASER_FRAME, IMU_FRAME, RANGER_FRAME = "laser", "imu_link", "ultrasonic"
TILTED_FRAME = "laser_tilted"
_WHEELED_JOINTS = ["left_wheel_joint", "right_wheel_joint"]
_PENDULUM_JOINTS = ["shell_joint", "lean_joint"]
_MOTIONS_PER_JOINT_STATE = 5  # they only turn the wheels in RViz
# Nominal variances, for filters that refuse zeros.
_POSE_VARIANCE = (1e-2, 1e-2, 1e6, 1e6, 1e6, 1e-2)
_TWIST_VARIANCE = (4e-4, 4e-4, 1e6, 1e6, 1e6, 1e-3)
_ROTATION_VARIANCE, _FORCE_VARIANCE, _ATTITUDE_VARIANCE = 1e-4, 1e-2, 1e-2


class Publishers:
    """A device that is turned off gets no publisher, so that another driver can have its topic."""

    def __init__(self, node: StackNode, bridge: Bridge) -> None:
        self._config = config = bridge.config
        self._tilted_mount = bridge.deskewer.tilted_mount
        clock = node.get_clock()
        self._ros_time = (lambda: clock.now().nanoseconds / 1e9) if node.use_sim_time else time.time
        self._motions = itertools.count()
        board, common = config.board.enabled, node.common
        self._out = {
            kind: node.publisher(kind, topic, depth)
            for kind, topic, depth, wanted in (
                (Odometry, "odom", 5, board),
                (
                    TFMessage,
                    "/tf",
                    100,
                    board and (config.odometry.publish_tf or config.is_pendulum),
                ),
                (JointState, "joint_states", 5, board),
                (BatteryState, "battery_state", 1, board),
                (Range, "range", 5, board and config.ranger.enabled),
                (LaserScan, "scan", 5, config.lidar.enabled),
                (Imu, "imu", 5, config.imu.enabled),
            )
            if wanted
        }
        tilts = config.is_pendulum and config.deskews
        self._tilted_scans = node.publisher(LaserScan, TILTED_SCAN_TOPIC, 5) if tilts else None
        odom, base = Header(frame_id=common.odom_frame), common.robot_base_frame
        self._odometry = Odometry(header=odom, child_frame_id=base)
        self._odometry.pose.covariance[::7] = _POSE_VARIANCE
        self._odometry.twist.covariance[::7] = _TWIST_VARIANCE
        self._base = TransformStamped(header=odom, child_frame_id=base)
        self._base.transform.rotation = self._odometry.pose.pose.orientation
        self._laser = TransformStamped(header=Header(frame_id=base), child_frame_id=TILTED_FRAME)
        self._laser.header.stamp = odom.stamp
        self._joints = JointState(name=_PENDULUM_JOINTS if config.is_pendulum else _WHEELED_JOINTS)
        self._joints.header.stamp = odom.stamp
        self._imu = Imu(header=Header(frame_id=IMU_FRAME))
        self._imu.angular_velocity_covariance[::4] = _ROTATION_VARIANCE
        self._imu.linear_acceleration_covariance[::4] = _FORCE_VARIANCE
        self._range = Range(
            header=Header(frame_id=RANGER_FRAME),
            radiation_type=Range.ULTRASOUND,
            field_of_view=config.ranger.field_of_view,
            min_range=config.ranger.range_min,
            max_range=config.ranger.range_max,
        )
        step = math.tau / config.lidar.beams
        self._scan = LaserScan(
            header=Header(frame_id=LASER_FRAME),
            angle_min=-math.pi,
            angle_max=math.pi - step,
            angle_increment=step,
            range_min=config.lidar.range_min,
            range_max=config.lidar.range_max,
        )

    def clock_offset(self) -> float:
        """ROS time less the drivers' steady time, which a correction of the date does not move."""
        while True:
            before, ros = time.monotonic(), self._ros_time()
            if time.monotonic() - before < 0.001:  # or the thread was put aside in between
                return ros - before

    def publish(self, output: Output) -> None:
        if isinstance(output, Motion):
            self._publish_motion(output)
        elif isinstance(output, ImuReading):
            self._publish_imu(output)
        elif isinstance(output, Echo):
            self._range.range = output.distance
            self._send(self._range, output.time)
        else:
            self._publish_scan(output)

    def publish_battery(self, battery: Battery) -> None:
        unknown = dict.fromkeys(
            ("temperature", "current", "charge", "capacity", "design_capacity"), math.nan
        )
        message = BatteryState(
            voltage=battery.volts, percentage=battery.charge, present=battery.is_present, **unknown
        )
        self._send(message, time.monotonic())

    def _send(self, message: Any, steady_time: float) -> None:
        stamp, moment = message.header.stamp, max(steady_time + self.clock_offset(), 0.0)
        stamp.sec, stamp.nanosec = divmod(round(moment * 1e9), 10**9)
        self._out[type(message)].publish(message)

    def _publish_motion(self, motion: Motion) -> None:
        pose, twist = self._odometry.pose.pose, self._odometry.twist.twist
        shift = self._base.transform.translation
        shift.x, shift.y = pose.position.x, pose.position.y = motion.pose.point
        set_yaw(pose.orientation, motion.pose.yaw)
        twist.linear.x, twist.angular.z = motion.velocity
        self._send(self._odometry, motion.time)
        transforms = [self._base] if self._config.odometry.publish_tf else []
        if (mount := self._tilted_mount(motion.tilt)) is not None:
            _set_pose(self._laser.transform, mount)
            transforms.append(self._laser)
        if transforms:
            self._out[TFMessage].publish(TFMessage(transforms=transforms))
        if next(self._motions) % _MOTIONS_PER_JOINT_STATE:
            return
        angles = motion.wheel_angles
        self._joints.position = (
            (angles[0], -motion.tilt.roll) if self._config.is_pendulum else angles
        )
        self._joints.velocity = motion.wheel_speeds
        self._out[JointState].publish(self._joints)

    def _publish_imu(self, reading: ImuReading) -> None:
        message = self._imu
        force, turning, q = (
            message.linear_acceleration,
            message.angular_velocity,
            message.orientation,
        )
        force.x, force.y, force.z = reading.acceleration
        turning.x, turning.y, turning.z = reading.rotation
        if reading.orientation is None:
            message.orientation_covariance[0] = -1.0
        else:
            q.x, q.y, q.z, q.w = reading.orientation
            message.orientation_covariance[::4] = _ATTITUDE_VARIANCE
        self._send(message, reading.time)

    def _publish_scan(self, scan: Revolution) -> None:
        message = self._scan
        message.time_increment = scan.time_increment
        message.scan_time = scan.turn_time
        message.header.frame_id, message.ranges = LASER_FRAME, _floats(scan.ranges)
        self._send(message, scan.time)
        if self._tilted_scans:
            if scan.tilted_ranges is not None:
                message.header.frame_id, message.ranges = TILTED_FRAME, _floats(scan.tilted_ranges)
            self._tilted_scans.publish(message)


def _floats(values: Floats) -> Any:
    return array.array("f", values.astype("f4").tobytes())


def _set_pose(transform: Any, pose: Floats) -> None:
    """From a 4 x 4 matrix, by the largest part of the quaternion: a lidar may hang upside down."""
    shift, q, turn = transform.translation, transform.rotation, pose[:3, :3]
    shift.x, shift.y, shift.z = pose[:3, 3].tolist()
    products = np.empty((4, 4))  # of each two of x, y, z and w, times 4
    products[:3, :3] = turn + turn.T + (1 - turn.trace()) * np.eye(3)
    products[3] = products[:, 3] = *(turn - turn.T)[(2, 0, 1), (1, 2, 0)], 1 + turn.trace()
    row = products[products.diagonal().argmax()]
    q.x, q.y, q.z, q.w = (row / np.linalg.norm(row)).tolist()
