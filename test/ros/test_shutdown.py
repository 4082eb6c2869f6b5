"""This ends the shared stack, so it costs least when it runs last."""

from geometry_msgs.msg import Twist
from nav2_msgs.action import NavigateToPose
from ros.harness import ABORTED, pose


def test_ctrl_c_leaves_a_zero_command_no_traceback_and_no_process(sim):
    goal = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(9.0, 3.0))
    sim.wait_until_moving()
    assert set(sim.interrupt().values()) == {0}
    sim.wait(lambda: sim.commands[-1] == Twist())
    assert goal.status == ABORTED
    assert "is shutting down" in goal.result.error_msg
    assert "Traceback" not in sim.log()
