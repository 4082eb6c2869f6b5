"""A seeded simulator that drives the same navigation objects as a robot."""
