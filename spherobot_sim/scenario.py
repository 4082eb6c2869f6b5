"""Everything that defines one simulated run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.registry import DEFAULT_PLANNER
from spherobot_planners.settings import Settings, setting
from spherobot_planners.tour.budget import BatterySettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.movers import Movers


@dataclass(frozen=True)
class RunSettings(Settings):
    """The scenario's plain top-level keys."""

    order: str = setting("best", "How the goals are ordered.", choices=("best", "given"))
    return_to_start: bool = setting(False, "End the mission where it began.")
    time_limit: float = setting(3600.0, "Simulated time before giving up.", "s", 0.1, 86400.0)
    seed: int = setting(0, "Seed of sensor noise and goal ordering.", "", 0, 2**32 - 1)
    true_drain: float = setting(1.0, "Energy really used, over the model's figure.", "", 0.1, 10.0)


@dataclass(frozen=True)
class LidarSettings(Settings):
    beams: int = setting(360, "Beams in one scan.", "", 8, 10000)
    range_max: float = setting(12.0, "Farthest return.", "m", 0.5, 100.0)
    noise: float = setting(0.01, "Standard deviation of a range.", "m", 0.0, 0.2)
    rate: float = setting(10.0, "Scans a second.", "Hz", 2.0, 100.0)


@dataclass(frozen=True)
class Scenario:
    map: OccupancyGrid
    """What the robot knows."""
    start: Pose
    goals: list[Goal]
    world: OccupancyGrid | None = None
    """What is really there; None means the map."""
    movers: Movers | None = None
    name: str = "scenario"
    robot: RobotProfile = field(default_factory=RobotProfile)
    planner: str = DEFAULT_PLANNER
    planner_options: dict[str, Any] = field(default_factory=dict)
    controller: ControllerSettings = field(default_factory=ControllerSettings)
    mission: MissionSettings = field(default_factory=MissionSettings)
    lidar: LidarSettings = field(default_factory=LidarSettings)
    run: RunSettings = field(default_factory=RunSettings)
    terrain: Terrain | None = None
    """With one, `map` and `world` come from `ground.terrain_fields`."""
    files: dict[str, Path] = field(default_factory=dict)
    """Where `terrain`, `map` and `world` were read from."""
    battery: BatterySettings = field(default_factory=BatterySettings)

    @property
    def reckons_energy(self) -> bool:
        return bool(self.terrain or self.battery.capacity or self.planner == "energy_astar")
