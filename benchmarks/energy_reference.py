"""The energy problem as a graph for scipy's Dijkstra. It shares no code with the planner."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter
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


def hills(shape: tuple[int, int], width: float, slope: float, seed: int) -> Floats:
    """Random hills about `width` cells wide, whose gradient has the root mean square `slope`."""
    heights = gaussian_filter(np.random.default_rng(seed).normal(size=shape), width)
    return heights * slope / np.sqrt(np.mean(np.square(np.gradient(heights))) * 2)
