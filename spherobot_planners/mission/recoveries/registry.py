"""Recoveries by id, and the order in which they are tried."""

from collections.abc import Iterator
from itertools import cycle

from spherobot_planners.mission.recoveries.recovery import Recovery
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.plugins import Registry

RECOVERIES = Registry[Recovery]("spherobot.recoveries", Recovery)
WHEN_STUCK = ("back_up", "wait", "clear_obstacles", "back_up", "wait")
_LOOK_AGAIN = ("clear_obstacles", "wait")
# What blocks the way may go unseen while the robot waits, so it looks again before it gives up.
WHEN_BLOCKED = ("wait", "back_up", *_LOOK_AGAIN, "wait", "wait", *_LOOK_AGAIN)


def check_recoveries(settings: MissionSettings) -> None:
    """Raises InputError for an id that no recovery has."""
    for name in settings.recoveries:
        RECOVERIES[name]


def attempts(settings: MissionSettings, blocked: bool) -> Iterator[list[type[Recovery]]]:
    """The recoveries of each attempt, without end: any instant ones, and one that takes time."""
    names = settings.recoveries or (WHEN_BLOCKED if blocked else WHEN_STUCK)
    if not settings.backup_distance:
        names = tuple("wait" if name == "back_up" else name for name in names)
    listed = [RECOVERIES[name] for name in names]
    if all(recovery.is_instant for recovery in listed):
        listed.append(RECOVERIES["wait"])  # the scans need time to show what is there
    attempt = []
    for recovery in cycle(listed):
        attempt.append(recovery)
        if not recovery.is_instant:
            yield attempt
            attempt = []
