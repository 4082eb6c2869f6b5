import shutil
import subprocess
from pathlib import Path

import pytest

from spherobot_bringup.launch.gazebo import gazebo_setup


@pytest.fixture(scope="session")
def resources():
    return Path(__file__).parents[3] / "resource"


@pytest.fixture(scope="session", params=["wheeled", "pendulum"])
def setup(request, resources):
    return gazebo_setup(resources, profile=request.param)


@pytest.fixture(scope="session")
def tool(tmp_path_factory):
    """Gives what a checker prints about a text. `ign` reports some errors with status 0."""

    def run(command, text, suffix):
        if not shutil.which(command[0]):
            pytest.skip(f"{command[0]} is not installed")
        file = tmp_path_factory.mktemp("checked") / f"file{suffix}"
        file.write_text(text)
        done = subprocess.run([*command, file], capture_output=True, text=True, timeout=120)
        assert done.returncode == 0 and "Error" not in done.stdout + done.stderr, done.stderr
        return done.stdout

    return run
