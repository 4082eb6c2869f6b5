"""The least energy_weight x energy + length at any angle, along the ground's own surface."""

import math
from contextlib import suppress

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.errors import PlanningError
from spherobot_planners.search.grid.smooth_astar import SmoothAStar
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.search.terrain._polish import RoutePolish
from spherobot_planners.search.terrain.energy_planner import EnergyPlanner
from spherobot_planners.wording import position_text

# Each round splits the legs, then moves the corners by these shares of their legs in turn.
_ROUNDS = ((0.4, 0.2, 0.1), (0.3, 0.15, 0.07), (0.2, 0.1, 0.05, 0.02))
_SETTLING, _MOST_ROUNDS = (0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.004, 0.002), 8
_STILL_GAINING = 1.02
_TOO_FINE = 1.2  # cells to the robot's turning circle
_SHARP = 0.85  # radians; more than the lattice's own jitter
_CORNER_PRICE = 0.002  # of a level cell: what a corner must save to be kept
_WORTH_POLISHING, _CLOSE_ENOUGH, _SETTLED = 1.005, 1.002, 0.9999  # ratios of costs


class SmoothEnergy(EnergyPlanner):
    """Finds the best route in 16 directions, then frees its corners from the cells.

    On a plain map the cheapest path is the shortest, so there it is `smooth_astar` with an energy.
    """

    level_class = SmoothAStar

    def _shaped(self, route: Floats, mode: str | None, cancel: CancelCheck | None) -> Path:
        # Between two legs that coast downhill a sphere turns through the fall line, and brakes.
        # That is in no path's energy, so turns get a price, as long as the path's own cost allows.
        price = self.settings.robot.turning_radius * self._search.level_cost
        best, to_beat = self._best(route, price, mode, cancel)
        if best.driving_cost > _CLOSE_ENOUGH * to_beat:
            if price:
                best, _ = self._best(route, 0.0, mode, cancel)
            if best.driving_cost > _CLOSE_ENOUGH * to_beat:  # as by a wider turn round an obstacle
                self._settle(best, _MOST_ROUNDS, cancel)
        if not self.costing.is_uniform:
            best.prune(self._corner_price, spare_borders=False)
        points = self._search.in_map(best.points, route)
        return Path(points, _tight_turns(points, self.settings.robot.turning_radius))

    def _best(
        self, route: Floats, turn_price: float, mode: str | None, cancel: CancelCheck | None
    ) -> tuple[RoutePolish, float]:
        """The best of a few first guesses once polished, and the least that any cost before."""

        def guess(line: Floats) -> RoutePolish:
            polish = self._search.polish(line, mode)
            polish.turn_price = turn_price
            return polish

        best = guess(route)
        to_beat = best.driving_cost
        self._polished(best, cancel)
        # On small cells the lattice zigzags more tightly than the robot can; larger steps do not.
        step = 2 * self._search.turning_radius
        if step > _TOO_FINE * self._search.cell and np.sum(_turns(route[:, :2]) > _SHARP) > 1:
            to_beat, wide = math.inf, self._search.coarse_route(route, step, mode, cancel)
            if wide is not None:
                best = _cheaper(best, self._polished(guess(wide), cancel))
        # Sixteen directions overrate a straight line by up to 3 %, which can pick the wrong valley.
        with suppress(PlanningError):
            shortest = guess(self._shortest(route, mode, cancel))
            to_beat = min(to_beat, shortest.driving_cost)
            if shortest.driving_cost < _WORTH_POLISHING * best.cost:
                best = _cheaper(best, self._polished(shortest, cancel))
        return best, to_beat

    def _roughly_shaped(self, route: Floats) -> Floats:
        polish = self._search.polish(route, None)
        polish.prune(self._corner_price, spare_borders=True)
        return self._search.in_map(polish.points, route)

    def _shortest(self, route: Floats, mode: str | None, cancel: CancelCheck | None) -> Floats:
        """The shortest way between a route's ends, as a route."""
        ends = route[[0, -1], :2]
        is_straight = self._level.is_clear(ends)
        path = Path(ends) if is_straight else self._level.plan(ends[0], ends[1], cancel)
        if (path.points[-1] != ends[1]).any():
            raise PlanningError("the level planner moved the goal")
        if self.settings.robot.modes:
            path = self.costing.draped(path, mode)
        modes = np.full(len(path.points), route[0, 2])
        for change in path.mode_changes:
            modes[max(change.at, 1) :] = self.costing.mode_number(change.mode, change.point)
        return np.column_stack([path.points, modes])

    def _polished(self, polish: RoutePolish, cancel: CancelCheck | None) -> RoutePolish:
        polish.prune(self._corner_price, spare_borders=True)
        for shares in _ROUNDS:
            before = polish.cost
            self._round(polish, shares, shares[1:2], cancel)
        if not self.costing.is_uniform:
            self._settle(polish, _MOST_ROUNDS, cancel)
        elif before > _STILL_GAINING * polish.cost:
            self._settle(polish, 2, cancel)
        return polish

    def _settle(self, polish: RoutePolish, rounds: int, cancel: CancelCheck | None) -> None:
        """Corners that press on an obstacle or a border need more rounds, and finer moves."""
        for _ in range(rounds):
            before = polish.cost
            self._round(polish, _SETTLING, _SETTLING, cancel)
            if polish.cost > _SETTLED * before:
                return

    def _round(
        self,
        polish: RoutePolish,
        sideways: tuple[float, ...],
        lengthways: tuple[float, ...],
        cancel: CancelCheck | None,
    ) -> None:
        polish.split(max(self._search.cell, self._search.turning_radius))
        for share in sideways:
            stop_if_cancelled(cancel)
            polish.nudge(share, sideways=True)
            if share in lengthways:
                polish.nudge(share, sideways=False)
        polish.prune(self._corner_price, spare_borders=True)

    @property
    def _corner_price(self) -> float:
        return _CORNER_PRICE * max(self._search.cell, 1.0) * self._search.level_cost


def _cheaper(first: RoutePolish, second: RoutePolish) -> RoutePolish:
    return first if first.cost <= second.cost else second


def _turns(points: Floats) -> Floats:
    legs = np.diff(points, axis=0) @ [1, 1j]
    return np.abs(np.angle(legs[1:] * legs[:-1].conj()))


def _tight_turns(points: Floats, turning_radius: float) -> tuple[str, ...]:
    """A note if the arcs round two corners overlap, as when obstacles leave no choice."""
    arcs = np.concatenate([[0], turning_radius * np.tan(_turns(points) / 2), [0]])
    lacking = arcs[1:] + arcs[:-1] - np.hypot(*np.diff(points, axis=0).T)
    if lacking.max() <= 0.01 * turning_radius:
        return ()
    place = position_text(points[lacking.argmax()])
    return (f"Near {place} the path turns more tightly than the robot, which may have to reverse.",)
