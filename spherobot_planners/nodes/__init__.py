"""ROS 2 nodes. They convert, call the core and publish; `settings` and `main` need no ROS."""
