"""`Navigator` as a program uses it, on a robot that is written out here and not our simulator's."""

import math
from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rooms import room

from spherobot_planners import InputError, Navigator

ANGLES = np.linspace(-math.pi, math.pi, 180, endpoint=False)
LIDAR = {
    "angle_min": -math.pi,
    "angle_increment": math.tau / 180,
    "range_min": 0.1,
    "range_max": 12,
}
PERIOD = 0.05


class Cart:
    """In a bare room of 10 x 6 m. Its odometry frame is turned and shifted against the map."""

    def __init__(self, start=(1.0, 3.0, 0.0), delay=0.0, lag=0.0, **keys):
        self.nav = Navigator(room(), **keys)
        self.t, self.pose, self.velocity = 100.0, np.array(start), np.zeros(2)
        self._kept = math.exp(-PERIOD / 5 / lag) if lag else 0.0
        self._queue = deque([(0.0, 0.0)] * round(delay / PERIOD))
        self.commands = []

    def readings(self):
        x, y, yaw = self.pose
        ways = np.array([np.cos(ANGLES + yaw), np.sin(ANGLES + yaw)]) + 1e-12
        walls = np.where(ways > 0, [[9.95 - x], [5.95 - y]], [[0.05 - x], [0.05 - y]])
        return {
            "odometry": [self.t, 50 - y, x - 7, yaw + math.pi / 2, *self.velocity],
            "pose": [self.t, x, y, yaw],
            "scan": [self.t, (walls / ways).min(axis=0)],
        }

    def run(self, seconds, spoil=lambda readings: None):
        for _ in range(round(seconds / PERIOD)):
            readings = self.readings()
            spoil(readings)
            # The worst order: each reading comes before the one that places it.
            if "scan" in readings:
                self.nav.add_scan(*readings["scan"], **LIDAR)
            for name in ("pose", "tilt", "odometry"):
                if name in readings:
                    getattr(self.nav, f"set_{name}")(*readings[name])
            self.commands.append(self.nav.step(self.t))
            self._queue.append(self.commands[-1])
            self._move(np.array(self._queue.popleft()))
            if self.nav.status != "running":
                break
        return self.nav.status

    def _move(self, command):
        for _ in range(5):
            self.velocity = command + self._kept * (self.velocity - command)
            speed, yaw_rate = self.velocity * PERIOD / 5
            self.pose += (speed * math.cos(self.pose[2]), speed * math.sin(self.pose[2]), yaw_rate)
        self.t += PERIOD


def under_way(**keys):
    cart = Cart(**keys)
    cart.nav.start(cart.t, [[9, 3]])
    cart.run(2)
    assert cart.commands[-1][0] > 0.9
    return cart


def test_goals_are_driven_in_the_best_order():
    cart = Cart(controller={"goal_tolerance": 0.2})
    assert (cart.nav.status, cart.nav.step(0.0)) == ("idle", (0, 0))
    cart.nav.start(cart.t, np.array([[8, 4, 1.5], [3, 2, 0.0]]))
    assert cart.run(40) == "succeeded"
    assert cart.nav.report.order == [1, 0]
    assert cart.pose == pytest.approx([8, 4, 1.5], abs=0.1)
    assert cart.nav.reason == ""


def test_a_miss_makes_the_mission_partial_and_gives_the_reason():
    cart = Cart()
    cart.nav.start(cart.t, [[0.02, 3], [2, 3]], order="given")
    assert cart.run(10) == "partial"
    assert "occupied" in cart.nav.reason


def test_after_a_cancel_the_command_is_zero():
    cart = under_way()
    cart.nav.cancel(cart.t)
    assert (cart.run(1), cart.commands[-1]) == ("cancelled", (0, 0))


