"""Costmaps, their clearing, masks, smoothing and a change of map."""

import math

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from nav2_msgs.action import ComputePathToPose, FollowPath, NavigateToPose, SmoothPath
from nav2_msgs.msg import CostmapFilterInfo
from nav2_msgs.srv import ClearCostmapAroundRobot, ClearCostmapExceptRegion, GetCostmap, LoadMap
from nav_msgs.msg import OccupancyGrid as GridMessage
from rooms import room
from ros.harness import ABORTED, LATCHED, SUCCEEDED, path, pose, xy
from ros.site import CELL, CRATE, IN_WALL, MAP, WALL

from spherobot_planners.formats.ros_map import save_map
from spherobot_planners.nodes.common.distribution import ClearCostmapAroundPose
from spherobot_planners.nodes.common.messages import grid_message, grid_of, header
from spherobot_planners.world.grid import MapSettings, OccupancyGrid

ON_CRATE = [(CRATE[0] + inset, y) for inset in (-0.03, 0.02, 0.07) for y in (1.1, 1.2, 1.3)]


def costs_at(sim, name, *places):
    costmap = sim.call(GetCostmap, f"{name}_costmap/get_costmap").map
    about = costmap.metadata
    costs = np.reshape(costmap.data, (about.size_y, about.size_x))
    corner = about.origin.position.x, about.origin.position.y
    columns, rows = np.floor(np.subtract(places, corner) / about.resolution).astype(int).T
    return costs[rows, columns].tolist()


def plan(sim, place):
    return sim.send(ComputePathToPose, "compute_path_to_pose", goal=pose(*place))


@pytest.mark.parametrize("name", ["global", "local"])
def test_a_costmap_shows_walls_and_what_was_sensed_on_service_and_topic(sim, name):
    sim.place(5.2, 1.2)
    sim.wait(lambda: 254 in costs_at(sim, name, *ON_CRATE))
    assert costs_at(sim, name, IN_WALL, (4.32, 1.0), (5.2, 1.2)) == [254, 253, 0]
    assert 0 < costs_at(sim, name, (4.43, 1.0))[0] < 253

    def shows_the_crate():
        grid = grid_of(shown[-1], MapSettings())
        columns, rows = np.floor(grid.to_cells([*ON_CRATE, (4.32, 1.0)])).astype(int).T
        return grid.cells[rows, columns][-1] == 99 and 100 in grid.cells[rows, columns]

    shown = []
    listener = sim.node.create_subscription(
        GridMessage, f"{name}_costmap/costmap", shown.append, LATCHED
    )
    sim.wait(lambda: shown and shows_the_crate())
    sim.node.destroy_subscription(listener)


def test_a_partial_clear_forgets_only_what_lies_in_its_square(sim):
    def is_known():
        return 254 in costs_at(sim, "global", *ON_CRATE)

    around, beyond = ClearCostmapAroundRobot, ClearCostmapExceptRegion
    cases = [
        (around, "local_costmap/clear_costmap_around_robot", {}, 1.5, 3.0),
        (beyond, "global_costmap/clear_except_global_costmap", {}, 3.0, 1.5),
        (
            ClearCostmapAroundPose,
            "local_costmap/clear_costmap_around_pose",
            {"pose": pose(7, 1.2)},
            0.5,
            3.0,
        ),
    ]
    sim.place(5.2, 1.2)
    for kind, name, fields, keeps, clears in (case for case in cases if case[0]):
        sim.wait(is_known)
        assert sim.set("simulator", publish_scan=False).successful  # the crate is 1 m ahead
        sim.wait_for_cycles(2)
        sim.call(kind, name, reset_distance=keeps, **fields)
        sim.wait_for_cycles(2)
        is_kept = is_known()
        sim.call(kind, name, reset_distance=clears, **fields)
        sim.wait(lambda: not is_known())
        assert sim.set("simulator", publish_scan=True).successful
        assert is_kept, name


def test_the_map_can_be_changed_and_a_bad_one_leaves_it_in_force(sim, tmp_path):
    def load(name):
        return sim.call(LoadMap, "map_server/load_map", map_url=str(tmp_path / name))

    save_map(room(boxes=[WALL, *CELL, (0.5, 3.0, 1.5, 4.0)]), tmp_path / "new.yaml")
    save_map(MAP, tmp_path / "old.yaml")
    text = (tmp_path / "new.yaml").read_text()
    (tmp_path / "no_picture.yaml").write_text(text.replace("new.pgm", "gone.pgm"))
    (tmp_path / "no_scale.yaml").write_text(text.replace("0.05", "fine"))
    answer = load("new.yaml")
    assert (answer.result, answer.map.info.width) == (0, 200)
    sim.wait(lambda: plan(sim, (1.0, 3.5)).ending == (ABORTED, 206))
    assert [load(name).result for name in ("gone.yaml", "no_picture.yaml", "no_scale.yaml")] == [
        1,
        2,
        3,
    ]
    assert "gone.pgm" in sim.log("simulator")
    assert plan(sim, (1.0, 3.5)).ending == (ABORTED, 206)
    assert load("old.yaml").result == 0
    sim.wait(lambda: plan(sim, (1.0, 3.5)).status == SUCCEEDED)


