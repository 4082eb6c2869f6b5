import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from spherobot_bringup.launch.gazebo import gazebo_setup
from spherobot_bringup.launch.graph import DEMO_SCENARIO
from spherobot_planners import load_map
from spherobot_planners.errors import InputError, StartOccupied
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_sim.gazebo.world import world_of


def cover(world, kind, grid):
    """How many wall boxes hold each of four points near the corners of every cell."""
    rows, columns = np.indices(grid.cells.shape)
    corners = np.array([0.01 + 0.01j, 0.99 + 0.01j, 0.01 + 0.99j, 0.99 + 0.99j])[:, None, None]
    x, y, yaw = grid.origin
    points = (columns + 1j * rows + corners) * grid.resolution * np.exp(1j * yaw) + complex(x, y)
    count = np.zeros(points.shape, dtype=int)
    for box in ElementTree.fromstring(world).iterfind(f"world/model[@name='walls']/link/{kind}"):
        x, y, *_, yaw = map(float, box.findtext("pose").split())
        length, width, _ = map(float, box.findtext("geometry/box/size").split())
        local = (points - complex(x, y)) * np.exp(-1j * yaw)
        count += (abs(local.real) < length / 2) & (abs(local.imag) < width / 2)
    return count


def test_the_default_world_is_valid_and_is_the_lab_map(resources, tool):
    world = gazebo_setup(resources).world
    lab = load_map(DEMO_SCENARIO.with_name("lab_today.yaml"))
    assert (cover(world, "collision", lab) == lab.blocked).all()
    assert "Valid" in tool(["ign", "sdf", "-k"], world, ".sdf")


@given(
    cells=arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=9)),
    yaw=st.floats(-math.pi, math.pi),
    kind=st.sampled_from(["collision", "visual"]),
)
def test_walls_cover_the_blocked_cells_exactly_once(resources, cells, yaw, kind):
    grid = OccupancyGrid(cells, 0.3, (-4.0, 7.5, yaw))
    world = world_of(grid, resources / "gazebo" / "empty.sdf", 0.2)
    assert (cover(world, kind, grid) == cells).all()


def test_the_world_has_the_systems_that_the_robot_needs(setup):
    plugins = ElementTree.fromstring(setup.world).findall("world/plugin")
    systems = ("physics", "user-commands", "scene-broadcaster", "sensors", "imu")
    assert {plugin.get("filename"): plugin.get("name") for plugin in plugins} == {
        f"gz-sim-{name}-system": "gz::sim::systems::" + name.title().replace("-", "")
        for name in systems
    }


def test_navigation_and_driver_are_given_the_same_robot(setup):
    robot = {k: value for k, value in setup.driver.parameters.items() if k.startswith("robot.")}
    assert (robot["robot.drive"] == "pendulum") == ("lean_joint" in setup.robot)
    assert all(robot.items() <= node.parameters.items() for node in setup.navigation)


def test_what_gazebo_cannot_do_is_refused(resources, tmp_path):
    with pytest.raises(InputError, match="use_sim_time"):
        gazebo_setup(resources, use_sim_time=False)
    (tmp_path / "giant.yaml").write_text("radius: 4.9")
    with pytest.raises(StartOccupied):
        gazebo_setup(resources, profile=str(tmp_path / "giant.yaml"))
    chessboard = OccupancyGrid(np.indices((220, 220)).sum(axis=0) % 2 == 0, 0.05)
    with pytest.raises(InputError, match="24200 boxes"):
        world_of(chessboard, resources / "gazebo" / "empty.sdf", 0.2)
