"""Small worlds, and a rig that drives a controller through them."""

import numpy as np

from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.run import Simulation
from spherobot_sim.scenario import Scenario

CELL = 0.05
LEVEL_RATE = 1.7330 / 0.2 / 0.6  # the pendulum's joules a level metre, from the reference torque


def room(width=10.0, height=6.0, boxes=()):
    """A walled room with boxes given as (left, bottom, right, top) in metres."""
    cells = np.full((round(height / CELL), round(width / CELL)), 100)
    cells[1:-1, 1:-1] = 0
    for box in boxes:
        left, bottom, right, top = (round(side / CELL) for side in box)
        cells[bottom:top, left:right] = 100
    return OccupancyGrid(cells, CELL)


def scenario(start, goals=(), grid=None, **fields):
    return Scenario(grid or room(), Pose(*start), [Goal(*goal) for goal in goals], **fields)


class Rig(Simulation):
    """A simulation that a test steps itself. It logs [t, x, y, yaw, commanded v, commanded w]."""

    def __init__(self, start, grid=None, **fields):
        super().__init__(scenario(start, grid=grid, **fields))
        self.profile = fields.get("robot", RobotProfile())
        self.controller, self.mission = self.navigator._control, self.navigator._mission
        self._log = []

    @property
    def log(self):
        return np.array(self._log)

    def run(self, seconds=60.0, until=None):
        """Step until `until()` holds, by default until mission and controller are both idle."""
        until = until or (lambda: not (self.mission.active or self.controller.status.active))
        end = self.time + seconds
        while self.time < end - 1e-9:
            self.decide()
            self._log.append((self.time, *self.robot.pose, *self.command))
            self.advance()
            if until():
                break
        return self.log

    def wait(self, seconds):
        return self.run(seconds, lambda: False)

    def follow(self, points, yaw=None, seconds=60.0):
        self.controller.follow(np.array(points, dtype=float), yaw)
        return self.run(seconds)


def nearest_approach(log, point):
    return np.hypot(*(log[:, 1:3] - point).T).min()
