"""The paths of several planners side by side, over their convergence curves."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spherobot_bringup.cli.comparison import Entrant
from spherobot_bringup.report import picture
from spherobot_bringup.report.plots import draw_ground, draw_zones
from spherobot_bringup.wording import printable
from spherobot_planners.arrays import Point
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.zones import Zones

_PANEL_INCHES, _CURVES_INCHES = 4.2, 3.6
_MOST_DRAWN = 30


def comparison_figure(
    grid: OccupancyGrid,
    zones: Zones,
    entrants: Sequence[Entrant],
    start: Point,
    goal: Point,
    title: str,
) -> Figure:
    ground = picture.map_picture(grid)
    paths = [run.path.points for entrant in entrants for run in entrant.runs]
    bounds = picture.view_bounds(ground.corners, *paths)
    width, height = bounds[1] - bounds[0]
    rows = math.ceil(len(entrants) / 3)
    columns = math.ceil(len(entrants) / rows)
    has_curves = any(len(run.history) for entrant in entrants for run in entrant.runs)
    heights = [_PANEL_INCHES * min(max(height / width, 0.3), 1.5) + 0.6] * rows
    heights += [_CURVES_INCHES] * has_curves
    size = _PANEL_INCHES * max(columns, 2), sum(heights) + 0.4
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(printable(title), fontweight="bold")
    layout = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    for index, entrant in enumerate(entrants):
        axes = figure.add_subplot(layout[divmod(index, columns)])
        draw_ground(axes, ground, bounds)
        draw_zones(axes, zones)
        _draw_paths(axes, entrant, f"C{index}")
        axes.plot(*start, "o", mfc="white", mec=picture.WALL, mew=2, ms=8)
        axes.plot(*goal, "o", color=picture.GOAL, mec="white", ms=10)
    if has_curves:
        _draw_curves(figure.add_subplot(layout[-1, :]), entrants)
    return figure


def _draw_paths(axes: Axes, entrant: Entrant, colour: str) -> None:
    """The shortest path in bold, and the other seeds' faintly."""
    for run in entrant.runs[:_MOST_DRAWN]:
        axes.plot(*run.path.points.T, color=colour, linewidth=0.8, alpha=0.35)
    result = "no path"
    if entrant.runs:
        best = min((run.path for run in entrant.runs), key=lambda path: path.length)
        axes.plot(*best.points.T, color=colour, linewidth=2)
        result = f"mean {entrant.summary['length_m']:.2f} m, best {best.length:.2f} m"
    axes.set_title(f"{_name(entrant)}\n{result}", loc="left", size=10)


def _draw_curves(axes: Axes, entrants: Sequence[Entrant]) -> None:
    for index, entrant in enumerate(entrants):
        histories = [run.history for run in entrant.runs if len(run.history)]
        if not histories:
            continue
        longest = max(map(len, histories))
        # A colony that has stopped keeps its last length.
        curves = np.array([np.pad(h, (0, longest - len(h)), "edge") for h in histories])
        low, middle, high = curves.min(axis=0), np.median(curves, axis=0), curves.max(axis=0)
        steps, colour = np.arange(1, longest + 1), f"C{index}"
        axes.fill_between(steps, low, high, np.isfinite(high), color=colour, alpha=0.15, lw=0)
        axes.plot(steps, middle, color=colour, label=_name(entrant), marker="o", markevery=[-1])
    axes.set_title("Convergence: the median of the seeds, and their range", loc="left", size=10)
    axes.set(xlabel="iteration", ylabel="ants' best route, before\nrefining and smoothing (m)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="upper right")


def _name(entrant: Entrant) -> str:
    return textwrap.fill(printable(entrant.label).replace(":", " "), 44)
