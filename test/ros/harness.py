"""Starts the node graph as real processes, and talks to it as any ROS client would."""

import cmath
import itertools
import math
import os
import random
import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import rclpy
import yaml
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from lifecycle_msgs.srv import GetState
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from unique_identifier_msgs.msg import UUID

from spherobot_bringup.launch import graph
from spherobot_planners.formats.ros_map import save_map
from spherobot_planners.nodes.common.distribution import SINCE_KILTED
from spherobot_planners.nodes.common.topics import Inbox

SUCCEEDED, CANCELED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED
ABORTED = GoalStatus.STATUS_ABORTED
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
EVERY_LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PARAMS_FILE = str(Path(__file__).parents[2] / "config" / "navigation.yaml")
PATIENCE = 60.0
# A busy machine must not pass for a dead node or a silent sensor.
LENIENT = {
    "heartbeat_timeout": 20.0,
    "startup_patience": 60.0,
    "input_timeout": 2.0,
    "input_patience": 3.0,
}
_numbers = itertools.count()


def start_ros():
    """Join a DDS domain that is this run's own, on this machine only."""
    if not rclpy.ok():
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        os.environ["ROS_DOMAIN_ID"] = str(random.SystemRandom().randint(10, 49))
        rclpy.init()


def new_namespace():
    return f"run{os.getpid()}_{next(_numbers)}"


def pose(x, y, yaw=0.0, frame="map"):
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position.x, message.pose.position.y = float(x), float(y)
    message.pose.orientation.z, message.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


def path(*points, frame="map"):
    message = PathMessage(poses=[pose(*point, frame=frame) for point in points])
    message.header.frame_id = frame
    return message


def xy(message):
    return message.pose.position.x, message.pose.position.y


def heading(message):
    return 2 * math.atan2(message.pose.orientation.z, message.pose.orientation.w)


def misses(goal):
    """Index, place and code of each missed waypoint, whose fields Kilted has renamed."""
    names = ("waypoint_index", "waypoint_pose") if SINCE_KILTED else ("index", "goal")
    listed = [(*attrgetter(*names)(each), each.error_code) for each in goal.result.missed_waypoints]
    return [(index, xy(place), code) for index, place, code in listed]


def write_scenario(folder, grid, start, world=None, **keys):
    save_map(grid, folder / "map.yaml")
    if world:
        save_map(world, folder / "world.yaml")
        keys["world"] = "world.yaml"
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump({"map": "map.yaml", "start": start, "goals": [start], **keys}))
    return str(file)


class FeedbackFirstClient(ActionClient):
    """rclpy would let a result overtake the feedback that waits, and then drop that feedback."""

    def take_data(self):
        self._is_result_response_ready &= not self._is_feedback_ready
        return super().take_data()


class Goal:
    """A goal that has been sent and answered."""

    def __init__(self, stack, client, goal):
        self._stack, self.feedback = stack, []
        sent = client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback))
        self.handle = stack.finish(sent)
        self._outcome = self.handle.get_result_async() if self.handle.accepted else None

    @property
    def done(self):
        return self._outcome.done()

    @property
    def status(self):
        return self._stack.finish(self._outcome).status

    @property
    def result(self):
        return self._stack.finish(self._outcome).result

    @property
    def ending(self):
        return self.status, self.result.error_code

    def cancel(self):
        self._stack.finish(self.handle.cancel_goal_async())


