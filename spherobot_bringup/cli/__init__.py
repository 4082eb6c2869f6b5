"""The `spherobot` command."""
