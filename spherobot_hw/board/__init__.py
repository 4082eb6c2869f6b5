"""The motor board: its protocol, its driver, the battery and the emergency stop."""

from spherobot_hw.board.motor_board import MotorBoard, Setpoint

__all__ = ["MotorBoard", "Setpoint"]
