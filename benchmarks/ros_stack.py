"""The navigation nodes as real processes: start-up, load, control timing and goal answers.

It needs rclpy and nav2_msgs, so run it with ROS sourced or in the tests' ROS environment.
Where there is launch_ros, start-up goes through `ros2 launch`: source the built workspace too.
"""

import gc
import itertools
import os
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, FollowPath, NavigateToPose
from nav_msgs.msg import Path as PathMessage

from benchmarks.common import data_folder, print_table
from spherobot_bringup.launch.graph import NAVIGATION_NODES, processes, simulation
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.world.grid import OccupancyGrid

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
harness = import_module("ros.harness")

SECONDS = 40.0
LAUNCHES = 5
PROCESSES = ("planner_and_navigator", "controller_server")
HAS_LAUNCH = find_spec("launch_ros") is not None
DEPOT_ROUND = [(2.0, 2.0), (27.0, 2.0), (27.0, 13.0), (2.0, 13.0)]
"""Metres from the map's corner."""


def launch(scenario: str, folder: Path) -> Any:
    return harness.SimStack(scenario, folder, speed=1.0, parameters={})


def free_place(grid: OccupancyGrid, offset: tuple[float, float]) -> list[float]:
    places = grid.to_map(np.argwhere(~grid.blocked[::4, ::4])[:, ::-1] * 4 + 0.5)
    places = places[grid.clearance_at(places) > 0.6]
    return places[np.hypot(*(places - grid.origin.point - offset).T).argmin()].tolist()


def start_up(scenario: str, folder: Path, goal: list[float]) -> tuple[float, float]:
    """Seconds until every node is active and a goal accepted, and until a command moves."""
    namespace, moved = harness.new_namespace(), []
    with harness.Stack([], folder, namespace) as stack:
        # The client's own start is not the stack's.
        stack.node.create_subscription(
            Twist, "cmd_vel", lambda c: c != Twist() and moved.append(time.monotonic()), 100
        )
        began = time.monotonic()
        if HAS_LAUNCH:
            stack.launch("sim.launch.py", "rviz:=false", f"scenario:={scenario}")
        else:
            nodes = simulation(scenario, namespace=namespace, params_file=harness.PARAMS_FILE)
            for process in processes(nodes):
                stack.programs[process.name] = process
                stack.start(process.name)
        names = (*NAVIGATION_NODES, "simulator")
        stack.wait(lambda: all(stack.state(name) == "active" for name in names))
        sent = stack.send(NavigateToPose, "navigate_to_pose", pose=harness.pose(*goal))
        ready = time.monotonic()
        if not sent.handle.accepted:
            raise SystemExit("the first goal was rejected")
        return ready - began, stack.wait(lambda: moved)[0] - began


def usage(stack: Any) -> np.ndarray:
    """Processor seconds and megabytes (PSS) of each navigation process."""
    rows = []
    for name in PROCESSES:
        process = Path("/proc", str(stack.processes[name].pid))
        ticks = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
        size = (process / "smaps_rollup").read_text().partition("Pss:")[2].split()[0]
        rows.append((sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(size) * 1024 / 1e6))
    return np.array(rows)


def drive_round(stack: Any, goals: list[list[float]], meanwhile: Callable[[], None]) -> np.ndarray:
    """Drive from goal to goal for SECONDS; gives the times between commands within each goal."""
    sent: list[float] = []
    stack.node.create_subscription(
        Twist, "cmd_vel", lambda _, info: sent.append(info["source_timestamp"] / 1e9), 1000
    )
    end, periods = time.monotonic() + SECONDS, []
    for place in itertools.cycle(goals):
        goal = stack.send(NavigateToPose, "navigate_to_pose", pose=harness.pose(*place))
        while not goal.done and time.monotonic() < end:
            meanwhile()
        periods.append(np.diff(sent))
        if not goal.done:
            goal.cancel()
            return np.concatenate(periods)
        if goal.status != harness.SUCCEEDED:
            raise SystemExit(f"a goal failed: {goal.result.error_msg}")
        stack.idle(0.3)
        sent.clear()
    raise AssertionError


def answer_time(stack: Any, action: Any, name: str, **fields: Any) -> tuple[float, Any]:
    gc.disable()  # as timeit does: this client's own collections are not the server's delay
    began = time.monotonic()
    goal = stack.send(action, name, **fields)
    took = time.monotonic() - began
    gc.enable()
    return took, goal


