"""A run packed for the report's script, within a fixed size however long it lasted."""

import base64
import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from spherobot_bringup.report.picture import (
    GONE,
    UNMAPPED,
    Picture,
    map_picture,
    surplus_picture,
    view_bounds,
)
from spherobot_bringup.report.relief_picture import relief_picture, surroundings
from spherobot_bringup.report.zone_shades import zone_shades
from spherobot_planners.arrays import Floats
from spherobot_planners.world.areas import Area
from spherobot_planners.world.zones import Zones
from spherobot_sim.result import RunResult, TimedPath
from spherobot_sim.scenario import Scenario

_MOST_FRAMES = 12_000
_MOST_PLAN_POINTS = 50_000
_MOST_SCAN_POINTS = 150_000
_MOST_SCANS = 2_400
_MOST_MOVER_VALUES = 200_000
_MOST_SENSED_STAYS = 40_000
_MOST_PIXELS = 5000
_STEPS = 65_535


def replay_data(scenario: Scenario, result: RunResult) -> dict[str, Any]:
    """Positions count from the view's lower-left corner, so that 32 bits serve any frame."""
    routes = [plan.points for plan in result.plans]
    if scenario.terrain:
        shown = np.vstack([result.trajectory[:, 1:3], *routes, *(g.point for g in scenario.goals)])
        ground = relief_picture(surroundings(scenario.terrain, shown), scenario.max_ground_slope)
    else:
        ground = map_picture(scenario.map, _MOST_PIXELS)
    world = scenario.world
    unmapped = surplus_picture(world, scenario.map, UNMAPPED) if world else None
    gone = surplus_picture(scenario.map, world, GONE) if world else None
    bounds = view_bounds(ground.corners, result.trajectory[:, 1:3], *routes)
    corner = bounds[0]
    side = min(scenario.map.resolution, 0.1) if scenario.terrain else scenario.map.resolution
    plans = _thin_plans(result.plans, tolerance=side / 10)
    return {
        "corner": corner.tolist(),
        "size": (bounds[1] - corner).tolist(),
        "map": _picture(ground, corner),
        "unmapped": _picture(unmapped, corner) if unmapped else None,
        "gone": _picture(gone, corner) if gone else None,
        "robot": {"radius": scenario.robot.radius, "maxSpeed": scenario.robot.max_speed},
        "frames": _frames(scenario, result, corner),
        "plans": _timed_paths(plans, bounds),
        "scans": _timed_paths(_thin_scans(result.scans), bounds),
        "walkers": _movers(result.walkers, shift=[0, *corner, 0]),
        "tracks": _movers(result.tracks, shift=[*corner, 0, 0, 0, 0, 0]),
        "sensed": _sensed(result.sensed, corner, side),
        "goals": _goals(scenario, result, bounds),
        "zones": _zones(scenario.zones, bounds),
        "modeChanges": _mode_changes(result, corner),
        "contacts": [
            {"t": c.time, "x": c.x - corner[0], "y": c.y - corner[1]} for c in result.contacts
        ],
    }


def _packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _picture(picture: Picture, corner: Floats) -> dict[str, Any]:
    png = io.BytesIO()
    picture.image.save(png, "PNG")
    right, up, origin = picture.matrix.T
    return {
        "url": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
        "matrix": [*right, *up, *(origin - corner)],
    }


def _frames(scenario: Scenario, result: RunResult, corner: Floats) -> dict[str, str]:
    count = len(result.trajectory)
    kept = np.unique(np.append(np.arange(0, count, math.ceil(count / _MOST_FRAMES)), count - 1))
    t, x, y, _, speed, _ = result.trajectory[kept].T
    columns = {
        "t": t,
        "x": x - corner[0],
        "y": y - corner[1],
        "yaw": np.unwrap(result.trajectory[:, 3])[kept],
        "speed": speed,
        # The least of each stretch, so that thinning hides no near miss.
        "clearance": np.minimum.reduceat(result.clearance, kept),
    }
    if result.attitude is not None and len(result.attitude):
        # The farthest of each stretch, so that thinning hides no lurch.
        low, high = (pick.reduceat(result.attitude, kept) for pick in (np.minimum, np.maximum))
        columns["roll"], columns["pitch"] = np.degrees(np.where(-low > high, low, high)).T
    if result.energy:
        columns["energy"] = result.energy.used[kept]
    if scenario.terrain:
        heights = scenario.terrain.height_at(np.column_stack([x, y]))
        columns["height"] = np.nan_to_num(heights - heights[0])
    return {name: _packed(values, "<f4") for name, values in columns.items()}


