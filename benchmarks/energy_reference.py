"""The energy problem as a graph for scipy's Dijkstra. It shares no code with the planner."""

from itertools import pairwise, product
from math import gcd

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.optimize import brentq
from scipy.sparse import csr_matrix

from spherobot_planners.arrays import Floats, Mask, Point

SHELL, BOB, ARM, RADIUS, DELTA, G, EFFICIENCY = 1.0, 3.0, 0.15, 0.2, 0.05, 9.8, 0.6
REAL_TERRAINS = (
    "DEM-kootenai_37x50_1x1.asc",
    "west_bijou_gully.asc",
    "bijou_gully_subset_5m_edit_dx_filled.asc",
    "maunga_whau_volcano.tif",
    "jacksboro_fault_dem.npz",
)


def _balance(b: float, a: float) -> float:
    rolling = DELTA * (SHELL * G * np.cos(a) + BOB * G * np.cos(b) * np.cos(b - a))
    return BOB * G * ARM * np.sin(b) - rolling - (SHELL + BOB) * G * RADIUS * np.sin(a)


_LOWEST = brentq(lambda a: _balance(-np.pi / 2, a), -1.5, 0)
_HIGHEST = brentq(lambda a: _balance(np.pi / 2, a), 0, 1.3)
_SLOPES = np.linspace(_LOWEST + 1e-9, _HIGHEST - 1e-9, 2000)
_TORQUE = CubicSpline(
    _SLOPES,
    [BOB * G * ARM * np.sin(brentq(_balance, -np.pi / 2, np.pi / 2, (a,))) for a in _SLOPES],
)


def usable_cells(heights: Floats, cell_size: Point, max_slope_deg: float) -> Mask:
    padded = np.pad(heights, 1, constant_values=np.nan)
    squares = 0.0
    for before, after, size in (
        (padded[1:-1, :-2], padded[1:-1, 2:], cell_size[0]),
        (padded[:-2, 1:-1], padded[2:, 1:-1], cell_size[1]),
    ):
        gradient = (after - before) / (2 * size)
        for one_sided in ((after - heights) / size, (heights - before) / size, 0.0):
            gradient = np.where(np.isnan(gradient), one_sided, gradient)
        squares = squares + gradient**2
    return ~np.isnan(heights) & (np.degrees(np.arctan(np.sqrt(squares))) <= max_slope_deg)


def step_graph(heights: Floats, cell_size: Point, usable: Mask, weight: float) -> csr_matrix:
    """Cells are numbered row x width + column; a link costs weight x energy + length."""
    rows, columns = np.nonzero(usable)
    open_, width = np.pad(usable, 1), heights.shape[1]
    tails, heads, costs = [], [], []
    for up, right in ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)):
        fine = open_[rows + 1 + up, columns + 1 + right]
        fine &= open_[rows + 1 + up, columns + 1] & open_[rows + 1, columns + 1 + right]
        r, c = rows[fine], columns[fine]
        run = np.hypot(right * cell_size[0], up * cell_size[1])
        rise = heights[r + up, c + right] - heights[r, c]
        slope, length = np.arctan(rise / run), np.hypot(rise, run)
        passable = (slope >= _LOWEST) & (slope <= _HIGHEST)
        energy = np.abs(_TORQUE(slope)) * length / (RADIUS * EFFICIENCY)
        tails.append((r * width + c)[passable].astype(np.int32))
        heads.append(tails[-1] + up * width + right)
        costs.append((weight * energy + length)[passable])
    links = np.concatenate(costs), (np.concatenate(tails), np.concatenate(heads))
    return csr_matrix(links, shape=(heights.size, heights.size))


def step_energies(runs: Floats, rises: Floats) -> Floats:
    """Of short straight steps. One that is too steep costs as its height would at the limit."""
    slopes = np.arctan2(rises, runs)
    limited = slopes.clip(_SLOPES[0], _SLOPES[-1])
    stretch = np.maximum(np.sin(slopes) / np.sin(_SLOPES[[0, -1]])[(slopes > 0) * 1], 1)
    torques = np.interp(limited, _SLOPES, _TORQUE(_SLOPES))
    return np.abs(torques) * np.hypot(runs, rises) * stretch / (RADIUS * EFFICIENCY)


def surface_heights(heights: Floats, columns: Floats, rows: Floats) -> Floats:
    """Bilinear between the centres that have data; a centre is at whole numbers."""
    known = ~np.isnan(heights)
    total, weight = (
        map_coordinates(grid, [rows, columns], order=1, mode="nearest")
        for grid in (np.where(known, heights, 0), known * 1.0)
    )
    return total / weight


def on_surface(heights: Floats, cell_size: Point, cells: Floats) -> tuple[float, float, float]:
    """Energy, length and steepest climb in degrees of a line, given in cells from the corner."""
    legs = [
        np.linspace(a, b, int(np.abs(b - a).max() * 32) + 2)[:-1] for a, b in pairwise(cells - 0.5)
    ]
    samples = np.vstack([*legs, cells[-1] - 0.5])
    runs = np.hypot(*(np.diff(samples, axis=0) * cell_size).T)
    rises = np.diff(surface_heights(heights, *samples.T))
    steepest = np.degrees(np.arctan2(rises, runs).max())
    return step_energies(runs, rises).sum(), np.hypot(runs, rises).sum(), steepest


def fan_graph(heights: Floats, cell_size: Point, usable: Mask, weight: float) -> csr_matrix:
    """Like `step_graph`, in 32 directions, with each step costed along the surface.

    A step may touch only usable cells, and from end to end must be within the slope limits.
    """
    rows, columns = np.nonzero(usable)
    open_, width = np.pad(usable, 3), heights.shape[1]
    tails, heads, costs = [], [], []
    for up, right in (step for step in product(range(-3, 4), repeat=2) if gcd(*step) == 1):
        fine = np.ones(len(rows), dtype=np.bool_)
        for y, x in product(*(range(min(0, end), max(0, end) + 1) for end in (up, right))):
            if 2 * abs(x * up - y * right) <= abs(up) + abs(right):
                fine &= open_[rows + 3 + y, columns + 3 + x]
        r, c = rows[fine], columns[fine]
        shares = np.linspace(0, 1, 8 * max(abs(up), abs(right)) + 1)[:, None]
        rises = np.diff(surface_heights(heights, c + shares * right, r + shares * up), axis=0)
        run = np.hypot(right * cell_size[0], up * cell_size[1])
        slope, part = np.arctan2(rises.sum(axis=0), run), run / len(rises)
        passable = (slope >= _LOWEST) & (slope <= _HIGHEST)
        tails.append((r * width + c)[passable].astype(np.int32))
        heads.append(tails[-1] + up * width + right)
        costs.append((weight * step_energies(part, rises) + np.hypot(part, rises)).sum(0)[passable])
    links = np.concatenate(costs), (np.concatenate(tails), np.concatenate(heads))
    return csr_matrix(links, shape=(heights.size, heights.size))


def hills(shape: tuple[int, int], width: float, slope: float, seed: int) -> Floats:
    """Random hills about `width` cells wide, whose gradient has the root mean square `slope`."""
    heights = gaussian_filter(np.random.default_rng(seed).normal(size=shape), width)
    return heights * slope / np.sqrt(np.mean(np.square(np.gradient(heights))) * 2)
