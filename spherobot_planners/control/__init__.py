"""From a path and range readings to a velocity command."""
