# AMCL for robot.launch.py. A section of the same name in params_file overrides this one.
# AMCL wants a decimal point in every number that has one here.
/**/amcl:
  ros__parameters:
    base_frame_id: base_link
    odom_frame_id: odom
    global_frame_id: map
    scan_topic: scan
    robot_model_type: nav2_amcl::DifferentialMotionModel
    # Odometry noise. A sphere slips, so these are not below AMCL's defaults.
    alpha1: 0.2
    alpha2: 0.2
    alpha3: 0.25
    alpha4: 0.2
    laser_model_type: likelihood_field
    max_beams: 60
    z_hit: 0.9
    z_rand: 0.1
    sigma_hit: 0.15
    min_particles: 500
    max_particles: 2000
    # Update well within the goal tolerance.
    update_min_d: 0.1
    update_min_a: 0.15
    transform_tolerance: 1.0
