"""The bridge's threads, on the emulator's clock. Only the order of events is judged."""

import queue
import threading
from contextlib import closing

import pytest

from spherobot_hw.drive.odometry import Motion
from spherobot_hw.lidar.scans import Revolution
from spherobot_hw.runner import Runner


def run_until(rig, done):
    stopping = threading.Event()
    emulator = threading.Thread(target=rig.robot.run, args=(stopping,))
    emulator.start()
    try:
        done()
    finally:
        stopping.set()
        emulator.join()


def test_a_hung_i2c_bus_holds_up_neither_odometry_nor_scans(make_rig, monkeypatch):
    rig, outputs, unstuck = make_rig(), queue.Queue(), threading.Event()
    monkeypatch.setattr(rig.robot.imu, "_transfer", lambda _: unstuck.wait())
    seen = []

    def until_both_flow():
        while min(seen.count(Motion), seen.count(Revolution)) < 2:
            seen.append(type(outputs.get(timeout=20)))
            assert len(seen) < 2000

    with closing(Runner(rig.bridge, outputs.put, rig.robot.clock)):
        try:
            run_until(rig, until_both_flow)
            assert rig.bridge.imu.problem == "starting"
        finally:
            unstuck.set()


def test_a_defect_in_one_thread_closes_every_device_and_is_raised(make_rig):
    rig, failed = make_rig(), threading.Event()

    def consume(_):
        failed.set()
        raise ZeroDivisionError

    with closing(Runner(rig.bridge, consume, rig.robot.clock)) as runner:
        run_until(rig, lambda: failed.wait(20))
    with pytest.raises(ZeroDivisionError):
        runner.check()
    assert rig.bridge.board.problem == rig.bridge.lidar.problem == "closed"
