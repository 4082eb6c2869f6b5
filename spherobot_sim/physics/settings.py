"""How the physical robot differs from its profile, and what the profile does not say."""

from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class PhysicsSettings(Settings):
    mass_factor: float = setting(
        1.0, "True mass of the pendulum, or of a wheeled robot, over the profile's.", "", 0.2, 5.0
    )
    shell_mass_factor: float = setting(
        1.0, "True mass of the shell over the profile's.", "", 0.2, 5
    )
    arm_factor: float = setting(1.0, "True arm of the pendulum over the profile's.", "", 0.2, 5.0)
    friction_factor: float = setting(
        1.0, "Scales the ground's sliding, twisting and rolling friction.", "", 0.05, 10.0
    )
    motor_strength: float = setting(
        2.0,
        "Stall torque, over that which holds the pendulum level or the weight on the wheels.",
        "",
        0.05,
        10.0,
    )
    servo_strength: float = setting(
        2.0, "The servo's torque, over that which holds the pendulum level.", "", 0.05, 10.0
    )
    drive_delay: float = setting(0.02, "From a reading to the drive's answer.", "s", 0.0, 0.2)
    imu: bool = setting(True, "The robot has an IMU.")
    wall_height: float = setting(2.0, "Beams that climb above this hit nothing.", "m", 0.1, 100.0)
    time_step: float = setting(0.005, "Longest step of the physics.", "s", 0.0002, 0.005)
