"""The paper's ant colony for tours, with no local search and no crossover."""

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Indices
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.tour.links import whole_costs

ANTS = 30
ITERATIONS = 200
MOST_CHOICES = 10**9  # an iteration weighs ants x stops x stops choices; this caps the total
NEARNESS_WEIGHT = 5  # beta; the pheromone's exponent, alpha, is 1
LAST_EVAPORATION = 0.9  # 1 - rho0


def plain_round(
    matrix: Floats, pheromone: bool, seed: int, cancel: CancelCheck | None
) -> list[int]:
    """The shortest closed round that any ant walks."""
    costs, size, rng = whole_costs(matrix) + 1.0, len(matrix), np.random.default_rng(seed)
    nearness, trails = costs**-NEARNESS_WEIGHT, np.full((size, size), float(ANTS))
    iterations = min(ITERATIONS, MOST_CHOICES // (ANTS * size**2))
    two_way = np.array_equal(costs[1:, 1:], costs[1:, 1:].T)
    # The free return of an open tour would draw every ant to stop 0 at once, so they start there.
    start_choices = size if matrix[:, 0].any() else 1
    best, shortest = np.arange(size), np.inf
    for iteration in range(1, iterations + 1):
        rounds = _walk(trails * nearness, rng.integers(start_choices, size=ANTS), rng, cancel)
        following = np.roll(rounds, -1, axis=1)
        lengths = costs[rounds, following].sum(axis=1)
        if lengths.min() < shortest:
            best, shortest = rounds[lengths.argmin()], lengths.min()
        if pheromone:
            trails *= 1 - LAST_EVAPORATION * iteration / iterations
            deposits = (shortest / lengths)[:, None]
            np.add.at(trails, (rounds, following), deposits)
            np.add.at(trails, (following, rounds), deposits * two_way)
    return best.tolist()


def _walk(
    appeal: Floats, starts: Indices, rng: np.random.Generator, cancel: CancelCheck | None
) -> Indices:
    """A round for each start. All ants step together, each choosing in proportion to `appeal`."""
    ants, rounds = np.arange(len(starts)), [starts]
    unvisited = np.ones((len(starts), len(appeal)))
    for _ in range(len(appeal) - 1):
        stop_if_cancelled(cancel)
        unvisited[ants, rounds[-1]] = 0
        totals = np.cumsum(appeal[rounds[-1]] * unvisited, axis=1)
        draws = (1 - rng.random((len(starts), 1))) * totals[:, -1:]
        rounds.append((totals >= draws).argmax(axis=1))
    return np.column_stack(rounds)
