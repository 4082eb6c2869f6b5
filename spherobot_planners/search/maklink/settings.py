"""The settings of the MAKLINK planner."""

from dataclasses import dataclass

from spherobot_planners.search.ants.settings import ColonySettings, with_default
from spherobot_planners.settings import setting


@dataclass(frozen=True)
class MaklinkSettings(ColonySettings):
    ants: int = with_default(ColonySettings, "ants", 10)
    outlines: str = setting(
        "auto",
        "What to plan on in a polygon world. auto takes the exact polygons, unless the robot has "
        "a radius and its margin is less than a cell's diagonal.",
        choices=("auto", "polygons", "cells"),
    )
    corridors: int = setting(8, "Searches for a corridor; the paper makes one.", "", 1, 100)
    stations: int = setting(
        3, "Points of a link that a corridor may pass; 1 is the paper's midpoint.", "", 1, 15
    )
    spacing: float = setting(0.02, "Distance between the ants' points on a link.", "m", 1e-4, 100)
    most_parts: int = setting(64, "Most parts that a link is divided into.", "", 2, 1000)
    greed: float = setting(0.5, "Chance that an ant takes the likeliest point.", "", 0, 1)
    evaporation: float = setting(0.1, "Share of pheromone lost in an update (rho).", "", 0, 1)
    adaptive_evaporation: bool = setting(True, "Evaporate more with each iteration.")
    negative_feedback: bool = setting(True, "Let the worst ant's trail repel the others.")
    negative_weight: float = setting(2.0, "Exponent of the negative feedback (gamma).", "", 0, 10)
    look_ahead: bool = setting(
        True, "Judge a point by its detour towards a later one, not by its distance alone."
    )
    splicing: bool = setting(True, "Keep each stretch where an ant beat the best path.")
    smoothing: bool = setting(True, "Shorten the ants' path afterwards.")
