"""Joins starts and goals, which lie anywhere, to the roadmap. Measured in cells."""

import math
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.grid.roadmap import LEAST_RADIUS, Link, Roadmap
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.world.clearance import ROUNDING, Clearance


class End(NamedTuple):
    """A start or goal. It has no `regions` if the robot cannot get from it to where it fits."""

    point: Point
    room: float
    fits: bool
    outward: list[Link]
    regions: frozenset[Hashable]

    @property
    def inward(self) -> list[Link]:
        return [(x1, y1, x0, y0, penalty) for x0, y0, x1, y1, penalty in self.outward]


def attach(roadmap: Roadmap, point: Point) -> End:
    """The ways from a point on the map to the roadmap. None loses clearance below the radius."""
    point = off_the_edge(roadmap.clearance, roadmap.radius, point)
    room = _room(roadmap, point)
    fits = room > 0 and room >= roadmap.radius - ROUNDING
    if room == 0:
        return End(point, room, fits, [], frozenset())
    if room >= roadmap.open_space:
        centre = _centre(*point)
        links: list[Link] = [(*point, *centre, 0.0)]
        return End(point, room, fits, links, frozenset([roadmap.region(centre)]))
    lines = list(_climbs(roadmap, point, room, set()))
    if fits:
        lines += [[point, centre] for centre in _centres_in_sight(roadmap, point, room)]
    links = [link for line in lines for link in roadmap.links_along(line)]
    return End(point, room, fits, links, frozenset(roadmap.region(line[-1]) for line in lines))


def links_between(roadmap: Roadmap, start: End, goal: End) -> list[Link]:
    """All that one query adds to the roadmap."""
    return start.outward + goal.inward + shortcut(roadmap, start, goal)


def shortcut(roadmap: Roadmap, start: End, goal: End) -> list[Link]:
    """A link for two ends so close together that they need not go out to the roadmap and back."""
    if not start.fits or math.dist(start.point, goal.point) > max(2 * roadmap.roomy, 1):
        return []
    room = min(start.room, goal.room, roadmap.roomy)
    clear = roadmap.clearance.segment_is_clear(start.point, goal.point, room)
    return [(*start.point, *goal.point, 0.0)] if clear else []


def nearest_reachable(
    roadmap: Roadmap, start: End, goal: Point, tolerance: float, cancel: CancelCheck | None
) -> End | None:
    """The place nearest to `goal` that `start` can reach; with the margin, if that is as near."""
    tolerance = min(tolerance, math.hypot(*roadmap.size)) - ROUNDING
    reach = min(tolerance, 4 * roadmap.roomy + 4)
    while True:
        stop_if_cancelled(cancel)
        roomy = _nearest_free_centre(roadmap, start, goal, reach)
        if roomy is not None or reach == tolerance:
            break
        reach = min(2 * reach, tolerance)
    if roomy is not None:
        reach = math.dist(roomy, goal) - (roadmap.roomy - roadmap.radius) - 1.5
    for x, y in _narrow_spots(roadmap, goal, reach):
        stop_if_cancelled(cancel)
        end = attach(roadmap, (x, y))
        if end.regions & start.regions:
            return end
    return None if roomy is None else attach(roadmap, roomy)


def _room(roadmap: Roadmap, point: Point) -> float:
    return roadmap.clearance.at_point(point, roadmap.open_space + 1)


def _centre(x: float, y: float) -> Point:
    return math.floor(x) + 0.5, math.floor(y) + 0.5


def _centres_around(point: Point) -> list[Point]:
    return [_centre(point[0] + dx, point[1] + dy) for dx in (-0.5, 0.5) for dy in (-0.5, 0.5)]


def off_the_edge(clearance: Clearance, radius: float, point: Point) -> Point:
    """A robot without size may stand on an obstacle's very edge: plan from just beside it."""
    if radius > 2 * LEAST_RADIUS or clearance.at_point(point, 1) >= radius:
        return point
    for centre in _centres_around(point):
        x, y = (p + 6 * LEAST_RADIUS * (c - p) for p, c in zip(point, centre, strict=True))
        if clearance.at_point((x, y), 1) >= radius:
            return x, y
    return point


