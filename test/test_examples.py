import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_navigator_drives_a_simulator_that_we_did_not_write(tmp_path):
    pytest.importorskip("irsim")
    command = [sys.executable, EXAMPLES / "drive_ir_sim.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    place = re.search(r"succeeded after .* at \((.*), (.*)\)", done.stdout).groups()
    assert list(map(float, place)) == pytest.approx([1.5, 8.5], abs=0.15)
