"""The robot and its world for Gazebo Harmonic, and the node that drives it there."""
