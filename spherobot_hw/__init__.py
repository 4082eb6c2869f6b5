"""The robot's devices and the bridge that joins them. Only the `node` modules need ROS."""
