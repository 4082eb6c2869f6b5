"""The robot's devices and the bridge that joins them. Only `node` and `publishing` need ROS."""
