"""Docking and undocking, as state machines that never wait.

    STAGING -> DETECTING -> APPROACHING -> AWAITING_CHARGE -> done
                   ^             |               |
                   +-------- RETREATING <--------+   after a failure, up to `max_retries` times

Poses are in the odometry frame, so that a localiser's jump does not bend an approach.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Protocol

from spherobot_planners.control.dock_approach import DockApproach
from spherobot_planners.control.state import DriveStatus
from spherobot_planners.control.tasks import Task
from spherobot_planners.errors import NoValidControl, SpherobotError
from spherobot_planners.mission.docking.failures import (
    ApproachFailed,
    DockNotDetected,
    NotCharging,
    StagingFailed,
)
from spherobot_planners.mission.docking.sensing import ChargeSensor, DockDetections
from spherobot_planners.mission.docking.settings import DockingSettings, DockType
from spherobot_planners.world.pose import Pose, compose, inverse

if TYPE_CHECKING:  # the controller's process has no use for the planners that this would load
    from spherobot_planners.mission.ports import Job

_ABOUT_FACE = Pose(0.0, 0.0, math.pi)
_STAGED = 0.15  # metres and radians from the staging pose within which it is not driven to
_THIS_DOCK = 0.5  # metres within which a charge is taken to come from the dock that was asked for


class DockingState(IntEnum):
    """Numbered as in Nav2's feedback."""

    STAGING, DETECTING, APPROACHING, AWAITING_CHARGE, RETREATING = range(1, 6)


class TaskRunner(Protocol):
    """A `ControlLoop`, or a link to one."""

    @property
    def status(self) -> DriveStatus: ...

    def begin(self, task: Task) -> None: ...

    def stop(self) -> None: ...


class DockManoeuvre:
    """`step` says whether it is done, and raises a SpherobotError to give up."""

    def __init__(
        self, control: TaskRunner, battery: ChargeSensor, settings: DockingSettings, kind: DockType
    ) -> None:
        self._control, self._battery, self._settings, self.kind = control, battery, settings, kind
        self._backwards = settings.dock_backwards or kind.dock_direction == "backward"
        self._task: DockApproach | None = None
        self._time = self._since = math.nan
        self._robot = Pose(0.0, 0.0)

    def step(self, time: float, robot: Pose) -> bool:
        raise NotImplementedError

    def abandon(self) -> None:
        if self._task:
            self._control.stop()
        self._task = None

    def _drive(self, target: Pose, backwards: bool, longest: float) -> bool:
        """Keep driving to `target`, whose heading is the way to travel. True once there."""
        seen = compose(inverse(self._robot), target)
        if self._task is None:
            self._task = DockApproach(seen, self._settings.approach_speed, backwards)
            self._control.begin(self._task)
        self._task.target, status = seen, self._control.status
        if isinstance(status.error, NoValidControl):
            raise ApproachFailed(str(status.error))
        if status.error:
            raise status.error
        if status.active and self._time - self._since > longest:
            raise ApproachFailed(f"{longest:g} s are over, with {status.remaining:.2f} m to go")
        return not status.active

    def _back_out(self, dock: Pose, longest: float) -> bool:
        way_out = Pose(self.kind.staging_x_offset, 0.0, math.pi)
        return self._drive(compose(dock, way_out), not self._backwards, longest)


