import math

import numpy as np
import pytest
from rooms import room

from benchmarks import real_lidar
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.perception.perception import Perception
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tracking.tracker import Tracker
from spherobot_planners.world.pose import Pose
from spherobot_sim.movers import Movers
from spherobot_sim.world import TrueWorld

ANGLES = np.linspace(-math.pi, math.pi, 360, endpoint=False)
FURNITURE = [(2, 4, 2.6, 4.4), (7, 1, 7.1, 1.1), (7.4, 1, 7.5, 1.1), (5, 5, 6.2, 5.3)]


def sweeps(world, seconds, pose_at=lambda time: Pose(5, 1), pose_error=0.0, seed=0, start=0.0):
    random = np.random.default_rng(seed)
    for time in np.arange(start, start + seconds, 0.1):
        pose = pose_at(time)
        ranges = world.ranges(time, pose.point, ANGLES + pose.yaw, 12.0)
        believed = Pose(*(pose + random.uniform(-1, 1, 3) * pose_error * (1, 1, 0.3)))
        yield Scan.from_laser(
            time,
            believed,
            ranges + random.normal(0, 0.01, 360),
            angle_min=-math.pi,
            angle_increment=math.tau / 360,
            range_min=0.05,
            range_max=12.0,
        )


def tracked(all_sweeps):
    tracker = Tracker(0.01)
    for scan in all_sweeps:
        tracker.update(scan, np.ones(len(scan.points), dtype=bool))
        yield scan.time, tracker


def line(*walks, seconds=8.0, radius=0.25):
    """Movers from (x, y, vx, vy) each."""
    rows = [
        (t, number, x + vx * t, y + vy * t)
        for number, (x, y, vx, vy) in enumerate(walks)
        for t in (0, seconds)
    ]
    return Movers(*np.transpose(rows), radius)


def circling(time):
    return Pose(5 + 0.6 * math.cos(1.5 * time), 1.5 + 0.6 * math.sin(1.5 * time), 1.5 * time)


@pytest.mark.parametrize("walk", [(1, 3, 1.4, 0), (5.2, 5.5, 0, -0.5), (6.3, 2, 0.4, 0.6)])
def test_a_moving_robot_measures_a_walkers_position_velocity_and_size(walk):
    world = TrueWorld(room(), line(walk))
    for time, tracker in tracked(sweeps(world, 4, circling)):
        if time > 1.2:
            (mover,) = tracker.movers
            assert math.dist(mover[:2], world.walkers(time)[0, 1:3]) < 0.1
            assert math.dist(mover[2:4], walk[2:]) < 0.25
            assert mover[4] == pytest.approx(0.25, abs=0.06)


@pytest.mark.parametrize("seed", range(3))
def test_nothing_static_moves_when_the_robot_turns_and_its_pose_is_off(seed):
    scans = sweeps(TrueWorld(room(boxes=FURNITURE)), 8, circling, pose_error=0.03, seed=seed)
    assert not any(len(tracker.movers) for _, tracker in tracked(scans))


def test_two_legs_are_one_person():
    times = np.arange(0, 6, 0.02)
    swing = 0.25 * np.sin(math.tau * times / 1.1)
    legs = [
        (times, 0 * times + side, 2 + times + side * swing, 3 + 0.09 * side + 0 * times)
        for side in (1, -1)
    ]
    world = TrueWorld(room(), Movers(*np.hstack(legs), 0.06))
    seen = [(tuple(t.ids), t.movers) for time, t in tracked(sweeps(world, 5.9)) if time > 1.2]
    assert len({ids for ids, _ in seen}) == 1
    assert all(
        len(movers) == 1 and math.dist((movers[0].vx, movers[0].vy), (1, 0)) < 0.4
        for _, movers in seen
    )


def test_a_walker_keeps_their_track_behind_a_pillar_and_it_grows_uncertain():
    world = TrueWorld(room(boxes=[(4.7, 2.2, 5.3, 2.6)]), line((2, 4, 1.2, 0)))
    seen = [
        (*t.ids, *(mover.sigma for mover in t.movers))
        for time, t in tracked(sweeps(world, 5))
        if time > 1
    ]
    ids, sigmas = np.transpose(seen)
    assert len(set(ids)) == 1
    assert sigmas.max() > 3 * sigmas[0]


