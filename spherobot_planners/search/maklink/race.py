"""One colony of ants in each corridor, side by side, until one is left or they stop gaining."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Point
from spherobot_planners.search.ants.progress import Effort
from spherobot_planners.search.maklink._colony import LinkColony
from spherobot_planners.search.maklink.network import Corridor
from spherobot_planners.search.maklink.settings import MaklinkSettings

_FIRST_LEEWAY = 0.3  # how far behind the leader a colony may be; it falls with each iteration
_CHOICES_BETWEEN_CHECKS = 1_000_000


class Trail(NamedTuple):
    """The winners' point on each link, and their best length after each iteration. In cells."""

    points: list[Point]
    history: list[float]


class _Runner:
    def __init__(self, corridor: Corridor, settings: MaklinkSettings, spacing: float, seed: int):
        links = corridor.links
        parts = np.ceil(np.hypot(*(links[:, 2:] - links[:, :2]).T) / spacing / 2).astype(np.intp)
        parts = 2 * np.minimum(parts, settings.most_parts // 2)
        rules = asdict(settings)
        if not settings.pheromone:
            rules |= {"pheromone_weight": 0, "negative_weight": 0}
        self.corridor, self.colony = corridor, LinkColony(links, parts, rules, seed)
        self.history: list[float] = []
        self._ants, self._choices = settings.ants, int((parts + 1).sum())

    @property
    def cost(self) -> float:
        return self.colony.length + self.corridor.penalty

    def iterate(self, effort: Effort) -> None:
        batch = 1 + _CHOICES_BETWEEN_CHECKS // self._choices
        for sent in range(0, self._ants, batch):
            if sent and effort.is_spent():
                break
            ants = min(batch, self._ants - sent)
            self.colony.send_ants(ants)
            effort.spend(ants * self._choices)
        self.history.append(self.colony.length)
        self.colony.lay_pheromone(len(self.history))


def race(
    corridors: list[Corridor], settings: MaklinkSettings, resolution: float, effort: Effort
) -> Trail:
    seeds = np.random.SeedSequence(settings.seed).generate_state(len(corridors), np.uint64)
    runners = [
        _Runner(corridor, settings, settings.spacing / resolution, seed)
        for corridor, seed in zip(corridors, seeds.tolist(), strict=True)
    ]
    costs: list[float] = []
    while effort.goes_on(costs):
        for runner in runners:
            runner.iterate(effort)
        costs.append(min(runner.cost for runner in runners))
        runners = [
            r for r in runners if r.cost <= costs[-1] * (1 + _FIRST_LEEWAY / len(costs) ** 2)
        ]
    winner = min(runners, key=lambda runner: runner.cost)
    return Trail(winner.colony.points(), winner.history)
