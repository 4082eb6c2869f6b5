import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public maps and benchmarks; tests that need it skip without it."""
    folder = os.environ.get("SPHEROBOT_DATA")
    if not folder:
        pytest.skip("SPHEROBOT_DATA is not set")
    return Path(folder)
