"""The `bridge` node: ROS topics and the emergency stop service over `Bridge`."""

import contextlib
import time
from typing import Any

from sensor_msgs.msg import Imu
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage

from spherobot_hw.bridge import Bridge
from spherobot_hw.config import HardwareConfig
from spherobot_hw.config_file import NODE_NAME
from spherobot_hw.imu.chips import ImuReading
from spherobot_hw.nodes.main import OriginSettings
from spherobot_hw.nodes.outputs import IMU_FRAME, LASER_FRAME, Publishers
from spherobot_hw.runner import Output, Runner
from spherobot_planners.errors import DeviceError
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.nodes.common import cmd_vel, messages
from spherobot_planners.nodes.common.codes import NoTransform
from spherobot_planners.nodes.common.frames import Frames
from spherobot_planners.nodes.common.node import OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import Inbox, best_effort, latched
from spherobot_planners.nodes.settings import ProfileChoice
from spherobot_planners.world.pose import Pose

_RELEASE_WAIT = 0.6


class BridgeNode(StackNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        profile = load_profile(self.parameters.fixed(ProfileChoice()).profile)
        defaults = HardwareConfig().groups() | {"robot": profile}
        groups: dict[str, Any] = {k: self.parameters.fixed(v, k) for k, v in defaults.items()}
        config = HardwareConfig(**groups)
        self.fixed_transforms: list[Any] = []
        origin = self.parameters.fixed(OriginSettings(), "origin")
        if origin.enabled:
            start = Pose(origin.x, origin.y, origin.yaw)
            self.fix_frame(self.common.global_frame, self.common.odom_frame, start)
        self._cmd_vel = cmd_vel.CmdVel(self)
        self._bridge = self.make_bridge(config)
        self._outputs = Publishers(self, self._bridge)
        self._imu_frame, self._imu_placed = IMU_FRAME, ""
        self._runner: Runner | None = None

        if self.fixed_transforms:
            fixed = TFMessage(transforms=self.fixed_transforms)
            self.publisher(TFMessage, "/tf_static", latched()).publish(fixed)
        if config.board.enabled:
            # The board's thread takes the commands, so nothing else in this node can delay one.
            self._commands = self.subscribe(
                self._cmd_vel.kind, cmd_vel.TOPIC, lambda _: None, best_effort()
            )
            Inbox(self._commands)
            self.create_service(SetBool, "emergency_stop", self._on_emergency_stop)
            if (config.odometry.use_gyro or config.is_pendulum) and not config.imu.enabled:
                self.subscribe(Imu, "imu", self._on_imu, best_effort(10))
        needs_mount = config.deskews or (config.board.enabled and config.is_pendulum)
        self._frames = Frames(self, 0.0) if needs_mount else None
        wall_timer(self, 1.0, self._each_second)

    def make_bridge(self, config: HardwareConfig) -> Bridge:
        return Bridge(config)

    def device_time(self) -> float:
        return time.monotonic()

    def fix_frame(self, parent: str, child: str, pose: Pose, height: float = 0.0) -> None:
        message = messages.transform_message(messages.header(parent, self.now()), child, pose)
        message.transform.translation.z = height
        self.fixed_transforms.append(message)

    def start(self) -> None:
        super().start()
        self._runner = Runner(self._bridge, self._publish, self.device_time, self._take_command)

    def close(self) -> None:
        super().close()
        if self._runner is not None:
            self._runner.close()

    def stop_work(self, reason: str) -> None:
        self._bridge.stop()

    def diagnoses(self) -> list[Any]:
        found = [
            diagnosis(bytes([level]), message, name, **values)
            for name, level, message, values in self._bridge.statuses(self.device_time())
        ]
        if self._bridge.config.board.enabled:
            trouble = self._cmd_vel.mismatch()
            found.append(diagnosis(WARN if trouble else OK, trouble or "listening", "cmd_vel"))
        return found

    def _publish(self, output: Output) -> None:
        if self.active:
            self._outputs.publish(output)

    def _each_second(self) -> None:
        if self._runner is not None:
            self._runner.check()
        if self._frames is not None:
            self._find_mounts(self._frames)
        if self.active and not self._bridge.board.problem:
            self._outputs.publish_battery(self._bridge.battery)

    def _find_mounts(self, frames: Frames) -> None:
        deskewer, pendulum = self._bridge.deskewer, self._bridge.pendulum
        if deskewer.mount is not None and not (pendulum and self._imu_frame != self._imu_placed):
            return
        frames.update(self.now())
        with contextlib.suppress(NoTransform):
            deskewer.mount = frames.mount(LASER_FRAME)
        if pendulum:
            with contextlib.suppress(NoTransform):
                pendulum.imu_axes = frames.mount(self._imu_frame)[:3, :3]
                self._imu_placed = self._imu_frame

    def _take_command(self) -> None:
        with self._commands.handle:
            taken = self._commands.handle.take_message(self._cmd_vel.kind, False)
        if taken is None or not self.active:
            return
        message, info = taken
        # A command ages from its arrival, however long this thread was busy, or from its stamp.
        age = time.time() - info["received_timestamp"] / 1e9 if info["received_timestamp"] else 0
        if hasattr(message, "header") and (stamp := messages.seconds(message.header.stamp)):
            age = max(age, time.monotonic() + self._outputs.clock_offset() - stamp)
            if age > self._bridge.config.board.command_timeout:
                self.warn(f"a command came {age:.1f} s after its stamp; check the clocks", "late")
        self._bridge.command(self._cmd_vel.velocity(message), self.device_time() - max(age, 0.0))

    def _on_imu(self, message: Imu) -> None:
        moment = messages.seconds(message.header.stamp) - self._outputs.clock_offset()
        if abs(moment - time.monotonic()) > 1.0:
            self.warn("the stamps on imu do not match this node's clock, so the gyro is not used")
            return
        self._imu_frame = message.header.frame_id or IMU_FRAME
        a, w = message.linear_acceleration, message.angular_velocity
        self._bridge.observe_imu(ImuReading(moment, (a.x, a.y, a.z), (w.x, w.y, w.z)))

    def _on_emergency_stop(self, request: Any, _: Any) -> Any:
        bridge = self._bridge
        if request.data:
            bridge.engage_stop()
            return SetBool.Response(success=True, message="stopped")
        try:
            bridge.release_stop(self.device_time())
        except DeviceError as error:
            return SetBool.Response(success=False, message=str(error))
        give_up = self.device_time() + _RELEASE_WAIT
        while (latched_by := bridge.emergency_stop.cause) and self.device_time() < give_up:
            time.sleep(0.01)
        message = f"still latched: {latched_by}" if latched_by else "released"
        return SetBool.Response(success=not latched_by, message=message)
