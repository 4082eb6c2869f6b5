"""Inertial sensors, and the heading and attitude that follow from them."""

from spherobot_hw.imu.chips import make_imu

__all__ = ["make_imu"]
