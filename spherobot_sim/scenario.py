"""Everything that defines one simulated run."""

from dataclasses import dataclass, field
from pathlib import Path

from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.settings import GoalSettings
from spherobot_planners.settings import Settings, setting
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.movers import Movers


@dataclass(frozen=True)
class RunSettings(GoalSettings):
    """The scenario's plain top-level keys."""

    true_drain: float = setting(1.0, "Energy really used, over the model's figure.", "", 0.1, 10.0)


@dataclass(frozen=True)
class SimulatedLidarSettings(Settings):
    beams: int = setting(360, "Beams in one scan.", "", 8, 10000)
    range_max: float = setting(12.0, "Farthest return.", "m", 0.5, 100.0)
    noise: float = setting(0.01, "Standard deviation of a range.", "m", 0.0, 0.2)
    rate: float = setting(10.0, "Scans a second.", "Hz", 2.0, 100.0)


@dataclass(frozen=True)
class Scenario(NavigationConfig):
    map: OccupancyGrid
    """What the robot knows."""
    start: Pose
    goals: list[Goal]
    world: OccupancyGrid | None = None
    """What is really there; None means the map."""
    movers: Movers | None = None
    name: str = "scenario"
    lidar: SimulatedLidarSettings = field(default_factory=SimulatedLidarSettings)
    run: RunSettings = field(default_factory=RunSettings)
    terrain: Terrain | None = None
    """With one, `map` and `world` come from `ground.terrain_fields`."""
    files: dict[str, Path] = field(default_factory=dict)
    """Where `terrain`, `map` and `world` were read from."""
