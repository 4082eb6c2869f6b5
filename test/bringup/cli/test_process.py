"""The command as a process: start-up, pipes, signals and the terminal."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spherobot_bringup
from spherobot_bringup.cli.outcome import Outcome
from spherobot_bringup.cli.parser import COMMANDS
from spherobot_bringup.wording import printable

SOURCE = str(Path(spherobot_bringup.__file__).parents[1])
ENVIRONMENT = {**os.environ, "PYTHONPATH": os.pathsep.join([SOURCE, *sys.path]), "TERM": "xterm"}


def start(line, *python_flags, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
    words = [sys.executable, *python_flags, "-m", "spherobot_bringup", *line.split()]
    return subprocess.Popen(words, stdout=stdout, stderr=stderr, text=True, env=ENVIRONMENT)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_and_loads_no_heavy_library(command):
    process = start(f"{command} --help", "-X", "importtime")
    text, imports = process.communicate()
    assert process.returncode == 0
    assert f"examples:\n  spherobot {command}" in text
    assert "argparse" in imports
    assert not [name for name in ("numpy", "matplotlib", "rich", "yaml") if name in imports]


def test_version():
    assert start("--version").communicate()[0].startswith("spherobot ")


@pytest.mark.parametrize("line", ["--json", "fly --json", "plan --json", "demo --fast --json"])
def test_an_argument_error_is_json_too(spherobot, line):
    answer = spherobot(line)
    assert (answer.code, answer.json["status"]) == (2, "failed")


@pytest.mark.parametrize("line", ["--help", "plan room.yaml --start -2,0 --goal 2,0 --json"])
def test_a_closed_pipe_ends_quietly(room, line):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(line, stdout=writer)
    os.close(writer)
    assert process.communicate()[1] == ""
    assert process.returncode in (0, 141)


def test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly(room):
    goals = [[-2, 0], [2, 0]] * 100
    (room / "run.yaml").write_text(f"map: room.yaml\nstart: [-2, 2]\norder: given\ngoals: {goals}")
    terminal, line = pty.openpty()
    with start("run run.yaml --json --report run.html", stderr=line) as process:
        try:
            shown = b""
            while b"Driving" not in shown:
                assert select.select([terminal], [], [], 60)[0], shown
                shown += os.read(terminal, 4096)
                assert b"error" not in shown
            process.send_signal(signal.SIGINT)
            answer = json.loads(process.communicate(timeout=60)[0])
            shown += os.read(terminal, 65536)
        finally:
            process.kill()
            os.close(terminal)
            os.close(line)
    assert (process.returncode, answer["message"]) == (130, "interrupted")
    assert b"Traceback" not in shown
    assert not (room / "run.html").exists()


def test_json_has_no_nan_or_infinity():
    text = Outcome(fields={"values": [np.nan, -np.inf, np.int64(3), "NaN"]}).to_json([])
    assert json.loads(text)["values"] == [None, None, 3, "NaN"]


def test_names_cannot_steer_the_terminal():
    assert printable("Küche\x1b[2J\nnext") == "Küche [2J next"
