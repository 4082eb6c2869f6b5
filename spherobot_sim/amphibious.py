"""The part of a simulated base that changes between modes."""

from spherobot_planners.robot.profile import RobotProfile


class SimulatedModes:
    """It starts in the profile's first mode, and takes each mode's `change_time` to obey."""

    def __init__(self, robot: RobotProfile) -> None:
        self._change_times = {mode.name: mode.change_time for mode in robot.modes}
        self.mode = next(iter(self._change_times), None)
        self._wanted, self._done_at = self.mode, 0.0

    def update(self, time: float, requested: str | None) -> str | None:
        """The mode at `time`."""
        if requested in self._change_times and requested != self._wanted:
            self._wanted, self._done_at = requested, time + self._change_times[requested]
        if time >= self._done_at:
            self.mode = self._wanted
        return self.mode
