"""The emulated world against a made-up wall clock, on a fast computer and on a slow one."""

from types import SimpleNamespace

import numpy as np
import pytest


@pytest.mark.parametrize(("cost", "pace"), [(0.5, 1.0), (4.0, 0.25)])
def test_the_world_slows_down_if_it_must_and_its_stamps_stay_fresh(rig, monkeypatch, cost, pace):
    robot, wall, log = rig.robot, [0.0], []

    def wait(seconds):
        wall[0] += seconds
        log.append((robot.clock(), robot.real_time(robot.clock()), wall[0]))
        return wall[0] > 8.0

    def run_chip(seconds, _):
        wall[0] += cost * seconds
        return b""

    clock = SimpleNamespace(monotonic=lambda: wall[0])
    monkeypatch.setattr("spherobot_sim.devices.robot.time", clock)
    monkeypatch.setattr(robot.chip, "run", run_chip)
    robot.run(SimpleNamespace(wait=wait))

    moments, stamps, published = np.array(log).T
    assert robot.clock() / wall[0] == pytest.approx(pace, rel=0.02)
    assert (np.diff(stamps) > 0).all() and (stamps <= published).all()
    assert (published - stamps).max() < 0.25
    # A scan is stamped later than the odometry of the same moment, and must get the same time.
    assert [robot.real_time(moment) for moment in moments[-20:]] == list(stamps[-20:])
