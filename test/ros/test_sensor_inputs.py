"""The controller alone on the wall clock, with no map, fed by a robot that these tests play."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import TwistStamped
from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from ros.harness import ABORTED, LATCHED, Stack, new_namespace, path
from sensor_msgs.msg import LaserScan, PointCloud2, Range
from tf2_msgs.msg import TFMessage

from spherobot_bringup.launch import graph
from spherobot_planners.nodes.common.messages import (
    cloud_points,
    header,
    seconds,
    transform_message,
)
from spherobot_planners.world.pose import Pose

SETTINGS = {
    "enable_stamped_cmd_vel": True,
    "input_timeout": 1.5,
    "input_patience": 0.5,
    "localization_timeout": 3.0,
    "progress_timeout": 100.0,
}


class Bench(Stack):
    """The robot stays at (1, 2) of the odometry frame. Its lidar has one beam a degree."""

    def __init__(self, folder):
        spec = graph.navigation(namespace=new_namespace())[1]
        super().__init__([spec.with_parameters(SETTINGS)], folder)
        self.map_lag = None
        self.reset()
        kinds = {"odom": Odometry, "scan": LaserScan, "range": Range}
        self._out = {
            topic: self.node.create_publisher(kind, topic, qos_profile_sensor_data)
            for topic, kind in kinds.items()
        }
        self._out["tf"] = self.node.create_publisher(TFMessage, "tf", 10)
        base = header("base_link", 0.0)
        mounts = [transform_message(base, name, Pose(0.1, 0)) for name in ("laser", "flipped")]
        mounts[1].transform.rotation.x, mounts[1].transform.rotation.w = 1.0, 0.0
        mounts.append(transform_message(base, "sonar", Pose(0, 0.2, math.pi / 2)))
        self.publish("tf_static", TFMessage(transforms=mounts), LATCHED)
        self._clouds = self.record(PointCloud2, "sensed_obstacles", LATCHED)
        self.commands = self.record(TwistStamped, "cmd_vel")
        self.node.create_timer(0.05, self._sense)

    def reset(self):
        self.returns, self.echo = {}, None
        self.frame, self.step, self.turn_rate, self.scan_lag = "laser", 1, 0.0, 0.0

    def _sense(self):
        now = time.time()
        odom = header("odom", now)
        yaw = math.remainder(self.turn_rate * now, math.tau)
        transforms = [transform_message(odom, "base_link", Pose(1, 2, yaw))]
        if self.map_lag is not None:
            self.localised_at = now
            transforms.append(
                transform_message(header("map", now - self.map_lag), "odom", Pose(0, 0))
            )
        self._out["tf"].publish(TFMessage(transforms=transforms))
        self._out["odom"].publish(Odometry(header=odom))
        taken, ranges = now - self.scan_lag, [math.inf] * 360
        for degrees, distance in self.returns.items():
            ranges[round(degrees - math.degrees(self.turn_rate * taken)) % 360] = distance
        scan = LaserScan(header=header(self.frame, taken), range_min=0.02, range_max=5.0)
        scan.angle_increment, scan.ranges = math.radians(self.step), ranges
        self._out["scan"].publish(scan)
        if self.echo:
            echo = Range(header=header("sonar", now), field_of_view=0.1, max_range=3.0)
            echo.range = self.echo
            self._out["range"].publish(echo)

    def sees_only(self, *places, tolerance=0.06):
        points = cloud_points(self._clouds[-1]) if self._clouds else np.empty((0, 2))
        if not places or not len(points):
            return len(points) == len(places)
        gaps = np.linalg.norm(points[:, None] - np.array(places), axis=2)
        return gaps.min(axis=0).max() < tolerance > gaps.min(axis=1).max()

    def drive(self, frame="odom"):
        del self.commands[:]
        goal = self.send(FollowPath, "follow_path", path=path((1, 2), (4, 2), frame=frame))
        self.wait(lambda: self.commands and self.commands[-1].twist.linear.x > 0)
        return goal


@pytest.fixture(scope="module")
def running_bench(tmp_path_factory):
    with Bench(tmp_path_factory.mktemp("bench")) as bench:
        yield bench
        assert "Traceback" not in bench.log()


@pytest.fixture
def bench(running_bench):
    running_bench.reset()
    running_bench.idle(0.3)
    running_bench.call(ClearEntireCostmap, "local_costmap/clear_entirely_local_costmap")
    running_bench.wait(running_bench.sees_only)
    return running_bench


def test_stamped_commands_follow_a_path_with_odometry_alone(bench):
    bench.drive().cancel()
    bench.wait(lambda: bench.commands[-1].twist.linear.x == 0)
    last = bench.commands[-1].header
    assert (last.frame_id, last.stamp.sec) == ("base_link", pytest.approx(time.time(), abs=10))


def test_only_real_returns_outside_the_body_are_marked_and_empty_beams_clear_them(bench):
    nonsense = {10: math.nan, 20: 0.0, 30: 0.01, 40: 5.5, 50: -math.inf, 180: 0.25}
    bench.returns = nonsense | {90: 1.0, 0: 0.16}
    bench.wait(lambda: bench.sees_only((1.1, 3.0), (1.26, 2.0)))
    bench.returns = {90: math.nan}
    bench.wait(lambda: bench.sees_only((1.1, 3.0)))
    bench.returns = {}
    bench.wait(bench.sees_only)


@pytest.mark.parametrize(("frame", "step"), [("flipped", 1), ("laser", -1)])
def test_an_upside_down_or_clockwise_lidar_does_not_mirror_the_world(bench, frame, step):
    bench.frame, bench.step, bench.returns = frame, step, {90: 1.0}
    bench.wait(lambda: bench.sees_only((1.1, 1.0)))


def test_a_late_scan_is_placed_with_the_pose_at_its_own_stamp(bench):
    bench.turn_rate, bench.scan_lag, bench.frame = 2.0, 0.3, "base_link"
    bench.idle(0.4)
    bench.returns = dict.fromkeys(range(88, 93), 1.0)
    bench.wait(lambda: bench.sees_only((1.0, 3.0), tolerance=0.1))


def test_an_ultrasonic_echo_marks_what_the_lidar_misses(bench):
    bench.echo = 0.5
    bench.wait(lambda: bench.sees_only((1.0, 2.7)))


@pytest.mark.parametrize("lag", [time.time() - 100, -500.0], ids=["behind", "ahead"])
def test_scans_on_another_clock_stop_the_robot_and_point_at_the_setting(bench, lag):
    goal = bench.drive()
    bench.scan_lag = lag
    assert goal.ending == (ABORTED, 107)
    assert "check use_sim_time" in goal.result.error_msg
    bench.scan_lag = 0.0
    bench.drive().cancel()


def test_a_localiser_that_dates_ahead_is_timed_from_its_last_message(tmp_path):
    with Bench(tmp_path) as bench:
        bench.map_lag = -4.0
        goal = bench.drive("map")
        bench.map_lag = None
        assert goal.ending == (ABORTED, 102)
        last_move = max(seconds(c.header.stamp) for c in bench.commands if c.twist.linear.x)
        # By its stamps, the localiser would count as alive for four seconds more.
        assert last_move - bench.localised_at < SETTINGS["localization_timeout"] + 2


def test_a_lagging_localiser_is_borne_up_to_its_limit(tmp_path):
    with Bench(tmp_path) as bench:
        bench.map_lag = 1.6
        goal = bench.drive("map")
        bench.idle(0.5)
        assert not goal.done
        bench.map_lag = 10.0
        assert goal.ending == (ABORTED, 102)
        assert "the transform from map to odom is" in goal.result.error_msg
        bench.wait(lambda: bench.commands[-1].twist.linear.x == 0)
