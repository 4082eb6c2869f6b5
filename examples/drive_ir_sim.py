"""Drives a robot in ir-sim, past moving obstacles, on its lidar alone.

pip install ir-sim
python examples/drive_ir_sim.py [--show]
"""

import sys
from pathlib import Path

import irsim
import numpy as np

from spherobot_planners import Navigator, OccupancyGrid

GOALS = [[11.0, 5.0], [11.0, 9.0, 3.14], [1.5, 8.5]]
SCAN_FIELDS = ("angle_min", "angle_increment", "range_min", "range_max")


def main(show: bool) -> int:
    world = str(Path(__file__).with_name("ir_sim_world.yaml"))
    env = irsim.make(world, display=show, disable_all_plot=not show, log_level="ERROR")
    blank_map = OccupancyGrid(np.zeros((200, 240)), resolution=0.05)
    navigator = Navigator(blank_map, robot={"profile": "wheeled", "radius": 0.2})
    navigator.start(env.time, GOALS, order="given", time_limit=120)

    while navigator.status == "running" and not env.robot.collision:
        x, y, yaw = env.robot.state[:3, 0]
        speed, yaw_rate = env.robot.velocity[:, 0]
        scan = env.get_lidar_scan()
        navigator.set_odometry(env.time, x, y, yaw, speed, yaw_rate)
        navigator.set_pose(env.time, x, y, yaw)
        navigator.add_scan(env.time, scan["ranges"], **{key: scan[key] for key in SCAN_FIELDS})
        env.step(np.reshape(navigator.step(env.time), (2, 1)))
        if show:
            env.render(0.001)

    outcome = "collided" if env.robot.collision else navigator.status
    x, y = env.robot.state[:2, 0]
    print(f"{outcome} after {env.time:.1f} s at ({x:.2f}, {y:.2f}) {navigator.reason}".strip())
    return 0 if outcome == "succeeded" else 1


if __name__ == "__main__":
    sys.exit(main("--show" in sys.argv))