def test_people_passing_each_other_keep_their_identities():
    world = TrueWorld(room(), line((2, 3, 1.2, 0), (8, 3.55, -1.2, 0)))
    seen = {
        tuple(zip(tracker.ids.tolist(), [np.sign(m.vx) for m in tracker.movers], strict=True))
        for time, tracker in tracked(sweeps(world, 5))
        if time > 1
    }
    (pair,) = seen
    assert sorted(direction for _, direction in pair) == [-1, 1]


@pytest.mark.parametrize("people_are_about", [False, True])
def test_what_comes_into_view_is_suspected_at_once_only_while_people_are_about(people_are_about):
    rows = [(3, "second", 7, 3), (5, "second", 5, 3)]
    rows += [(0, "first", 1, 3), (2, "first", 3, 3)] * people_are_about
    world = TrueWorld(room(boxes=FURNITURE), Movers(*zip(*rows, strict=True)))
    suspects = {
        round(time, 1): any(math.dist(mover.point, (7, 3)) < 0.3 for mover in tracker.newcomers)
        for time, tracker in tracked(sweeps(world, 3.1))
    }
    assert (suspects[2.9], suspects[3.0]) == (False, people_are_about)


def test_a_real_office_is_rarely_taken_to_move(data):
    _, clusters, moving = real_lidar.track(real_lidar.freiburg_sweeps(data))
    assert moving < 0.02 * clusters


def perceiving(**settings):
    perception = Perception(0.2, 4.0, ControllerSettings(**settings))
    perception.set_map(room())
    return perception


def watch(perception, scans):
    for scan in scans:
        perception.observe(scan)
    return perception.obstacles


def test_an_unmapped_box_is_marked_and_cleared_once_it_has_gone():
    perception = perceiving()
    marks = watch(perception, sweeps(TrueWorld(room(boxes=[(4.5, 3, 5.5, 3.5)])), 1))
    assert (np.abs(marks - (5, 3.25)) < (0.55, 0.3)).all()
    assert np.ptp(marks[:, 0]) > 0.85
    assert not len(watch(perception, sweeps(TrueWorld(room()), 0.2, start=1)))


def test_an_obstacle_out_of_sight_expires():
    perception, world = perceiving(obstacle_memory=2), TrueWorld(room(boxes=[(1, 1, 1.5, 1.5)]))
    watch(perception, sweeps(world, 1, lambda time: Pose(2.5, 1)))
    assert len(watch(perception, sweeps(world, 1, lambda time: Pose(9, 5), start=1)))
    assert not len(watch(perception, sweeps(world, 2, lambda time: Pose(9, 5), start=2)))


def test_passers_by_leave_no_trail():
    perception = perceiving()
    world = TrueWorld(room(), line((1, 3, 1.0, 0), (9, 4, -1.4, 0), seconds=6))
    for scan in sweeps(world, 7):
        perception.observe(scan)
        assert scan.time < 0.8 or not len(perception.obstacles)


def test_someone_who_stops_becomes_an_obstacle_to_plan_round():
    perception = perceiving()
    world = TrueWorld(room(), Movers([0, 2, 9], "a", [3, 5, 5], 3))
    marks = watch(perception, sweeps(world, 6))
    assert len(marks) > 5 and not len(perception.movers)
    assert np.hypot(*(marks - (5, 3)).T).max() < 0.3


def echo(time, distance, pose):
    return Scan.from_ranger(time, pose, distance, field_of_view=0.4, range_min=0.02, range_max=4)


def test_an_ultrasonic_echo_marks_what_the_lidar_misses_and_only_the_ranger_clears_it():
    perception, pose = perceiving(), Pose(5, 1)
    perception.observe_ranger("front", echo(0, 0.8, pose))
    marks = watch(perception, sweeps(TrueWorld(room()), 1))
    assert np.hypot(*(marks - pose.point).T) == pytest.approx(0.8, abs=0.03)
    assert perception.field(pose.point).gap_at(5.5, 1) == pytest.approx(0.1, abs=0.03)
    perception.observe_ranger("front", echo(1, 4.0, pose))
    assert not len(perception.obstacles)


def test_the_echo_of_a_mapped_wall_marks_nothing():
    perception = perceiving()
    perception.observe_ranger("front", echo(0, 0.95, Pose(9, 3, 0.15)))
    assert not len(perception.obstacles)
