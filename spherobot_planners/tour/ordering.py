"""The cheapest order in which to visit the rows of a cost matrix."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_ORDERED_GOALS
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.tour._colony import TourColony
from spherobot_planners.tour.links import prepare_links

ANTS = 8
AGREEING_STARTS = 4
ITERATIONS_PER_STOP = 12
MOST_STOP_ITERATIONS = 2_000_000  # an iteration's time grows with the stops; this caps the total


def order_goals(
    costs: ArrayLike,
    closed: bool = True,
    seed: int = 0,
    *,
    last: int | None = None,
    cancel: CancelCheck | None = None,
) -> list[int]:
    """Every index of the square matrix `costs` once, 0 first, in the cheapest order found.

    `costs[i][j]` is the cost from i to j, or inf where there is no link; the diagonal is
    ignored. A `closed` tour also pays for the way back to 0. `last` fixes the final index.
    If no order is found without missing links, the result has as few as were found.
    """
    matrix = _checked_matrix(costs)
    if not isinstance(seed, numbers.Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    if last is None:
        if not closed:
            matrix[:, 0] = 0
        return _best_round(matrix, int(seed), cancel)
    if not isinstance(last, numbers.Integral) or not 0 <= last < len(matrix):
        raise InputError(f"last must be an index below {len(matrix)}, not {last!r}")
    if last == 0:
        if len(matrix) == 1:
            return [0]
        raise InputError("last cannot be 0, which comes first; use closed=True to return to it")
    # Arriving at `last` stands in for closing the round.
    matrix[1:, 0] = matrix[1:, last]
    others = np.delete(np.arange(len(matrix)), last)
    order = _best_round(matrix[np.ix_(others, others)], int(seed), cancel)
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


def _best_round(costs: Floats, seed: int, cancel: CancelCheck | None) -> list[int]:
    if len(costs) < 3:
        return list(range(len(costs)))
    order = _run_colony(costs, seed, cancel)
    length = sum(costs[order, np.roll(order, -1)].tolist())
    if 0 < length < costs.max(where=np.isfinite(costs), initial=0) / 1e4:
        # Huge stand-ins for "no link" have drowned the real costs in rounding.
        capped = np.minimum(costs[np.ix_(order, order)], 2 * length)
        return [order[index] for index in _best_round(capped, seed, cancel)]
    return order


def _run_colony(costs: Floats, seed: int, cancel: CancelCheck | None) -> list[int]:
    """Restart the colony whenever it stalls, until enough starts agree or the effort is spent."""
    size = len(costs)
    stop_if_cancelled(cancel)
    colony = TourColony(*prepare_links(costs), seed % 2**64)
    iterations = min(ITERATIONS_PER_STOP * size, MOST_STOP_ITERATIONS // size)
    records: list[int] = []
    idle = 0
    colony.restart()
    for iteration in range(iterations):
        stop_if_cancelled(cancel)
        idle = 0 if colony.iterate(ANTS, iteration, iterations) else idle + 1
        if idle > size // 2:
            records.append(colony.record())
            if records.count(min(records)) == AGREEING_STARTS:
                break
            colony.restart()
            idle = 0
    return colony.best_order()
