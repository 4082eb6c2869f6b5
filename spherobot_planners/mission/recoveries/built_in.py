"""The four recoveries that Nav2 also has."""

from spherobot_planners.mission.recoveries.recovery import Recovery


class Wait(Recovery):
    doing, is_interruptible = "waiting", True

    def start(self) -> None:
        self.driving.stop()

    def is_finished(self, elapsed: float) -> bool:
        return elapsed >= self.settings.wait_time - 1e-9


class BackUp(Recovery):
    doing = "backing up"

    def start(self) -> None:
        self.driving.back_up(self.settings.backup_distance)


class Spin(Recovery):
    """Shows the surroundings to sensors that do not see all round."""

    doing = "spinning"

    def start(self) -> None:
        self.driving.turn(self.settings.spin_angle)


class ClearObstacles(Recovery):
    """What blocks another way may have gone while it was out of sight."""

    doing, is_instant = "forgetting sensed obstacles", True

    def start(self) -> None:
        self.driving.forget_obstacles()
