"""The bridge's threads, on a clock that waits for them. Only the order of events is judged."""

import queue
import threading
from contextlib import closing

import pytest

from spherobot_hw.drive.odometry import Motion
from spherobot_hw.lidar.scans import Revolution
from spherobot_hw.runner import Runner

HUNG = 300.0  # seconds after which a deadlock fails the test


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.fixture
def clock(rig, monkeypatch):
    """The world moves on only when the board and the lidar have both been polled."""
    monkeypatch.setattr("spherobot_hw.runner._JOIN_TIME", HUNG)
    lock = threading.Lock()

    def read():
        with lock:
            is_seen = rig.bridge.board._now == rig.bridge.lidar._now == rig.time
            return rig.tick() if is_seen else rig.time

    return read


def test_a_hung_i2c_bus_holds_up_neither_odometry_nor_scans(rig, clock, monkeypatch):
    outputs, unstuck, seen = queue.Queue(), threading.Event(), []
    monkeypatch.setattr(rig.robot.imu, "_transfer", lambda _: unstuck.wait())
    with closing(Runner(rig.bridge, outputs.put, clock)):
        try:
            while min(seen.count(Motion), seen.count(Revolution)) < 2:
                seen.append(type(outputs.get(timeout=HUNG)))
                assert len(seen) < 2000
            assert rig.bridge.imu.problem == "starting"
        finally:
            unstuck.set()


def test_a_defect_in_one_thread_closes_every_device_and_is_raised(rig, clock):
    failed = threading.Event()

    def consume(_):
        failed.set()
        raise ZeroDivisionError

    with closing(Runner(rig.bridge, consume, clock)) as runner:
        assert failed.wait(HUNG)
    with pytest.raises(ZeroDivisionError):
        runner.check()
    assert rig.bridge.board.problem == rig.bridge.lidar.problem == "closed"
