"""Runs every test: the folders `test/ros*` with ROS, and beside them the others without.

python test/run_all.py ROS_ENVIRONMENT
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ros_env.build import ros_is_installed, why_no_wheels

TESTS = Path(__file__).resolve().parent
ROS_FOLDERS = sorted(folder for folder in TESTS.glob("ros*") if folder.is_dir())


def run_plain_tests() -> int:
    command = [sys.executable, "-m", "pytest", *(f"--ignore={path}" for path in ROS_FOLDERS)]
    # The ROS tests run against the clock, so they get the processor first.
    return subprocess.run(["nice", "-n", "5", *command], cwd=TESTS.parent).returncode


def run_both(ros_python: str | Path) -> int:
    cache = "cache_dir=.pytest_cache/ros"
    command = [ros_python, "-m", "pytest", "-o", cache, *ROS_FOLDERS]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        with subprocess.Popen(command, cwd=TESTS.parent, stdout=log, stderr=log) as ros:
            plain_status = run_plain_tests()
            print("\nWaiting for the ROS tests, which run beside those above.", flush=True)
        log.seek(0)
        print(log.read(), end="")
    ros_status = ros.returncode
    for name, status in (("without ROS", plain_status), ("with ROS", ros_status)):
        if status:
            print(f"The tests {name} FAILED.")
    return 1 if plain_status or ros_status else 0


def main(environment: str) -> int:
    if ros_is_installed():
        return run_both(sys.executable)
    if not (reason := why_no_wheels()):
        return run_both(Path(environment).resolve() / "bin" / "python")
    status = run_plain_tests()
    folders = ", ".join(f"test/{folder.name}" for folder in ROS_FOLDERS)
    print(f"NOT RUN: {folders}. {reason}. Install ROS 2 Jazzy and source it to run them.")
    return 1 if os.environ.get("SPHEROBOT_NO_SKIPS") else status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
    except KeyboardInterrupt:
        sys.exit(130)
