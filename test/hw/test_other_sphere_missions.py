"""`Navigator` and `PendulumDrive` alone, on a MuJoCo sphere that is not the simulator's."""

import numpy as np
import pytest
from rooms import room

pytest.importorskip("mujoco")
from other_sphere import OtherSphere

DOOR = [(4.9, 0.0, 5.1, 2.5), (4.9, 3.5, 5.1, 6.0)]
CRATE = (2.8, 1.6, 3.3, 2.2)


def test_a_sphere_unlike_its_profile_passes_a_crate_and_a_door():
    sphere = OtherSphere(bob=2.5, arm=0.17, delay=2, imu_height=0.24)
    goals = [[8.0, 1.5, -1.5], [6.5, 4.5]]
    navigator, log = sphere.navigate(
        room(boxes=DOOR), room(boxes=[*DOOR, CRATE]), (1, 1.2, 0), goals
    )
    assert navigator.status == "succeeded", navigator.reason
    assert log.gap.min() > 0.02 and np.degrees(np.abs(log.roll).max()) < 30
    assert np.hypot(log.x[-1] - 6.5, log.y[-1] - 4.5) < 0.15 and log.t[-1] < 35
