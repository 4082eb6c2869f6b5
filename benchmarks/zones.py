"""Random missions among random keep-out and speed zones, judged on the true trajectory."""

import argparse
from dataclasses import replace

import numpy as np
import shapely

from benchmarks.common import ROBOTS, print_table
from spherobot_planners.formats.zones import as_zones
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import Scenario
from spherobot_sim.settings import RunSettings

HALL = OccupancyGrid(np.pad(np.zeros((158, 198)), 1, constant_values=100), 0.05)
HEADER = ["robot", "missions", "succeeded", "least gap to a keep-out zone, m", "most speeding, m/s"]


def mission(seed: int, robot: str) -> tuple[bool, float, float]:
    """Across a hall of 10 x 8 m, past a walker. Every fourth robot is a pendulum sphere."""
    random = np.random.default_rng(seed)
    corners = random.uniform((2.8, 1), (7.2, 7), (5, 1, 2)) + random.uniform(-1.1, 1.1, (5, 5, 2))
    shapes = [shapely.convex_hull(shapely.multipoints(points)) for points in corners]
    rules = [{"keep_out": True}] * 3 + [{"max_speed": v} for v in random.uniform(0.15, 0.6, 2)]
    pairs = list(zip(shapes, rules, strict=True))
    zones = as_zones([{"points": shapely.get_coordinates(s)[:-1], **rule} for s, rule in pairs])
    start, goal = random.uniform(2, 6, 2).tolist()
    profile = PROFILES["wheeled" if seed % 4 else "pendulum"]
    scenario = Scenario(HALL, Pose(0.9, start), [Goal(9.1, goal)], robot=profile, zones=zones)
    walker = Movers([0, 9], "walker", [9, 0.5], random.uniform(2, 6, 2))
    result = run_scenario(
        replace(scenario, movers=walker, imperfections=ROBOTS[robot], run=RunSettings(seed=seed))
    )
    places, speeds = shapely.points(result.trajectory[:, 1:3]), np.abs(result.trajectory[:, 4])
    gap = min(shapely.distance(shape, places).min() for shape in shapes[:3]) - profile.radius
    excess = max(
        (speeds[shapely.intersects(shape, places)] - rule["max_speed"]).max(initial=0.0)
        for shape, rule in pairs[3:]
    )
    return result.status == "succeeded", float(gap), float(excess)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="missions of each robot")
    count, rows = parser.parse_args().count, []
    for number, robot in enumerate(("ideal", "ordinary")):
        seeds = range(number * count, (number + 1) * count)
        succeeded, gaps, excesses = np.transpose([mission(seed, robot) for seed in seeds])
        rows.append(
            [robot, count, int(succeeded.sum()), round(gaps.min(), 3), round(excesses.max(), 4)]
        )
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
