"""`spherobot doctor`."""

import argparse

from spherobot_bringup.cli.outcome import Outcome
from spherobot_planners.errors import DeviceError

SUMMARY = "check the robot's devices, and say how to fix what is wrong"
USAGE = "[options]"
DESCRIPTION = """\
Check ports, permissions, firmware, stop switch, battery, ranger, lidar and IMU.
Stop robot.launch.py first. Only the ports that are named are opened: by default
/dev/spherobot-board, -lidar and -imu. The lidar spins; the motors move only with --move."""
EXAMPLES = """\
examples:
  spherobot doctor
  spherobot doctor --board /dev/ttyACM0 --lidar /dev/ttyUSB0 --imu off
  spherobot doctor --params-file my_robot.yaml --move"""

_PATH_SETTINGS = {"board": "port", "lidar": "port", "imu": "bus"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--params-file", default="", metavar="FILE", help="the file given to robot.launch.py")
    add("--profile", default="", metavar="NAME", help="a robot profile's name or file")
    add("--namespace", default="", metavar="NAME", help="the robot's namespace in that file")
    add("--board", metavar="PORT", help="the motor board's serial port, or off")
    add("--lidar", metavar="PORT", help="the lidar's serial port, or off")
    add("--imu", metavar="BUS", help="the IMU's I2C bus, such as /dev/i2c-1, or off")
    add("--move", action="store_true", help="also turn each motor briefly; lift the robot first")


def execute(arguments: argparse.Namespace) -> Outcome:
    from spherobot_hw.bridge import Bridge, Level
    from spherobot_hw.checkup import Checkup
    from spherobot_hw.config_file import load_config

    config = load_config(arguments.params_file, arguments.profile, arguments.namespace)
    for device, key in _PATH_SETTINGS.items():
        if (path := getattr(arguments, device)) is not None:
            values = {"enabled": False} if path == "off" else {"enabled": True, key: path}
            config = config.updated(**{device: values})
    bridge = Bridge(config)
    try:
        checkup = Checkup(bridge)
        found = checkup.examine() + (checkup.test_motors() if arguments.move else [])
    finally:
        bridge.close()

    checks = [
        {"name": name, "level": level.name.lower(), "message": message}
        for name, level, message, _ in found
    ]
    lines = ["{level:<8} {name:<15} {message}".format(**check) for check in checks]
    failed = [status.name for status in found if status.level == Level.ERROR]
    error = DeviceError(f"not ready: {', '.join(failed)}") if failed else None
    return Outcome(lines or ["Every device is turned off."], {"checks": checks}, error)