def _centres_in_sight(roadmap: Roadmap, point: Point, room: float) -> Iterator[Point]:
    for centre in _centres_around(point):
        free = roadmap.regions.of_centre(*centre) >= 0
        if free and roadmap.clearance.segment_is_clear(point, centre, min(room, roadmap.roomy)):
            yield centre


def _climbs(roadmap: Roadmap, point: Point, room: float, seen: set[Point]) -> Iterator[list[Point]]:
    """Lines from a point to where the robot fits, which never come nearer to an obstacle."""
    line = roadmap.ascent(point)
    # The ascent measures to corners, and so can begin by nearing the side of a cell slightly.
    least = min(room, roadmap.radius)
    while not all(roadmap.clearance.segment_is_clear(a, b, least) for a, b in pairwise(line[:3])):
        del line[1]
    summit, height = line[-1], _room(roadmap, line[-1])
    if height >= roadmap.radius - ROUNDING:
        yield line
    elif summit not in seen:
        seen.add(summit)
        for mouth in _mouths(roadmap, summit, height):
            for rest in _climbs(roadmap, mouth, _room(roadmap, mouth), seen):
                yield line + rest


def _mouths(roadmap: Roadmap, point: Point, room: float) -> Iterator[Point]:
    """Where a slot that is evenly too narrow for the robot widens."""
    steps = np.arange(1, 2 * max(roadmap.size) + 2)[:, None] / 2
    for way in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        spots = point + steps * way
        changes = roadmap.clearance.at(spots, room + 1) - room
        x, y = spots[np.argmax(np.abs(changes) > 1e-9)].tolist()
        if _room(roadmap, (x, y)) > room and roadmap.clearance.segment_is_clear(
            point, (x, y), room
        ):
            yield x, y


def _lattice(roadmap: Roadmap, around: Point, reach: float, step: float) -> Floats:
    """The multiples of `step` on the map that are within `reach` of a point along both axes."""
    x, y = (
        np.arange(max(math.floor((at - reach) / step), 0), min(at + reach, size) / step) * step
        for at, size in zip(around, roadmap.size, strict=True)
    )
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _by_distance(spots: Floats, goal: Point, reach: float) -> Floats:
    distances = np.hypot(*(spots - goal).T)
    near = distances <= reach
    return spots[near][np.argsort(distances[near], kind="stable")]


def _nearest_free_centre(roadmap: Roadmap, start: End, goal: Point, reach: float) -> Point | None:
    centres = _lattice(roadmap, goal, reach, 1.0) + 0.5
    wanted = [region for region in start.regions if isinstance(region, int)]
    reachable = np.isin(roadmap.regions.of_centres(centres), wanted)
    centres = _by_distance(centres[reachable], goal, reach)
    return (float(centres[0, 0]), float(centres[0, 1])) if len(centres) else None


def _narrow_spots(roadmap: Roadmap, goal: Point, reach: float) -> list[list[float]]:
    """Places that fit the robot but may have no free centre, nearest first."""
    if reach <= 0:
        return []
    # Half cells hit the middle of every doorway. The rim finds what is only just in reach.
    step = 2.0 ** min(max(-1, math.ceil(math.log2(reach / 128))), math.floor(math.log2(reach / 8)))
    angles = np.linspace(0, math.tau, 256, endpoint=False)
    rim = goal + (reach - 1e-9) * np.column_stack([np.cos(angles), np.sin(angles)])
    spots = np.vstack([_lattice(roadmap, goal, reach, step), rim])
    room = roadmap.clearance.at(spots, roadmap.roomy + 2)
    narrow = (room >= roadmap.radius) & (room < roadmap.roomy + 1.5)
    return _by_distance(spots[narrow], goal, reach).tolist()
