"""What a robot is and what it can do."""
