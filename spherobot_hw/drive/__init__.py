"""From a wanted velocity to the motors, and from the encoders back to a pose."""
