"""The planning port for a router in this process."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import TypeVar

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.mission.ports import Ordering, Route
from spherobot_planners.mission.router import Router
from spherobot_planners.tour.budget import Allowance, BudgetRequest

T = TypeVar("T")


class LocalPlanning:
    """Works on `executor`, which must have one thread. With none it answers at once, repeatably."""

    def __init__(self, router: Router, executor: Executor | None = None) -> None:
        self.router, self._executor = router, executor

    def order(
        self, start: Point, goals: Sequence[Point], closed: bool, keep_last: bool, seed: int
    ) -> Future[Ordering]:
        return self._start(
            lambda cancel: self.router.order(start, goals, closed, keep_last, seed, cancel)
        )

    def route(
        self, start: Point, targets: Sequence[Point], mode: str | None = None
    ) -> Future[Route]:
        return self._start(lambda cancel: self.router.route(start, targets, cancel, mode))

    def is_clear(self, points: Floats) -> Future[bool]:
        return self._start(lambda _: self.router.is_clear(points))

    def fit(self, request: BudgetRequest, available: float, drain: float) -> Future[Allowance]:
        return self._start(lambda cancel: self.router.fit(request, available, drain, cancel))

    def _start(self, work: Callable[[CancelCheck], T]) -> Future[T]:
        # The job stays pending while it runs, so that it can still be cancelled.
        job: Future[T] = Future()

        def run() -> None:
            try:
                answer = work(job.cancelled)
            except Exception as error:
                if job.set_running_or_notify_cancel():
                    job.set_exception(error)
            else:
                if job.set_running_or_notify_cancel():
                    job.set_result(answer)

        if self._executor:
            self._executor.submit(run)
        else:
            run()
        return job
