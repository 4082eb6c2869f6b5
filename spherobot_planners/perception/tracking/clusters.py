"""Groups the returns of one scan into things that could be a person."""

from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tracking._beams import split

LEG_WIDTH = 0.25
_STRIDE = 0.65
_WIDEST = 1.6
_IN_FRONT = 0.02


class Clusters(NamedTuple):
    points: Floats
    owners: Indices
    """The cluster of each point."""
    surfaces: Floats
    """The mean of each cluster's points."""
    half_widths: Floats
    outward: Floats
    """Unit vectors from the sensor."""
    hidden: Floats
    """Two columns: 1 where something nearer cuts the cluster off, on its right and on its left."""
    paired: Mask
    """Made of two legs."""
    too_wide: int
    """How many more surfaces were set aside as walls."""

    def centres(self, radii: Floats) -> Floats:
        """Where each cluster's centre is if it belongs to a body of each radius: (R, C, 2)."""
        missing = np.maximum(radii[:, None] - self.half_widths, 0.0) * self.hidden.max(axis=1)
        depth = np.where(self.paired, LEG_WIDTH / 4, np.pi / 4 * self.half_widths) + 0.6 * missing
        aside = missing * (self.hidden[:, 1] - self.hidden[:, 0])
        leftward = self.outward[:, ::-1] * (-1, 1)
        return self.surfaces + depth[..., None] * self.outward + aside[..., None] * leftward


def find_clusters(scan: Scan, candidates: Mask, noise: float) -> Clusters:
    """`candidates` tells which of the scan's returns may be something other than the map."""
    beams, points = np.flatnonzero(np.isfinite(scan.ranges))[candidates], scan.points[candidates]
    if not len(beams):
        pairs, none = np.empty((0, 2)), np.empty(0)
        return Clusters(pairs, beams, pairs, none, pairs, pairs, none > 0, 0)
    # Begin at the widest gap, so that nothing is cut in two where the bearings wrap.
    seam = int(np.hypot(*(points - points[np.arange(-1, len(points) - 1)]).T).argmax())
    order = np.arange(seam - len(beams), seam)
    beams, points = beams[order], points[order]
    ranges = scan.ranges[beams]
    first = split(points, ranges, scan.spacing, noise)
    last = np.append(first[1:], len(beams)) - 1
    counts = last - first + 1
    means = np.add.reduceat(points, first) / counts[:, None]
    widths = np.hypot(*(points[last] - points[first]).T) + scan.spacing * ranges[first]
    # A lone return is noise, unless it is so far away that a leg would get no more.
    kept = (widths < _WIDEST) & ((counts > 1) | (widths > LEG_WIDTH / 4))

    partner = _pair_legs(means, kept & (widths < LEG_WIDTH))
    leaders = np.flatnonzero(kept & (partner >= np.arange(len(first))))
    cluster_of = np.full(len(first), -1)
    cluster_of[leaders] = cluster_of[partner[leaders]] = np.arange(len(leaders))
    right, left = first[leaders], last[partner[leaders]]
    surfaces = (means[leaders] + means[partner[leaders]]) / 2
    paired = partner[leaders] != leaders
    spans = np.hypot(*(points[left] - points[right]).T) + scan.spacing * ranges[right]
    outward = surfaces - scan.origin
    outward /= np.hypot(*outward.T)[:, None] + 1e-12
    hidden = np.column_stack([_is_cut(scan, beams[right], -1), _is_cut(scan, beams[left], 1)])
    owners = np.repeat(cluster_of, counts)
    return Clusters(
        points[owners >= 0],
        owners[owners >= 0],
        surfaces,
        spans / 2,
        outward,
        hidden.astype(np.float64),
        paired,
        int((widths >= _WIDEST).sum()),
    )


def _pair_legs(means: Floats, narrow: Mask) -> Indices:
    """Each surface's partner, or itself: two narrow ones pair up if each is the other's nearest."""
    partner, legs = np.arange(len(means)), np.flatnonzero(narrow)
    if len(legs) > 1:
        places = means[legs, 0] + 1j * means[legs, 1]
        distances = np.abs(places[:, None] - places)
        np.fill_diagonal(distances, np.inf)
        nearest = distances.argmin(axis=1)
        mutual = (nearest[nearest] == np.arange(len(legs))) & (distances.min(axis=1) < _STRIDE)
        partner[legs[mutual]] = legs[nearest[mutual]]
    return partner


def _is_cut(scan: Scan, edges: Indices, side: int) -> Mask:
    beside = (edges + side) % len(scan.ranges)
    turn = side * (scan.bearings[beside] - scan.bearings[edges]) % (2 * np.pi)
    return (scan.ranges[beside] < scan.ranges[edges] - _IN_FRONT) | (turn > 2.5 * scan.spacing)
