"""The firmware on a simulated chip, driven by the bridge. Times are simulated; needs no ROS."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from benchmarks.common import print_table
from spherobot_hw.bridge import Bridge
from spherobot_hw.config import HardwareConfig
from spherobot_planners.control.state import Velocity
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_sim.devices.chip import built_folder
from spherobot_sim.devices.robot import EmulatedRobot
from spherobot_sim.world import TrueWorld

STEP = 0.002
RAM_END = 0x8FF
# Top speed as a share of the setting, time constant, and friction.
MOTORS = {"as set": (1.0, 0.1, 0.06), "weak": (0.85, 0.3, 0.15), "strong": (1.4, 0.04, 0.02)}
SPEEDS = (0.1, 0.4, 0.9, -0.3)


class Bench:
    def __init__(self) -> None:
        world = TrueWorld(OccupancyGrid(np.zeros((4, 4)), 1.0))
        self.robot = EmulatedRobot(HardwareConfig(), world, Pose(2.0, 2.0))
        self.bridge = Bridge(self.robot.config)
        self.motors = self.robot.chip.bench.motors

    def run(
        self, seconds: float, speed: float | None, done: Callable[[], bool] = bool
    ) -> list[float]:
        """The true speed at each step. With no `speed`, the host is dead."""
        speeds: list[float] = []
        while len(speeds) * STEP < seconds and not done():
            self.robot.advance(STEP)
            if speed is not None and len(speeds) % 10 == 0:
                self.bridge.command(Velocity(speed), self.robot.body.time)
                self.bridge.step_board(self.robot.body.time)
            speeds.append(self.robot.body.velocity.speed)
        return speeds

    def is_powered(self) -> bool:
        return any(motor.duty for motor in self.motors)

    def close(self) -> None:
        self.bridge.close()
        self.robot.close()


def speed_errors(name: str) -> list[str]:
    with closing(Bench()) as bench:
        strength, inertia, friction = MOTORS[name]
        for motor in bench.motors:
            motor.top_speed = strength * bench.robot.config.top_count_rate
            motor.time_constant, motor.friction = inertia, friction
        bench.run(1.0, 0.0)
        held = (np.array(bench.run(3.0, speed)[-500:]) / speed for speed in SPEEDS)
        return [name, *(f"{100 * np.abs(shares - 1).max():.1f} %" for shares in held)]


def faults() -> Iterator[tuple[str, str]]:
    with closing(Bench()) as bench:
        stops = []
        for phase in range(10):
            bench.run(0.9 + phase * STEP, 0.4)
            bench.run(STEP, 0.4)
            stops.append(STEP * len(bench.run(1.0, None, lambda: not bench.is_powered())))
        yield "last command to motors off, worst of 10", f"{1000 * max(stops):.0f} ms"

        bench.robot.cable.unplug()
        bench.run(1.0, 0.4)
        bench.robot.boot_time = 2.0
        bench.robot.cable.plug()
        resumed = STEP * len(bench.run(10.0, 0.4, bench.is_powered))
        yield "replugging to motors on, with a bootloader of 2 s", f"{resumed:.2f} s"

        sizes = subprocess.check_output(["avr-size", built_folder() / "spherobot.ino.elf"])
        text, data, zeroed = map(int, sizes.splitlines()[1].split()[:3])
        stack = RAM_END - bench.robot.chip.bench.lowest_stack
        yield "flash", f"{text + data} of 32256 bytes"
        yield "RAM", f"{data + zeroed} static and {stack} of stack, of 2048 bytes"


def main() -> None:
    print_table(["motors", *(f"{speed} m/s" for speed in SPEEDS)], map(speed_errors, MOTORS))
    print_table(["measure", "value"], faults())


if __name__ == "__main__":
    main()
