"""What `plan` and `tour` add when there is a terrain, an energy planner or a battery."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spherobot_bringup.commands import values
from spherobot_planners.errors import BeyondBattery, InputError, PlanningError

if TYPE_CHECKING:
    from spherobot_planners.arrays import Point
    from spherobot_planners.search.ground_planner import GroundPlanner
    from spherobot_planners.search.path import Path as Route
    from spherobot_planners.search.terrain_path import TerrainPath
    from spherobot_planners.tour.planning import Tour
    from spherobot_planners.world.pose import Goal
    from spherobot_planners.world.terrain import Terrain

FLAGS = {
    "robot": ("--robot", "PROFILE", "a profile's name or file (default: pendulum)"),
    "energy_weight": ("--energy-weight", "K", "metres that a joule is worth (default: 1)"),
    "max_ground_slope_deg": ("--max-slope", "DEGREES", "steeper ground is blocked (default: 30)"),
}
_WEIGHTS = (0.0, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("terrain and energy").add_argument
    for name, (flag, value, text) in FLAGS.items():
        add(
            flag,
            dest=name,
            type=str if name == "robot" else values.number,
            metavar=value,
            help=text,
        )
    add("--battery", type=values.number, metavar="JOULES", help="what it holds; 1 Wh is 3600 J")
    add("--reserve", type=values.number, metavar="SHARE", help="left unused of it (default: 0.1)")
    add("--cell-size", type=_cell_size, metavar="M[,M]", help="for heights that come without one")
    add("--obstacles", type=Path, metavar="MAP", help="an occupancy map to lay over the terrain")


def _cell_size(text: str) -> float | Point:
    return values.point(text) if "," in text else values.number(text)


def read_terrain(arguments: argparse.Namespace, **map_options: Any) -> Terrain | None:
    """None if the file is an occupancy map."""
    from spherobot_planners.world.map_file import load_map
    from spherobot_planners.world.terrain_file import is_terrain_file, load_terrain

    if arguments.cell_size is None and not is_terrain_file(arguments.map):
        if arguments.obstacles:
            raise InputError(f"--obstacles needs a terrain, but {arguments.map} is a map")
        return None
    overlay = arguments.obstacles and load_map(arguments.obstacles, **map_options)
    return load_terrain(arguments.map, cell_size=arguments.cell_size, obstacles=overlay)


def asks_for_energy(arguments: argparse.Namespace) -> bool:
    given = (getattr(arguments, name) for name in ("battery", *FLAGS))
    return any(value is not None for value in given)


def available_energy(arguments: argparse.Namespace) -> float | None:
    """Joules above the reserve; None with no --battery."""
    from spherobot_planners.tour.budget import BatterySettings

    if arguments.battery is None:
        if arguments.reserve is not None:
            raise InputError("--reserve needs --battery")
        return None
    if not arguments.battery > 0:
        raise InputError(f"--battery must be above 0 J, not {arguments.battery}")
    reserve = {} if arguments.reserve is None else {"reserve": arguments.reserve}
    return BatterySettings(arguments.battery).updated(reserve).above_reserve()


def check_battery(planner: Any, path: Route, available: float | None) -> None:
    from spherobot_planners.search.ground_planner import place_text
    from spherobot_planners.tour.budget import joules_text, leg_energy

    if available is not None and (need := leg_energy(planner, path.points)) > available:
        raise BeyondBattery(
            f"the goal {place_text(path.points[-1])} is beyond the battery: the way there takes "
            f"{joules_text(need)}, with {joules_text(available)} above the reserve"
        )


def fit_tour(
    planner: Any, tour: Tour, goals: Sequence[Goal], arguments: argparse.Namespace, available: float
) -> tuple[Tour, str, dict[str, Any]]:
    """The tour within the battery, with a line and JSON members that say what was needed."""
    from spherobot_planners.tour.budget import Errand, joules_text, tour_within_battery

    points, rules = [goal.point for goal in goals], (arguments.keep_order, arguments.keep_last)
    errand = Errand(tour.start, tour.start, points, tour.order, arguments.closed, *rules)
    tour, allowance = tour_within_battery(planner, tour, errand, available)
    line = (
        f"Battery: the whole tour needs {joules_text(allowance.asked)}, "
        f"with {joules_text(available)} above the reserve"
    )
    return tour, line, {"needed_energy_j": allowance.asked, "available_energy_j": available}


def account_of(planner: Any, legs: Sequence[Any]) -> EnergyAccount | None:
    """None where energy is not reckoned, or nothing is driven."""
    from spherobot_planners.search.ground_planner import GroundPlanner

    return EnergyAccount(planner, legs) if isinstance(planner, GroundPlanner) and legs else None


def save_plot(
    file: Path,
    planner: Any,
    legs: Sequence[Any],
    start: Point,
    goals: Sequence[Goal],
    title: str,
    missed: Collection[int] = (),
) -> None:
    """The route on its map; on a terrain, with the charts of height, torque and trade-off."""
    import numpy as np

    from spherobot_bringup.drawing.plots import save_route_plot
    from spherobot_planners.world.terrain import Terrain

    if isinstance(planner.world, Terrain):
        account = EnergyAccount(planner, legs or [planner.plan(start, start)])
        account.save_plot(file, goals, title, missed)
    else:
        points = np.vstack([start, *(leg.points[1:] for leg in legs)])
        save_route_plot(file, planner.world, points, goals, title, missed)


class EnergyAccount:
    """A route's energy, beside that of the shortest route through the same stops."""

    def __init__(self, planner: GroundPlanner, legs: Sequence[TerrainPath]) -> None:
        from spherobot_planners.search.terrain_path import joined

        self._planner, self._legs = planner, legs
        self.route = joined(legs)
        self.shortest = self._at_weight(0.0) if planner.terrain else None

    @property
    def lines(self) -> list[str]:
        from spherobot_planners.tour.budget import joules_text

        route, shortest = self.route, self.shortest
        line = (
            f"Energy: {joules_text(route.energy)} for a {self._planner.settings.robot.drive} robot"
        )
        if shortest is None or not shortest.energy:
            return [line]
        energy, length = route.energy / shortest.energy - 1, route.length / shortest.length - 1
        return [
            line,
            f"The shortest 8-way route is {shortest.length:.2f} m and takes "
            f"{joules_text(shortest.energy)}: this has {energy:+.1%} energy, {length:+.1%} length",
        ]

    @property
    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"energy_j": self.route.energy}
        if self._planner.terrain:
            fields["heights_m"] = self._planner.terrain.height_at(self.route.points).tolist()
        if self.shortest:
            fields["shortest"] = {
                "length_m": self.shortest.length,
                "energy_j": self.shortest.energy,
            }
        return fields

    def save_plot(
        self, file: Path, goals: Sequence[Goal], title: str, missed: Collection[int] = ()
    ) -> None:
        from spherobot_bringup.drawing.plots import save_figure
        from spherobot_bringup.drawing.terrain_plots import terrain_figure

        weights = sorted({*_WEIGHTS, self._planner.settings.energy_weight})
        trade = {weight: route for weight in weights if (route := self._at_weight(weight))}
        save_figure(
            file, lambda: terrain_figure(self._planner, self.route, trade, goals, title, missed)
        )

    def _at_weight(self, weight: float) -> TerrainPath | None:
        from spherobot_planners.search.energy_astar import EnergyAStar
        from spherobot_planners.search.terrain_path import joined

        settings = self._planner.settings.updated({"energy_weight": weight})
        planner = EnergyAStar(self._planner.world, settings)
        try:
            return joined([planner.plan(*leg.points[[0, -1]]) for leg in self._legs])
        except PlanningError:  # another planner's route, on ground too steep for single steps
            return None
