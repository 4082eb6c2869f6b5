"""Starts a node, and ends it cleanly. ROS is imported only once Ctrl-C is in safe hands."""

import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

from spherobot_planners.errors import InputError, SpherobotError

DISTRIBUTION = "jazzy"
_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def planner_server() -> None:
    # A planning thread then holds up the answer to a new goal for less long.
    sys.setswitchinterval(0.0005)
    # A full collection walks every pose of the results that are kept, and holds up all threads.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
    run("spherobot_planners.nodes.planner.server", "PlannerServer")


def controller_server() -> None:
    run("spherobot_planners.nodes.controller.server", "ControllerServer")


def bt_navigator() -> None:
    run("spherobot_planners.nodes.navigator.server", "NavigatorServer")


def run(module: str, class_name: str) -> None:
    """Run a `StackNode` until SIGINT or SIGTERM. Bad input ends it with one line and status 2."""
    gc.disable()  # until the node runs; collecting during the imports only costs time
    signals: list[int] = []
    for number in _ENDING:
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        _spin(_load(module, class_name), signals)
    except SpherobotError as error:
        _say(str(error))
        sys.exit(2)
    finally:
        # Launch repeats the terminal's signal, which would kill an interpreter that is closing.
        for number in _ENDING:
            signal.signal(number, signal.SIG_IGN)


def _load(module: str, class_name: str) -> Any:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    distribution = os.environ.get("ROS_DISTRO", DISTRIBUTION)
    if distribution != DISTRIBUTION:
        _say(f"this is ROS 2 {distribution}, but Spherobot is made for Jazzy; Nav2's types differ")
    try:
        return getattr(import_module(module), class_name)
    except ImportError as error:
        raise InputError(f"{error}; source ROS 2 Jazzy, and run `rosdep install`") from None


def _spin(node_class: Any, signals: list[int]) -> None:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from spherobot_planners.nodes.common.replies import resend_dropped_replies

    try:
        # rclpy's own handlers would close the context before the last command is sent.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(str(error).partition(", at /")[0]) from None
    warnings.showwarning = lambda message, *_, **__: _say(str(message))
    executor, node = SingleThreadedExecutor(), None
    try:
        node = node_class()
        resend_dropped_replies(node)
        executor.add_node(node)
        node.start()
        gc.freeze()  # keeps full collections short
        gc.enable()
        while not signals:
            executor.spin_once()
    finally:
        if node is not None:
            node.close()
            for _ in range(20):  # lets the last results out
                executor.spin_once(timeout_sec=0.002)
            node.destroy_node()
        rclpy.try_shutdown()


def _say(message: str) -> None:
    print(f"spherobot: {message}", file=sys.stderr, flush=True)
