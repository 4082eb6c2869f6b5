"""`planner_server`."""
