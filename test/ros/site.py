"""The room that the ROS tests drive in: 10 x 6 m, with a wall, a sealed cell and a stray crate."""

from rooms import room

WALL = (4.0, 0.0, 4.2, 2.5)
CELL = [(8.0, 4.0, 10.0, 4.1), (8.0, 4.0, 8.1, 6.0)]
CRATE = (6.2, 0.8, 6.6, 1.6)

MAP = room(boxes=[WALL, *CELL])
WORLD = room(boxes=[WALL, *CELL, CRATE])
START = (2.0, 1.5, 0.0)
IN_WALL, SEALED_OFF, OFF_MAP = (4.1, 1.0), (9.0, 5.0), (-3.0, 2.0)

DOCK = (0.8, 5.0, 3.14159)
DOCK_FILE = f"docks:\n  home:\n    type: simple_charging_dock\n    pose: {list(DOCK)}\n"
