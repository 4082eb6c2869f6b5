"""Planner and navigator on one host, controller and simulator on another, and a bad link between.

The hosts are two network namespaces that this program makes, so it must run as root. Each has one
interface, whose packets this program carries to the other; they have no route to anywhere else.
It needs `ip`, `unshare`, rclpy and nav2_msgs.
"""

import collections
import contextlib
import fcntl
import json
import math
import os
import random
import select
import struct
import subprocess
import sys
import tempfile
import threading
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.common import print_table

LOSS, DELAY = 0.1, 0.05  # in each direction
HOSTS = {"laptop": "10.213.0.1", "robot": "10.213.0.2"}
NODES = {"laptop": "planner,navigator", "robot": "controller"}
TOUR = [(9.0, 3.0), (7.5, 1.0), (5.0, 4.5), (2.5, 5.0), (5.5, 1.2)]
CLIENTS = 40
FAR, START = (1.0, 5.0), (1.0, 1.0, 0.0)
_TUNSETIFF, _TUN_WITHOUT_HEADER = 0x400454CA, 0x1001
_LONGEST_RUN = 600.0


class Link(threading.Thread):
    """Carries packets between two interfaces, late and not all of them."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(daemon=True)
        self.is_cut, self.carried = False, 0
        self._ends = [os.open("/dev/net/tun", os.O_RDWR) for _ in names]
        for end, name in zip(self._ends, names, strict=True):
            fcntl.ioctl(end, _TUNSETIFF, struct.pack("16sH22x", name.encode(), _TUN_WITHOUT_HEADER))

    def run(self) -> None:
        with contextlib.suppress(OSError):  # the interfaces go with their namespaces
            self._carry()

    def _carry(self) -> None:
        under_way: collections.deque[tuple[float, int, bytes]] = collections.deque()
        chance = random.Random(0)
        while True:
            wait = max(under_way[0][0] - time.monotonic(), 0) if under_way else None
            for end in select.select(self._ends, [], [], wait)[0]:
                packet, other = os.read(end, 65536), sum(self._ends) - end
                if not self.is_cut and chance.random() >= LOSS:
                    under_way.append((time.monotonic() + DELAY, other, packet))
            while under_way and under_way[0][0] <= time.monotonic():
                os.write(*under_way.popleft()[1:])
                self.carried += 1


class Host:
    """This program again, in a namespace of its own. It does what it is asked, line by line."""

    def __init__(self, name: str, folder: str) -> None:
        self.name, self.interface = name, f"sb{os.getpid()}{name[0]}"
        (self._peer,) = (address for other, address in HOSTS.items() if other != name)
        # With a /dev/shm in common, Fast DDS could go round the link.
        script = (
            'mount -t tmpfs tmpfs /dev/shm && ip link set lo up && echo 0 && read _ && exec "$@"'
        )
        words = ["unshare", "--net", "--mount", "sh", "-c", script, "sh"]
        self.process = subprocess.Popen(
            [*words, sys.executable, "-m", "benchmarks.ros_link", name, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"ROS_STATIC_PEERS": self._peer},
        )
        self.answer()

    def plug_in(self) -> None:
        pid, inside = str(self.process.pid), ["nsenter", "--net", "--target", str(self.process.pid)]
        address = [HOSTS[self.name], "peer", self._peer]
        subprocess.run(["ip", "link", "set", self.interface, "netns", pid], check=True)
        subprocess.run(
            [*inside, "ip", "address", "add", *address, "dev", self.interface], check=True
        )
        subprocess.run([*inside, "ip", "link", "set", self.interface, "up"], check=True)

    def tell(self, *words: Any) -> None:
        print(json.dumps(words), file=self.process.stdin, flush=True)

    def answer(self) -> Any:
        assert self.process.stdout
        if not (line := self.process.stdout.readline()):
            raise SystemExit(f"the {self.name} has ended; this benchmark needs root")
        return json.loads(line)

    def ask(self, *words: Any) -> Any:
        self.tell(*words)
        return self.answer()


def serve(name: str, folder: Path) -> None:
    """Start this host's nodes, and answer the benchmark's questions as a client beside them."""
    import rclpy
    from geometry_msgs.msg import Twist
    from lifecycle_msgs.srv import GetState
    from nav2_msgs.action import FollowWaypoints, NavigateToPose

    from spherobot_bringup.launch import graph
    from spherobot_bringup.launch.stack_options import StackOptions

    sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
    harness, site = import_module("ros.harness"), import_module("ros.site")
    (folder := folder / name).mkdir()
    scenario = harness.write_scenario(folder, site.MAP, list(START), site.WORLD)
    nodes = graph.simulation(scenario, namespace="linked", use_sim_time=False)
    rclpy.init()
    with harness.Stack(StackOptions(NODES[name]).applied(nodes), folder) as stack:
        moves: list[float] = []
        goals = []
        if name == "robot":
            note = moves.append
            stack.node.create_subscription(
                Twist, "cmd_vel", lambda c: c != Twist() and note(time.time()), 99
            )

        def is_ready() -> bool:
            return bool(stack.wait(lambda: stack.state("controller_server") == "active"))

        def go(places: list[list[float]]) -> None:
            poses = [harness.pose(*place) for place in places]
            if len(poses) > 1:
                goals.append(stack.send(FollowWaypoints, "visit_goals", poses=poses))
            else:
                goals.append(stack.send(NavigateToPose, "navigate_to_pose", pose=poses[0]))

        def outcome() -> str:
            stack.wait(lambda: goals[-1].done, 200)
            said = goals[-1].result.error_msg
            return said or ("succeeded" if goals[-1].status == harness.SUCCEEDED else "failed")

        def drives() -> bool:
            moves.clear()
            return bool(stack.wait(lambda: len(moves) > 30))

        def last_move() -> tuple[float, str]:
            stack.wait(lambda: time.time() - moves[-1] > 2)
            said = [
                line for line in stack.log("controller_server").splitlines() if "failed" in line
            ]
            return moves[-1], said[-1].rpartition("]: ")[2] if said else ""

        def new_clients() -> int:
            """How many of them get an answer, if each calls as soon as it sees the service."""
            calls = []
            for _ in range(CLIENTS):
                client = stack.node.create_client(GetState, "controller_server/get_state")
                stack.wait(client.service_is_ready)
                calls.append(client.call_async(GetState.Request()))
                stack.idle(0.2)
            stack.idle(15)
            return sum(call.done() for call in calls)

        def contacts() -> int:
            return stack.log("simulator").count("contact at")

        jobs: dict[str, Any] = {
            f.__name__: f for f in (is_ready, go, outcome, drives, last_move, new_clients, contacts)
        }
        while stack.wait(lambda: select.select([sys.stdin], [], [], 0)[0], _LONGEST_RUN):
            if not (line := sys.stdin.readline()):
                return
            job, *arguments = json.loads(line)
            print(json.dumps(jobs[job](*arguments)), flush=True)


def measure(laptop: Host, robot: Host, link: Link) -> list[list[object]]:
    laptop.ask("is_ready")
    began = time.time()
    laptop.ask("go", TOUR)
    rows: list[list[object]] = [["Five goals", laptop.ask("outcome"), time.time() - began]]
    for seconds, place in ((5, FAR), (30, TOUR[1])):
        laptop.ask("go", [place])
        robot.ask("drives")
        link.is_cut, cut_at = True, time.time()
        stopped_at, reason = robot.ask("last_move")
        rows.append([f"Cut for {seconds} s: the robot stops", reason, stopped_at - cut_at])
        rows.append(["and the laptop says", laptop.ask("outcome"), math.nan])
        time.sleep(max(cut_at + seconds - time.time(), 0))
        link.is_cut, began = False, time.time()
        laptop.ask("go", [place])
        rows.append(["A goal as the link returns", laptop.ask("outcome"), time.time() - began])
    rows.append(["New clients answered", f"{laptop.ask('new_clients')} of {CLIENTS}", math.nan])
    print(f"{link.carried} packets crossed the link; {robot.ask('contacts')} contacts.\n")
    return [[*row[:2], "" if row[2] is math.nan else f"{row[2]:.1f}"] for row in rows]


def main() -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if len(sys.argv) == 3:
        serve(sys.argv[1], Path(sys.argv[2]))
        return
    with tempfile.TemporaryDirectory() as folder:
        laptop, robot = hosts = [Host(name, folder) for name in HOSTS]
        try:
            link = Link([host.interface for host in hosts])
            for host in hosts:
                host.plug_in()
            link.start()
            for host in hosts:
                host.tell("start")
            print_table(["What", "Outcome", "Seconds"], measure(laptop, robot, link))
        finally:
            for host in hosts:
                host.process.communicate("")


if __name__ == "__main__":
    main()
