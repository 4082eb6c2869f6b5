"""A route on its relief, with height and torque along it and the trade of length for energy."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from spherobot_bringup.report import picture
from spherobot_bringup.report.plots import RouteMarks, draw_ground, draw_marks, draw_route
from spherobot_bringup.report.relief_picture import contour_interval, relief_picture, surroundings
from spherobot_bringup.wording import printable
from spherobot_planners.search.terrain.path import TerrainPath
from spherobot_planners.search.terrain.planner import GroundPlanner
from spherobot_planners.wording import joules_text
from spherobot_planners.world import relief
from spherobot_planners.world.terrain import Terrain

SHORTEST = "#c2410c"


def terrain_figure(
    planner: GroundPlanner,
    route: TerrainPath,
    trade: Mapping[float, TerrainPath],
    marks: RouteMarks,
    title: str,
) -> Figure:
    """`trade` holds the best route at each energy weight; that of weight 0 is the shortest."""
    shortest = trade.get(0.0)
    goals = np.reshape([goal.point for goal in marks.goals], (-1, 2))
    terrain = surroundings(
        planner.world, np.vstack([route.points, (shortest or route).points, goals])
    )
    ground = relief_picture(terrain, planner.max_slope)
    bounds = picture.view_bounds(ground.corners)
    width, height = bounds[1] - bounds[0]
    map_inches = float(np.clip(8 * width / height, 6, 10))
    figure = Figure(figsize=(map_inches + 5, 8.5), layout="constrained")
    figure.suptitle(printable(title), x=0.01, ha="left", fontweight="bold")
    halves = figure.add_gridspec(1, 2, width_ratios=(map_inches, 5))
    left, right = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])

    axes = left.add_subplot()
    draw_ground(axes, ground, bounds)
    axes.locator_params(nbins=5)
    if shortest:
        axes.plot(*shortest.points.T, "--", color=SHORTEST, label=_label("shortest", shortest))
    draw_route(axes, route.points, _label("planned", route))
    draw_marks(axes, marks, bounds)
    _explain_relief(axes, terrain, planner.max_slope)

    heights, torques, trades = right.subplots(3, gridspec_kw={"hspace": 0.08})
    for path, colour, style in ((shortest, SHORTEST, "--"), (route, picture.PATH, "-")):
        if path:
            heights.plot(path.distances, path.track[:, 2], style, color=colour)
            torques.stairs(path.torques, path.distances, baseline=None, color=colour, ls=style)
    torques.axhline(0, color="grey", linewidth=0.6)
    torques.sharex(heights)
    heights.set(xlabel="distance along the ground (m)", ylabel="height (m)")
    torques.set(xlabel="distance along the ground (m)", ylabel="motor torque (N m)")
    _draw_trade(trades, trade, route)
    for chart in (heights, torques, trades):
        chart.spines[["top", "right"]].set_visible(False)
        chart.ticklabel_format(useOffset=False)
        chart.locator_params(nbins=5)
    return figure


def _label(name: str, path: TerrainPath) -> str:
    return f"{name}: {path.length:,.1f} m, {joules_text(path.energy)}"


def _explain_relief(axes: Axes, terrain: Terrain, max_slope: float) -> None:
    shades = LinearSegmentedColormap.from_list("height", relief.LOW_TO_HIGH / 255)
    scale = ScalarMappable(Normalize(*relief.height_range(terrain)), shades)
    label = f"height (m); contours every {contour_interval(terrain):g} m"
    axes.figure.colorbar(scale, axes.inset_axes((1.02, 0, 0.03, 1)), label=label)
    kinds = (
        (f"steeper than {max_slope:.3g}°", relief.STEEP, (terrain.slopes > max_slope).any()),
        ("no data", relief.NO_DATA, np.isnan(terrain.heights).any()),
        ("obstacle", relief.OBSTACLE, terrain.obstacles is not None),
    )
    patches = [
        Patch(color="#{:02x}{:02x}{:02x}".format(*rgb), label=name)
        for name, rgb, present in kinds
        if present
    ]
    handles = [*axes.get_legend_handles_labels()[0], *patches]
    axes.legend(
        handles=handles,
        ncols=2 if len(handles) <= 6 else 3,
        frameon=False,
        labelspacing=0.9,
        loc="lower center",
        bbox_to_anchor=(0.5, 1.01),
    )


def _draw_trade(axes: Axes, trade: Mapping[float, TerrainPath], route: TerrainPath) -> None:
    lengths = np.array([path.length for path in trade.values()])
    energies = np.array([path.energy for path in trade.values()])
    axes.plot(lengths, energies, "o-", color="grey", ms=4, linewidth=1)
    axes.plot(lengths[:1], energies[:1], "o", color=SHORTEST)
    axes.plot(route.length, route.energy, "o", color=picture.PATH)
    # Weights whose routes lie too close to tell apart share a label.
    places = np.column_stack(
        [(v - v[:1]) / (np.ptp(v) + 1e-6) for v in (lengths, energies) if len(v)] or [[]]
    )
    groups: dict[int, list[float]] = {}
    for index, weight in enumerate(trade):
        near = [first for first in groups if np.abs(places[first] - places[index]).max() < 0.15]
        groups.setdefault(near[-1] if near else index, []).append(weight)
    for first, weights in groups.items():
        text = " to ".join(f"{weight:g}" for weight in sorted({weights[0], weights[-1]}))
        place = lengths[first], energies[first]
        axes.annotate(text, place, (6, 5), textcoords="offset points", size=9)
    axes.margins(0.2)
    axes.set_title("The best route at each energy weight", loc="right", size=10)
    axes.set(xlabel="length (m)", ylabel="energy (J)")
