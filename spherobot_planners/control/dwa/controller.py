"""The dynamic window approach: try many manoeuvres, take the best from which the robot can stop.

A manoeuvre ramps to a speed and yaw rate, holds them for a while, and then steers back along the
path. Held for the whole horizon it is the textbook arc; held for no time it follows the path.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control._band import ElasticBand
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.controller import Controller
from spherobot_planners.control.dwa._rollout import Rollouts
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import Velocity
from spherobot_planners.robot.profile import RobotProfile

ROLLOUT_STEPS = 30
_CHANGE_OF_MIND = 0.01  # metres of score per full swing of the yaw window; it stops dithering


def manoeuvres(robot: RobotProfile, horizon: float, evasive: bool) -> Floats:
    """Rows of speed, yaw rate, hold time, cruising speed afterwards, and offset from the path."""
    top, turn = robot.max_speed, robot.max_yaw_rate
    creep = min(0.12, top / 4)
    rows = [(0.0, 0.0, 0.0, top * share, 0.0) for share in (1, 0.8, 0.6, 0.4, 0.2, 0)]
    offsets = (0.04, 0.12, 0.3, 0.6, 1.0)
    for offset, side, share in product(offsets, (1, -1), (1, 0.5)):
        rows.append((0.0, 0.0, 0.0, top * share, side * offset))
    speeds = [0.0, creep, top * 0.35, top * 0.7, top]
    turns = [turn * share for share in (0, 0.12, -0.12, 0.4, -0.4, 1, -1)]
    rows += [(v, w, hold, top, 0.0) for v, w, hold in product(speeds, turns, (0.25, 0.7))]
    if evasive:
        speeds += [-min(robot.max_reverse_speed, top)] if robot.max_reverse_speed else []
        rows += [(v, w, hold, top, 0.0) for v, w, hold in product(speeds, turns, (1.4, horizon))]
        rows += [(v, w, hold, 0.0, 0.0) for v, w, hold in product(speeds, turns, (0.7, 1.4))]
    return np.array(rows)


class DynamicWindow(Controller):
    def __init__(self, robot: RobotProfile, settings: ControllerSettings) -> None:
        super().__init__(robot, settings)
        self.plain = manoeuvres(robot, settings.horizon, evasive=False)
        self.evasive = manoeuvres(robot, settings.horizon, evasive=True)

    def command(self, now: ControlContext, path: ReferencePath) -> Velocity:
        """The best command within the window from which the robot can still stop."""
        band = ElasticBand(*path.stations(now.span), now)
        self.impasse = band.impasse()
        rollouts = Rollouts(now, band, self.settings.horizon, ROLLOUT_STEPS)
        options = self.evasive if rollouts.may_meet_movers() else self.plain
        scores, commands = rollouts.score(options)
        swing = np.abs(commands[:, 1] - now.velocity.yaw_rate)
        scores += _CHANGE_OF_MIND * swing / (2 * now.robot.max_yaw_accel * now.period)
        refused = set()  # many manoeuvres begin alike
        for best in _best_first(scores):
            command = Velocity(*commands[best].tolist())
            if command not in refused and now.allows(command):
                self.local_plan = rollouts.trace(options[best])
                return command
            refused.add(command)
        self.local_plan = np.empty((0, 2))
        return now.braking()


def _best_first(scores: Floats) -> Iterator[int]:
    """The best is nearly always taken, so the rest are sorted only if they are needed."""
    yield int(scores.argmin())
    yield from scores.argsort(kind="stable")[1:].tolist()
