"""What `plan` and `tour` tell of a route beyond its length: its energy, and files of it."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from spherobot_bringup.cli.commands.output_files import with_file
from spherobot_bringup.cli.outcome import Outcome
from spherobot_planners.errors import PlanningError
from spherobot_planners.wording import joules_text, position_text

if TYPE_CHECKING:
    from spherobot_bringup.report.plots import RouteMarks
    from spherobot_planners.search.terrain.path import TerrainPath
    from spherobot_planners.search.terrain.planner import GroundPlanner
    from spherobot_planners.world.pose import Goal

_WEIGHTS = (0.0, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0)


def account_of(planner: Any, legs: Sequence[Any]) -> EnergyAccount | None:
    """None where energy is not reckoned, or nothing is driven."""
    from spherobot_planners.search.terrain.planner import GroundPlanner

    return EnergyAccount(planner, legs) if isinstance(planner, GroundPlanner) and legs else None


def with_files(
    outcome: Outcome,
    arguments: argparse.Namespace,
    planner: Any,
    legs: Sequence[Any],
    goals: Sequence[Goal],
    summary: str,
    missed: Collection[int] = (),
) -> Outcome:
    """Write what `--route` and `--plot` ask for."""
    import numpy as np

    from spherobot_planners.world.terrain import Terrain

    world, title = planner.world, f"{arguments.map.name}: {summary}"
    points = np.vstack([arguments.start, *(leg.points[1:] for leg in legs)])

    def write_route(file: Path) -> None:
        from spherobot_planners.formats.routes import save_route

        visited = [goals[index] for index in outcome.fields.get("order", [0])]
        save_route(file, world.georeference, points, visited, title)

    def plot(file: Path) -> None:
        from spherobot_bringup.report.plots import RouteMarks, route_figure, save_figure

        changes = [(change.point, change.mode) for leg in legs for change in leg.mode_changes]
        marks = RouteMarks(goals, missed, arguments.zones, changes)
        if isinstance(world, Terrain):
            stay = [] if legs else [planner.plan(arguments.start, arguments.start)]
            EnergyAccount(planner, legs or stay).save_plot(file, marks, title)
        else:
            save_figure(file, lambda: route_figure(world, points, marks, title))

    outcome = with_file(outcome, "Route", arguments.route, write_route)
    return with_file(outcome, "Plot", arguments.plot, plot)


class EnergyAccount:
    """A route's energy, beside that of the shortest route through the same stops."""

    def __init__(self, planner: GroundPlanner, legs: Sequence[TerrainPath]) -> None:
        from spherobot_planners.search.terrain.path import joined
        from spherobot_planners.search.terrain.smooth_energy import SmoothEnergy

        self._planner, self._legs = planner, legs
        self._weigher: type[GroundPlanner] = (
            type(planner) if planner.weighs_energy else SmoothEnergy
        )
        self.route = joined(legs)
        self.shortest = self._at_weight(0.0) if planner.terrain else None

    @property
    def lines(self) -> list[str]:
        route, shortest = self.route, self.shortest
        lines = [f"Set off in the mode {route.first_mode}"] if route.first_mode else []
        lines += [f"Change to {c.mode} at {position_text(c.point)}" for c in route.mode_changes]
        robot = "" if route.first_mode else f" for a {self._planner.settings.robot.drive} robot"
        lines.append(f"Energy: {joules_text(route.energy)}{robot}")
        if shortest is None or not shortest.energy:
            return lines
        energy, length = route.energy / shortest.energy - 1, route.length / shortest.length - 1
        kind = "route" if self._weigher.any_angle else "8-way route"
        return [
            *lines,
            f"The shortest {kind} is {shortest.length:.2f} m and takes "
            f"{joules_text(shortest.energy)}: this has {energy:+.1%} energy, {length:+.1%} length",
        ]

    @property
    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"energy_j": self.route.energy}
        if self._planner.terrain:
            fields["heights_m"] = self._planner.terrain.height_at(self.route.points).tolist()
        if self.route.first_mode:
            fields["first_mode"] = self.route.first_mode
            fields["mode_changes"] = [
                {"index": change.at, "point": change.point, "mode": change.mode}
                for change in self.route.mode_changes
            ]
        if self.shortest:
            fields["shortest"] = {
                "length_m": self.shortest.length,
                "energy_j": self.shortest.energy,
            }
        return fields

    def save_plot(self, file: Path, marks: RouteMarks, title: str) -> None:
        from spherobot_bringup.report.plots import save_figure
        from spherobot_bringup.report.terrain_plots import terrain_figure

        weights = sorted({*_WEIGHTS, self._planner.settings.energy_weight})
        trade = {weight: route for weight in weights if (route := self._at_weight(weight))}
        save_figure(file, lambda: terrain_figure(self._planner, self.route, trade, marks, title))

    def _at_weight(self, weight: float) -> TerrainPath | None:
        from spherobot_planners.search.terrain.path import joined

        settings = self._planner.settings.updated({"energy_weight": weight})
        planner = self._weigher(self._planner.world, settings)
        try:
            legs = [planner.plan(*leg.points[[0, -1]]) for leg in self._legs]
        except PlanningError:  # another planner's route, on ground too steep for single steps
            return None
        return joined(cast("list[TerrainPath]", planner.with_best_modes(legs)))
