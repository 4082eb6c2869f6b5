"""Many short runs of items, handled as one array."""

import numpy as np

from spherobot_planners.arrays import Indices


def numbered(counts: Indices) -> tuple[Indices, Indices]:
    """For each item of runs with these lengths: its run, and its place in that run."""
    runs = np.repeat(np.arange(len(counts)), counts)
    return runs, np.arange(len(runs)) - (counts.cumsum() - counts)[runs]
