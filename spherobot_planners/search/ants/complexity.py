"""Relative Hamming complexity: how often a cell differs from its neighbours."""

import numpy as np

from spherobot_planners.arrays import Floats, Mask


def complexities(blocked: Mask, grain: int, side: int) -> Floats:
    """The complexity of each region of `side` x `side` grains: 0 if uniform, 1 for a chessboard.

    A grain is `grain` cells square, and is blocked if any of them is.
    """
    grains = blocked
    for axis in (0, 1):
        grains = np.logical_or.reduceat(grains, np.arange(0, grains.shape[axis], grain), axis=axis)
    return (_share_along_rows(grains, side) + _share_along_rows(grains.T, side).T) / 2


def _share_along_rows(grains: Mask, side: int) -> Floats:
    """In each region, the share of side-by-side pairs that differ."""
    height, width = grains.shape
    pairs = np.zeros((2, height + -height % side, width + -width % side), dtype=np.bool_)
    pairs[0, :height, 1:width] = grains[:, 1:] != grains[:, :-1]
    pairs[1, :height, 1:width] = True
    regions = pairs.reshape(2, -1, side, pairs.shape[2] // side, side)
    differing, counted = regions[..., 1:].sum(axis=(2, 4))
    return differing / np.maximum(counted, 1)
