"""Everything that defines one simulated run."""

from dataclasses import dataclass, field
from pathlib import Path

from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.movers import Movers
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.settings import (
    Imperfections,
    ReceiverSettings,
    RunSettings,
    SimulatedLidarSettings,
)
from spherobot_sim.world import TrueWorld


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
    imperfections: Imperfections = field(default_factory=Imperfections)
    gnss: ReceiverSettings | None = None
    """With a satellite receiver, the robot has no other localiser."""
    physics: PhysicsSettings = field(default_factory=PhysicsSettings)
    run: RunSettings = field(default_factory=RunSettings)
    terrain: Terrain | None = None
    """With one, `map` and `world` come from `ground.terrain_fields`."""
    files: dict[str, Path] = field(default_factory=dict)
    """Where the `scenario`, and its `terrain`, `map` and `world` were read from."""

    def true_world(self) -> TrueWorld:
        world = TrueWorld(self.world or self.map, self.movers, self.imperfections.legs)
        world.make_room(self.start.point, self.robot.radius)
        return world
