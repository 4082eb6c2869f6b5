"""Prepares the edges of zones for the kernels."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from spherobot_planners.search.terrain._borders import BorderIndex
from spherobot_planners.world.runs import numbered

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

_BUCKETS_ACROSS = 128
# People draw zones on round numbers, where routes run too. This settles which side they are on.
_NUDGE = np.array([0.618e-7, 1.414e-7])


def border_index(areas: "Mapping[int, Area]") -> BorderIndex | None:
    """A point's code is the exclusive or of the keys of the areas that it lies in."""
    areas = {code: area for code, area in areas.items() if area}
    if not areas:
        return None
    edges = np.concatenate([area.edges for area in areas.values()]) + _NUDGE
    flips = np.repeat(list(areas), [len(area.edges) for area in areas.values()])
    low, high = edges.min(axis=(0, 1)), edges.max(axis=(0, 1))
    side = float((high - low).max()) / _BUCKETS_ACROSS
    corner = low - side * np.array([0.7071, 0.5772])  # so that no centre lies on an edge
    columns, rows = ((high - corner) / side + 2).astype(int)

    centres = corner + side * (np.indices((rows, columns))[::-1].reshape(2, -1).T + 0.5)
    codes = np.zeros(rows * columns, dtype=np.intc)
    for code, area in areas.items():
        codes[area.contains(centres - _NUDGE)] ^= code

    # A piece of an edge that is shorter than a bucket lies in the buckets of its box's corners.
    starts, spans = (edges[:, 0] - corner) / side, (edges[:, 1] - edges[:, 0]) / side
    counts = np.abs(spans).max(axis=1).astype(np.intp) + 1
    edge, piece = numbered(counts)
    ends = [starts[edge] + spans[edge] * ((piece + k) / counts[edge])[:, None] for k in (0, 1)]
    buckets = [y[:, 1].astype(int) * columns + x[:, 0].astype(int) for x in ends for y in ends]
    bucket, members = np.divmod(np.unique(np.array(buckets) * len(edges) + edge), len(edges))
    firsts = np.searchsorted(bucket, np.arange(rows * columns + 1))
    return BorderIndex(
        edges.reshape(-1, 4),
        flips.astype(np.intc),
        corner,
        side,
        codes.reshape(rows, columns),
        firsts.astype(np.intc),
        members.astype(np.intc),
    )
