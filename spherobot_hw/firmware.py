"""Builds and flashes the motor board's firmware: `python3 -m spherobot_hw.firmware`."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from spherobot_hw.config import BoardSettings
from spherobot_planners.errors import DeviceError

# Each board's name to the Arduino builder, and its bootloader's baud rate.
BOARDS = {
    "uno": ("arduino:avr:uno", 115200),
    "nano": ("arduino:avr:nano:cpu=atmega328", 115200),
    "nano-old": ("arduino:avr:nano:cpu=atmega328old", 57600),
}
_CORE = Path("/usr/share/arduino/hardware")
_BUILD_PACKAGES = "arduino-builder arduino-core-avr gcc-avr avr-libc"


def sketch_folder() -> Path:
    """The sketch, in the source tree or in the share folder of an installation."""
    here = Path(__file__).resolve()
    shared = (parent / "share/spherobot/firmware/spherobot" for parent in here.parents)
    for folder in (here.parents[1] / "firmware/spherobot", *shared):
        if (folder / "spherobot.ino").is_file():
            return folder
    raise DeviceError("the firmware's source is not installed; install spherobot again")


def build(folder: Path, board: str = "uno") -> Path:
    """Compile the sketch in `folder`. Returns the .hex image; the .elf lies beside it."""
    if not (_CORE / "arduino/avr").is_dir():
        raise DeviceError(f"the Arduino core is missing: sudo apt install {_BUILD_PACKAGES}")
    folder.mkdir(parents=True, exist_ok=True)
    command = [
        *("arduino-builder", "-compile", "-fqbn", BOARDS[board][0], "-tools", "/usr/bin"),
        *("-hardware", "/usr/share/arduino-builder", "-hardware", str(_CORE)),
        # Debian's core does not compile with Debian's compiler without this.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
        *("-build-path", str(folder.resolve()), str(sketch_folder() / "spherobot.ino")),
    ]
    run_tool(command, _BUILD_PACKAGES)
    return folder / "spherobot.ino.hex"


def flash(port: str, board: str = "uno") -> None:
    if not Path(port).exists():
        raise DeviceError(f"{port} does not exist; plug the board in, or give its port")
    with tempfile.TemporaryDirectory() as folder:
        image = build(Path(folder), board)
        command = ["avrdude", "-p", "atmega328p", "-c", "arduino", "-D", "-P", port]
        command += ["-b", str(BOARDS[board][1]), "-U", f"flash:w:{image}:i"]
        others = " or ".join(name for name in BOARDS if BOARDS[name][1] != BOARDS[board][1])
        run_tool(command, "avrdude", f"stop whatever uses {port}, or try the board {others}")


def run_tool(command: Sequence[str], packages: str, advice: str = "") -> None:
    if shutil.which(command[0]) is None:
        raise DeviceError(f"{command[0]} is missing: sudo apt install {packages}")
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode:
        output = (result.stdout + result.stderr).strip()
        raise DeviceError(f"{command[0]} failed ({advice or f'it needs {packages}'}):\n{output}")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Build or flash the motor board's firmware.")
    parser.add_argument("action", choices=("build", "flash"))
    parser.add_argument("--board", choices=BOARDS, default="uno", help="default: %(default)s")
    parser.add_argument("--port", default=BoardSettings().port, help="default: %(default)s")
    parser.add_argument("--output", type=Path, default="build/firmware", help="where to build")
    arguments = parser.parse_args(argv)
    try:
        if arguments.action == "build":
            print(f"Built {build(arguments.output / arguments.board, arguments.board)}")
        else:
            flash(arguments.port, arguments.board)
            print(f"Flashed the board on {arguments.port}")
    except (DeviceError, OSError) as error:
        print(f"spherobot: error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
