"""Runs every benchmark, or those named, each in a process of its own."""

import argparse
import subprocess
import sys
from pathlib import Path

from benchmarks.common import data_folder

FOLDER = Path(__file__).parent
NEED_ROS = ("bridge", "ros_link", "ros_stack")


def main() -> int:
    known = sorted(
        file.stem for file in FOLDER.glob("[a-z]*.py") if "\ndef main(" in file.read_text()
    )
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--ros-python", default=sys.executable, help="a Python that has rclpy")
    options = parser.parse_args()
    for name in set(options.names) - set(known):
        parser.error(f"no benchmark is called {name!r}; known: {', '.join(known)}")
    data_folder()
    failed = []
    for name in options.names or known:
        print(f"# {name}\n", flush=True)
        python = options.ros_python if name in NEED_ROS else sys.executable
        if subprocess.run([python, "-m", f"benchmarks.{name}"], cwd=FOLDER.parent).returncode:
            failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
