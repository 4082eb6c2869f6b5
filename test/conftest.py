import importlib.util
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from saved_files import saved, write, write_map  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# `colcon test` starts in the source tree, whose uncompiled packages would hide the built ones.
ROOT = Path(__file__).resolve().parents[1]
if not any(ROOT.glob("spherobot_planners/world/*.so")):
    sys.path.sort(key=lambda entry: Path(entry).resolve() == ROOT)
    os.environ["PYTHONSAFEPATH"] = "1"

# A run started in the background ignores Ctrl-C, and so would every process that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)

# By default DDS calls out to the whole network, and a test could drive a real robot.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
for variable in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
    os.environ.pop(variable, None)

collect_ignore = []
if importlib.util.find_spec("rclpy") is None:
    collect_ignore = [path.name for path in Path(__file__).parent.glob("ros*") if path.is_dir()]

# Neither can be installed from PyPI or Debian. Any other skip means that CI is set up wrongly.
MAY_BE_MISSING_IN_CI = ("launch_ros", "SPHEROBOT_DATA")


def pytest_terminal_summary(terminalreporter, config):
    if collect_ignore and not config.getoption("ignore") and not config.getoption("file_or_dir"):
        terminalreporter.line("test/ros* was left out, as there is no rclpy. `make test` runs it.")
    for reason in _skips_not_allowed(config):
        terminalreporter.line(f"FAILED, as CI may not skip this: {reason}", red=True)


def pytest_sessionfinish(session):
    if _skips_not_allowed(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def _skips_not_allowed(config):
    if not os.environ.get("SPHEROBOT_NO_SKIPS"):
        return []
    skipped = config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped", [])
    return [
        f"{report.nodeid}: {report.longrepr[2]}"
        for report in skipped
        if not any(name in report.longrepr[2] for name in MAY_BE_MISSING_IN_CI)
    ]


@pytest.fixture(scope="session")
def data():
    """The folder of public maps and benchmarks; tests that need it skip without it."""
    folder = os.environ.get("SPHEROBOT_DATA")
    if not folder:
        pytest.skip("SPHEROBOT_DATA is not set")
    return Path(folder)
