"""Finds and follows moving obstacles in lidar scans."""
