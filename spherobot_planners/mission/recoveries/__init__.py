"""What a robot tries when it is stuck, before it gives up a goal."""
