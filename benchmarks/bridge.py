"""The bridge node's share of one core, with every device at its highest rate. Needs ROS.

The devices are emulated in this process. The IMU's registers cannot be, as they are no file:
they are emulated inside the bridge's process, and their cost is counted against it.
"""

import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.common import print_table
from spherobot_bringup.launch.graph import DEMO_SCENARIO, NodeSpec
from spherobot_hw.config import HardwareConfig
from spherobot_sim.devices.imu import EmulatedMpu6050
from spherobot_sim.devices.robot import EmulatedRobot
from spherobot_sim.scenario_file import load_scenario
from spherobot_sim.world import TrueWorld

SECONDS = 20.0
CASES = (("A1", 360, 50.0), ("C1", 720, 100.0))


def bridge() -> None:
    """The real executable, with an emulated chip behind smbus2."""
    import smbus2

    from spherobot_hw.nodes import main

    class Bus(EmulatedMpu6050):
        def open(self, _path: str) -> None:
            pass

    vars(smbus2)["SMBus"] = Bus
    main.bridge()


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def watch(pid: int) -> tuple[float, dict[str, float]]:
    """Command a circle and listen to every topic. Gives the load and the rates."""
    import rclpy
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import BatteryState, Imu, JointState, LaserScan, Range
    from tf2_msgs.msg import TFMessage

    node, command = rclpy.create_node("listener"), Twist()
    command.linear.x, command.angular.z = 0.3, 1.5
    commands = node.create_publisher(Twist, "cmd_vel", 1)
    node.create_timer(0.05, lambda: commands.publish(command))
    heard: Counter[str] = Counter()
    kinds = {"odom": Odometry, "tf": TFMessage, "joint_states": JointState, "imu": Imu}
    kinds |= {"scan": LaserScan, "range": Range, "battery_state": BatteryState}
    for topic, kind in kinds.items():
        node.create_subscription(kind, topic, lambda _, t=topic: heard.update([t]), 50, raw=True)
    executor = rclpy.executors.SingleThreadedExecutor()
    executor.add_node(node)

    give_up = time.monotonic() + 60
    while len(heard) < len(kinds):
        if time.monotonic() > give_up:
            raise SystemExit(f"The bridge published only {sorted(heard)}")
        executor.spin_once(timeout_sec=0.1)
    heard.clear()
    start, used = time.monotonic(), processor_seconds(pid)
    while (elapsed := time.monotonic() - start) < SECONDS:
        executor.spin_once(timeout_sec=0.1)
    load = (processor_seconds(pid) - used) / elapsed
    node.destroy_node()
    return load, {topic: count / elapsed for topic, count in heard.items()}


def measure(lidar: str, beams: int, imu_rate: float) -> list[Any]:
    scenario, stopping = load_scenario(DEMO_SCENARIO), threading.Event()
    robot = EmulatedRobot(HardwareConfig(), TrueWorld(scenario.map), scenario.start, lidar)
    values = {"board.port": robot.config.board.port, "lidar.port": robot.config.lidar.port}
    spec = NodeSpec("bridge", "benchmarks.bridge", parameters=values)
    spec = spec.with_parameters({"lidar.beams": beams, "imu.rate": imu_rate})
    thread = threading.Thread(target=robot.run, args=(stopping,))
    with (
        closing(robot),
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(spec.command(Path(folder)), stdout=sys.stderr) as process,
    ):
        thread.start()
        try:
            load, rates = watch(process.pid)
        finally:
            process.terminate()
            stopping.set()
            thread.join()
    shown = (f"{rates[topic]:.1f}" for topic in ("odom", "imu", "scan", "range"))
    return [lidar, beams, *shown, f"{robot.body.distance:.1f}", f"{100 * load:.1f}"]


def main() -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # A domain of its own, so that the commands reach no robot that runs on this machine.
    os.environ["ROS_DOMAIN_ID"] = str(random.SystemRandom().randint(60, 79))
    import rclpy

    rclpy.init()
    header = [
        "lidar",
        "beams",
        "odom Hz",
        "imu Hz",
        "scan Hz",
        "range Hz",
        "driven m",
        "% of a core",
    ]
    print_table(header, (measure(*case) for case in CASES))


if __name__ == "__main__":
    main()
