"""Goals in latitude and longitude, on a robot that has only a satellite receiver."""

import math

import numpy as np
import pytest
from geographic_msgs.msg import GeoPoint, GeoPose
from nav2_msgs.action import FollowGPSWaypoints
from ros.harness import ABORTED, CANCELED, SUCCEEDED, SimStack

DATUM = (47.0, 8.0)
NORTH, EAST = 1 / 111_171, 1 / 76_056  # degrees in a metre there, on the WGS 84 ellipsoid


def go(stack, *places):
    poses = [GeoPose(position=GeoPoint(latitude=lat, longitude=lon)) for lat, lon in places]
    for each in poses:
        each.orientation.w = 0.0  # any heading
    return stack.send(FollowGPSWaypoints, "follow_gps_waypoints", gps_poses=poses)


def degrees(x, y):
    return DATUM[0] + y * NORTH, DATUM[1] + x * EAST


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    np.savez(folder / "field.npz", elevation=np.zeros((60, 60)), cell_size=1)
    (folder / "field.yaml").write_text(f"grid: field.npz\ndatum: {list(DATUM)}\n")
    (folder / "scenario.yaml").write_text(
        "terrain: field.yaml\nstart: [25, 25, 2.0]\ngoals: [[30, 30]]\ngoal_tolerance: 0.5\n"
        "gnss: {error: 1.0, rate: 5}\ncontroller: {fix_timeout: 4}\n"
    )
    with SimStack(str(folder / "scenario.yaml"), folder, speed=5.0) as stack:
        yield stack.ready()
        assert "Traceback" not in stack.log()


def test_the_robot_finds_its_heading_and_reaches_waypoints_given_in_degrees(field):
    goal = go(field, degrees(35, 25), degrees(35, 32))
    assert goal.ending == (SUCCEEDED, 0) and not goal.result.missed_waypoints
    assert min(math.dist(place, (35, 25)) for place in field.track) < 3
    assert field.is_at(35, 32, 3)


def test_a_place_that_cannot_be_meant_is_refused_with_the_cause(field, sim):
    cases = [
        (field, degrees(30, 30)[::-1], "swapped"),
        (field, (48.0, 8.0), "km from its middle"),
        (field, (math.nan, 8.0), "must be numbers"),
        (sim, degrees(1, 1), "no datum"),
    ]
    for stack, place, cause in cases:
        goal = go(stack, place)
        assert goal.ending == (ABORTED, 600) and cause in goal.result.error_msg


def test_the_robot_stops_when_cancelled_and_says_so_when_fixes_cease(field):
    cancelled = go(field, degrees(15, 45))
    field.wait_until_moving()
    cancelled.cancel()
    assert cancelled.status == CANCELED
    field.assert_stopped()
    goal = go(field, degrees(10, 10))
    field.wait_until_moving()
    assert field.set("simulator", publish_localization=False).successful
    assert goal.status == ABORTED and "no usable satellite fix" in goal.result.error_msg
    field.assert_stopped()
