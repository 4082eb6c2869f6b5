"""When a colony stops, and the record of how it converged."""

import math
from dataclasses import dataclass
from time import monotonic

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.search.ants.settings import ColonySettings
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import stop_if_cancelled

_SAME_LENGTH = 1 + 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class ColonyPath(Path):
    """`history` is the length of the ants' best route after each iteration, before smoothing.

    It is in metres, inf until an ant has arrived, and empty if no ants were needed. On a grid,
    a stretch without the safety margin counts extra, as it does in every search.
    """

    history: Floats

    @property
    def best_iteration(self) -> int:
        """The first iteration, counted from 1, that reached the final length; 0 without ants."""
        if not len(self.history):
            return 0
        return int(np.argmax(self.history <= self.history[-1] * _SAME_LENGTH)) + 1


class Effort:
    """The limits on one call of `plan`, which may run several colonies.

    Work is counted, so that a seed gives one path on any machine. The clock is only a last guard.
    """

    def __init__(self, settings: ColonySettings, cancel: CancelCheck | None) -> None:
        self._settings, self._cancel = settings, cancel
        self._deadline = monotonic() + settings.time_limit
        self._work_left = 1e6 * settings.work_limit
        self.notes: tuple[str, ...] = ()
        """For `Path.notes`: the limit that cut the search short, if any did."""

    def check_cancel(self) -> None:
        stop_if_cancelled(self._cancel)

    def spend(self, steps_weighed: int) -> None:
        self._work_left -= steps_weighed

    def is_spent(self) -> bool:
        """Whether a limit is reached. Raises `Cancelled` if planning was cancelled."""
        self.check_cancel()
        if self.notes:
            return True
        if self._work_left <= 0:
            limit = f"work_limit of {self._settings.work_limit:g} million steps"
            self.notes = (f"The {limit} ended the search, so a shorter path may exist.",)
        elif monotonic() > self._deadline:
            limit = f"time limit of {self._settings.time_limit:g} s"
            self.notes = (f"The {limit} ended the search, so another run may differ.",)
        return bool(self.notes)

    def goes_on(self, history: list[float]) -> bool:
        """Whether a colony with these best lengths so far runs another iteration."""
        self.check_cancel()
        if not history:
            return True
        patience, best = self._settings.patience, history[-1]
        stalled = 0 < patience < len(history) and history[-1 - patience] <= best * _SAME_LENGTH
        if len(history) >= self._settings.iterations or (stalled and math.isfinite(best)):
            return False
        return not self.is_spent()
