"""People and other moving obstacles, as discs on recorded tracks."""

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError

DEFAULT_RADIUS = 0.25
_SAME_TIME = 1e-9
"""Seconds; a clock that sums its steps misses a row's time by rounding."""


class Movers:
    """Built from rows in any order. A mover is linear between its rows and absent outside them.

    Movers are numbered from 0 as they appear; `names`, `appeared` and `vanished` are indexed by
    that number.
    """

    def __init__(
        self,
        t: ArrayLike,
        ids: ArrayLike,
        x: ArrayLike,
        y: ArrayLike,
        radius: ArrayLike = DEFAULT_RADIUS,
    ) -> None:
        try:
            labels, *columns = np.broadcast_arrays(np.atleast_1d(ids), t, x, y, radius)
            rows = np.column_stack(columns).astype(np.float64)
        except ValueError:
            raise InputError("movers need as many t, ids, x, y and radii as each other") from None
        if labels.ndim != 1 or not np.isfinite(rows).all() or (rows[:, 3] <= 0).any():
            raise InputError("movers need lists of finite numbers, and radii above 0")
        distinct, owner = np.unique(labels, return_inverse=True)
        first_times = np.full(len(distinct), np.inf)
        np.minimum.at(first_times, owner, rows[:, 0])
        by_appearance = np.argsort(first_times, kind="stable")
        owner = np.argsort(by_appearance)[owner]
        order = np.lexsort((rows[:, 0], owner))
        owner, rows = owner[order], rows[order]

        self.names: list[str] = [_name(label) for label in distinct[by_appearance].tolist()]
        self.appeared: Floats = first_times[by_appearance]
        last_rows = np.searchsorted(owner, np.arange(len(distinct)), side="right") - 1
        self.vanished: Floats = rows[last_rows, 0]

        spans, changes = np.diff(rows[:, 0]), np.diff(rows[:, 1:], axis=0)
        same_mover = owner[1:] == owner[:-1]
        for row in np.flatnonzero(same_mover & (spans == 0) & changes.any(axis=1))[:1]:
            raise InputError(
                f"mover {self.names[owner[row]]} has two rows for t = {rows[row, 0]:g}"
            )
        self._rows = rows
        self._rates = np.zeros((len(rows), 3))
        moving = same_mover & (spans > 0)
        self._rates[:-1][moving] = changes[moving] / spans[moving, None]
        # Complex numbers sort by real part, then imaginary: one search finds every mover's row.
        self._keys = owner + 1j * rows[:, 0]

    def __len__(self) -> int:
        return len(self.names)

    def at(self, t: float) -> Floats:
        """One row of (number, x, y, radius) for each mover that is present at `t`."""
        late = t + _SAME_TIME
        arrived = self.appeared.searchsorted(late, side="right")
        present = (self.vanished[:arrived] >= t - _SAME_TIME).nonzero()[0]
        index = self._keys.searchsorted(present + 1j * late, side="right") - 1
        discs = self._rows[index]
        discs[:, 1:] += self._rates[index] * (t - discs[:, :1])
        discs[:, 0] = present
        return discs


def _name(label: object) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)
