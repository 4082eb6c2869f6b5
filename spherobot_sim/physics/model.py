"""Both spheres as MuJoCo models. The body `frame` carries the sensors, with its origin on the
sphere's centre.

Torques follow the profile, as a builder would choose them. Masses and lengths are the true ones.
"""

from typing import NamedTuple

from spherobot_hw.config import HardwareConfig
from spherobot_hw.imu.chips import GRAVITY
from spherobot_planners.errors import InputError
from spherobot_sim.physics.settings import PhysicsSettings

WALL_BLOCKS = 6
_TWISTING, _ROLLING = 0.1, 0.025  # arms of friction, in radii
_FRAME_SHARE = 0.05  # of the pendulum's mass, which stays at the centre
_GEAR_FRICTION = 0.05  # of the stall torque
_ROTOR_LAG = 0.02  # seconds in which a motor with no load would reach its speed
_SERVO_STIFFNESS, _SERVO_LAG = 30.0, 0.015
_WHEELED_CENTRE = 1.05  # radii above the ground
_WALL = 'contype="2" conaffinity="0" condim="3" priority="2" friction="0.1"'


class SphereModel(NamedTuple):
    xml: str
    centre_height: float
    motors: tuple[str, ...]
    """The joints that the motors turn, left first. Each has an actuator that takes the duty."""
    lever: float
    """Metres for each radian of a motor."""
    gear_friction: float
    """N m that each motor loses before its shaft."""


def sphere_model(config: HardwareConfig, physics: PhysicsSettings, cell: float) -> SphereModel:
    """`cell` is the side of the blocks that stand in for the nearest walls."""
    sphere = _pendulum(config, physics) if config.is_pendulum else _wheeled(config, physics)
    size = f"{cell / 2} {cell / 2} {10 * config.robot.radius}"
    block = f'<body mocap="true" pos="0 0 -1e3"><geom type="box" size="{size}" {_WALL}/></body>'
    xml = f"""
    <mujoco>
      <compiler angle="radian" boundmass="0" boundinertia="0"/>
      <option gravity="0 0 {-GRAVITY}" integrator="implicitfast" cone="elliptic" impratio="10"/>
      <size memory="256K"/>
      <default><geom contype="0" conaffinity="1" priority="1"/></default>
      <worldbody>
        <body mocap="true">
          <geom type="plane" size="0 0 1" contype="1" conaffinity="0" priority="0"/>
        </body>
        {block * WALL_BLOCKS}
      </worldbody>
      {sphere.xml}
      <sensor><gyro site="imu"/><accelerometer site="imu"/></sensor>
    </mujoco>"""
    return sphere._replace(xml=xml)


def _pendulum(config: HardwareConfig, physics: PhysicsSettings) -> SphereModel:
    robot, radius = config.robot, config.robot.radius
    shell, bob = robot.shell_mass * physics.shell_mass_factor, robot.pendulum_mass
    bob, arm = bob * physics.mass_factor, robot.pendulum_arm * physics.arm_factor
    if arm >= radius:
        raise InputError(
            f"physics: pendulum_arm x arm_factor is {arm:g} m, "
            f"which does not fit in a radius of {radius:g} m"
        )
    level = robot.pendulum_mass * GRAVITY * robot.pendulum_arm
    stall = physics.motor_strength * level
    joint, actuator = _motor("shell", config, stall, radius)
    friction = (
        physics.friction_factor * part for part in (1, _TWISTING * radius, _ROLLING * radius)
    )
    stiffness, torque = _SERVO_STIFFNESS * level, physics.servo_strength * level
    xml = f"""
      <worldbody>
        <body name="frame">
          <freejoint/>
          <site name="imu"/>
          {_inertial(_FRAME_SHARE * bob, 0.25 * radius**2)}
          <body>
            {joint}
            {_inertial(shell, 2 / 3 * radius**2)}
            <geom size="{radius}" conaffinity="3" condim="6"
                  friction="{" ".join(map(str, friction))}"/>
          </body>
          <body>
            <joint name="servo" axis="1 0 0" damping="{_SERVO_LAG * stiffness}"/>
            {_inertial(bob, 0.4 * (0.2 * radius) ** 2, f"0 0 {-arm}")}
          </body>
        </body>
      </worldbody>
      <actuator>
        {actuator}
        <position joint="servo" kp="{stiffness}" forcerange="{-torque} {torque}"/>
      </actuator>"""
    return SphereModel(xml, radius, ("shell",), radius, _GEAR_FRICTION * stall)


def _wheeled(config: HardwareConfig, physics: PhysicsSettings) -> SphereModel:
    """Two wheels and two sliding casters, as in the URDF."""
    robot, radius, wheel = config.robot, config.robot.radius, config.robot.wheel_radius
    mass, centre, caster = robot.mass * physics.mass_factor, _WHEELED_CENTRE * radius, radius / 8
    stall = physics.motor_strength * robot.mass * GRAVITY * wheel / 2
    drag = physics.friction_factor * robot.rolling_resistance * mass * GRAVITY * wheel / 2
    grip = 1.5 * physics.friction_factor * robot.grip  # the casters carry part of the weight
    parts, actuators = [], []
    for name, side in (("left", 0.5), ("right", -0.5)):
        joint, actuator = _motor(name, config, stall, wheel, drag)
        actuators.append(actuator)
        parts.append(f"""
          <body pos="0 {side * config.motors.wheel_separation} {wheel - centre}">
            {joint}
            {_inertial(0.05 * mass, 0.5 * wheel**2)}
            <geom size="{wheel}" friction="{grip}"/>
          </body>""")
    # One caster is just off the floor, or the two could carry the weight and free the wheels.
    for end, lift in ((0.6, 0.0025), (-0.6, 0.0)):
        place = f"{end * radius} 0 {caster + lift * radius - centre}"
        parts.append(f'<geom size="{caster}" pos="{place}" condim="1"/>')
    xml = f"""
      <worldbody>
        <body name="frame">
          <freejoint/>
          <site name="imu"/>
          {_inertial(0.9 * mass, 0.25 * radius**2, f"{-0.05 * radius} 0 {-0.7 * radius}")}
          <geom size="{radius}" conaffinity="2"/>
          {"".join(parts)}
        </body>
      </worldbody>
      <actuator>{"".join(actuators)}</actuator>"""
    return SphereModel(xml, centre, ("left", "right"), wheel, _GEAR_FRICTION * stall)


def _motor(
    name: str, config: HardwareConfig, stall: float, lever: float, drag: float = 0.0
) -> tuple[str, str]:
    """A DC gear motor, whose torque falls from `stall` at rest to nothing at its top speed."""
    friction = _GEAR_FRICTION * stall + drag
    damping = (1 - _GEAR_FRICTION) * stall * lever / config.motors.top_speed
    joint = (
        f'<joint name="{name}" axis="0 1 0" damping="{damping}" frictionloss="{friction}" '
        f'armature="{_ROTOR_LAG * damping}"/>'
    )
    return joint, f'<motor joint="{name}" gear="{stall}" ctrlrange="-1 1"/>'


def _inertial(mass: float, gyration_squared: float, place: str = "0 0 0") -> str:
    moment = mass * gyration_squared
    return f'<inertial pos="{place}" mass="{mass}" diaginertia="{moment} {moment} {moment}"/>'
