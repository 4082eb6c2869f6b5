"""The whole stack as one object, for a robot or simulator that has no ROS."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arguments import finite_number, number_list, real_numbers
from spherobot_planners.arrays import Floats
from spherobot_planners.config_keys import CONFIG_KEYS, read_config_keys
from spherobot_planners.control.loop import LOST, ControlLoop
from spherobot_planners.control.state import STOP, RobotState
from spherobot_planners.errors import InputError, Lost, StaleInput, TimeLimit
from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.goals import goals_from_value
from spherobot_planners.formats.zones import zones_from_value
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.local_planning import LocalPlanning
from spherobot_planners.mission.report import MissionRequest, Report
from spherobot_planners.mission.settings import GoalSettings
from spherobot_planners.perception.mover import Mover
from spherobot_planners.perception.satellite import SEARCH_SPEED, fix_on, margin_for
from spherobot_planners.readings import Readings
from spherobot_planners.tour.ordering import check_goal_count
from spherobot_planners.world.earth import georeference_of
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose, compose, transformed
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import NO_ZONES


class Navigator:
    """Orders goals, plans, drives and recovers. Feed it readings, and send on what `step` gives.

    Every call takes its time in seconds, all on one clock; nothing sleeps or reads a clock.
    Call it from one thread.

    Args:
        world: A map from `load_map`, or a terrain from `load_terrain`.
        **keys: `robot`, `planner`, `controller`, `goal_tolerance`, `mission`, `battery` and
            `zones` take what the scenario keys of those names take. `order`, `return_to_start`,
            `time_limit` and `seed` set the defaults of `start`.

    Raises:
        InputError: For a wrong argument, here and in every method. The message names it.

    Example:
        >>> nav = Navigator(load_map("lab.yaml"), robot={"max_speed": 0.5})
        >>> nav.start(0.0, [[17.6, 12.6]])
        >>> speed, yaw_rate = nav.step(0.0)
        >>> speed, nav.status, nav.reason
        (0.0, 'running', "the robot's pose is not known: it needs odometry and a localiser")
    """

    def __init__(self, world: OccupancyGrid | Terrain, **keys: Any) -> None:
        if not isinstance(world, OccupancyGrid | Terrain):
            kind = type(world).__name__
            raise InputError(f"world must come from load_map or load_terrain, not be a {kind}")
        terrain = world if isinstance(world, Terrain) else None
        config = keys.pop("_config", None)  # the simulator has read its keys already
        given = document_of(keys, "Navigator", "")
        fields = given.fields([*CONFIG_KEYS, *GoalSettings.definitions()])
        if config is None:
            zones = zones_from_value(fields["zones"], world) if "zones" in fields else NO_ZONES
            config = NavigationConfig(**read_config_keys(fields, bool(terrain)), zones=zones)
        self._config = config
        self._defaults = given.settings_among_others(GoalSettings())
        self._world, self._readings = world, Readings(config.robot, config.controller)
        self._planning = LocalPlanning(config.make_router(world, self._defaults.seed))
        self._control = ControlLoop(config.robot, config.controller)
        grid = world.occupancy(config.max_ground_slope) if isinstance(world, Terrain) else world
        self._control.perception.set_map(grid, terrain)
        self._control.set_zones(config.zones)
        self._mission = config.make_mission(self._planning, self._control, terrain)
        self._time, self._deadline, self._time_limit = -math.inf, math.inf, math.inf
        self._pose: Pose | None = None
        self._fix_error, self._drives_by_fixes = 0.0, False
        self.report: Report | None = None
        """The record of the newest mission: `order`, `arrivals`, `missed`, `events`, `route`."""

    def set_odometry(
        self, t: float, x: float, y: float, yaw: float, speed: float, yaw_rate: float
    ) -> None:
        """The robot's own reckoning at time `t`: smooth, drifting, in a frame of its own."""
        values = real_numbers(t=t, x=x, y=y, yaw=yaw, speed=speed, yaw_rate=yaw_rate)
        self._readings.add("odometry", *values)

    def set_pose(self, t: float, x: float, y: float, yaw: float) -> None:
        """A localiser's pose at time `t`, in the map frame. It may jump."""
        self._readings.add("pose", *real_numbers(t=t, x=x, y=y, yaw=yaw))

    def set_fix(self, t: float, latitude: float, longitude: float, error: float) -> None:
        """A satellite fix, in place of `set_pose`. The world must say where on Earth it lies.

        Args:
            latitude, longitude: In degrees; NaN while the receiver has no fix.
            error: One standard deviation along each axis, in metres.
        """
        t, *degrees, error = real_numbers(t=t, latitude=latitude, longitude=longitude, error=error)
        georeference_of(self._world, "a fix is given")
        if error < 0:
            raise InputError(f"error must not be negative, but is {error:g}")
        place = fix_on(self._world, degrees[0], degrees[1], error)
        self._fix_error = self._fix_error if isinstance(place, str) else error
        self._readings.add_fix(t, place, max(error, 0.01))

    def set_tilt(self, t: float, roll: float, pitch: float) -> None:
        """The lidar's tilt at time `t`; pitch > 0 is nose down. Once given, it must keep coming."""
        self._readings.add("tilt", *real_numbers(t=t, roll=roll, pitch=pitch))

    def set_mode(self, t: float, mode: str) -> None:
        """The mode that an amphibious base is in. This is the answer to `requested_mode`."""
        real_numbers(t=t)
        self._control.set_mode(str(mode))
        self._mission.modes.current = mode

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
        time_increment: float = 0.0,
    ) -> None:
        """A lidar scan whose first beam was taken at time `t`, with the fields of ROS's LaserScan.

        A range of infinity or `range_max` means that nothing is there; NaN and 0 say nothing.
        """
        geometry = {
            "angle_min": angle_min,
            "angle_increment": angle_increment,
            "range_min": range_min,
            "range_max": range_max,
            "time_increment": time_increment,
        }
        t, *values = real_numbers(t=t, **geometry)
        if range_max <= max(range_min, 0):
            raise InputError(f"range_max must be above range_min and 0, but is {range_max:g}")
        geometry = dict(zip(geometry, values, strict=True))
        self._readings.add_scan(t, number_list("ranges", ranges), geometry)

    def start(self, t: float, goals: Any, **keys: Any) -> None:
        """Begin a mission, in place of any that is running.

        Args:
            goals: `[x, y]`, `[x, y, yaw]` or `{"lat": ..., "lon": ...}` each; or a goal file.
            **keys: `order` (`"best"` or `"given"`), `return_to_start`, `time_limit` and `seed`.
        """
        t = finite_number("t", t)
        settings: Any = document_of(keys, "start", "").settings(self._defaults)
        if not (isinstance(goals, list) and goals and all(type(goal) is Goal for goal in goals)):
            goals = goals_from_value(document_of(goals, "start", "goals"), self._world)
        if settings.order == "best" or self._config.battery.capacity:
            check_goal_count(len(goals), "start: goals", "split them, or keep their order")
        request = MissionRequest(
            goals, settings.order, return_to_start=settings.return_to_start, seed=settings.seed
        )
        if t < self._time:
            self.step(t)  # the clock has been set back, which must end only the old mission
        self._deadline, self._time_limit = t + settings.time_limit, settings.time_limit
        self.report = self._mission.begin(t, request)

    def cancel(self, t: float) -> None:
        """End the mission. Every command from now on is zero."""
        self._mission.cancel(finite_number("t", t))

    def step(self, t: float) -> tuple[float, float]:
        """The speed and yaw rate to drive at now. Call it `frequency` times a second."""
        (t,) = real_numbers(t=t)
        if not math.isfinite(t):
            self._mission.abort(self._time, StaleInput(f"the time is {t}"))
            return STOP
        if t >= self._deadline:
            self._mission.abort(t, TimeLimit(f"the time limit of {self._time_limit:g} s ran out"))
        if t < self._time:
            self._readings.forget()
        self._time, state = t, self._perceive(t)
        trouble, patience = self._readings.fault(t), 0.0
        satellites = self._readings.satellites
        seeks_heading = satellites and not satellites.has_heading
        self._control.speed_limit = SEARCH_SPEED if seeks_heading else math.inf
        if satellites and not trouble and (trouble := satellites.trouble(t)):
            patience = self._config.controller.fix_timeout
        if self._control.perception.localization.is_lost:
            self._mission.abort(t, Lost(LOST))
        self._mission.step(t, self._pose, trouble, patience)
        return self._control.step(t, state, trouble, patience)

    def _perceive(self, t: float) -> RobotState | None:
        state, perception = self._readings.state(t), self._control.perception
        if state is None:
            self._pose = None
            return None
        if self._readings.satellites and not self._drives_by_fixes:
            self._allow_for_fixes()
        perception.locate(state.frame, state.pose)
        for scan in self._readings.scans(t):
            perception.observe(scan)
            self._planning.router.obstacles = perception.obstacles
        self._pose = compose(perception.localization.frame, state.pose)
        return state

    def _allow_for_fixes(self) -> None:
        """Fixes are metres off: too far to match scans with a map, or to pass a cliff closely."""
        self._drives_by_fixes, config = True, self._config
        self._control.perception.localization.set_walls(None)
        options = {"safety_margin": margin_for(self._fix_error), **config.planner_options}
        config = replace(config, planner_options=options)
        self._planning.router = config.make_router(self._world, self._defaults.seed)

    @property
    def requested_mode(self) -> str | None:
        """The mode that the robot stands and waits for its base to take up, if any."""
        return self._mission.modes.requested

    @property
    def pose(self) -> Pose | None:
        """Where the robot took itself to be at the last step: `x`, `y` and `yaw` on the map."""
        return self._pose

    @property
    def diagnostics(self) -> dict[str, float]:
        """What has been learnt of the robot: delay and lag in seconds, pose error in metres."""
        return self._control.diagnostics

    @property
    def status(self) -> str:
        """`idle`, `running`, `succeeded`, `partial`, `failed` or `cancelled`."""
        return self.report.status if self.report else "idle"

    @property
    def reason(self) -> str:
        """Why the robot stands although it has a mission, or why that did not succeed."""
        waiting_for = self._control.waiting_for or self._mission.waiting_for
        if self.requested_mode and not waiting_for:
            return f"waiting for the base to change to {self.requested_mode}"
        return waiting_for or str((self.report and self.report.error) or "")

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
        perception = self._control.perception
        points = perception.scan.points if perception.scan else np.empty((0, 2))
        return transformed(perception.localization.frame, points)
