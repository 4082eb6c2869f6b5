import pytest
from ros.harness import SimStack, write_scenario
from ros.site import MAP, START, WORLD


@pytest.fixture(scope="session")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return write_scenario(folder, MAP, list(START), WORLD, mission={"wait_time": 0.5})


@pytest.fixture(scope="session")
def shared_stack(scenario, tmp_path_factory):
    with SimStack(scenario, tmp_path_factory.mktemp("logs")) as stack:
        yield stack.ready()
        assert "Traceback" not in stack.log()


@pytest.fixture
def sim(shared_stack):
    """One stack for most tests, with the robot at the start. No test may touch anything."""
    shared_stack.place(*START)
    yield shared_stack
    assert "contact at" not in shared_stack.log("simulator")
