"""The settings of the robot's hardware. Users store them, so no name or meaning ever changes."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from spherobot_hw.protocol import MAX_COUNT_RATE
from spherobot_planners.errors import InputError
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class BoardSettings(Settings):
    enabled: bool = setting(True, "Off leaves motors, odometry, ranger and battery to others.")
    port: str = setting("/dev/spherobot-board", "Serial port of the motor board.")
    command_timeout: float = setting(0.25, "Age at which a command means stop.", "s", 0.05, 2.0)


@dataclass(frozen=True)
class MotorSettings(Settings):
    counts_per_turn: float = setting(
        1320.0, "Encoder edges in a turn of the wheel, or of a pendulum's shell.", "", 8, 1e6
    )
    wheel_separation: float = setting(0.2, "Distance between the wheels.", "m", 0.02, 5.0)
    top_speed: float = setting(1.4, "Ground speed at full power.", "m/s", 0.02, 20.0)
    proportional: float = setting(1.5, "Power for an error of the top speed.", "", 0.0, 20.0)
    integral: float = setting(12.0, "The same, added each second.", "1/s", 0.0, 100.0)
    lag: float = setting(0.05, "Delay in reaching a speed that `integral` forgives.", "s", 0, 2)
    friction: float = setting(0.05, "Share of full power that overcomes friction.", "", 0.0, 0.8)
    stall_time: float = setting(0.5, "Full power without turning, before a stop.", "s", 0.1, 10)
    reverse_left: bool = setting(False, "The left motor is wired backwards.")
    reverse_right: bool = setting(False, "The right motor is wired backwards.")
    reverse_left_encoder: bool = setting(False, "The left encoder counts backwards.")
    reverse_right_encoder: bool = setting(False, "The right encoder counts backwards.")


@dataclass(frozen=True)
class ServoSettings(Settings):
    centre: float = setting(1500.0, "Pulse that holds the pendulum upright.", "us", 500, 2500)
    gain: float = setting(640.0, "Change of pulse for a lean to the left.", "us/rad", -1e4, 1e4)


@dataclass(frozen=True)
class BatterySettings(Settings):
    full_scale: float = setting(15.0, "Battery voltage that puts 5 V on the pin.", "V", 1, 100)
    full: float = setting(12.6, "Voltage when charged.", "V", 1.0, 100.0)
    low: float = setting(10.8, "Voltage that brings a warning.", "V", 0.0, 100.0)
    empty: float = setting(10.2, "Voltage that stops the motors; 0 if not wired.", "V", 0, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.empty <= self.low < self.full <= self.full_scale:
            raise InputError(
                "the battery's empty, low, full and full_scale must rise in that order"
            )


@dataclass(frozen=True)
class RangerSettings(Settings):
    enabled: bool = setting(True, "An ultrasonic ranger is fitted.")
    range_min: float = setting(0.02, "Nearest reading.", "m", 0.0, 0.5)
    range_max: float = setting(4.0, "Farthest reading.", "m", 0.5, 6.0)
    field_of_view: float = setting(0.5, "Width of the cone.", "rad", 0.01, 2.0)


@dataclass(frozen=True)
class LidarSettings(Settings):
    enabled: bool = setting(True, "Off leaves `scan` to another driver.")
    port: str = setting("/dev/spherobot-lidar", "Serial port of the RPLIDAR.")
    baud_rate: int = setting(0, "0 tries 115200, 256000 and 460800.", "", 0, 2000000)
    beams: int = setting(360, "Beams in one scan.", "", 90, 3600)
    range_min: float = setting(0.15, "Nearest reading.", "m", 0.0, 1.0)
    range_max: float = setting(12.0, "Farthest reading.", "m", 1.0, 16.0)
    deskew: bool = setting(True, "Take the robot's own motion out of each scan.")
    motor_pwm: int = setting(660, "Power of an A2's motor.", "", 100, 1023)


@dataclass(frozen=True)
class ImuSettings(Settings):
    enabled: bool = setting(True, "Off leaves `imu` to another driver.")
    model: str = setting("mpu6050", "The chip.", choices=("mpu6050", "bno055"))
    bus: str = setting("/dev/spherobot-imu", "I2C bus of the IMU.")
    address: int = setting(0, "I2C address; 0 means the model's usual one.", "", 0, 0x77)
    rate: float = setting(50.0, "Readings a second.", "Hz", 20.0, 100.0)


@dataclass(frozen=True)
class OdometrySettings(Settings):
    use_gyro: bool = setting(True, "Take the heading from the gyro while it works.")
    gyro_scale: float = setting(1.0, "True turn over the one that the gyro reads.", "", 0.8, 1.2)
    publish_tf: bool = setting(True, "Off leaves odom to base_link to a filter such as an EKF.")


@dataclass(frozen=True)
class HardwareConfig:
    """Each field is a group of parameters, such as `motors.top_speed`."""

    robot: RobotProfile = field(default_factory=RobotProfile)
    board: BoardSettings = field(default_factory=BoardSettings)
    motors: MotorSettings = field(default_factory=MotorSettings)
    servo: ServoSettings = field(default_factory=ServoSettings)
    battery: BatterySettings = field(default_factory=BatterySettings)
    ranger: RangerSettings = field(default_factory=RangerSettings)
    lidar: LidarSettings = field(default_factory=LidarSettings)
    imu: ImuSettings = field(default_factory=ImuSettings)
    odometry: OdometrySettings = field(default_factory=OdometrySettings)

    def __post_init__(self) -> None:
        if not 50 <= self.top_count_rate <= MAX_COUNT_RATE:
            raise InputError(
                f"motors: at top_speed an encoder would give {self.top_count_rate:.0f} counts a "
                f"second, and the board works from 50 to {MAX_COUNT_RATE}; check counts_per_turn"
            )
        swing = abs(self.servo.gain) * self.robot.max_lean
        if self.is_pendulum and not 0 < swing <= 1000 - abs(self.servo.centre - 1500):
            raise InputError("servo: centre and gain must give 500 to 2500 us up to max_lean")

    @property
    def is_pendulum(self) -> bool:
        return self.robot.drive == "pendulum"

    @property
    def pendulum(self) -> RobotProfile:
        """The profile, with the usual arm if its own is too long. Old files give only a radius."""
        robot = self.robot
        fits = robot.pendulum_arm < robot.radius
        return robot if fits else dataclasses.replace(robot, pendulum_arm=0.75 * robot.radius)

    @property
    def deskews(self) -> bool:
        """A pendulum sphere's scans are always corrected, or they would show the floor."""
        return self.board.enabled and self.lidar.enabled and (self.lidar.deskew or self.is_pendulum)

    @property
    def metres_per_count(self) -> float:
        radius = self.robot.radius if self.is_pendulum else self.robot.wheel_radius
        return math.tau * radius / self.motors.counts_per_turn

    @property
    def top_count_rate(self) -> float:
        return self.motors.top_speed / self.metres_per_count

    def groups(self) -> dict[str, Settings]:
        return {group.name: getattr(self, group.name) for group in dataclasses.fields(self)}

    def updated(self, **groups: dict[str, Any]) -> "HardwareConfig":
        """A copy with some settings changed: `config.updated(lidar={"enabled": False})`."""
        changed = {name: getattr(self, name).updated(new, name) for name, new in groups.items()}
        return dataclasses.replace(self, **changed)
