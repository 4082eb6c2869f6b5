from pathlib import Path

import pytest
import yaml
from nav2_msgs.action import NavigateToPose
from ros.harness import SUCCEEDED, Stack, new_namespace, pose


def test_the_rviz_layout_names_topics_that_the_stack_has(sim):
    layout = Path(__file__).parents[2] / "config" / "spherobot.rviz"
    manager = yaml.safe_load(layout.read_text())["Visualization Manager"]
    displays = {each["Name"]: each for each in manager["Displays"]}
    for shown in ("Map", "Scan", "Robot", "Plan", "Local plan", "Tour", "Tracks", "Zones"):
        display = displays[shown]
        topic, kind = display["Topic"], display["Class"].rpartition("/")[2]
        name = f"/{sim.namespace}/{topic['Value']}"
        publisher = sim.wait(lambda name=name: sim.node.get_publishers_info_by_topic(name))[0]
        assert publisher.topic_type.endswith({"Map": "OccupancyGrid"}.get(kind, kind))
        durability = topic["Durability Policy"].upper().replace(" ", "_")
        assert publisher.qos_profile.durability.name == durability
    for tool in (each for each in manager["Tools"] if "Topic" in each):
        assert sim.node.count_subscribers(tool["Topic"]["Value"])


def test_ros2_launch_starts_a_robot_that_drives_and_ends_cleanly(scenario, tmp_path):
    pytest.importorskip("launch_ros")
    with Stack([], tmp_path, new_namespace()) as stack:
        stack.launch("sim.launch.py", "rviz:=false", f"scenario:={scenario}")
        goal = stack.send(NavigateToPose, "navigate_to_pose", pose=pose(3.0, 1.5))
        assert goal.status == SUCCEEDED
    assert stack.log().count("process has finished cleanly") == 3
    assert "Traceback" not in stack.log()
