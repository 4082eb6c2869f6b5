"""The parts of the MAKLINK planner: outlines, convex cells, corridors and their ants."""
