"""What is wrong with a start or a goal, in the terms of the terrain."""

import numpy as np

from spherobot_planners import errors
from spherobot_planners.arrays import Point
from spherobot_planners.files.text import warn
from spherobot_planners.wording import place_text
from spherobot_planners.world.terrain import Terrain

_NOT_DEGREES = "places are metres east and north of the terrain's south-west corner"


def warn_of_degrees(terrain: Terrain, *places: Point) -> None:
    if not terrain.degrees or np.abs(places).max() > 360:
        return
    if all(terrain.cell_at(terrain.from_degrees(*place)) for place in places):
        warn(f"the start and goal look like longitude and latitude, but {_NOT_DEGREES}")


def bad_end(
    error: errors.PlanningError,
    terrain: Terrain,
    start: Point,
    goal: Point,
    max_slope: float,
    radius: float,
) -> errors.PlanningError:
    """A grid planner's failure with its cause on the ground, if that is where it lies."""
    is_start = isinstance(error, errors.StartOccupied | errors.StartOutsideMap)
    if not is_start and not isinstance(error, errors.GoalOccupied | errors.GoalOutsideMap):
        return error
    name, point = ("start", start) if is_start else ("goal", goal)
    place, cell = f"the {name} {place_text(point)}", terrain.cell_at(point)
    if cell is None:
        low, high = map(place_text, terrain.to_map([(0, 0), terrain.heights.shape[::-1]]))
        outside = errors.StartOutsideMap if is_start else errors.GoalOutsideMap
        hint = f"; {_NOT_DEGREES}" if terrain.degrees else ""
        return outside(f"{place} is outside the terrain, which runs from {low} to {high}{hint}")
    if np.isnan(terrain.heights[cell]):
        unknown = errors.StartOnNoData if is_start else errors.GoalOnNoData
        return unknown(f"{place} is on no-data: the terrain has no height there")
    if terrain.slopes[cell] > max_slope:
        steep = errors.StartTooSteep if is_start else errors.GoalTooSteep
        return steep(
            f"{place} is on a cliff: the ground slopes {terrain.slopes[cell]:.1f} degrees "
            f"there, steeper than the limit of {max_slope:.4g}"
        )
    if terrain.obstacles is not None and terrain.obstacles[cell]:
        return error
    near = errors.StartOccupied if is_start else errors.GoalOccupied
    return near(
        f"{place} is occupied: a robot of radius {radius:g} m would touch "
        "an obstacle, steep ground, a cell without height or the terrain's edge there"
    )
