"""The real bridge node, with an emulated robot at the other end of its ports."""

import threading
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import NavSatFix

from spherobot_hw.bridge import Bridge
from spherobot_hw.config import HardwareConfig
from spherobot_hw.nodes.bridge import BridgeNode
from spherobot_hw.nodes.outputs import IMU_FRAME, LASER_FRAME, RANGER_FRAME
from spherobot_hw.runner import Output
from spherobot_planners.errors import InputError
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.node import OK, diagnosis
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.wording import position_text
from spherobot_planners.world.pose import Pose
from spherobot_sim.devices.main import EmulatorSettings
from spherobot_sim.devices.robot import EmulatedRobot
from spherobot_sim.nodes.outputs import fix_message
from spherobot_sim.physics.robot import PhysicalRobot
from spherobot_sim.result import Contact
from spherobot_sim.run import check_start
from spherobot_sim.scenario_file import load_scenario
from spherobot_sim.sensors import SimulatedSensors


class EmulatedBridgeNode(BridgeNode):
    """Opens no real device, whatever its ports are set to. `true_pose` tells where the body is."""

    def make_bridge(self, config: HardwareConfig) -> Bridge:
        settings = self.parameters.fixed(EmulatorSettings(), "emulator")
        if not settings.scenario:
            raise InputError("bridge: the parameter `emulator.scenario` must name a scenario file")
        scenario = load_scenario(settings.scenario)
        check_start(scenario, scenario.start.point)
        world = scenario.true_world()
        body = PhysicalRobot(scenario, config) if scenario.run.simulator == "mujoco" else None
        self._robot = EmulatedRobot(
            config, world, scenario.start, settings.lidar, scenario.run.seed, body
        )
        self._contacts_told = 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._robot.run, args=(self._stopping,), daemon=True)
        self._thread.start()

        if settings.publish_map:
            head = messages.header(self.common.global_frame, self.now())
            grid = messages.grid_message(head, scenario.map)
            self.publisher(OccupancyGrid, "map", latched()).publish(grid)
        if settings.publish_mounts:
            self._fix_mounts(config.robot)
        self._true_pose = self.publisher(PoseStamped, "true_pose")
        wall_timer(self, 0.2, self._publish_truth)
        if scenario.gnss:
            self._receiver = SimulatedSensors(scenario, self._robot.body)
            self._fixes = self.publisher(NavSatFix, "fix", 5)
            wall_timer(self, 1 / scenario.gnss.rate, self._publish_fix)
        return Bridge(self._robot.config, self._robot.open_bus)

    def device_time(self) -> float:
        """The world's own time, so that a gyro is not integrated while the world is held up."""
        return self._robot.clock()

    def close(self) -> None:
        super().close()
        self._stopping.set()
        self._thread.join()
        self._robot.close()

    def diagnoses(self) -> list[Any]:
        contacts = self._robot.body.contacts[:]
        for contact in contacts[self._contacts_told :]:
            self.get_logger().warning(_told(contact))
        self._contacts_told = len(contacts)
        text = _told(contacts[-1]) if contacts else "running"
        values = {"contacts": len(contacts), "lost_time": f"{self._robot.lost_time:.1f}"}
        return [*super().diagnoses(), diagnosis(OK, text, "emulator", **values)]

    def _publish(self, output: Output) -> None:
        super()._publish(output._replace(time=self._robot.real_time(output.time)))

    def _fix_mounts(self, robot: RobotProfile) -> None:
        base = self.common.robot_base_frame
        for frame, x, height in (
            (LASER_FRAME, 0.0, robot.scan_height),
            (IMU_FRAME, 0.0, robot.radius),
            (RANGER_FRAME, robot.radius, robot.radius),
            ("base_footprint", 0.0, 0.0),
        ):
            if frame != base:
                self.fix_frame(base, frame, Pose(x, 0.0), height)

    def _publish_truth(self) -> None:
        head = self._header(self.common.global_frame)
        self._true_pose.publish(messages.pose_message(head, *self._robot.body.pose))

    def _publish_fix(self) -> None:
        if fix := self._receiver.read(self._robot.body.time).fix:
            self._fixes.publish(fix_message(self._header(IMU_FRAME), *fix))

    def _header(self, frame: str) -> Any:
        moment = self._robot.real_time(self.device_time())
        return messages.header(frame, moment + self._outputs.clock_offset())


def _told(contact: Contact) -> str:
    what = "a wall" if contact.walker is None else f"walker {contact.walker}"
    return f"the body touched {what} at {position_text((contact.x, contact.y))}"
