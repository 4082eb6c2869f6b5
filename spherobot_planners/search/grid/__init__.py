"""A* on an occupancy grid, and what every grid planner builds on."""
