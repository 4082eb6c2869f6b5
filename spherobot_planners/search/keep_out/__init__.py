"""Keeping any planner out of zones."""
