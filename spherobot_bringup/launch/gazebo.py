"""Everything that gazebo.launch.py starts, as plain data. It needs no ROS."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from spherobot_bringup.launch import graph
from spherobot_planners.errors import InputError
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.world.pose import Pose
from spherobot_sim.gazebo.model import robot_description
from spherobot_sim.gazebo.world import world_of
from spherobot_sim.run import check_start
from spherobot_sim.scenario_file import load_scenario


@dataclass(frozen=True)
class GazeboSetup:
    world: str
    """SDF text."""
    robot: str
    """URDF text."""
    start: Pose
    navigation: list[graph.NodeSpec]
    driver: graph.NodeSpec
    left_out: list[str]
    """The parts of the scenario that Gazebo is not given."""


def gazebo_setup(
    resources: Path,
    scenario_file: str = str(graph.DEMO_SCENARIO),
    *,
    profile: str = "",
    namespace: str = "",
    use_sim_time: bool = True,
    params_file: str = "",
) -> GazeboSetup:
    """`resources` holds `urdf` and `gazebo`. `profile` replaces the scenario's robot."""
    if not use_sim_time:
        raise InputError("use_sim_time must be true: Gazebo stamps its sensors with its own clock")
    scenario = load_scenario(scenario_file)
    if profile:
        scenario = dataclasses.replace(scenario, robot=load_profile(profile))
    check_start(scenario, scenario.start.point)
    robot, walls = scenario.robot, scenario.world or scenario.map
    navigation = graph.navigation(
        namespace=namespace,
        use_sim_time=True,
        params_file=params_file,
        parameters=graph.scenario_parameters(scenario),
    )
    values = {"use_sim_time": True, "scenario": scenario_file} | graph.robot_parameters(robot)
    files = navigation[0].params_files
    return GazeboSetup(
        world=world_of(walls, resources / "gazebo" / "empty.sdf", robot.radius),
        robot=robot_description(
            resources / "urdf" / "spherobot.urdf.xacro", robot, gazebo_lidar=scenario.lidar
        ),
        start=scenario.start,
        navigation=navigation,
        driver=graph.NodeSpec(
            "gazebo_driver", "spherobot_sim.gazebo.main", namespace, files, values
        ),
        left_out=[key for key in ("movers", "terrain") if getattr(scenario, key, None)],
    )
