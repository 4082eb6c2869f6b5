import pytest

from spherobot_planners.search.ants import progress


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """However busy the machine is, the colonies' time limit strikes only where a test makes it."""
    monkeypatch.setattr(progress, "monotonic", lambda: 0.0)
