"""Tells the user why there is no path on a grid."""

import numpy as np

from spherobot_planners import errors
from spherobot_planners.arrays import Point
from spherobot_planners.search.grid.ends import End
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.wording import place_text
from spherobot_planners.world.clearance import ROUNDING
from spherobot_planners.world.grid import FREE, OccupancyGrid

_REMEDY = "to drive on unknown cells, set allow_unknown (--allow-unknown on the command line)"


def why_occupied(
    grid: OccupancyGrid, settings: PlannerSettings, name: str, point: Point, end: End
) -> str:
    """The message for a start or goal, by `name`, where the robot does not fit."""
    (x, y), (height, width) = end.point, grid.cells.shape
    occupied = f"the {name} {place_text(point)} is occupied"
    at_edge = min(x, y, width - x, height - y) < end.room + ROUNDING
    if _is_unknown(grid, end.point, 0):
        return f"{occupied}: it lies in unknown space; {_REMEDY}"
    if end.room == 0 and not at_edge:
        return f"{occupied}: it lies in an obstacle"
    nearest, remedy = "the map's edge" if at_edge else "an obstacle", ""
    if not at_edge and _is_unknown(grid, end.point, end.room):
        nearest, remedy = "unknown space", f"; {_REMEDY}"
    return (
        f"{occupied}: it is {end.room * grid.resolution:.3g} m from {nearest}, "
        f"and the robot's radius is {settings.robot_radius:g} m{remedy}"
    )


def unreachable(
    grid: OccupancyGrid, settings: PlannerSettings, start: Point, goal: Point, end: End
) -> errors.PlanningError:
    """The failure when the robot can leave the start, but cannot get to the goal's `end`."""
    tolerance = settings.goal_tolerance
    nearby = f"; no place within {tolerance:g} m of it can be reached" if tolerance else ""
    if not end.fits:
        return errors.GoalOccupied(why_occupied(grid, settings, "goal", goal, end) + nearby)
    no_path = f"no path from {place_text(start)} to {place_text(goal)}"
    x, y = grid.to_cells(start)
    if _is_unknown(grid, (x, y), 0):
        return errors.NoPath(
            f"{no_path} over known cells: the start lies in unknown space; {_REMEDY}"
        )
    return errors.NoPath(
        f"{no_path}: the goal is sealed off "
        f"for a robot of radius {settings.robot_radius:g} m{nearby}"
    )


def _is_unknown(grid: OccupancyGrid, point: Point, reach: float) -> bool:
    """Whether something within `reach` cells is blocked, and only for being unknown."""
    if grid.settings.allow_unknown:
        return False
    box = np.add(point, [[-reach - 1], [reach + 2]])
    (left, bottom), (right, top) = np.clip(box, 0, grid.cells.shape[::-1]).astype(int)
    rows, columns = np.nonzero(grid.blocked[bottom:top, left:right]) + np.array([[bottom], [left]])
    gaps = np.abs(np.column_stack([columns, rows]) + 0.5 - point) - 0.5
    near = np.hypot(*gaps.clip(0).T) <= reach + ROUNDING
    cells = rows[near] * grid.cells.shape[1] + columns[near]
    unknown = (grid.cells.flat[cells] < FREE) & ~np.isin(cells, grid.marked)
    return bool(cells.size and unknown.all())
