"""Builds the environment in which the ROS tests run on a machine without ROS.

    python test/ros_env/build.py FOLDER [kilted]

FOLDER becomes a virtual environment with Jazzy's or Kilted's real rclpy, the interfaces in
`interfaces/` and the `tf2_ros` stand-in. Every other library comes from the Python that runs this
script. Steps whose inputs have not changed are not repeated.
"""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
PYTHONS_WITH_WHEELS = [(3, 10), (3, 11), (3, 12), (3, 13), (3, 14)]

MANIFEST = """<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>The few definitions that Spherobot's tests need</description>
  <maintainer email="maintainers@spherobot.invalid">Spherobot contributors</maintainer>
  <license>MIT</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""

# What Kilted has changed in the definitions: a file's name, and a piece of it before and after.
_STATUSES = "WaypointStatus[] waypoint_statuses\n"
KILTED_CHANGES = (
    ("*ThroughPoses.action", "geometry_msgs/PoseStamped[] ", "nav_msgs/Goals "),
    ("NavigateThroughPoses.action", "string error_msg\n", "string error_msg\n" + _STATUSES),
    ("NavigateThroughPoses.action", "poses_remaining\n", "poses_remaining\n" + _STATUSES),
    ("Follow*Waypoints.action", "MissedWaypoint[]", "WaypointStatus[]"),
    ("FollowWaypoints.action", "=601\n", "=601\nuint16 NO_VALID_WAYPOINTS=602\n"),
    ("FollowGPSWaypoints.action", "=601\n", "=601\nuint16 NO_WAYPOINTS_GIVEN=602\n"),
)
KILTED_LACKS = ("msg/MissedWaypoint.msg", "srv/ClearCostmapAroundPose.srv")
WAYPOINT_STATUS = """uint8 PENDING=0
uint8 COMPLETED=1
uint8 SKIPPED=2
uint8 FAILED=3
uint8 waypoint_status
uint32 waypoint_index
geometry_msgs/PoseStamped waypoint_pose
uint16 error_code
string error_msg
"""


def ros_is_installed() -> bool:
    """Whether the shell has sourced a ROS installation, which the tests then use as it is."""
    return "ROS_DISTRO" in os.environ


def why_no_wheels() -> str | None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return f"PyPI has no rclpy for {platform.system()} on {platform.machine()}"
    if sys.version_info[:2] not in PYTHONS_WITH_WHEELS:
        return f"PyPI has no rclpy for Python {platform.python_version()}"
    return None


def run(*command: str | Path, **variables: str) -> str:
    """Runs a command, and shows what it printed only if it fails."""
    done = subprocess.run(
        command,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\nThe ROS test environment is broken: {command[0]} failed.")
    return done.stdout.strip()


def change_to_kilted(definitions: Path) -> None:
    for pattern, old, new in KILTED_CHANGES:
        for file in definitions.rglob(pattern):
            file.write_text(file.read_text().replace(old, new))
    for name in KILTED_LACKS:
        (definitions / name).unlink()
    (definitions / "msg" / "WaypointStatus.msg").write_text(WAYPOINT_STATUS)


class Environment:
    def __init__(self, folder: Path, kilted: bool = False) -> None:
        self.folder, self.kilted = folder, kilted
        self.requirements = HERE / ("requirements-kilted.txt" if kilted else "requirements.txt")
        self.python = folder / "bin" / "python"
        self.packages = folder / "lib" / f"python{sysconfig.get_python_version()}" / "site-packages"

    def build(self) -> None:
        self.once("wheels", [self.requirements], self.install_wheels)
        self.once("interfaces", sorted(HERE.glob("interfaces/**/*.*")), self.compile_interfaces)
        self.add_python_paths()
        run(self.python, "-c", "import rclpy.action, nav2_msgs.action, tf2_ros")

    def once(self, name: str, inputs: list[Path], step: Callable[[], None]) -> None:
        digest = hashlib.sha256(f"{sys.version} {self.folder}".encode())
        for file in inputs:
            digest.update(file.name.encode() + file.read_bytes())
        stamp = self.folder / f".{name}"
        if not stamp.exists() or stamp.read_text() != digest.hexdigest():
            print(f"ROS test environment: preparing {name} in {self.folder}", flush=True)
            step()
            stamp.write_text(digest.hexdigest())

    def install_wheels(self) -> None:
        if self.folder.exists() and not (self.folder / "pyvenv.cfg").exists():
            sys.exit(f"{self.folder} exists and is not a virtual environment; name another folder.")
        venv.create(self.folder, clear=True, symlinks=True, with_pip=True)
        (self.folder / "COLCON_IGNORE").touch()
        install = ("pip", "install", "--quiet", "--no-compile")
        run(self.python, "-m", *install, "--requirement", self.requirements)

    def compile_interfaces(self) -> None:
        self.correct_include_folders()
        for definitions in sorted(HERE.glob("interfaces/*_msgs")):
            with tempfile.TemporaryDirectory() as scratch:
                copy = shutil.copytree(definitions, Path(scratch, definitions.name))
                if self.kilted and copy.name == "nav2_msgs":
                    change_to_kilted(copy)
                self.compile_package(copy, Path(scratch))

    def correct_include_folders(self) -> None:
        """The wheels name the Python and numpy headers of the machine that built them."""
        numpy = run(self.python, "-c", "import numpy; print(numpy.get_include())")
        for export in self.folder.glob("share/*/cmake/*_pyExport.cmake"):
            text = re.sub(r'[^";]*/numpy/_?core/include', numpy, export.read_text())
            export.write_text(
                re.sub(r'[^";]*/include/python3\.\d+', sysconfig.get_path("include"), text)
            )

    def compile_package(self, definitions: Path, scratch: Path) -> None:
        shutil.copy(HERE / "interfaces" / "CMakeLists.txt", scratch)
        (scratch / "package.xml").write_text(MANIFEST.format(name=definitions.name))
        options = {
            "PACKAGE": definitions.name,
            "DEFINITIONS": definitions,
            "BUILD_TESTING": "OFF",
            "CMAKE_C_FLAGS": "-O0",
            "CMAKE_CXX_FLAGS": "-O0",
            "CMAKE_INSTALL_PREFIX": self.folder,
            "Python3_EXECUTABLE": self.python,
        }
        prefixes = {"AMENT_PREFIX_PATH": str(self.folder), "CMAKE_PREFIX_PATH": str(self.folder)}
        build = scratch / "build"
        defines = [f"-D{name}={value}" for name, value in options.items()]
        run("cmake", "-G", "Ninja", "-S", scratch, "-B", build, *defines, **prefixes)
        run("ninja", "-C", build, "-j", str(os.cpu_count()), "install", **prefixes)

    def add_python_paths(self) -> None:
        shutil.copytree(HERE / "stand_ins", self.packages, dirs_exist_ok=True)
        (self.packages / "spherobot_tests.pth").write_text(
            f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})\n"
            f"import os; os.environ.setdefault('AMENT_PREFIX_PATH', {str(self.folder)!r})\n"
            # By default DDS calls out to the whole network, and a test could drive a real robot.
            "import os; os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'\n"
        )


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["kilted"]):
        sys.exit(__doc__)
    if not ros_is_installed() and not why_no_wheels():
        Environment(Path(sys.argv[1]).resolve(), sys.argv[2:] == ["kilted"]).build()


if __name__ == "__main__":
    main()
