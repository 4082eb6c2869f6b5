from contextlib import ExitStack, closing

import pytest
from emulation import OFF, Rig


@pytest.fixture
def make_rig():
    with ExitStack() as stack:
        yield lambda *args, **groups: stack.enter_context(closing(Rig(*args, **groups)))


@pytest.fixture
def rig(make_rig):
    """The motor board and the IMU."""
    return make_rig(lidar=OFF)
