"""When a colony stops, and the record of how it converged."""

import math
import time
from dataclasses import dataclass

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
    """The limits on one call of `plan`, which may run several colonies."""

    def __init__(self, settings: ColonySettings, cancel: CancelCheck | None) -> None:
        self._settings, self._cancel = settings, cancel
        self._deadline = time.monotonic() + settings.time_limit
        self._ran_out = False

    def check_cancel(self) -> None:
        stop_if_cancelled(self._cancel)

    def out_of_time(self) -> bool:
        """Whether the time limit has passed. Raises `Cancelled` if planning was cancelled."""
        self.check_cancel()
        self._ran_out = time.monotonic() > self._deadline
        return self._ran_out

    def goes_on(self, history: list[float]) -> bool:
        """Whether a colony with these best lengths so far runs another iteration."""
        self.check_cancel()
        if not history:
            return True
        patience, best = self._settings.patience, history[-1]
        stalled = 0 < patience < len(history) and history[-1 - patience] <= best * _SAME_LENGTH
        if len(history) >= self._settings.iterations or (stalled and math.isfinite(best)):
            return False
        return not self.out_of_time()

    @property
    def notes(self) -> tuple[str, ...]:
        """For `Path.notes`."""
        limit = self._settings.time_limit
        note = f"The time limit of {limit:g} s ended the search, so another run may differ."
        return (note,) if self._ran_out else ()