def test_unknown_cells_open_when_the_planner_is_told_so(sim, tmp_path):
    foggy = room(boxes=[WALL, *CELL])
    foggy.cells[20:40, 50:70] = -1
    for name, grid in (("foggy", foggy), ("old", MAP)):
        save_map(grid, tmp_path / f"{name}.yaml")
    sim.call(LoadMap, "map_server/load_map", map_url=f"file://{tmp_path}/foggy.yaml")
    sim.wait(lambda: plan(sim, (3.0, 1.5)).ending == (ABORTED, 206))
    assert costs_at(sim, "global", (3.0, 1.5)) == [255]
    assert sim.set("planner_server", allow_unknown=True).successful
    sim.wait(lambda: costs_at(sim, "local", (3.0, 1.5)) == [0])
    ending = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(3.0, 1.5)).ending
    assert sim.set("planner_server", allow_unknown=False).successful
    sim.call(LoadMap, "map_server/load_map", map_url=str(tmp_path / "old.yaml"))
    sim.wait(lambda: plan(sim, (3.0, 1.5)).status == SUCCEEDED)
    assert ending == (SUCCEEDED, 0)


def test_masks_on_nav2s_topics_keep_the_robot_out_and_slow_it(sim):
    def give(name, columns, value, frame="map"):
        cells = np.zeros((12, 20), dtype=np.int8)
        cells[4:9, columns] = value
        mask = grid_message(header(frame, 0.0), OccupancyGrid(cells, 0.5))
        sim.publish(f"{name}_mask", mask, LATCHED, listeners=2)

    for name, info in (("keepout", {}), ("speed", {"type": 1, "base": 100.0, "multiplier": -1.0})):
        message = CostmapFilterInfo(filter_mask_topic=f"{name}_mask", **info)
        sim.publish(f"{name}_costmap_filter_info", message, LATCHED)
    give("speed", slice(10, 14), 80)  # x from 5 to 7, at 20 %
    give("keepout", slice(4, 5), 100)  # x from 2 to 2.5, y from 2 to 4.5
    sim.place(1.2, 3.2)
    sim.wait(
        lambda: costs_at(sim, "global", (2.2, 3.2)) == costs_at(sim, "local", (2.2, 3.2)) == [254]
    )
    give("keepout", slice(0, 0), 0, frame="cellar")
    sim.wait(lambda: sim.log().count("its frame is cellar") == 2)
    goal = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(5.6, 3.2))
    ending, track = goal.ending, sim.track
    stamps = [p.header.stamp.sec + p.header.stamp.nanosec / 1e9 for p in sim.poses]
    for name in ("keepout", "speed"):
        give(name, slice(0, 0), 0)
    sim.wait(lambda: costs_at(sim, "global", (2.2, 3.2)) == [0])
    assert ending == (SUCCEEDED, 0)
    assert not any(2.0 < x < 2.5 and 1.82 < y < 4.68 for x, y in track)
    speeds = np.hypot(*np.diff(track, axis=0).T) / np.diff(stamps[: len(track)])
    inside = np.array(track)[:-1, 0] > 5.0
    assert speeds[inside].max() < 0.21 < 0.5 < speeds.max()


def smooth(sim, *corners, **fields):
    return sim.send(SmoothPath, "smooth_path", path=path(*corners), **fields)


def test_a_smoothed_path_has_no_corner_and_can_be_followed(sim):
    goal = smooth(sim, (2, 1.5), (3.4, 1.5), (3.4, 3, 1.0), check_for_collisions=True)
    assert goal.ending == (SUCCEEDED, 0) and goal.result.was_completed
    points = np.array([xy(each) for each in goal.result.path.poses])
    assert points[[0, -1]] == pytest.approx(np.array([(2, 1.5), (3.4, 3)]))
    steps = np.diff(points, axis=0)
    assert np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))).max() < 0.25
    assert sim.send(FollowPath, "follow_path", path=goal.result.path).status == SUCCEEDED


def test_smoothing_fails_with_nav2s_codes_and_says_when_its_time_ran_out(sim):
    assert smooth(sim, (2, 1.5), smoother_id="sandpaper").ending == (ABORTED, 501)
    assert smooth(sim, (2, 1.5), (5, 1.5), check_for_collisions=True).ending == (ABORTED, 503)
    assert smooth(sim).ending == smooth(sim, (2, 1.5), (math.nan, 1)).ending == (ABORTED, 505)
    hurried = smooth(sim, (2, 1.5), (3, 1.5), (3, 3), max_smoothing_duration=Duration(nanosec=1))
    assert hurried.status == SUCCEEDED and not hurried.result.was_completed
