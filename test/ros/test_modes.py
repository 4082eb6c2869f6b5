"""Zones written in a scenario, and a base that changes its mode at the water's edge."""

from nav2_msgs.action import NavigateToPose
from rooms import room
from ros.harness import EVERY_LATCHED, SUCCEEDED, SimStack, pose, write_scenario
from std_msgs.msg import String

MODES = [
    {"name": "wheels", "surfaces": ["floor"], "change_time": 1},
    {
        "name": "jets",
        "surfaces": ["water"],
        "max_speed": 0.4,
        "energy_per_metre": 9,
        "change_time": 1,
    },
]
STREAM = {"surface": "water", "points": [[2, -1], [3, -1], [3, 4], [2, 4]]}


def test_the_base_is_asked_for_each_mode_and_the_robot_waits_for_it(tmp_path):
    keys = {"robot": {"modes": MODES}, "zones": [STREAM]}
    with SimStack(write_scenario(tmp_path, room(5, 3), [1, 1.5, 0], **keys), tmp_path) as stack:
        requests, changes = stack.ready().record(String, "mode_request", EVERY_LATCHED), []
        stack.node.create_subscription(
            String,
            "mode",
            lambda mode: changes.append((mode.data, stack.position[0])),
            EVERY_LATCHED,
        )
        stack.wait(lambda: changes)
        goal = stack.send(NavigateToPose, "navigate_to_pose", pose=pose(4, 1.5))
        assert goal.ending == (SUCCEEDED, 0), stack.log()
        assert [request.data for request in requests] == ["jets", "", "wheels", ""]
        assert [(mode, round(x)) for mode, x in changes] == [
            ("wheels", 1),
            ("jets", 2),
            ("wheels", 3),
        ]
