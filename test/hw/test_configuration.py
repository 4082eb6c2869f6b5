"""Calibration files, and the nodes that robot.launch.py starts."""

from pathlib import Path

import pytest
import yaml

from spherobot_bringup.launch import graph, robot_graph
from spherobot_bringup.robot_parameter_file import robot_parameter_file
from spherobot_hw.config import HardwareConfig
from spherobot_hw.config_file import load_config
from spherobot_planners.errors import InputError

ROOT = Path(__file__).parents[2]
CONFIG = ROOT / "config"
LAB = str(graph.DEMO_SCENARIO.with_name("lab.yaml"))


def written(folder, text):
    (folder / "robot.yaml").write_text(text)
    return str(folder / "robot.yaml")


def nodes(**arguments):
    return {node.name: node for node in robot_graph.robot(str(CONFIG), **arguments)}


def test_the_shipped_files_hold_the_defaults():
    assert (CONFIG / "robot.yaml").read_text() == robot_parameter_file()
    assert load_config(CONFIG / "robot.yaml") == HardwareConfig()
    assert load_config(CONFIG / "navigation.yaml") == HardwareConfig()


def test_a_calibration_from_the_first_release_keeps_its_meaning():
    path = Path(__file__).with_name("calibration_0.1.yaml")
    config = load_config(path)
    stored = yaml.safe_load(path.read_text())["bridge"]["ros__parameters"]
    for group, values in stored.items():
        assert {key: getattr(getattr(config, group), key) for key in values} == values
    assert config.metres_per_count == pytest.approx(0.2199115 / 2000)


def test_sections_apply_by_node_name_and_namespace(tmp_path):
    path = written(
        tmp_path,
        "/**: {ros__parameters: {profile: pendulum, robot.radius: 0.3, battery.reserve: 0.1}}\n"
        "amcl: {ros__parameters: {lidar.beams: 100}}\n"
        "red: {bridge: {ros__parameters: {lidar: {beams: 720}}}}\n",
    )
    assert load_config(path).lidar.beams == 360
    config = load_config(path, namespace="/red")
    assert (config.lidar.beams, config.is_pendulum, config.robot.radius) == (720, True, 0.3)
    assert not load_config(path, profile="wheeled").is_pendulum


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("motors.reverse_lft: true", "did you mean 'motors.reverse_left'"),
        ("motor.top_speed: 1", "did you mean 'motors.top_speed'"),
        ("motors.top_speed: .nan", "top_speed"),
        ("motors.counts_per_turn: 100000", "counts a second"),
        ("battery.empty: 11.5", "must rise in that order"),
        ("imu.model: lsm6", "mpu6050"),
        ("profile: pendulum, servo.gain: 5000", "500 to 2500 us"),
    ],
)
def test_a_bad_calibration_names_the_file_and_the_cause(tmp_path, values, message):
    path = written(tmp_path, f"bridge: {{ros__parameters: {{{values}}}}}")
    with pytest.raises(InputError, match=f"robot.yaml.*{message}"):
        nodes(localization="slam", params_file=path)


def test_a_file_without_ros_sections_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match="ros__parameters"):
        load_config(written(tmp_path, "motors: {top_speed: 1.0}"))


@pytest.mark.parametrize(
    ("arguments", "localiser", "role"),
    [
        ({"map_file": LAB}, "amcl", "localization"),
        ({"localization": "slam"}, "slam_toolbox", "slam"),
    ],
)
def test_a_localiser_is_configured_and_activated(tmp_path, arguments, localiser, role):
    own = written(tmp_path, "/**: {ros__parameters: {profile: wheeled}}")
    found = nodes(params_file=own, **arguments)
    shipped, last = found[localiser].params_files
    assert last == own and f"/**/{localiser}" in yaml.safe_load(Path(shipped).read_text())
    manager = found[f"lifecycle_manager_{role}"].parameters
    assert manager["node_names"] == [localiser] and manager["autostart"]
    assert not found["bridge"].parameters["origin.enabled"]


def test_the_start_goes_to_whichever_node_places_the_robot():
    amcl = nodes(map_file=LAB, start="-2, 3")["amcl"].parameters
    assert amcl["set_initial_pose"] and repr(amcl["initial_pose.x"]) == "-2.0"
    found = nodes(map_file=LAB, start="1,2,0.5", localization="odom")
    assert set(found) == {*graph.NAVIGATION_NODES, "bridge"}
    assert found["bridge"].parameters["origin.yaw"] == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs map:=FILE"),
        ({"localization": "gnss"}, "needs terrain"),
        ({"localization": "gnss", "map_file": LAB, "start": "1,2"}, "leave out start"),
        (
            {"localization": "gnss", "scenario_file": str(graph.DEMO_SCENARIO)},
            "needs the key `gnss`",
        ),
        ({"localization": "slam", "terrain": "field.asc"}, "gnss or odom"),
        ({"localization": "amlc"}, "did you mean 'amcl'"),
        ({"localization": "slam", "map_file": LAB}, "draws its own map"),
        ({"map_file": LAB, "start": "1,nan"}, "start must be"),
        ({"map_file": LAB, "use_sim_time": True}, "real clock"),
    ],
)
def test_arguments_that_cannot_work_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        nodes(**arguments)


def test_on_a_terrain_the_satellite_localiser_runs_and_a_pendulum_reads_its_tilted_scan():
    found = nodes(terrain="field.asc", profile="pendulum")
    assert "amcl" not in found and not found["bridge"].parameters["origin.enabled"]
    for name in ("gnss_localizer", "planner_server"):
        assert found[name].parameters["terrain"] == "field.asc"
    assert ("scan", "scan_tilted") in found["controller_server"].remappings
    assert ("scan", "scan_tilted") not in nodes(map_file=LAB, profile="pendulum")["amcl"].remappings


def test_scans_are_checked_against_a_finished_map_only():
    assert nodes(localization="slam")["controller_server"].parameters["stop_when_lost"] is False
    assert "stop_when_lost" not in nodes(map_file=LAB)["controller_server"].parameters


def test_a_map_that_amcl_would_misread_is_refused(tmp_path):
    keys = yaml.safe_load(Path(LAB).read_text())
    keys |= {"image": LAB.replace(".yaml", ".png"), "origin": [0, 0, 0.5]}
    with pytest.raises(InputError, match="AMCL would ignore"):
        nodes(map_file=written(tmp_path, yaml.safe_dump(keys)))


def test_the_udev_rules_make_the_default_names():
    rules, config = (CONFIG / "99-spherobot.rules").read_text(), HardwareConfig()
    for path in (config.board.port, config.lidar.port, config.imu.bus):
        assert f'SYMLINK+="{Path(path).name}"' in rules
