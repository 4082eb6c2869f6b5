"""The nodes of robot.launch.py: the bridge, navigation, and a localiser. It needs no ROS."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from spherobot_bringup.launch import terrain_graph
from spherobot_bringup.launch.graph import NodeSpec, gnss_localizer, navigation
from spherobot_hw.config_file import NODE_NAME, TILTED_SCAN_TOPIC, load_config
from spherobot_planners.errors import InputError
from spherobot_planners.files.numerals import parse_number
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.pose import Pose, wrap_angle

LOCALIZATIONS = ("amcl", "slam", "gnss", "odom")


def robot(
    config_folder: str,
    *,
    localization: str = "",
    map_file: str = "",
    terrain: str = "",
    start: str = "",
    profile: str = "",
    scenario_file: str = "",
    description: str = "",
    namespace: str = "",
    use_sim_time: bool = False,
    params_file: str = "",
) -> list[NodeSpec]:
    """With `scenario_file`, the devices are emulated. `description` is URDF. Raises InputError."""
    localization = localization or ("odom" if scenario_file else "gnss" if terrain else "amcl")
    if localization not in LOCALIZATIONS:
        raise InputError(unknown_name("localization", localization, LOCALIZATIONS))
    if use_sim_time:
        raise InputError("devices run on the real clock, emulated ones too; leave use_sim_time off")
    config = load_config(params_file, profile, namespace)  # a slip in it must not be ignored
    pose = _parsed_start(start) if start else None
    scenario = _emulated(scenario_file, localization) if scenario_file else None
    if scenario and localization == "gnss" and not (terrain or map_file):
        terrain, map_file = (str(scenario.files.get(key, "")) for key in ("terrain", "map"))
    _check_map(localization, map_file, terrain, pose, emulated=bool(scenario))

    shared: dict[str, Any] = {"namespace": namespace, "params_file": params_file}
    shared |= {"map_file": map_file, "profile": profile}
    nodes = terrain_graph.navigation(terrain, **shared) if terrain else navigation(**shared)
    if config.is_pendulum and config.deskews:
        # The level scan on `scan` does not tell how far a tilted beam has shown free space.
        nodes = [_on_tilted_scans(node) for node in nodes]
    if localization == "slam":  # a map that is still being drawn cannot show the robot to be lost
        unchecked = {"controller_server": {"stop_when_lost": False}}
        nodes = [node.with_parameters(unchecked.get(node.name, {})) for node in nodes]
    files = [params_file] if params_file else []
    values: dict[str, Any] = {"profile": profile} if profile else {}
    if scenario:
        pose = pose or scenario.start
        values |= {
            "emulator.scenario": scenario_file,
            "emulator.publish_map": localization != "slam" and not (map_file or terrain),
            "emulator.publish_mounts": not description,
        }
    values["origin.enabled"] = localization == "odom"
    if localization == "odom" and pose:
        values |= _pose_values("origin", pose)
    if scenario_file:
        module, executable = "spherobot_sim.devices.main", "emulated_bridge"
        nodes.append(NodeSpec(NODE_NAME, module, namespace, files, values, executable=executable))
    else:
        nodes.append(NodeSpec(NODE_NAME, "spherobot_hw.nodes.main", namespace, files, values))

    if description:
        name, values = "robot_state_publisher", {"robot_description": description}
        nodes.append(NodeSpec(name, "", namespace, (), values, package=name, executable=name))
    if localization == "gnss":
        nodes.append(gnss_localizer(nodes))
    elif localization != "odom":
        files = [str(Path(config_folder, f"{localization}.yaml")), *files]
        nodes += _localiser(localization, pose, namespace, files)
    return nodes


def description(urdf_file: str, profile: RobotProfile) -> str:
    """The URDF text. A xacro file is given `drive`, `radius` and `lidar_height`."""
    import xacro

    try:
        mappings = {key: str(getattr(profile, key)) for key in ("drive", "radius", "lidar_height")}
        return xacro.process_file(urdf_file, mappings=mappings).toxml()
    except (xacro.XacroException, ExpatError, OSError) as error:
        raise InputError(f"urdf: {urdf_file} cannot be read: {error}") from None


def _emulated(scenario_file: str, localization: str) -> Any:
    """The scenario. What it lacks is said once here, before anything starts."""
    from spherobot_sim.physics.body import load_mujoco
    from spherobot_sim.scenario_file import load_scenario

    scenario = load_scenario(scenario_file)
    if scenario.run.simulator == "mujoco":
        load_mujoco()
    if localization == "gnss" and not scenario.gnss:
        raise InputError(
            f"{scenario_file}: localization:=gnss needs the key `gnss`, for a receiver"
        )
    return scenario


def _on_tilted_scans(node: NodeSpec) -> NodeSpec:
    return replace(node, remappings=(*node.remappings, ("scan", TILTED_SCAN_TOPIC)))


def _localiser(kind: str, pose: Pose | None, namespace: str, files: list[str]) -> list[NodeSpec]:
    """Both are lifecycle nodes, which do nothing until a manager activates them."""
    managing: dict[str, Any] = {"autostart": True}
    values: dict[str, Any] = {}
    if kind == "amcl":
        name, package, executable, role = "amcl", "nav2_amcl", "amcl", "localization"
        if pose:
            values = {"set_initial_pose": True} | _pose_values("initial_pose", pose)
    else:
        name, package, executable = "slam_toolbox", "slam_toolbox", "async_slam_toolbox_node"
        role, managing["bond_timeout"] = "slam", 0.0  # by default it forms no bond
    manager = {"package": "nav2_lifecycle_manager", "executable": "lifecycle_manager"}
    managing["node_names"] = [name]
    return [
        NodeSpec(name, "", namespace, files, values, package=package, executable=executable),
        NodeSpec(f"lifecycle_manager_{role}", "", namespace, (), managing, (), **manager),
    ]


def _check_map(
    localization: str, map_file: str, terrain: str, pose: Pose | None, emulated: bool
) -> None:
    if terrain and localization in ("amcl", "slam"):
        raise InputError(f"terrain needs localization:=gnss or odom, not {localization}")
    if localization == "gnss" and pose:
        raise InputError("localization:=gnss finds the start by itself; leave out start")
    if localization == "gnss" and not (terrain or map_file):
        raise InputError("localization:=gnss needs terrain:=FILE, or map:=FILE with a datum")
    if localization == "slam" and (map_file or pose):
        raise InputError("localization:=slam draws its own map; leave out map and start")
    if localization == "amcl" and not (map_file or emulated):
        raise InputError("localization:=amcl needs map:=FILE; make one with localization:=slam")
    if map_file and load_map(map_file).origin.yaw and localization == "amcl":
        raise InputError(f"{map_file}: its origin has a yaw, which AMCL would ignore; set it to 0")


def _parsed_start(text: str) -> Pose:
    numbers = [parse_number(word.strip()) for word in text.strip("[]() ").split(",")]
    finite = [number for number in numbers if number is not None and math.isfinite(number)]
    if len(finite) != len(numbers) or len(finite) not in (2, 3):
        raise InputError(f"start must be X,Y or X,Y,YAW in metres and radians, not {text!r}")
    return Pose(*finite)


def _pose_values(prefix: str, pose: Pose) -> dict[str, float]:
    x, y, yaw = map(float, pose)
    return {f"{prefix}.x": x, f"{prefix}.y": y, f"{prefix}.yaw": wrap_angle(yaw)}
