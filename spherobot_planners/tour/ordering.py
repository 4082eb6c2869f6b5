"""The cheapest order in which to visit the rows of a cost matrix."""

import numbers
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_ORDERED_GOALS
from spherobot_planners.settings import unknown_name
from spherobot_planners.tour.hybrid_colony import hybrid_round
from spherobot_planners.tour.plain_colony import plain_round

_METHODS: dict[str, Callable[..., list[int]]] = {"hybrid": hybrid_round, "plain": plain_round}


def order_goals(
    costs: ArrayLike,
    closed: bool = True,
    seed: int = 0,
    *,
    last: int | None = None,
    cancel: CancelCheck | None = None,
    method: str = "hybrid",
    pheromone: bool = True,
) -> list[int]:
    """Find a cheap order in which to visit places, starting from place 0.

    Args:
        costs: A square matrix, such as a planner's `costs`. `costs[i][j]` is the cost from place
            i to place j, or inf where there is no link. It may be asymmetric, and its diagonal
            is ignored.
        closed: Whether the tour also pays for the way back to place 0.
        seed: The same seed gives the same order, however fast the machine is.
        last: A place that must come last.
        cancel: A function that is polled during the search, and returns true to end it.
        method: "hybrid" is ants with local search and crossover. "plain" is the paper's ants
            alone, which are slower and find longer tours.
        pheromone: False switches the pheromone off, to show what it adds.

    Returns:
        Every index once, with 0 first. The order is the cheapest found, but is not proven
        optimal. If each order found needs missing links, it has as few as were found.

    Raises:
        InputError: `costs` is not square, holds a negative number or NaN, or has more than
            2,000 goals beside the start; or another argument cannot be used.
        Cancelled: `cancel` returned true.

    Example:
        The robot is at 0 m along a corridor, with goals at 9, 2 and 5 m.

        >>> places = [0, 9, 2, 5]
        >>> costs = [[abs(a - b) for b in places] for a in places]
        >>> order_goals(costs, closed=False)
        [0, 2, 3, 1]
        >>> order_goals(costs, closed=False, last=3)
        [0, 2, 1, 3]
    """
    matrix = _checked_matrix(costs)
    if not isinstance(seed, numbers.Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(unknown_name("method", method, _METHODS))
    if not isinstance(pheromone, bool | np.bool_):
        raise InputError(f"pheromone must be true or false, not {pheromone!r}")
    search = partial(_METHODS[method], pheromone=pheromone, seed=int(seed) % 2**64, cancel=cancel)
    if last is None:
        if not closed:
            matrix[:, 0] = 0
        return _best_round(matrix, search)
    if not isinstance(last, numbers.Integral) or not 0 <= last < len(matrix):
        raise InputError(f"last must be an index below {len(matrix)}, not {last!r}")
    if last == 0:
        if len(matrix) == 1:
            return [0]
        raise InputError("last cannot be 0, which comes first; use closed=True to return to it")
    # Arriving at `last` stands in for closing the round.
    matrix[1:, 0] = matrix[1:, last]
    others = np.delete(np.arange(len(matrix)), last)
    order = _best_round(matrix[np.ix_(others, others)], search)
    return [*others[order].tolist(), int(last)]


def check_goal_count(count: int, where: object = "", remedy: str = "") -> None:
    if count > MAX_ORDERED_GOALS:
        message = (
            f"{count:,} goals are over the limit of {MAX_ORDERED_GOALS:,} "
            "for ordering or a battery budget"
        )
        raise InputError(f"{where}: {message}; {remedy}" if where else message)


def _checked_matrix(costs: ArrayLike) -> Floats:
    """A copy with a zero diagonal."""
    try:
        given = np.asarray(costs)
        if given.dtype.kind not in "biufO":
            raise TypeError
        if given.ndim == 2:
            check_goal_count(len(given) - 1)
        matrix = given.astype(np.float64)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError("costs must be a square matrix of numbers") from None
    if matrix.size == 0:
        raise InputError("costs is empty; it needs at least the start")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"costs must be a square matrix, not of shape {matrix.shape}")
    np.fill_diagonal(matrix, 0)
    if not (matrix >= 0).all():
        row, column = np.argwhere(~(matrix >= 0))[0]
        raise InputError(
            f"costs[{row}][{column}] is {matrix[row, column]}; "
            "a cost must be zero or more, or inf for a missing link"
        )
    return matrix


def _best_round(costs: Floats, search: Callable[[Floats], list[int]]) -> list[int]:
    if len(costs) < 3:
        return list(range(len(costs)))
    order = search(costs)
    first = order.index(0)
    order = order[first:] + order[:first]
    length = sum(costs[order, order[1:] + order[:1]].tolist())
    if 0 < length < costs.max(where=np.isfinite(costs), initial=0) / 1e4:
        # Huge stand-ins for "no link" have drowned the real costs in rounding.
        capped = np.minimum(costs[np.ix_(order, order)], 2 * length)
        return [order[index] for index in _best_round(capped, search)]
    return order