class Docking(DockManoeuvre):
    def __init__(
        self,
        control: TaskRunner,
        battery: ChargeSensor,
        settings: DockingSettings,
        kind: DockType,
        locate: Callable[[], Pose],
        stage: "Callable[[Pose], Job[None]] | None",
        max_staging_time: float = math.inf,
    ) -> None:
        """`locate` gives the dock's pose as the map has it now. `stage` starts a navigation to a
        pose that is given from the dock; without it, the approach starts where the robot is.
        """
        super().__init__(control, battery, settings, kind)
        self._locate, self._stage, self._max_staging_time = locate, stage, max_staging_time
        self._staging: Job[None] | None = None
        self._dock = locate()
        self.detections = DockDetections(kind)
        self.state, self.retries = DockingState.STAGING, 0
        self.last_failure: SpherobotError | None = None

    def step(self, time: float, robot: Pose) -> bool:
        self._time, self._robot = time, robot
        if math.isnan(self._since):
            self._since = time
            if self._is_charging_here():
                return True
        try:
            return self._advance()
        except (DockNotDetected, ApproachFailed, NotCharging) as failure:
            has_moved = self.state in (DockingState.APPROACHING, DockingState.AWAITING_CHARGE)
            if not has_moved or self.retries == self._settings.max_retries:
                raise
            self.retries, self.last_failure = self.retries + 1, failure
            self._enter(DockingState.RETREATING)
            return False

    def abandon(self) -> None:
        super().abandon()
        if self._staging:
            self._staging.cancel()
        self._staging = None

    def _advance(self) -> bool:
        if self.state is DockingState.STAGING:
            if self._is_staged():
                self._enter(DockingState.DETECTING)
        elif self.state is DockingState.DETECTING:
            if self._has_found_dock():
                self._enter(DockingState.APPROACHING)
        elif self.state is DockingState.APPROACHING:
            if self._has_entered():
                self._enter(DockingState.AWAITING_CHARGE)
        elif self.state is DockingState.RETREATING:
            if self._back_out(self._dock, self._settings.dock_approach_timeout):
                self._enter(DockingState.DETECTING)
        else:
            return self._is_confirmed()
        return False

    def _enter(self, state: DockingState) -> None:
        self.abandon()
        self.state, self._since = state, self._time

    def _is_staged(self) -> bool:
        if self._stage is None:
            return True
        if self._staging is None:
            # Nav2's users turn the staging pose round themselves, or leave that to the approach.
            turn = self.kind.staging_yaw_offset or (math.pi if self._backwards else 0.0)
            staging = Pose(self.kind.staging_x_offset, 0.0, turn)
            if math.hypot(*compose(inverse(self._robot), compose(self._dock, staging))) < _STAGED:
                return True
            self._staging = self._stage(staging)
        try:
            if self._staging.done():
                self._staging.result()
                return True
        except SpherobotError as error:
            raise StagingFailed(f"the staging pose was not reached: {error}") from None
        if self._time - self._since > self._max_staging_time:
            raise StagingFailed(f"the staging pose was not reached in {self._max_staging_time:g} s")
        return False

    def _has_found_dock(self) -> bool:
        if not self.kind.use_external_detection_pose:
            self._dock = self._locate()
            return True
        patience = self._settings.initial_perception_timeout
        if not self.detections.at(self._time) and self._time - self._since > patience:
            raise DockNotDetected(f"the dock was not detected in {patience:g} s")
        return self.detections.at(self._time) is not None

    def _has_entered(self) -> bool:
        if self._is_charging_here():
            return True
        if self.kind.use_external_detection_pose:
            if seen := self.detections.at(self._time):
                self._dock = seen
            elif not self._is_in_dock():
                raise DockNotDetected("the dock was lost from view")
        try:
            if not self._drive(self._dock, self._backwards, self._settings.dock_approach_timeout):
                return False
        except ApproachFailed:
            if not self._is_in_dock():  # else it is the dock itself that is in the way
                raise
        if not self._is_in_dock():
            miss = math.dist(self._robot.point, self._dock.point)
            raise ApproachFailed(f"the robot ended {miss:.2f} m from the dock")
        return True

    def _is_confirmed(self) -> bool:
        if not self.kind.confirms_charge or self._battery.is_connected(self._time, self.kind):
            return True
        if self._time - self._since > self._settings.wait_charge_timeout:
            heard = self._battery.is_heard(self._time)
            why = "the battery does not charge" if heard else "nothing has come on battery_state"
            raise NotCharging(f"the robot is in the dock, but {why}")
        return False

    def _is_in_dock(self) -> bool:
        return math.dist(self._robot.point, self._dock.point) < self.kind.docking_threshold

    def _is_charging_here(self) -> bool:
        near = math.dist(self._robot.point, self._dock.point) < _THIS_DOCK
        return near and self._battery.is_charging(self._time, self.kind)


class Undocking(DockManoeuvre):
    """Leaves the way that the robot came in, as far as the staging pose."""

    def __init__(
        self,
        control: TaskRunner,
        battery: ChargeSensor,
        settings: DockingSettings,
        kind: DockType,
        longest: float = math.inf,
    ) -> None:
        super().__init__(control, battery, settings, kind)
        self._longest = longest
        self._dock: Pose | None = None
        self._is_out = False

    def step(self, time: float, robot: Pose) -> bool:
        self._time, self._robot = time, robot
        if self._dock is None:
            self._dock = compose(robot, _ABOUT_FACE) if self._backwards else robot
            self._since = time
        if not self._is_out and self._back_out(self._dock, self._longest):
            self._is_out, self._since = True, time
        if self._is_out and self._battery.is_charging(time, self.kind):
            if time - self._since > self._settings.wait_charge_timeout:
                raise ApproachFailed("the robot has backed out, but its battery still charges")
            return False
        return self._is_out
