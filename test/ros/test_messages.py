import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nav2_msgs.action import ComputePathThroughPoses, FollowPath
from rclpy.serialization import deserialize_message, serialize_message
from shapely import LineString

from spherobot_planners import errors
from spherobot_planners.nodes.common import markers, messages
from spherobot_planners.nodes.common.codes import code_of, error_of
from spherobot_planners.world.grid import MapSettings, OccupancyGrid

HEAD = messages.header("map", 12.5)
PLACES = st.tuples(st.integers(-20, 20), st.integers(-20, 20))


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


@given(st.lists(PLACES, min_size=2, max_size=5))
def test_a_dense_path_thins_back_to_the_same_line(places):
    points = np.array(places) / 10
    thin = messages.corners(messages.points_of(messages.dense_path_message(HEAD, points, 0, 0.2)))
    assert len(thin) <= len(points) + 1
    assert thin[[0, -1]] == pytest.approx(points[[0, -1]])
    if len(thin) > 1:
        assert LineString(thin).length == pytest.approx(LineString(points).length)
        assert LineString(thin).hausdorff_distance(LineString(points)) < 1e-9


def test_a_turned_map_keeps_its_cells_and_its_place():
    grid = OccupancyGrid([[0, 100, -1], [70, 0, 0]], 0.05, (1.0, -2.0, 0.5))
    copy = messages.grid_of(sent(messages.grid_message(HEAD, grid)), MapSettings())
    assert copy.cells.tolist() == grid.cells.tolist()
    assert (copy.resolution, copy.origin) == (0.05, pytest.approx(grid.origin))


def test_a_map_of_the_wrong_size_is_refused():
    message = messages.grid_message(HEAD, OccupancyGrid([[0, 0]], 1.0))
    message.info.height = 2
    with pytest.raises(errors.InputError, match="2 cells, not 2 x 2"):
        messages.grid_of(message, MapSettings())


def test_a_cloud_keeps_survey_coordinates_and_drops_what_is_not_finite():
    points = np.array([(500_000.01, 5_000_000.02), (math.nan, 1.0)])
    cloud = sent(messages.cloud_message(HEAD, points))
    assert messages.cloud_points(cloud).tolist() == points[:1].tolist()
    cloud.fields = [field for field in cloud.fields if "64" not in field.name]
    assert messages.cloud_points(cloud) == pytest.approx(points[:1], abs=0.5)


@pytest.mark.parametrize(
    ("action", "error"),
    [
        (ComputePathThroughPoses, errors.NoPath("sealed off")),
        (ComputePathThroughPoses, errors.StartOccupied("in a wall")),
        (FollowPath, errors.NoProgress("stuck")),
        (FollowPath, errors.NoValidControl("boxed in")),
        (FollowPath, errors.StaleInput("no scan")),
    ],
)
def test_failures_that_the_mission_acts_on_keep_their_kind_across_the_wire(action, error):
    received = error_of(code_of(error, action), str(error), action)
    assert (type(received), str(received)) == (type(error), str(error))


def test_a_track_is_drawn_where_it_is_and_wider_where_it_will_be():
    mover = np.array([[1.0, 2.0, 0.5, 0.0, 0.25, 0.05, 0.1]])
    _, now, _, later = sent(markers.track_markers(HEAD, mover, 2.0)).markers
    assert (now.pose.position.x, now.scale.x) == (1.0, 0.5)
    assert (later.pose.position.x, later.scale.x) == pytest.approx((2.0, 1.0))
