"""The settings that only a simulated run has."""

from dataclasses import dataclass

from spherobot_planners.mission.settings import GoalSettings
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class RunSettings(GoalSettings):
    """The scenario's plain top-level keys."""

    simulator: str = setting("planar", "What moves the robot.", choices=("planar", "mujoco"))
    true_drain: float = setting(1.0, "Energy really used, over the model's figure.", "", 0.1, 10.0)


@dataclass(frozen=True)
class SimulatedLidarSettings(Settings):
    beams: int = setting(360, "Beams in one scan.", "", 8, 10000)
    range_max: float = setting(12.0, "Farthest return.", "m", 0.5, 100.0)
    noise: float = setting(0.01, "Standard deviation of a range.", "m", 0.0, 0.2)
    rate: float = setting(10.0, "Scans a second.", "Hz", 2.0, 100.0)


@dataclass(frozen=True)
class Imperfections(Settings):
    """Navigation is told none of these."""

    delay: float = setting(0.0, "Planar: time until a command reaches the motors.", "s", 0, 2)
    lag: float = setting(0.0, "Planar: time constant with which the body follows.", "s", 0, 5)
    drift: float = setting(0.0, "Share by which odometry is off in distance and turn.", "", 0, 0.5)
    pose_error: float = setting(0.0, "The localiser's standard deviation in x and y.", "m", 0, 5)
    heading_error: float = setting(0.0, "Its standard deviation in yaw.", "rad", 0, 1)
    scan_age: float = setting(0.0, "Time until a scan arrives.", "s", 0, 2)
    swept_scans: bool = setting(False, "Planar: the lidar takes its beams one after another.")
    legs: bool = setting(False, "The lidar sees each walker as two legs.")


ORDINARY = Imperfections(delay=0.1, lag=0.15, pose_error=0.05, heading_error=0.0262, scan_age=0.1)
NAMED_IMPERFECTIONS = {"none": Imperfections(), "ordinary": ORDINARY}


@dataclass(frozen=True)
class ReceiverSettings(Settings):
    error: float = setting(1.5, "Standard deviation of a fix along each axis.", "m", 0.01, 100)
    rate: float = setting(1.0, "Fixes a second.", "Hz", 0.1, 20)
    wander: float = setting(0.5, "Share of the variance that changes only slowly.", "", 0, 1)
    outliers: float = setting(0.0, "Share of fixes that are ten times as far off.", "", 0, 1)
    outage: float = setting(0.0, "Length of each loss of fixes.", "s", 0, 1e5)
    outage_period: float = setting(60.0, "Time from one loss to the next.", "s", 1, 1e5)
