import os
from contextlib import ExitStack, closing

import pytest
from emulation import Rig

OFF = {"enabled": False}


@pytest.fixture(scope="session", autouse=True)
def firmware_cache(pytestconfig):
    """Keeps the compiled firmware with the other build products, not in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", os.fspath(pytestconfig.rootpath / "build" / "cache"))
        yield


@pytest.fixture
def make_rig():
    with ExitStack() as stack:
        yield lambda *args, **groups: stack.enter_context(closing(Rig(*args, **groups)))


@pytest.fixture
def rig(make_rig):
    """The motor board and the IMU."""
    return make_rig(lidar=OFF)
