"""The dynamic window approach, the default controller."""
