import pytest
from ros.harness import LENIENT, SimStack, write_scenario
from ros.site import DOCK_FILE, MAP, START, WORLD

DOCKING = """/**/controller_server:
  ros__parameters:
    docking: {max_retries: 1, wait_charge_timeout: 2, initial_perception_timeout: 2}
"""


@pytest.fixture(scope="session")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return write_scenario(folder, MAP, list(START), WORLD, mission={"wait_time": 0.5})


@pytest.fixture(scope="session")
def shared_stack(scenario, tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    (folder / "docks.yaml").write_text(DOCK_FILE)
    (folder / "docking.yaml").write_text(DOCKING)
    docks = {"docking.dock_database": str(folder / "docks.yaml")}
    with SimStack(
        scenario, folder, parameters=LENIENT | docks, more=folder / "docking.yaml"
    ) as stack:
        yield stack.ready()
        assert "Traceback" not in stack.log()


@pytest.fixture
def sim(shared_stack):
    """One stack for most tests, with the robot at the start. No test may touch anything."""
    shared_stack.place(*START)
    yield shared_stack
    assert "contact at" not in shared_stack.log("simulator")
