"""Reads a stack's diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray


def diagnoses(stack):
    """The newest status under each name, such as "bridge: lidar"."""
    heard, mine = stack.record(DiagnosticArray, "/diagnostics"), f"{stack.namespace}/"
    statuses = (status for message in heard for status in message.status)
    return {s.name.removeprefix(mine): s for s in statuses if s.name.startswith(mine)}
