"""Starts a node, and ends it cleanly. ROS is imported only once Ctrl-C is in safe hands."""

import gc
import os
import signal
import sys
import warnings
from importlib import import_module

from spherobot_planners.errors import SpherobotError

DISTRIBUTION = "jazzy"


def planner_server() -> None:
    # A planning thread then holds up the answer to a new goal for less long.
    sys.setswitchinterval(0.0005)
    run("spherobot_planners.nodes.planner_server", "PlannerServer")


def controller_server() -> None:
    run("spherobot_planners.nodes.controller_server", "ControllerServer")


def bt_navigator() -> None:
    run("spherobot_planners.nodes.navigator", "Navigator")


def run(module: str, class_name: str) -> None:
    """Run a `StackNode` until SIGINT or SIGTERM. Bad input ends it with one line and status 2."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    distribution = os.environ.get("ROS_DISTRO", DISTRIBUTION)
    if distribution != DISTRIBUTION:
        _say(f"this is ROS 2 {distribution}, but Spherobot is made for Jazzy; Nav2's types differ")
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        node_class = getattr(import_module(module), class_name)
    except ImportError as error:
        _say(f"{error}; source ROS 2 Jazzy, and run `rosdep install` for this package")
        sys.exit(2)

    # rclpy's own handlers would close the context before the last command is sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    warnings.showwarning = lambda message, *_, **__: _say(str(message))
    executor, node = SingleThreadedExecutor(), None
    try:
        node = node_class()
        executor.add_node(node)
        node.start()
        gc.freeze()  # keeps full collections short
        while not signals:
            executor.spin_once()
    except SpherobotError as error:
        _say(str(error))
        sys.exit(2)
    finally:
        if node is not None:
            node.close()
            for _ in range(20):  # lets the last results out
                executor.spin_once(timeout_sec=0.002)
            node.destroy_node()
        rclpy.try_shutdown()


def _say(message: str) -> None:
    print(f"spherobot: {message}", file=sys.stderr, flush=True)
