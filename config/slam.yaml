# slam_toolbox for robot.launch.py. A section of the same name in params_file overrides this one.
# slam_toolbox wants a decimal point in every number that has one here.
/**/slam_toolbox:
  ros__parameters:
    base_frame: base_link
    odom_frame: odom
    map_frame: map
    # Its defaults for these two are absolute, and would leave the namespace.
    scan_topic: scan
    map_name: map
    solver_plugin: solver_plugins::CeresSolver
    resolution: 0.05
    max_laser_range: 12.0
    map_update_interval: 2.0
    transform_publish_period: 0.05
    transform_timeout: 0.2
    minimum_time_interval: 0.3
    minimum_travel_distance: 0.25
    minimum_travel_heading: 0.25
    # Without this, a turn on the spot adds no scan. Releases up to 2.8.3 ignore it.
    check_min_dist_and_heading_precisely: true
    do_loop_closing: true
    # Saving a large map recurses deeply.
    stack_size_to_use: 40000000
    enable_interactive_mode: false
