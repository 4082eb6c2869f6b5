"""One control step against kompass-core's C++ DWA: same scan, window, rollout count and length."""

import math
from itertools import product
from types import SimpleNamespace

import numpy as np

from benchmarks.common import print_table, timed
from spherobot_planners.arrays import Floats
from spherobot_planners.control.dwa.controller import ROLLOUT_STEPS
from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import RobotState, Velocity
from spherobot_planners.perception.scan import Scan
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_sim.movers import Movers
from spherobot_sim.world import TrueWorld

ROBOT, POSE, VELOCITY = RobotProfile(), Pose(0.0, 0.0), Velocity(0.7, 0.0)
ANGLES = np.linspace(-math.pi, math.pi, 360, endpoint=False)
PATH = [(0.0, 0.0), (3.0, 0.0), (6.0, 0.0)]
SPEEDS, TURNS, WALKERS = 20, 40, 20
STEP_TIME, WARM_UP, SCANS = 0.1, 8, 12


def hall(random: np.random.Generator) -> TrueWorld:
    """14 m square, with walkers spread round the robot so that they hardly hide each other."""
    cells = np.full((280, 280), 100)
    cells[1:-1, 1:-1] = 0
    bearings = (np.arange(WALKERS) + 0.5) * math.tau / WALKERS
    places = random.uniform(2.2, 4.5, WALKERS) * np.exp(1j * bearings)
    times = np.arange(WARM_UP + SCANS)[:, None] * STEP_TIME
    tracks = places * np.exp(0.25j * (times - times[WARM_UP]))
    columns = np.broadcast_arrays(times, np.arange(WALKERS), tracks.real, tracks.imag)
    movers = Movers(*(column.ravel() for column in columns))
    return TrueWorld(OccupancyGrid(cells, 0.05, (-7.0, -7.0, 0.0)), movers)


class Ours:
    """Its usual manoeuvres are replaced by plain arcs across the peer's window."""

    def __init__(self) -> None:
        self.controller = ControlLoop(ROBOT)
        speeds = VELOCITY.speed + ROBOT.max_accel * STEP_TIME * np.linspace(-1, 1, SPEEDS)
        turns = ROBOT.max_yaw_accel * STEP_TIME * np.linspace(-1, 1, TURNS)
        arcs = [(v, w, ROLLOUT_STEPS * STEP_TIME, 0.0, 0.0) for v, w in product(speeds, turns)]
        window = self.controller.controller
        window.plain = window.evasive = np.array(arcs)
        self.controller.follow(PATH)
        self.tracking = 0.0
        """Milliseconds that the last scan spent in the tracker."""
        tracker = self.controller.perception._tracker
        update = tracker.update

        def timed_update(*arguments: object) -> None:
            self.tracking, _ = timed(update, *arguments)

        tracker.update = timed_update  # type: ignore[method-assign, assignment]

    def step(self, now: float, ranges: Floats) -> None:
        geometry = {"angle_min": -math.pi, "angle_increment": math.tau / len(ANGLES)}
        scan = Scan.from_laser(
            now, POSE, ranges, range_min=0.05, range_max=12, mount=None, **geometry
        )
        self.controller.perception.observe(scan)
        self.controller.step(now, RobotState(POSE, VELOCITY, now, now))


class Kompass:
    def __init__(self) -> None:
        try:
            from kompass_core import control, models
        except ImportError:
            raise SystemExit("This benchmark needs its peer: pip install kompass-core") from None
        robot = models.Robot(
            robot_type=models.RobotType.DIFFERENTIAL_DRIVE,
            geometry_type=models.RobotGeometry.Type.CYLINDER,
            geometry_params=np.array([ROBOT.radius, 2 * ROBOT.radius]),
        )
        accel, yaw_accel = ROBOT.max_accel, ROBOT.max_yaw_accel
        limits = models.RobotCtrlLimits(
            vx_limits=models.LinearCtrlLimits(
                max_vel=ROBOT.max_speed, max_acc=accel, max_decel=accel
            ),
            omega_limits=models.AngularCtrlLimits(
                max_omega=ROBOT.max_yaw_rate,
                max_acc=yaw_accel,
                max_decel=yaw_accel,
                max_ang=math.pi,
            ),
        )
        config = control.DWAConfig(
            max_linear_samples=SPEEDS,
            max_angular_samples=TURNS,
            prediction_horizon=ROLLOUT_STEPS,
            control_time_step=STEP_TIME,
        )
        self.dwa = control.DWA(robot=robot, ctrl_limits=limits, config=config)
        self.dwa.set_path(SimpleNamespace(poses=[_stamped(x, y) for x, y in PATH]))
        self._state = models.RobotState(vx=VELOCITY.speed, speed=VELOCITY.speed)

    def step(self, ranges: Floats) -> None:
        if not self.dwa.loop_step(current_state=self._state, ranges=ranges, angles=ANGLES):
            raise SystemExit("kompass-core found no command")


def _stamped(x: float, y: float) -> SimpleNamespace:
    position, heading = SimpleNamespace(x=x, y=y), SimpleNamespace(z=0.0, w=1.0)
    return SimpleNamespace(pose=SimpleNamespace(position=position, orientation=heading))


def main() -> None:
    rows = []
    for seed in range(5):
        random = np.random.default_rng(seed)
        world, ours, peer = hall(random), Ours(), Kompass()
        for scan in range(WARM_UP + SCANS):
            now = scan * STEP_TIME
            ranges = world.ranges(now, POSE.point, ANGLES, 12.0) + random.normal(0, 0.01, 360)
            whole, _ = timed(ours.step, now, ranges)
            times = ours.tracking, whole - ours.tracking
            if scan >= WARM_UP:
                tracks = len(ours.controller.perception.movers)
                rows.append((tracks, *times, timed(peer.step, ranges)[0]))
    tracks, tracking, step, kompass = np.median(rows, axis=0).tolist()
    print_table(
        ["tracks", "kompass-core, ms", "step, ms", "ratio", "tracking, ms", "ratio with it"],
        [[tracks, kompass, step, kompass / step, tracking, kompass / (step + tracking)]],
    )


if __name__ == "__main__":
    main()
