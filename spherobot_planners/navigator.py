"""The whole stack as one object, for a robot or simulator that has no ROS."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arguments import finite_number, number_list, real_numbers
from spherobot_planners.arrays import Floats
from spherobot_planners.config_keys import CONFIG_KEYS, read_config_keys
from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import STOP, RobotState, Velocity
from spherobot_planners.errors import InputError, StaleInput, TimeLimit
from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.goals import goals_from_value
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.local_planning import LocalPlanning
from spherobot_planners.mission.report import MissionRequest, Report
from spherobot_planners.mission.settings import GoalSettings
from spherobot_planners.perception.mover import Mover
from spherobot_planners.perception.odometry import OdometryHistory
from spherobot_planners.perception.scan import Scan
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose, compose, frame_between
from spherobot_planners.world.terrain import Terrain


class Navigator:
    """Orders goals, plans, drives and recovers. Feed it readings, and send on what `step` gives.

    Every call takes its time in seconds, all on one clock; nothing sleeps or reads a clock.
    Call it from one thread.

    Args:
        world: A map from `load_map`, or a terrain from `load_terrain`.
        **keys: `robot`, `planner`, `controller`, `goal_tolerance`, `mission` and `battery` take
            what the scenario keys of those names take. `order`, `return_to_start`, `time_limit`
            and `seed` set the defaults of `start`.

    Raises:
        InputError: For a wrong argument, here and in every method. The message names it.
    """

    def __init__(self, world: OccupancyGrid | Terrain, **keys: Any) -> None:
        if not isinstance(world, OccupancyGrid | Terrain):
            kind = type(world).__name__
            raise InputError(f"world must come from load_map or load_terrain, not be a {kind}")
        terrain = world if isinstance(world, Terrain) else None
        config = keys.pop("_config", None)  # the simulator has read its keys already
        given = document_of(keys, "Navigator", "")
        fields = given.fields([*CONFIG_KEYS, *GoalSettings.definitions()])
        self._config = config or NavigationConfig(**read_config_keys(fields, bool(terrain)))
        self._defaults = given.settings_among_others(GoalSettings())
        self._router = self._config.make_router(world, self._defaults.seed)
        self._control = ControlLoop(self._config.robot, self._config.controller)
        self._control.perception.set_map(
            world.occupancy(self._config.max_ground_slope) if isinstance(world, Terrain) else world
        )
        planning = LocalPlanning(self._router)
        self._mission = self._config.make_mission(planning, self._control, terrain)
        self._deadline, self._time_limit = math.inf, math.inf
        self._odometry = OdometryHistory()
        self._odometry_frame: Pose | None = None
        self._newest = (Pose(0.0, 0.0), STOP)
        self._odometry_time = self._pose_time = -math.inf
        self.report: Report | None = None
        """The record of the newest mission: `order`, `arrivals`, `missed`, `events`, `route`."""

    def set_odometry(
        self, t: float, x: float, y: float, yaw: float, speed: float, yaw_rate: float
    ) -> None:
        """The robot's own reckoning at time `t`: smooth, drifting, in a frame of its own."""
        t, x, y, yaw, speed, yaw_rate = real_numbers(
            t=t, x=x, y=y, yaw=yaw, speed=speed, yaw_rate=yaw_rate
        )
        if self._odometry_time < t < math.inf and math.isfinite(x + y + yaw + speed + yaw_rate):
            self._odometry_time, self._newest = t, (Pose(x, y, yaw), Velocity(speed, yaw_rate))
            self._odometry.add(t, Pose(x, y, yaw), speed, yaw_rate)

    def set_pose(self, t: float, x: float, y: float, yaw: float) -> None:
        """A localiser's pose at time `t`, in the map frame. It may jump."""
        t, x, y, yaw = real_numbers(t=t, x=x, y=y, yaw=yaw)
        usable = self._pose_time < t < math.inf and math.isfinite(x + y + yaw)
        if usable and (then := self._odometry.at(t)):
            self._pose_time, self._odometry_frame = t, frame_between(Pose(x, y, yaw), then)

    def set_charge(self, t: float, joules: float) -> None:
        """What the battery holds. Needed only with a `battery` budget."""
        self._mission.measure_charge(*real_numbers(t=t, joules=joules))

    def add_scan(
        self,
        t: float,
        ranges: ArrayLike,
        *,
        angle_min: float,
        angle_increment: float,
        range_min: float,
        range_max: float,
    ) -> None:
        """A lidar scan taken at time `t`, with the fields of ROS's LaserScan."""
        t, angle_min, angle_increment, range_min, range_max = real_numbers(
            t=t,
            angle_min=angle_min,
            angle_increment=angle_increment,
            range_min=range_min,
            range_max=range_max,
        )
        ranges, then = number_list("ranges", ranges), self._odometry.at(t)
        if then and self._odometry_frame:
            scan = Scan.from_laser(
                t,
                compose(self._odometry_frame, then),
                ranges,
                angle_min=angle_min,
                angle_increment=angle_increment,
                range_min=range_min,
                range_max=range_max,
            )
            self._control.perception.observe(scan)
            self._router.obstacles = self.obstacles

    def start(self, t: float, goals: Any, **keys: Any) -> None:
        """Begin a mission, in place of any that is running.

        Args:
            goals: `[x, y]` or `[x, y, yaw]` for each goal, or the name of a goal file.
            **keys: `order` (`"best"` or `"given"`), `return_to_start`, `time_limit` and `seed`.
        """
        t = finite_number("t", t)
        settings: Any = document_of(keys, "start", "").settings(self._defaults)
        if not (isinstance(goals, list) and goals and all(type(goal) is Goal for goal in goals)):
            goals = goals_from_value(document_of(goals, "start", "goals"))
        request = MissionRequest(
            goals, settings.order, return_to_start=settings.return_to_start, seed=settings.seed
        )
        self._deadline, self._time_limit = t + settings.time_limit, settings.time_limit
        self.report = self._mission.begin(t, request)

    def cancel(self, t: float) -> None:
        """End the mission. Every command from now on is zero."""
        self._mission.cancel(finite_number("t", t))

    def step(self, t: float) -> tuple[float, float]:
        """The speed and yaw rate to drive at now. Call it `frequency` times a second."""
        (t,) = real_numbers(t=t)
        if not math.isfinite(t):
            self._mission.abort(self._deadline, StaleInput(f"the time is {t}"))
            return STOP
        if t >= self._deadline:
            self._mission.abort(t, TimeLimit(f"the time limit of {self._time_limit:g} s ran out"))
        state = None
        if self._odometry_frame:
            pose, velocity = compose(self._odometry_frame, self._newest[0]), self._newest[1]
            state = RobotState(pose, velocity, self._pose_time, self._odometry_time)
        self._mission.step(t, state.pose if state else None)
        return self._control.step(t, state)

    @property
    def status(self) -> str:
        """`idle`, `running`, `succeeded`, `partial`, `failed` or `cancelled`."""
        return self.report.status if self.report else "idle"

    @property
    def reason(self) -> str:
        """Why the robot stands although it has a mission, or why that did not succeed."""
        return self._control.waiting_for or str((self.report and self.report.error) or "")

    @property
    def obstacles(self) -> Floats:
        """Points of the sensed static obstacles that the map does not show."""
        return self._control.perception.obstacles

    @property
    def movers(self) -> list[Mover]:
        """The tracked moving obstacles at the last scan."""
        return self._control.perception.movers

    @property
    def returns(self) -> Floats:
        """Points of the last scan's returns."""
        scan = self._control.perception.scan
        return scan.points if scan else np.empty((0, 2))