@pytest.mark.parametrize(("delay", "lag"), [(0, 0), (0.1, 0.15), (0.2, 0.3), (0.3, 0), (0, 0.55)])
def test_delay_and_lag_are_learnt_and_the_goal_is_not_overshot(delay, lag):
    cart = Cart(delay=delay, lag=lag)
    assert math.isnan(cart.nav.diagnostics["delay"])
    cart.nav.start(cart.t, [[9.7, 4, 2.0]])
    assert cart.run(30) == "succeeded"
    learnt = cart.nav.diagnostics
    assert learnt["lag"] == pytest.approx(lag, abs=0.06)
    assert learnt["delay"] == pytest.approx(delay, abs=0.051)
    assert max(speed for speed, _ in cart.commands[:6]) <= 0.3
    for _ in range(40):
        cart.run(PERIOD)
    assert cart.pose[0] < 9.75
    assert cart.pose == pytest.approx([9.7, 4, 2.0], abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_noisy_odometry_and_a_slow_noisy_localiser_cost_little_time(seed):
    random, cart = np.random.default_rng(seed), Cart(delay=0.15, lag=0.3)

    def noisy(readings):
        readings["odometry"][4:] = cart.velocity + random.normal(0, (0.04, 0.08))
        readings["pose"][1:] = cart.pose + random.normal(0, (0.07, 0.07, 0.035))
        if len(cart.commands) % 10:
            del readings["pose"]

    cart.nav.start(cart.t, [[9, 4, 2.0]])
    assert cart.run(16, noisy) == "succeeded"
    assert cart.pose == pytest.approx([9, 4, 2.0], abs=0.1)


def not_a_number(name):
    def spoil(readings):
        readings[name][1] = readings[name][1] * math.nan

    return spoil


def stamped(name, shift):
    def spoil(readings):
        readings[name][0] += shift

    return spoil


def repeated(name, restamped=False):
    first = []

    def spoil(readings):
        first.append(readings[name])
        readings[name] = [readings[name][0] if restamped else first[0][0], *first[0][1:]]

    return spoil


def missing(name):
    return lambda readings: readings.pop(name)


FAULTS = {
    "nan": not_a_number,
    "missing": missing,
    "repeated": repeated,
    "late": lambda name: stamped(name, -10),
    "early": lambda name: stamped(name, 100),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["odometry", "pose", "scan"])
def test_a_bad_reading_stops_the_robot_and_is_named(name, fault):
    cart, spoil = under_way(), FAULTS[fault](name)
    assert cart.run(2.15 if name == "pose" else 0.75, spoil) in ("running", "failed")
    assert cart.commands[-1] == (0, 0)
    assert name in cart.nav.reason
    assert cart.run(3, spoil) == "failed"
    assert name in cart.nav.reason
    cart.nav.start(cart.t, [[cart.pose[0] + 0.5, 3]])
    assert cart.run(5) == "succeeded"


@pytest.mark.parametrize("name", ["odometry", "scan"])
def test_a_frozen_reading_with_fresh_stamps_stops_the_robot(name):
    cart = under_way()
    cart.run(1.0, repeated(name, restamped=True))
    assert cart.commands[-1] == (0, 0)
    assert name in cart.nav.reason


def test_a_scan_that_says_nothing_ahead_stops_the_robot():
    def spoil(readings):
        readings["scan"][1][np.abs(ANGLES) < 1.6] = math.nan

    cart = under_way()
    cart.run(0.75, spoil)
    assert (cart.commands[-1], "scan" in cart.nav.reason) == ((0, 0), True)


def test_a_localiser_that_speaks_seldom_and_late_is_not_silent():
    cart, poses = under_way(), deque(maxlen=10)

    def seldom(readings):
        poses.append(readings.pop("pose"))
        if len(cart.commands) % 36 == 30:
            readings["pose"] = poses[0]

    cart.run(5, seldom)
    assert min(speed for speed, _ in cart.commands[40:]) > 0.9


def test_a_pose_that_is_dated_ahead_does_not_hide_the_localisers_silence():
    cart = under_way()
    cart.run(0.5, stamped("pose", 1.0))
    cart.run(2.1, missing("pose"))
    assert cart.commands[-1] == (0, 0)


def test_a_tilt_that_ceases_stops_the_robot():
    cart = under_way()
    cart.run(0.5, lambda readings: readings.update(tilt=[cart.t, 0.0, 0.0]))
    cart.run(0.75)
    assert (cart.commands[-1], cart.nav.reason[:14]) == ((0, 0), "no usable tilt")


def test_with_no_readings_at_all_it_says_what_it_needs():
    nav = Navigator(room())
    nav.start(0, [[2, 2]])
    assert {nav.step(t) for t in np.arange(0, 4, PERIOD)} == {(0, 0)}
    assert (nav.status, "odometry" in nav.reason) == ("failed", True)


def test_a_clock_that_is_set_back_ends_the_old_mission_but_not_a_new_one():
    cart = under_way()
    cart.t = 0.0
    assert (cart.run(PERIOD), cart.commands[-1]) == ("failed", (0, 0))
    cart.run(5)
    cart.t = -50.0
    cart.nav.start(cart.t, [[4, 3]])
    assert cart.run(10) == "succeeded"


anything = st.one_of(st.floats(), st.floats(0, 9))
calls = st.tuples(
    st.sampled_from(["odometry", "pose", "tilt", "scan"]),
    st.one_of(st.floats(-0.3, 0.1), st.floats()),
    st.lists(anything, min_size=5, max_size=5),
)


@given(st.lists(calls, max_size=8))
def test_no_reading_makes_step_raise_or_pass_the_limits(sequence):
    cart = Cart()
    cart.nav.start(cart.t, [[9, 3]], order="given")
    for name, offset, values in sequence:
        counts = {"odometry": 5, "pose": 3, "tilt": 2}
        rest = [np.resize(values, 180)] if name == "scan" else values[: counts[name]]
        cart.run(PERIOD)
        cart.run(2 * PERIOD, lambda r, n=name, new=[cart.t + offset, *rest]: r.update({n: new}))
    assert all(abs(speed) <= 1 and abs(yaw_rate) <= 2 for speed, yaw_rate in cart.commands)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda nav: Navigator("lab.yaml"), "world must come from load_map"),
        (lambda nav: Navigator(room(), robot="weeled"), "did you mean 'wheeled'"),
        (lambda nav: Navigator(room(), robot={"radius": -1}), "radius must be between"),
        (lambda nav: Navigator(room(), controler={}), "did you mean 'controller'"),
        (lambda nav: Navigator(room(), planner={"id": "astar", "ants": 3}), "'ants'"),
        (lambda nav: Navigator(room(), mission=3), "mission must be a mapping"),
        (lambda nav: nav.start(0, []), "goals holds no goal"),
        (lambda nav: nav.start(0, [2, 3]), r"goals\[0\] must be \[x, y\]"),
        (lambda nav: nav.start(0, [[2, math.nan]]), r"goals\[0\]"),
        (lambda nav: nav.start(0, None), "goals"),
        (lambda nav: nav.start(0, [[2, 3]], order="fastest"), "unknown order 'fastest'"),
        (lambda nav: nav.start(math.nan, [[2, 3]]), "t must be finite"),
        (lambda nav: nav.start(0, [{"lat": 50, "lon": 8}]), "datum"),
        (lambda nav: nav.set_fix(0, 50, 8, 1.5), "datum"),
        (lambda nav: nav.set_pose(0, "1", 2, 0), "x must be a number"),
        (lambda nav: nav.set_odometry(0, 1, 2, 0, None, 0), "speed must be a number"),
        (lambda nav: nav.add_scan(0, [[1, 2]], **LIDAR), "ranges must be a flat list"),
        (lambda nav: nav.add_scan(0, [1], **LIDAR | {"range_max": 0}), "range_max must be above"),
        (lambda nav: nav.step(None), "t must be a number"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(Navigator(room()))
