"""Starts a node, and ends it cleanly. ROS is imported only once Ctrl-C is in safe hands."""

import faulthandler
import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

from spherobot_planners.errors import InputError, SpherobotError

DISTRIBUTIONS = ("humble", "jazzy", "kilted", "lyrical")
_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_LONGEST_CLOSING = 9.0  # seconds; launch kills after 10, and says nothing of the cause
_PLANNER = "spherobot_planners.nodes.planner.server", "PlannerServer"
_NAVIGATOR = "spherobot_planners.nodes.navigator.server", "NavigatorServer"


def planner_server() -> None:
    _run_planner()


def controller_server() -> None:
    run("spherobot_planners.nodes.controller.server", "ControllerServer")


def bt_navigator() -> None:
    run(*_NAVIGATOR)


def gnss_localizer() -> None:
    run("spherobot_planners.nodes.localizer.gnss", "GnssLocalizer")


def planner_and_navigator() -> None:
    """Two nodes in one process, which saves a third of the stack's memory."""
    _run_planner(_NAVIGATOR)


def _run_planner(*others: tuple[str, str]) -> None:
    # A planning thread then holds up the answer to a new goal for less long.
    sys.setswitchinterval(0.0005)
    # A full collection walks every pose of the results that are kept, and holds up all threads.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
    run(*_PLANNER, *others)


def run(module: str, class_name: str, *others: tuple[str, str]) -> None:
    """Run `StackNode`s until SIGINT or SIGTERM. Bad input ends them with one line and status 2."""
    gc.disable()  # until the node runs; collecting during the imports only costs time
    signals: list[int] = []
    for number in _ENDING:
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        _prepare_environment()
        _spin([_load(*names) for names in ((module, class_name), *others)], signals)
    except SpherobotError as error:
        _say(str(error))
        sys.exit(2)
    finally:
        # Launch repeats the terminal's signal, which would kill an interpreter that is closing.
        for number in _ENDING:
            signal.signal(number, signal.SIG_IGN)


def _prepare_environment() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if (distribution := os.environ.get("ROS_DISTRO", "jazzy")) not in DISTRIBUTIONS:
        _say(f"this is ROS 2 {distribution}; Spherobot is made for {', '.join(DISTRIBUTIONS)}")


def _load(module: str, class_name: str) -> Any:
    try:
        return getattr(import_module(module), class_name)
    except ImportError as error:
        raise InputError(f"{error}; source ROS 2, and run `rosdep install`") from None


def _spin(node_classes: list[Any], signals: list[int]) -> None:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from spherobot_planners.nodes.common.distribution import use_dds_profile
    from spherobot_planners.nodes.common.rclpy_workarounds import resend_dropped_replies
    from spherobot_planners.nodes.common.spinning import spin

    use_dds_profile()
    try:
        # rclpy's own handlers would close the context before the last command is sent.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(str(error).partition(", at /")[0]) from None
    warnings.showwarning = lambda message, *_, **__: _say(str(message))
    executor, nodes = SingleThreadedExecutor(), []
    try:
        for node_class in node_classes:
            nodes.append(node_class())
            executor.add_node(nodes[-1])
        resend_dropped_replies(nodes[0])
        for node in nodes:
            node.start()
        gc.freeze()  # keeps full collections short
        gc.enable()
        spin(executor, [t for node in nodes for t in node.wall_timers], lambda: bool(signals))
    finally:
        # The signals are ours now, so nothing else would end a node whose middleware hangs here.
        faulthandler.dump_traceback_later(_LONGEST_CLOSING, exit=True)
        for node in reversed(nodes):
            node.close()
        for _ in range(20 * len(nodes)):  # lets the last results out
            executor.spin_once(timeout_sec=0.002)
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()


def _say(message: str) -> None:
    print(f"spherobot: {message}", file=sys.stderr, flush=True)
