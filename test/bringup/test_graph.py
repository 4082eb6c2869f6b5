"""The node graph and the shipped configuration; these need no ROS."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from spherobot_bringup.launch import graph
from spherobot_bringup.launch.stack_options import StackOptions
from spherobot_bringup.parameter_file import parameter_file
from spherobot_planners.errors import InputError

CONFIG = Path(__file__).parents[2] / "config"
LAB = graph.DEMO_SCENARIO.with_name("lab.yaml")


def simulated(folder, **keys):
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump({"map": str(LAB), "start": [11, 5], "goals": [[9, 5]], **keys}))
    return {node.name: node.parameters for node in graph.simulation(str(file))}


def test_the_parameter_file_is_what_the_settings_say():
    hint = "run: python -m spherobot_bringup.parameter_file > config/navigation.yaml"
    assert (CONFIG / "navigation.yaml").read_text() == parameter_file(), hint


def test_a_scenarios_settings_reach_the_nodes_that_use_them(tmp_path):
    nodes = simulated(
        tmp_path,
        robot={"radius": 0.3},
        planner={"id": "energy_astar", "safety_margin": 0.1, "energy_weight": 2},
        goal_tolerance=0.4,
        mission={"wait_time": 1},
        allow_unknown=True,
    )
    planner, controller = nodes["planner_server"], nodes["controller_server"]
    assert planner["robot.radius"] == controller["robot.radius"] == 0.3
    assert planner["allow_unknown"] is controller["allow_unknown"] is True
    assert (planner["default_planner"], planner["safety_margin"]) == ("energy_astar", 0.1)
    assert planner["energy_astar.energy_weight"] == 2
    assert (planner["goal_tolerance"], controller["goal_tolerance"]) == (0.2, 0.4)
    assert nodes["bt_navigator"]["wait_time"] == 1
    assert "horizon" not in controller, "a default would override the user's parameter file"


def test_bad_input_is_refused_before_any_node_starts(tmp_path):
    with pytest.raises(InputError, match="did you mean 'astar'"):
        simulated(tmp_path, planner="a_star")
    with pytest.raises(InputError, match="did you mean 'pendulum'"):
        graph.navigation(profile="pendulm")


def test_the_core_that_the_nodes_load_leaves_out_the_heavy_libraries():
    modules = "control.loop", "mission.assembly", "navigator"
    code = "".join(f"import spherobot_planners.{name}\n" for name in modules)
    code += "import sys; print({'scipy.optimize', 'matplotlib'} & sys.modules.keys() or '', end='')"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == ""


def test_planner_and_navigator_share_a_process_and_the_controller_never_does():
    nodes = graph.navigation()
    assert [[n.name for n in each.nodes] for each in graph.processes(nodes)] == [
        ["planner_server", "bt_navigator"],
        ["controller_server"],
    ]
    assert len(graph.processes(nodes, composed=False)) == 3


def test_an_argument_picks_the_nodes_and_the_robots_own_go_with_the_controller():
    def names(nodes):
        return [node.name for node in StackOptions(nodes).applied(graph.simulation())]

    assert names("controller") == ["controller_server", "simulator"]
    assert names("planner, navigator") == ["planner_server", "bt_navigator"]
    with pytest.raises(InputError, match="did you mean 'planner'"):
        names("planer")


def test_nav2s_navigator_gets_its_section_and_time_to_wait(tmp_path):
    file = tmp_path / "nav2.yaml"
    section = {"default_server_timeout": 20, "action_server_result_timeout": 900.0}
    file.write_text(yaml.safe_dump({"bt_navigator": {"ros__parameters": section}}))
    nodes, options = (
        graph.navigation(namespace="a", params_file=str(file)),
        StackOptions(navigator="nav2"),
    )
    *_, navigator, manager = options.applied(nodes, ["nav2_bt_navigator", "nav2_lifecycle_manager"])
    assert navigator.package == "nav2_bt_navigator"
    assert navigator.parameters["default_server_timeout"] >= 1000
    assert repr(navigator.parameters["action_server_result_timeout"]) == "900.0"
    assert manager.parameters["node_names"] == ["bt_navigator"]
    with pytest.raises(InputError, match="nav2-bt-navigator"):
        options.applied(nodes)
