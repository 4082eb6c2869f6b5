import math

import pytest
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import DockRobot, Spin, UndockRobot
from nav2_msgs.srv import ReloadDockDatabase
from ros.harness import ABORTED, CANCELED, SUCCEEDED, heading, pose, xy
from ros.site import DOCK, IN_WALL
from sensor_msgs.msg import BatteryState

STAGING = (DOCK[0] + 0.7, DOCK[1], DOCK[2])
DETECTOR = "docking.simple_charging_dock.use_external_detection_pose"


def dock_at(sim, place, **fields):
    return sim.send(DockRobot, "dock_robot", use_dock_id=False, dock_pose=pose(*place), **fields)


def test_the_robot_drives_to_a_named_dock_charges_and_leaves(sim):
    sim.place(2.5, 4.2, 2.0)
    charges = sim.record(BatteryState, "battery_state")
    goal = sim.send(DockRobot, "dock_robot", dock_id="home")
    assert goal.ending == (SUCCEEDED, 0) and goal.result.success
    assert {1, 3} <= {each.state for each in goal.feedback}
    sim.assert_stopped()
    assert sim.is_at(*DOCK[:2], 0.06)
    assert charges[-1].power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
    assert sim.send(DockRobot, "dock_robot", dock_id="home").ending == (SUCCEEDED, 0)

    assert sim.send(UndockRobot, "undock_robot").ending == (SUCCEEDED, 0)
    sim.assert_stopped()
    assert sim.is_at(*STAGING[:2], 0.1)
    assert math.cos(heading(sim.poses[-1].pose)) < -0.95
    assert sim.send(UndockRobot, "undock_robot").ending == (ABORTED, 902)


def test_each_failure_has_its_code_and_a_bad_file_leaves_the_docks_in_force(sim, tmp_path):
    (tmp_path / "docks.yaml").write_text("docks: {garage: {pose: [1, 2]}}")
    name, file = "docking_server/reload_database", str(tmp_path / "docks.yaml")
    assert not sim.call(ReloadDockDatabase, name, filepath=file).success
    unknown = sim.send(DockRobot, "dock_robot", dock_id="hom")
    assert unknown.ending == (ABORTED, 901) and not unknown.result.success
    assert "did you mean 'home'?" in unknown.result.error_msg
    assert dock_at(sim, DOCK, dock_type="drawbridge").ending == (ABORTED, 902)
    assert dock_at(sim, (math.nan, 0)).ending == (ABORTED, 902)
    assert dock_at(sim, (IN_WALL[0] + 0.7, IN_WALL[1])).ending == (ABORTED, 903)
    assert not sim.commands


def test_a_dock_that_does_not_charge_is_tried_again_and_then_named(sim):
    goal = dock_at(sim, (2.3, 1.5), navigate_to_staging_pose=False)
    assert goal.ending == (ABORTED, 906)
    assert goal.result.num_retries == 1 and "does not charge" in goal.result.error_msg
    assert min(x for x, _ in sim.track) < 1.7


def test_the_approach_follows_a_detector_and_fails_without_one(sim):
    def detect():
        """The marker stands 0.2 m behind the dock, with its z axis towards the robot."""
        marker = PoseStamped(header=sim.poses[-1].header)
        marker.header.stamp = clock[-1].header.stamp
        marker.pose.position.x, marker.pose.position.y = DOCK[0] - 0.2, DOCK[1]
        turn = marker.pose.orientation
        turn.x = turn.y = turn.z = turn.w = 0.5
        detections.publish(marker)

    sim.place(*STAGING)
    clock, roughly = sim.record(BatteryState, "battery_state"), (DOCK[0], DOCK[1] + 0.25, DOCK[2])
    assert sim.set("controller_server", **{DETECTOR: True}).successful
    blind = dock_at(sim, roughly, navigate_to_staging_pose=False).ending
    detections = sim.node.create_publisher(PoseStamped, "detected_dock_pose", 1)
    sim.wait(lambda: clock and detections.get_subscription_count())
    assert sim.set(
        "controller_server",
        **{DETECTOR.replace("use_external_detection_pose", "external_detection_timeout"): 30.0},
    ).successful
    timer = sim.node.create_timer(0.05, detect)
    guided = dock_at(sim, roughly, navigate_to_staging_pose=False).ending
    sim.node.destroy_timer(timer)
    assert sim.set("controller_server", **{DETECTOR: False}).successful
    assert (blind, guided) == ((ABORTED, 904), (SUCCEEDED, 0))
    sim.assert_stopped()
    assert math.dist(xy(sim.poses[-1].pose), DOCK[:2]) < 0.06


@pytest.mark.parametrize("start", [(7.0, 3.3), STAGING], ids=["staging", "approaching"])
def test_docking_can_be_cancelled(sim, start):
    sim.place(*start)
    goal = sim.send(DockRobot, "dock_robot", dock_id="home")
    sim.wait_until_moving()
    goal.cancel()
    assert goal.status == CANCELED
    sim.assert_stopped()
    assert not sim.is_at(*DOCK[:2], 0.06)


def test_undocking_can_be_cancelled_or_taken_over(sim):
    charges = sim.record(BatteryState, "battery_state")

    def leave():
        sim.place(*DOCK)
        sim.wait(lambda: charges and charges[-1].current > 0)
        goal = sim.send(UndockRobot, "undock_robot")
        sim.wait(lambda: sim.commands and sim.commands[-1].linear.x < 0)
        return goal

    cancelled = leave()
    cancelled.cancel()
    assert cancelled.status == CANCELED
    sim.assert_stopped()
    overruled = leave()
    assert sim.send(Spin, "spin", target_yaw=0.3).status == SUCCEEDED
    assert overruled.status == ABORTED and "another client" in overruled.result.error_msg
