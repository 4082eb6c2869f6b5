"""Follows clusters from scan to scan, and decides which of them move.

A filtered speed alone does not make a mover, since the visible part of a wall slides as the robot
does. A mover must also stand where an earlier scan saw empty space, or have left such space.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.perception.mover import Mover
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tracking import filters
from spherobot_planners.perception.tracking._beams import look_at
from spherobot_planners.perception.tracking.assignment import linear_sum_assignment
from spherobot_planners.perception.tracking.clusters import LEG_WIDTH, Clusters, find_clusters

_LOOK_BACK = (0.19, 0.45, 1.0)  # ages of the scans that a new one is compared with
_GATE = 12.0  # squared standard deviations
_FARTHEST_MATCH, _SETTLED_MATCH = 1.2, 0.25
_LEAST_SPEED = 0.2
_ENOUGH_EVIDENCE = 1.5
_EVIDENCE_FADE = 0.7
_GOOD_SHARE = 0.3
_STILL_A_MOVER = 1.5  # seconds for which someone who has stopped is expected to go on
_COAST, _COAST_UNPROVEN = 1.5, 0.35
_A_WALK = 0.5  # metres; a wall that seems to slide does not get so far
_PEOPLE_MEMORY = 60.0  # seconds after such a walk for which people are taken to be about
_TOO_NEAR_TO_SEE = 0.15  # from a mover's surface to the lidar


class _Past(NamedTuple):
    scan: Scan
    points: Floats
    ids: Indices


class Tracker:
    """Scans are in the odometry frame, so the robot's own motion is gone. Times must increase."""

    def __init__(self, range_noise: float) -> None:
        self._noise = range_noise
        self._tracks: filters.Tracks = np.zeros(0, filters.TRACK)
        self._history: deque[_Past] = deque()
        self._next_id = 0
        self._walk_seen_at = -np.inf
        self.movers: list[Mover] = []
        self.newcomers: list[Mover] = []
        """While people are about: what has just come into view, and may prove to be a mover."""
        self.ids: Indices = np.empty(0, dtype=np.intp)
        """The lasting identity of each mover."""
        self.in_view: Mask = np.empty(0, dtype=bool)
        """Which movers the last scan saw; the others are hidden, and only expected."""
        self.clusters = self.moving_clusters = 0
        """How many clusters the last scan held, and how many of them were movers'."""

    def update(self, scan: Scan, candidates: Mask) -> None:
        """`candidates` tells which of the scan's returns the map does not explain."""
        time = scan.time
        elapsed = time - self._history[-1].scan.time if self._history else 0.0
        self._tracks = self._tracks[time - self._tracks["seen_at"] < _COAST]
        clusters = find_clusters(scan, candidates, self._noise)
        if len(self._tracks) or len(clusters.points):
            filters.predict(self._tracks, elapsed)
            earlier = self._earlier(time)
            entered, settled = _compare(clusters, earlier)
            rows = self._match(time, clusters, settled)
            shown = self._vacated(scan, earlier)
            self._tracks["settled"][rows] = settled
            shown[rows[settled]] = False
            shown[rows[entered]] = True
            self._weigh_evidence(time, elapsed, shown)
            self._remember(_Past(scan, clusters.points, self._tracks["id"][rows[clusters.owners]]))
            self.moving_clusters = int(self._moving(time)[rows].sum())
            self._drop_lost(scan)
        else:
            self._remember(_Past(scan, clusters.points, clusters.owners))
            self.moving_clusters = 0
        self.clusters = len(clusters.surfaces) + clusters.too_wide
        self._publish(time)

    def _moving(self, time: float) -> Mask:
        return time - self._tracks["moved_at"] < _STILL_A_MOVER

    def _match(self, time: float, clusters: Clusters, settled: Mask) -> Indices:
        """Correct the tracks, start new ones, and give each cluster's row among them."""
        tracks = self._tracks
        centres = clusters.centres(tracks["radius"])
        errors = ((centres - tracks["position"][:, None]) ** 2).sum(axis=2)
        variances = self._variances(clusters)
        spread = tracks["position_variance"][:, None] + variances
        fits = (errors < _GATE * spread) | (errors < tracks["radius"][:, None] ** 2)
        # Someone who is lost from view must not be found again in the furniture.
        in_view = time - tracks["seen_at"] < _COAST_UNPROVEN
        fits &= errors < _FARTHEST_MATCH**2
        fits &= ~settled | ((errors < _SETTLED_MATCH**2) & in_view[:, None])
        # The likelihood, in which a vague track must not outbid a sure one; movers go first.
        costs = errors / spread + 2 * np.log(spread) - 4.0 * self._moving(time)[:, None]
        rows, columns = linear_sum_assignment(np.where(fits, np.minimum(costs - 2 * _GATE, -1), 0))
        rows, columns = rows[fits[rows, columns]], columns[fits[rows, columns]]

        filters.correct(tracks, rows, centres[rows, columns], variances[rows, columns])
        growth = clusters.half_widths[columns] - tracks["radius"][rows]
        whole = clusters.hidden[columns].max(axis=1) == 0
        tracks["radius"][rows] += growth * np.where(growth > 0, 0.3, 0.15 * whole)
        tracks["legs"][rows] += 0.2 * (clusters.paired[columns] - tracks["legs"][rows])
        tracks["sightings"][rows] += 1
        tracks["seen_at"][rows] = time

        row_of = np.full(len(clusters.surfaces), -1)
        row_of[columns] = rows
        if len(tracks):
            # A stray leg belongs to the walker beside it.
            reach = np.where(self._moving(time) & (tracks["seen_at"] == time), 0.5, 0.0)
            beside = errors < reach[:, None] ** 2
            stray = (row_of < 0) & (clusters.half_widths < LEG_WIDTH / 2) & beside.any(axis=0)
            row_of[stray] = beside.argmax(axis=0)[stray]
        fresh = np.flatnonzero(row_of < 0)
        if len(fresh):
            row_of[fresh] = len(tracks) + np.arange(len(fresh))
            places = clusters.centres(np.zeros(1))[0, fresh]
            born = filters.new_tracks(self._next_id, time, places, clusters.half_widths[fresh])
            self._tracks = np.zeros(len(tracks) + len(born), filters.TRACK)
            self._tracks[: len(tracks)], self._tracks[len(tracks) :] = tracks, born
            self._next_id += len(fresh)
        return row_of

    def _variances(self, clusters: Clusters) -> Floats:
        """Of each cluster's centre, as a sighting of each track. Legs swing; a body does not."""
        misfit = np.abs(self._tracks["radius"][:, None] - clusters.half_widths)
        legs = np.maximum(self._tracks["legs"][:, None], clusters.paired)
        return (0.02 + self._noise + 0.3 * misfit + 0.04 * legs) ** 2

    def _vacated(self, scan: Scan, earlier: list[_Past]) -> Mask:
        """For each track, whether `scan` sees through a place where it was."""
        ids = self._tracks["id"]
        vacated = np.zeros(len(ids), dtype=bool)
        for past in earlier:
            rows = np.minimum(np.searchsorted(ids, past.ids), len(ids) - 1)
            alive = ids[rows] == past.ids
            empty, _ = look_at(scan, past.points)
            vacated |= _share(rows[alive], empty[alive], len(ids)) > _GOOD_SHARE
        return vacated

    def _weigh_evidence(self, time: float, elapsed: float, shown: Mask) -> None:
        tracks = self._tracks
        shown = shown & (tracks["seen_at"] == time)
        tracks["evidence"] = tracks["evidence"] * np.exp(-elapsed / _EVIDENCE_FADE) + shown
        proven = shown & (tracks["evidence"] > _ENOUGH_EVIDENCE) & (tracks["sightings"] > 2)
        speeds = np.hypot(*tracks["velocity"].T)
        walks = proven & (speeds > _LEAST_SPEED)
        tracks["moved_at"][walks] = time
        tracks["walked"] += walks * speeds * elapsed
        if (walks & (tracks["walked"] > _A_WALK)).any():
            self._walk_seen_at = time

    def _earlier(self, time: float) -> list[_Past]:
        chosen: list[_Past] = []
        for past in reversed(self._history):
            if len(chosen) < len(_LOOK_BACK) and time - past.scan.time >= _LOOK_BACK[len(chosen)]:
                chosen.append(past)
        return chosen

    def _remember(self, past: _Past) -> None:
        self._history.append(past)
        while past.scan.time - self._history[0].scan.time > 1.5 * _LOOK_BACK[-1]:
            self._history.popleft()

    def _drop_lost(self, scan: Scan) -> None:
        """A hidden mover coasts; one whose place is plainly empty does not."""
        tracks = self._tracks
        unseen = scan.time - tracks["seen_at"]
        empty, _ = look_at(scan, np.ascontiguousarray(tracks["position"]))
        empty &= (
            np.hypot(*(tracks["position"] - scan.origin).T) > tracks["radius"] + _TOO_NEAR_TO_SEE
        )
        tracks["doubts"] = (tracks["doubts"] + empty) * (unseen > 0)
        expected = self._moving(scan.time) | (unseen < _COAST_UNPROVEN)
        self._tracks = tracks[expected & (tracks["doubts"] < 3)]

    def _publish(self, time: float) -> None:
        tracks, moving = self._tracks, self._moving(time)
        movers = tracks[moving]
        self.ids, self.in_view = movers["id"], movers["seen_at"] == time
        self.movers, self.newcomers = _as_movers(movers), []
        if time - self._walk_seen_at < _PEOPLE_MEMORY:
            self.newcomers = _as_movers(tracks[~moving & ~tracks["settled"]])


def _as_movers(tracks: filters.Tracks) -> list[Mover]:
    sigmas = np.sqrt(tracks["position_variance"]), np.sqrt(tracks["velocity_variance"])
    rows = np.column_stack([tracks["position"], tracks["velocity"], tracks["radius"], *sigmas])
    return [Mover(*row) for row in rows.tolist()]


def _compare(clusters: Clusters, earlier: list[_Past]) -> tuple[Mask, Mask]:
    """Which clusters stand in space that was empty, and which have been there all along."""
    entered = there = np.zeros(len(clusters.points), dtype=bool)
    for past in earlier:
        empty, surface = look_at(past.scan, clusters.points)
        entered = entered | empty
        there = surface if past is not earlier[0] else there
    count = len(clusters.surfaces)
    new = _share(clusters.owners, entered, count) > _GOOD_SHARE
    return new, ~new & (_share(clusters.owners, there, count) > 1 - _GOOD_SHARE)


def _share(groups: Indices, flags: Mask, count: int) -> Floats:
    """The share of each group's points that are flagged."""
    return np.bincount(groups, flags, count) / np.maximum(np.bincount(groups, minlength=count), 1)
