"""A simulated robot's readings as ROS messages: tf, odometry, IMU, lidar and satellite fixes."""

import array
import math
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, LaserScan, NavSatFix, NavSatStatus
from tf2_msgs.msg import TFMessage

from spherobot_planners.arrays import Floats
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.world.pose import Pose, compose, frame_between, inverse
from spherobot_sim.nodes.main import SensorSwitches
from spherobot_sim.robot import RANGE_MIN, SimulatedRobot
from spherobot_sim.scenario import Scenario
from spherobot_sim.sensors import SimulatedSensors

_GRAVITY = 9.81
_LASER, _IMU = "laser", "imu_link"


class SensorOutputs:
    """Odometry is zero at the start."""

    def __init__(self, node: StackNode, scenario: Scenario, robot: SimulatedRobot) -> None:
        self._common, self._scenario, self._robot = node.common, scenario, robot
        self._switches = node.parameters.live(SensorSwitches())
        self._tf = node.publisher(TFMessage, "/tf", 100)
        self._odom = node.publisher(Odometry, "odom", 5)
        self._scan = node.publisher(LaserScan, "scan", 5)
        self._imu = node.publisher(Imu, "imu", 5)
        self._fix = node.publisher(NavSatFix, "fix", 5) if scenario.gnss else None
        self._odometry = Pose(0.0, 0.0)
        self.restart()
        radius, base = robot.profile.radius, messages.header(node.common.robot_base_frame, 0.0)
        heights = {_LASER: robot.profile.scan_height - radius, _IMU: 0.0, "base_footprint": 0.0}
        heights.pop(base.frame_id, None)
        mounts = [messages.transform_message(base, name, Pose(0, 0)) for name in heights]
        for mount, height in zip(mounts, heights.values(), strict=True):
            mount.transform.translation.z = height
        node.publisher(TFMessage, "/tf_static", latched()).publish(TFMessage(transforms=mounts))

    def restart(self) -> None:
        """The robot has been carried. As with a real one, its odometry does not notice."""
        self._sensors = SimulatedSensors(self._scenario, self._robot)
        self._offset: Pose | None = None

    def publish(self, time: float, acceleration: float) -> None:
        common, switches, robot = self._common, self._switches.value, self._robot
        readings = self._sensors.read(robot.time)
        self._offset = self._offset or compose(self._odometry, inverse(readings.odometry))
        self._odometry = pose = compose(self._offset, readings.odometry)
        head = messages.header(common.odom_frame, time)
        transforms = [messages.transform_message(head, common.robot_base_frame, pose)]
        if robot.tilt:
            _set_attitude(transforms[0].transform.rotation, *robot.tilt, pose.yaw)
        if readings.pose and switches.publish_localization:
            world = messages.header(common.global_frame, time)
            frame = frame_between(readings.pose, pose)
            transforms.append(messages.transform_message(world, head.frame_id, frame))
        self._tf.publish(TFMessage(transforms=transforms))
        if switches.publish_odom:
            odometry = Odometry(header=head, child_frame_id=common.robot_base_frame)
            place, twist = odometry.pose.pose, odometry.twist.twist
            place.position.x, place.position.y = map(float, pose.point)
            place.orientation = transforms[0].transform.rotation
            twist.linear.x, twist.angular.z = map(float, readings.velocity)
            self._odom.publish(odometry)
        if self._imu.get_subscription_count():
            self._publish_imu(time, transforms[0].transform.rotation, acceleration)
        for taken, ranges in readings.scans if switches.publish_scan else ():
            self._publish_scan(max(time - (robot.time - taken), 0.0), ranges)
        if self._fix and readings.fix and switches.publish_localization:
            self._fix.publish(fix_message(messages.header(_IMU, time), *readings.fix))

    def _publish_imu(self, time: float, orientation: Any, acceleration: float) -> None:
        imu, velocity = Imu(header=messages.header(_IMU, time)), self._robot.velocity
        imu.orientation, force = orientation, imu.linear_acceleration
        imu.angular_velocity.z = float(velocity.yaw_rate)
        force.x, force.y = float(acceleration), float(velocity.speed * velocity.yaw_rate)
        force.z = _GRAVITY
        self._imu.publish(imu)

    def _publish_scan(self, time: float, ranges: Floats) -> None:
        robot = self._robot
        scan = LaserScan(
            header=messages.header(_LASER, time),
            angle_min=-math.pi,
            angle_max=math.pi - robot.angle_increment,
            angle_increment=robot.angle_increment,
            time_increment=robot.scan_duration / robot.lidar.beams,
            scan_time=1 / robot.lidar.rate,
            range_min=RANGE_MIN,
            range_max=robot.lidar.range_max,
        )
        scan.ranges = array.array("f", ranges.astype(np.float32).tobytes())
        self._scan.publish(scan)


def fix_message(head: Any, latitude: float, longitude: float, error: float) -> NavSatFix:
    fix = NavSatFix(header=head, latitude=float(latitude), longitude=float(longitude))
    fix.status.status = NavSatStatus.STATUS_NO_FIX
    if math.isfinite(error):
        fix.status.status = NavSatStatus.STATUS_FIX
        fix.position_covariance[::4] = error**2
        fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
    return fix


def _set_attitude(quaternion: Any, roll: float, pitch: float, yaw: float) -> None:
    (cr, sr), (cp, sp), (cy, sy) = ((math.cos(a / 2), math.sin(a / 2)) for a in (roll, pitch, yaw))
    quaternion.x, quaternion.y = sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy
    quaternion.z, quaternion.w = cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy
