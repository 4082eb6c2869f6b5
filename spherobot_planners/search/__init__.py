"""Point-to-point planners."""