class Stack:
    """The processes of one namespace, and a client node in it that spins while a test waits."""

    def __init__(self, specs, folder, namespace=None, composed=True):
        start_ros()
        if SINCE_KILTED:  # the tests speak Twist unless they say otherwise
            plain = {"enable_stamped_cmd_vel": False}
            specs = [replace(spec, parameters=plain | dict(spec.parameters)) for spec in specs]
        self.programs = {process.name: process for process in graph.processes(specs, composed)}
        self.namespace = namespace or specs[0].namespace
        self.specs, self.processes, self._folder = {s.name: s for s in specs}, {}, folder
        self.node = rclpy.create_node("client", namespace=self.namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._ends, self._records = {}, {}
        for name in self.programs:
            self.start(name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.interrupt()
        self._executor.shutdown()
        self.node.destroy_node()

    def start(self, name):
        self._run(name, self.programs[name].command(self._folder))

    def launch(self, file, *arguments):
        words = ["ros2", "launch", "spherobot", file, f"namespace:={self.namespace}", *arguments]
        self._run("launch", words)

    def _run(self, name, words):
        with (self._folder / f"{self.namespace}_{name}.log").open("a") as log:
            environment = os.environ | {"ROS_LOG_DIR": str(self._folder)}
            environment.pop("PYTHONDONTWRITEBYTECODE", None)  # it would triple the time to start
            self.processes[name] = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
            )

    @contextmanager
    def frozen(self, name):
        """Use this for a dead node. A killed one can leave a port of Fast DDS's shared memory
        behind, on which the next process to start, in any later test, then hears nothing.
        """
        self.processes[name].send_signal(signal.SIGSTOP)
        # Its threads run on until the one that takes the signal has had its turn.
        os.waitid(os.P_PID, self.processes[name].pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        try:
            yield
        finally:
            self.processes[name].send_signal(signal.SIGCONT)

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def interrupt(self):
        """Ctrl-C; gives each exit status."""
        for process in self.processes.values():
            process.send_signal(signal.SIGINT)
        for name, process in self.processes.items():
            try:
                process.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                self.kill(name)
        return {name: process.returncode for name, process in self.processes.items()}

    def log(self, name="*"):
        """What the process of this name, or of this node, has written."""
        homes = {node.name: home for home, each in self.programs.items() for node in each.nodes}
        name = homes.get(name, name)
        files = sorted(self._folder.glob(f"{self.namespace}_{name}.log"))
        return "".join(file.read_text() for file in files)

    def wait(self, condition, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while True:
            # The executor takes one message a turn, so a late answer would overtake the records.
            for inbox, messages in self._records.values():
                messages.extend(inbox)
            if found := condition():
                return found
            assert time.monotonic() < deadline, f"waited in vain; the nodes said:\n{self.log()}"
            self._executor.spin_once(timeout_sec=0.02)

    def idle(self, seconds):
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end, seconds + PATIENCE)

    def finish(self, future):
        self.wait(future.done)
        return future.result()

    def _end(self, key, make, is_ready):
        if key not in self._ends:
            self._ends[key] = make()
        self.wait(lambda: is_ready(self._ends[key]))
        return self._ends[key]

    def send(self, action, name, **fields):
        client = self._end(
            name, lambda: FeedbackFirstClient(self.node, action, name), ActionClient.server_is_ready
        )
        goal = action.Goal()
        for key, value in fields.items():
            if hasattr(getattr(goal, key), "goals"):  # since Kilted
                getattr(goal, key).goals = value
            else:
                setattr(goal, key, value)
        return Goal(self, client, goal)

    def call(self, service, name, **fields):
        client = self._end(
            name, lambda: self.node.create_client(service, name), lambda c: c.service_is_ready()
        )
        return self.finish(client.call_async(service.Request(**fields)))

    def publish(self, topic, message, qos=10, listeners=1):
        self._end(
            ("out", topic),
            lambda: self.node.create_publisher(type(message), topic, qos),
            lambda publisher: publisher.get_subscription_count() >= listeners,
        ).publish(message)

    def record(self, kind, topic, qos=100):
        """A list that grows with every message."""
        if topic not in self._records:
            subscription = self.node.create_subscription(kind, topic, lambda _: None, qos)
            self._records[topic] = Inbox(subscription), []
            self.wait(subscription.get_publisher_count)
        return self._records[topic][1]

    @contextmanager
    def stranger(self):
        """A node of another DDS participant, which may give a topic another type."""
        context = rclpy.Context()
        rclpy.init(context=context, signal_handler_options=SignalHandlerOptions.NO)
        node = rclpy.create_node("stranger", namespace=self.namespace, context=context)
        try:
            yield node
        finally:
            node.destroy_node()
            context.shutdown()

    def state(self, name):
        return self.call(GetState, f"{name}/get_state").current_state.label

    def set(self, node, **values):
        values = [Parameter(k, value=value).to_parameter_msg() for k, value in values.items()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=values).results[-1]


class SimStack(Stack):
    """What sim.launch.py starts, running faster than real time."""

    def __init__(self, scenario, folder, speed=3.0, parameters=LENIENT, more=None, **keywords):
        nodes = graph.simulation(
            scenario, namespace=new_namespace(), params_file=PARAMS_FILE, speed=speed
        )
        if more:
            nodes = [replace(node, params_files=[PARAMS_FILE, str(more)]) for node in nodes]
        super().__init__([node.with_parameters(parameters) for node in nodes], folder, **keywords)

    def ready(self):
        self.commands = self.record(Twist, "cmd_vel", 1000)
        self.poses = self.record(PoseWithCovarianceStamped, "amcl_pose", EVERY_LATCHED)
        self._beats = self.record(UUID, "controller_server/_heartbeat", qos_profile_sensor_data)
        self.wait(lambda: self.poses)
        assert all(self.state(name) == "active" for name in self.specs)
        return self

    @property
    def position(self):
        return xy(self.poses[-1].pose)

    @property
    def track(self):
        return [xy(message.pose) for message in self.poses]

    def is_at(self, x, y, tolerance=0.16):
        return math.dist(self.position, (x, y)) < tolerance

    def place(self, x, y, yaw=0.0):
        """Stop whatever runs, put the robot down, and start the records afresh."""
        for name, process in self.processes.items():
            if process.poll() is not None:
                self.start(name)
        if "bt_navigator" in self.specs:
            self.call(Trigger, "stop_navigation")
        self.publish("path", PathMessage())
        self.wait(self._is_quiet)
        message = PoseWithCovarianceStamped()
        message.pose.pose = pose(x, y, yaw).pose

        def stays():
            """The robot may have been rolling still, on a command of a test's own."""
            count = len(self.poses)
            self.publish("initialpose", message)
            self.wait(lambda: len(self.poses) > count)
            self.wait_for_cycles(2)
            return self.is_at(x, y, 1e-3)

        self.wait(stays)
        del self.poses[:-1], self.commands[:]

    def wait_for_cycles(self, count):
        """Each heartbeat of the controller comes from a control cycle of its own."""
        self._beats.clear()
        self.wait(lambda: len(self._beats) >= count)

    def wait_simulated(self, seconds):
        times = []
        listener = self.node.create_subscription(
            Clock, "clock", lambda m: times.append(m.clock.sec + m.clock.nanosec / 1e9), 1
        )
        self.wait(lambda: times and times[-1] - times[0] >= seconds)
        self.node.destroy_subscription(listener)

    def _is_quiet(self):
        count = len(self.commands)
        self.wait_for_cycles(2)
        return len(self.commands) == count

    def in_odometry(self, ahead, left, turn):
        """A pose given from the standing robot, in the odometry frame."""
        heard = []
        subscription = self.node.create_subscription(Odometry, "odom", heard.append, 1)
        robot = self.wait(lambda: heard)[-1].pose
        self.node.destroy_subscription(subscription)
        place = complex(*xy(robot)) + complex(ahead, left) * cmath.rect(1, heading(robot))
        return place.real, place.imag, heading(robot) + turn

    def wait_until_moving(self):
        count = len(self.commands)
        self.wait(lambda: len(self.commands) > count and abs(self.commands[-1].linear.x) > 0.1)

    def wait_until_standing(self):
        def stands():
            before = self.position
            self.wait_simulated(0.6)
            return self.position == before

        self.wait(stands)

    def assert_stopped(self):
        """The commands soon end in zeros, and cease."""
        count = len(self.commands)
        self.wait(self._is_quiet)
        self.wait(lambda: self.commands[-1] == Twist())
        assert len(self.commands) - count < 60, "the robot drove on for three seconds"
