import math

import numpy as np
import pytest
from rooms import Rig, room

from spherobot_planners.errors import InputError
from spherobot_planners.formats.docks import Dock, load_docks
from spherobot_planners.mission.docking import failures
from spherobot_planners.mission.docking.manoeuvres import Docking, Undocking
from spherobot_planners.mission.docking.sensing import ChargeSensor, DockDetections
from spherobot_planners.mission.docking.settings import DockingSettings, DockType
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Pose
from spherobot_sim.settings import Imperfections

DOCK = Pose(9.73, 3.0, 0.0)  # 2 cm between the body and the wall
SETTINGS = DockingSettings()


class Charger:
    """A robot near a dock. The contacts are dead for its first `dead_visits` visits."""

    def __init__(self, start, dead_visits=0, **fields):
        self.rig, self.battery = Rig(start, **fields), ChargeSensor()
        self._dead, self._was_in = dead_visits, False

    def run(self, manoeuvre):
        def step():
            is_in = math.dist(rig.robot.pose.point, DOCK.point) < 0.05
            self._dead, self._was_in = self._dead - (self._was_in and not is_in), is_in
            self.battery.report(rig.time, 1.0 if is_in and self._dead <= 0 else -1.0, False, False)
            self.done = manoeuvre.step(rig.time, rig.robot.pose)
            return self.done

        rig = self.rig
        rig.run(200, step)
        manoeuvre.abandon()
        assert self.done and not rig.robot.contacts
        return manoeuvre

    def dock(self, **kind):
        parts = self.rig.controller, self.battery, SETTINGS, DockType(**kind)
        return self.run(Docking(*parts, lambda: DOCK, None))

    def undock(self, **kind):
        return self.run(Undocking(self.rig.controller, self.battery, SETTINGS, DockType(**kind)))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("direction", ["forward", "backward"])
@pytest.mark.parametrize("error", [(0.08, 0.1), (-0.08, 0.1)])
def test_a_robot_that_obeys_late_docks_at_a_wall_and_leaves(profile, direction, error):
    facing = math.pi * (direction == "backward")
    start, flaws = (9.03, 3 + error[0], facing + error[1]), Imperfections(delay=0.1, lag=0.15)
    charger = Charger(start, robot=PROFILES[profile], imperfections=flaws)
    assert charger.dock(dock_direction=direction).retries == 0
    assert math.cos(charger.rig.robot.pose.yaw - facing) > math.cos(0.15)
    charger.undock(dock_direction=direction)
    assert math.dist(charger.rig.robot.pose.point, (9.0, 3.0)) < 0.12
    assert np.abs(charger.rig.log[:, 4]).max() <= SETTINGS.approach_speed


def test_dead_contacts_are_tried_again_a_bounded_number_of_times():
    assert Charger((9, 3, 0), dead_visits=2).dock().retries == 2
    with pytest.raises(failures.NotCharging, match="does not charge"):
        Charger((9, 3, 0), dead_visits=4).dock()
    assert Charger((9, 3, 0), dead_visits=4).dock(use_battery_status=False).retries == 0


def test_an_obstacle_before_the_dock_and_a_silent_detector_are_named():
    with pytest.raises(failures.ApproachFailed, match="obstacle"):
        Charger((9, 3, 0), world=room(boxes=[(9.6, 2.9, 9.7, 3.1)])).dock()
    with pytest.raises(failures.DockNotDetected):
        Charger((9, 3, 0)).dock(use_external_detection_pose=True)


def test_a_marker_that_faces_the_robot_gives_the_pose_before_it():
    marker = np.eye(4)  # 1 m ahead, with its z axis towards the robot and its y axis up
    marker[:3] = [[0, 0, -1, 1.0], [-1, 0, 0, 0.0], [0, 1, 0, 0.3]]
    detections = DockDetections(DockType())
    detections.add(5.0, Pose(2, 2, math.pi / 2), marker)
    assert detections.at(5.5) == pytest.approx((2, 2.8, math.pi / 2), abs=2e-3)
    assert detections.at(6.5) is None


def test_nav2s_dock_file_is_read_and_a_slip_in_it_named(tmp_path):
    file = tmp_path / "docks.yaml"
    file.write_text('docks:\n  "007": {type: wall, frame: site, pose: [1, 2.5, 3], id: "7"}\n')
    assert load_docks(file) == {"007": Dock(Pose(1, 2.5, 3), "wall", "site")}
    file.write_text("docks:\n  home:\n    pose: [1, 2]\n")
    with pytest.raises(InputError, match=r"docks.yaml, line 3: pose must be \[x, y, yaw\]"):
        load_docks(file)
