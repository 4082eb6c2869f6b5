"""Still pictures of a path or a tour on its map."""

import io
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import patheffects, rc_context
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from spherobot_bringup.report import picture
from spherobot_bringup.report.zone_shades import zone_shades
from spherobot_bringup.wording import printable
from spherobot_planners.arrays import Floats, Point
from spherobot_planners.files.writing import atomic_write
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polyline import distances_along
from spherobot_planners.world.pose import Goal
from spherobot_planners.world.zones import NO_ZONES, Zones

_LONG_SIDE_INCHES = 9.0
_MOST_NAMES = 30
_ARROWS = 24
# Names come from users' files, and must not be typeset as formulas.
_PLAIN_TEXT: dict[Any, bool] = {"text.parse_math": False, "text.usetex": False}


@dataclass(frozen=True)
class RouteMarks:
    """What is drawn on the map beside a route."""

    goals: Sequence[Goal] = ()
    missed: Collection[int] = ()
    zones: Zones = NO_ZONES
    mode_changes: Sequence[tuple[Point, str]] = ()


def save_figure(file: Path, draw: Callable[[], Figure]) -> None:
    """Write the plot in the format that the file's extension names."""
    with rc_context(_PLAIN_TEXT), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = draw()
        image = io.BytesIO()
        figure.savefig(image, format=file.suffix[1:].lower(), dpi=150, bbox_inches="tight")
    atomic_write(file, image.getvalue())


def route_figure(grid: OccupancyGrid, points: Floats, marks: RouteMarks, title: str) -> Figure:
    ground = picture.map_picture(grid)
    reached = [goal.point for index, goal in enumerate(marks.goals) if index not in marks.missed]
    bounds = picture.view_bounds(ground.corners, points, np.reshape(reached, (-1, 2)))
    axes = _map_axes(ground, bounds)
    axes.set_title(printable(title), loc="left", fontweight="bold")
    draw_route(axes, points)
    draw_marks(axes, marks, bounds)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, labelspacing=1)
    assert isinstance(axes.figure, Figure)
    return axes.figure


def _map_axes(ground: picture.Picture, bounds: Floats) -> Axes:
    size = bounds[1] - bounds[0]
    width, height = np.maximum(_LONG_SIDE_INCHES * size / size.max(), 2.0)
    axes = Figure(figsize=(width, height)).add_axes((0, 0, 1, 1))
    draw_ground(axes, ground, bounds)
    return axes


def draw_ground(axes: Axes, ground: picture.Picture, bounds: Floats) -> None:
    axes.set_facecolor(picture.UNSEEN)
    placement = Affine2D(np.vstack([ground.matrix, [0, 0, 1]]))
    axes.imshow(
        np.asarray(ground.image.convert("RGBA")),
        origin="lower",
        extent=(0, ground.image.width, 0, ground.image.height),
        transform=placement + axes.transData,
    )
    axes.set(xlim=bounds[:, 0], ylim=bounds[:, 1], xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.ticklabel_format(useOffset=False, style="plain")


def draw_route(axes: Axes, points: Floats, label: str = "path") -> None:
    axes.plot(*points.T, color=picture.PATH, linewidth=1.8, label=label)
    axes.plot(*points[0], "o", mfc="white", mec=picture.PATH, mew=3, ms=11, label="start", zorder=4)
    along = distances_along(points)
    spacing = max(along[-1] / _ARROWS, 0.15 * np.ptp(axes.get_xlim()))
    style = {"arrowstyle": "-|>", "color": picture.PATH, "mutation_scale": 15, "linewidth": 0}
    for distance in np.arange(spacing / 2, along[-1], spacing):
        ends = [distance - spacing / 100, distance]
        tail, head = zip(*(np.interp(ends, along, axis) for axis in points.T), strict=True)
        axes.annotate("", head, tail, arrowprops={**style, "shrinkA": 0, "shrinkB": 0}, zorder=2)


def draw_marks(axes: Axes, marks: RouteMarks, bounds: Floats) -> None:
    _draw_goals(axes, marks.goals, marks.missed, bounds)
    if changes := marks.mode_changes:
        places = np.array([point for point, _ in changes])
        axes.plot(
            *places.T, "s", color=picture.MODE, mec="white", ms=8, label="change of mode", zorder=4
        )
        for point, mode in changes if len(changes) <= _MOST_NAMES else ():
            _draw_name(axes, mode, point, -17, picture.MODE)
    draw_zones(axes, marks.zones)


def draw_zones(axes: Axes, zones: Zones) -> None:
    for shade in zone_shades(zones):
        outline = Outline.make_compound_path(
            *(Outline(ring, closed=True) for ring in shade.area.rings)
        )
        patch = PathPatch(
            outline,
            label=_shortened(shade.label),
            facecolor=to_rgba(shade.colour, shade.opacity),
            edgecolor=shade.colour,
            hatch="///" if shade.is_hatched else "",
            linestyle="--" if shade.is_dashed else "-",
        )
        axes.add_artist(patch)


def _draw_goals(axes: Axes, goals: Sequence[Goal], missed: Collection[int], bounds: Floats) -> None:
    # A goal far off the map is pinned to the edge rather than shrinking the map to a dot.
    places = np.clip(np.reshape([goal.point for goal in goals], (-1, 2)), *bounds)
    is_missed = np.isin(np.arange(len(goals)), list(missed))
    for chosen, marker, colour, label in (
        (~is_missed, "o", picture.GOAL, "goal"),
        (is_missed, "D", picture.MISSED, "missed"),
    ):
        if chosen.any():
            style: dict[str, Any] = {
                "color": colour,
                "mec": "white",
                "ms": 15 if marker == "o" else 13,
            }
            axes.plot(*places[chosen].T, marker, label=label, zorder=5, clip_on=False, **style)
    for number, (goal, (x, y)) in enumerate(zip(goals, places, strict=True)):
        if len(goals) > 1:
            axes.text(x, y, str(number), color="white", size=8, ha="center", va="center", zorder=6)
        if goal.name and len(goals) <= _MOST_NAMES:
            _draw_name(axes, goal.name, (x, y), 11, "black")


def _draw_name(axes: Axes, name: str, point: Point, rise: float, colour: str) -> None:
    halo = [patheffects.withStroke(linewidth=3, foreground="white")]
    style: dict[str, Any] = {"ha": "center", "color": colour, "path_effects": halo}
    axes.annotate(_shortened(name), point, (0, rise), textcoords="offset points", **style)


def _shortened(name: str) -> str:
    return printable(name if len(name) <= 30 else name[:29] + "…")