def _thin_plans(plans: Sequence[TimedPath], tolerance: float) -> list[TimedPath]:
    simple = [
        TimedPath(time, shapely.get_coordinates(shapely.LineString(points).simplify(tolerance)))
        if len(points) > 2
        else TimedPath(time, points)
        for time, points in plans
    ]
    # Over budget, the plans that lasted longest are kept.
    lifetimes = np.diff([plan.time for plan in simple], append=math.inf)
    ranked = np.argsort(-lifetimes, kind="stable")
    fits = np.cumsum([len(simple[index].points) for index in ranked]) <= _MOST_PLAN_POINTS
    return [simple[index] for index in np.sort(ranked[fits])]


def _thin_scans(scans: Sequence[TimedPath]) -> list[TimedPath]:
    kept = scans[:: math.ceil(len(scans) / _MOST_SCANS) or 1]
    stride = math.ceil(sum(len(scan.points) for scan in kept) / _MOST_SCAN_POINTS) or 1
    return [TimedPath(time, points[::stride]) for time, points in kept]


def _timed_paths(paths: Sequence[TimedPath], bounds: Floats) -> dict[str, str]:
    """Points as 16-bit fractions of the view; those outside it are dropped."""
    fractions = [(path.points - bounds[0]) / (bounds[1] - bounds[0]) for path in paths]
    inside = [points[((points >= 0) & (points <= 1)).all(axis=1)] for points in fractions]
    return {
        "t": _packed(np.array([path.time for path in paths]), "<f4"),
        "ends": _packed(np.cumsum([len(points) for points in inside]), "<u4"),
        "points": _packed(np.rint(np.vstack([np.empty((0, 2)), *inside]) * _STEPS), "<u2"),
    }


def _movers(entries: Sequence[TimedPath], shift: list[float]) -> dict[str, Any] | None:
    """Tables of walkers or tracks, less `shift`. Thinning drops moments, never some of a crowd."""
    values = sum(np.size(entry.points) for entry in entries)
    if not values:
        return None
    kept = entries[:: math.ceil((values + 2 * len(entries)) / _MOST_MOVER_VALUES)]
    tables = [np.reshape(entry.points, (-1, len(shift))) for entry in kept]
    return {
        "t": _packed(np.array([entry.time for entry in kept]), "<f4"),
        "ends": _packed(np.cumsum([len(table) for table in tables]), "<u4"),
        "width": len(shift),
        "rows": _packed(np.vstack(tables) - shift, "<f4"),
    }


def _sensed(entries: Sequence[TimedPath], corner: Floats, side: float) -> dict[str, Any] | None:
    """One row [x, y, from, until] for each stay of a cell; over budget, the longest stays."""
    since: dict[tuple[float, ...], float] = {}
    stays = []
    for time, points in [*entries, TimedPath(math.inf, np.empty((0, 2)))]:
        present = set(map(tuple, points.tolist()))
        stays += [(*cell, since.pop(cell), time) for cell in since.keys() - present]
        since.update(dict.fromkeys(present - since.keys(), time))
    if not stays:
        return None
    rows = np.array(stays) - [*corner, 0, 0]
    longest = np.argsort(rows[:, 2] - rows[:, 3], kind="stable")[:_MOST_SENSED_STAYS]
    return {"side": side, "rows": _packed(rows[longest], "<f4")}


def _zones(zones: Zones, bounds: Floats) -> list[dict[str, Any]]:
    drawn = []
    for shade in zone_shades(zones):
        shape = shapely.transform(shade.area.shape, lambda points: points - bounds[0])
        area = Area(shape.simplify(np.ptp(bounds, axis=0).max() / _STEPS))
        drawn.append(
            {
                "label": shade.label,
                "colour": shade.colour,
                "opacity": shade.opacity,
                "hatched": shade.is_hatched,
                "dashed": shade.is_dashed,
                "rings": [ring.round(3).tolist() for ring in area.rings],
            }
        )
    return drawn


def _mode_changes(result: RunResult, corner: Floats) -> list[dict[str, Any]]:
    t, x, y = (result.trajectory[:, :3] - (0, *corner)).T
    return [
        {"t": time, "x": np.interp(time, t, x), "y": np.interp(time, t, y), "mode": mode}
        for time, mode in result.mode_changes
    ]


def _goals(scenario: Scenario, result: RunResult, bounds: Floats) -> list[dict[str, Any]]:
    missed = {miss.goal for miss in result.missed}
    places = [np.clip(goal.point, *bounds) - bounds[0] for goal in scenario.goals]
    return [
        {
            "x": x,
            "y": y,
            "yaw": goal.yaw,
            "name": goal.name,
            "arrival": result.arrivals.get(index),
            "missed": index in missed,
        }
        for index, (goal, (x, y)) in enumerate(zip(scenario.goals, places, strict=True))
    ]