def answer_times(stack: Any, place: list[float]) -> dict[str, list[float]]:
    """Goals that replace each other while the robot drives."""
    target, times = harness.pose(*place), {}
    for action, name, fields in (
        (NavigateToPose, "navigate_to_pose", {"pose": target}),
        (ComputePathToPose, "compute_path_to_pose", {"goal": target}),
        (FollowPath, "follow_path", {"path": PathMessage(poses=[target] * 500)}),
    ):
        times[name] = []
        stack.send(action, name, **fields)
        for _ in range(100):
            stack.idle(0.07)
            times[name].append(answer_time(stack, action, name, **fields)[0])
    return times


def cluttered_map() -> OccupancyGrid:
    """2000 x 2000 cells with 2500 random boxes."""
    cells, random = np.zeros((2000, 2000), dtype=np.int8), np.random.default_rng(0)
    for row, column, height, width in random.integers(
        (0, 0, 4, 4), (2000, 2000, 30, 30), (2500, 4)
    ):
        cells[row : row + height, column : column + width] = 100
    return OccupancyGrid(cells, 0.05)


def spread(name: str, seconds: Any, limit: float) -> list[object]:
    times = 1000 * np.asarray(seconds)
    under = f"{100 * (times < limit).mean():.1f} % under {limit:g} ms"
    return [name, len(times), *np.percentile(times, (50, 99, 100)).round(1), under]


def on_depot(folder: Path) -> list[list[object]]:
    grid = load_map(data_folder() / "ros_maps" / "nav2" / "depot.yaml")
    start, *goals = (free_place(grid, offset) for offset in DEPOT_ROUND)
    scenario = harness.write_scenario(folder, grid, start)
    starts = np.array([start_up(scenario, folder, goals[0]) for _ in range(LAUNCHES + 1)][1:])
    since = "`ros2 launch`" if HAS_LAUNCH else "starting the processes (no launch_ros here)"
    events = ("all nodes active and a goal accepted", "the first command that moves the robot")
    print_table(
        [f"From {since} to", "Median s", "Most s"],
        [
            (e, f"{np.median(t):.2f}", f"{t.max():.2f}")
            for e, t in zip(events, starts.T, strict=True)
        ],
    )
    with launch(scenario, folder) as stack:
        first = stack.send(ComputePathToPose, "compute_path_to_pose", goal=harness.pose(*start))
        stack.wait(lambda: first.done)
        before, began = usage(stack), time.monotonic()
        periods = drive_round(stack, [*goals, start], lambda: stack.idle(0.1))
        used = usage(stack)
        used[:, 0] = 100 * (used[:, 0] - before[:, 0]) / (time.monotonic() - began)
        rows = zip((*PROCESSES, "together"), (*used, used.sum(axis=0)), strict=True)
        print_table(["Process", "% of a core", "PSS MB"], [(n, *row.round(1)) for n, row in rows])
        answers = answer_times(stack, start)
    rows = [spread(f"Answer to `{name}`", times, 20) for name, times in answers.items()]
    return [spread("Control period, depot", periods, 60), *rows]


def while_planning(folder: Path) -> list[list[object]]:
    grid, answers = cluttered_map(), []
    start, near = (free_place(grid, offset) for offset in ((3, 3), (50, 30)))
    offsets = itertools.product((5, 35, 65, 95), repeat=2)
    tour = [harness.pose(*free_place(grid, offset)) for offset in offsets]
    with launch(harness.write_scenario(folder, grid, start), folder) as stack:

        def plan_across() -> None:
            # All but the first are answered while the planner works on the one before.
            for _ in range(5):
                took, goal = answer_time(stack, ComputePathThroughPoses, "compute_tour", goals=tour)
                answers.append(took)
                stack.idle(0.05)
            if goal.status != harness.SUCCEEDED:
                raise SystemExit(f"planning failed: {goal.result.error_msg}")

        plan_across()
        answers.clear()
        before = usage(stack)[0, 0]
        periods = drive_round(stack, [near, start], plan_across)
        print(f"The planner was busy {(usage(stack)[0, 0] - before) / SECONDS:.0%} of the time.\n")
    return [
        spread("Control period, planner at work on 2000 x 2000", periods, 60),
        spread("Answer of that planner", answers, 20),
    ]


def main() -> None:
    load = os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as folder:
        rows = on_depot(Path(folder)) + while_planning(Path(folder))
    print_table(["Time", "Count", "Median ms", "99 % ms", "Most ms", "Share"], rows)
    print(f"{os.cpu_count()} cores; load {load:.1f} before and {os.getloadavg()[0]:.1f} after.")


if __name__ == "__main__":
    main()
