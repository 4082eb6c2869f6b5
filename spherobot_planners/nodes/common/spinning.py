"""Runs the callbacks of a process's nodes, one at a time.

rclpy's executor lists every topic, service and action again each time it wakes, which for a
control loop would cost a quarter of the processor time. So it waits on a thread of its own, where
only requests wake it, and the periodic work runs beside it under the same lock.
"""

import threading
from collections.abc import Callable, Sequence
from time import monotonic, sleep

from rclpy.executors import Executor

from spherobot_planners.nodes.common.ticker import WallTimer

_SHORTEST_SLEEP = 0.0002  # lets the executor have the lock, even when the timers are behind
_LONGEST_SLEEP = 0.1


def spin(executor: Executor, timers: Sequence[WallTimer], is_over: Callable[[], bool]) -> None:
    """Until `is_over`. An exception in any callback ends it, and is raised here."""
    lock, ending = threading.Lock(), threading.Event()
    failures: list[BaseException] = []

    def serve() -> None:
        try:
            while not ending.is_set():
                handler, *_ = executor.wait_for_ready_callbacks()
                with lock:
                    handler()
                if error := handler.exception():
                    raise error
        except BaseException as error:
            failures.append(error)

    server = threading.Thread(target=serve, name="executor", daemon=True)
    server.start()
    try:
        while not (is_over() or failures):
            timer = min(timers, key=lambda timer: timer.due)
            sleep(min(max(timer.due - monotonic(), _SHORTEST_SLEEP), _LONGEST_SLEEP))
            with lock:
                timer.fire_if_due()
    finally:
        ending.set()
        executor.create_task(lambda: None)
        server.join()
    if failures:
        raise failures[0]
