# Every parameter of the navigation nodes, at its default. Copy this file, keep what you change,
# and pass the copy as params_file:=FILE. Launch arguments and a scenario's settings override it.
# Written by: python -m spherobot_bringup.parameter_file > config/navigation.yaml

/**:
  ros__parameters:
    # Configure and activate without a lifecycle manager.
    autostart: true
    # Frame of the map.
    global_frame: "map"
    # Frame of the odometry.
    odom_frame: "odom"
    # Frame at the centre of the robot.
    robot_base_frame: "base_link"
    # Silence of the localiser at which the robot stops. (0.05 to 3600 s)
    localization_timeout: 2.0
    # Silence after which another navigation node counts as dead. (0.5 to 600 s)
    heartbeat_timeout: 1.5
    # How long a goal waits for a map, transform or node to appear. (0 to 600 s)
    startup_patience: 10.0
    # Let the robot enter cells that the map has not seen.
    allow_unknown: false
    # Least occupancy that blocks a cell. (1 to 100 %)
    occupied_threshold: 65
    # A map for the planner to publish; empty to take it from `map`.
    map_file: ""
    # A terrain file; `map_file` lies over it.
    terrain: ""
    # LAT,LON of the map frame's origin, and perhaps its yaw from east.
    datum: ""
    # Put the map frame's origin at the terrain's corner.
    local_origin: false
    # A file of keep-out zones, speed zones and surfaces.
    zones: ""
    # A map file whose walls the robot keeps out of.
    keepout_mask: ""
    # A map file whose cells give base + multiplier x value as limit.
    speed_mask: ""
    # See `speed_mask`. (-1000 to 1000)
    speed_mask_base: 100.0
    # See `speed_mask`. (-1000 to 1000)
    speed_mask_multiplier: -1.0
    # That limit is in % of top speed, not in m/s.
    speed_mask_in_percent: true
    # Where Nav2's filter servers announce their masks.
    filter_info_topics: ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"]
    # A robot profile's name or file; `robot.*` overrides it.
    profile: "wheeled"
    # `cmd_vel` is a TwistStamped, not a Twist. Since Kilted, the default is true.
    # enable_stamped_cmd_vel: false
    # A pendulum drive cannot turn on the spot. (wheeled or pendulum)
    # robot.drive: "wheeled"
    # Radius of the body. (0.01 to 5 m)
    # robot.radius: 0.2
    # Fastest forward speed. (0.01 to 10 m/s)
    # robot.max_speed: 1.0
    # Fastest backward speed; 0 forbids it. (0 to 10 m/s)
    # robot.max_reverse_speed: 0.3
    # Slowest speed that turns the motors. (0 to 1 m/s)
    # robot.min_speed: 0.0
    # Fastest turn. (0.05 to 20 rad/s)
    # robot.max_yaw_rate: 2.0
    # Slowest turn on the spot that works. (0 to 2 rad/s)
    # robot.min_yaw_rate: 0.0
    # Hardest acceleration and braking. (0.01 to 50 m/s2)
    # robot.max_accel: 1.5
    # Hardest change of turn rate. (0.01 to 100 rad/s2)
    # robot.max_yaw_accel: 4.0
    # Farthest sideways lean of a pendulum drive. (0.05 to 1.2 rad)
    # robot.max_lean: 0.35
    # Height of the lidar above the ground; 0 means 4 cm above the shell. (0 to 10 m)
    # robot.lidar_height: 0.0
    # Share of the motor's draw that becomes work. (0.01 to 1)
    # robot.efficiency: 0.6
    # Draw of everything but the motor. (0 to 10000 W)
    # robot.idle_power: 0.0
    # Pendulum drive: mass of the shell. (0.001 to 10000 kg)
    # robot.shell_mass: 1.0
    # Pendulum drive: mass of the pendulum. (0.001 to 10000 kg)
    # robot.pendulum_mass: 3.0
    # Pendulum drive: length of its arm. (0.001 to 5 m)
    # robot.pendulum_arm: 0.15
    # Pendulum drive: arm of rolling resistance. (0 to 1 m)
    # robot.rolling_arm: 0.05
    # Wheeled drive: mass of the whole robot. (0.001 to 10000 kg)
    # robot.mass: 4.0
    # Wheeled drive: radius of a wheel. (0.001 to 5 m)
    # robot.wheel_radius: 0.04
    # Wheeled drive: drag over weight. (0.001 to 1)
    # robot.rolling_resistance: 0.1
    # Wheeled drive: friction, which limits the slope. (0.01 to 3)
    # robot.grip: 0.7

/**/planner_server:
  ros__parameters:
    # The planner behind `GridBased` and no id.
    default_planner: "smooth_astar"
    # Distance from walls, kept where there is room. (0 to 100 m)
    safety_margin: 0.05
    # How far a blocked goal may be moved. (0 to 100 m)
    goal_tolerance: 0.075
    # Distance between a path's poses. (0.01 to 100 m)
    path_spacing: 0.05
    # The same seed gives the same path. (0 to 4294967295)
    ant_colony.seed: 0
    # Ants sent out in each iteration. (1 to 10000)
    ant_colony.ants: 20
    # Most iterations of a colony. (1 to 100000)
    ant_colony.iterations: 100
    # Stop after this many iterations without a better path; 0 never does. (0 to 100000)
    ant_colony.patience: 30
    # Stop when the ants have weighed this many steps. (0.001 to 1000000000 million)
    ant_colony.work_limit: 100.0
    # A last guard: return the best path so far after this long. (0.001 to 86400 s)
    ant_colony.time_limit: 20.0
    # Ants lay pheromone and follow it.
    ant_colony.pheromone: true
    # Exponent of the pheromone (alpha). (0 to 10)
    ant_colony.pheromone_weight: 1.0
    # Exponent of the heuristic (beta). (0 to 50)
    ant_colony.heuristic_weight: 3.0
    # Take this baseline's values for the settings that are not given. (none or plain or elitist or adaptive)
    ant_colony.baseline: "none"
    # Judge a step by what it adds to g + h, by g + h itself, or by h alone. (a_star or a_star_sum or goal)
    ant_colony.heuristic: "a_star"
    # Prefer steps and routes with fewer bends.
    ant_colony.bend_suppression: true
    # What each bend counts as (phi). (0 to 100 steps)
    ant_colony.turn_cost: 0.2
    # What a bend's angle counts as (psi). (0 to 100 steps/rad)
    ant_colony.angle_cost: 0.2
    # An ant backs out of a dead end instead of dying there.
    ant_colony.retraction: true
    # Who lays pheromone: the best route, all ants, both, or each ant by its rank. (best or all or elitist or ranked)
    ant_colony.deposit: "best"
    # Keep the pheromone within MAX-MIN limits.
    ant_colony.pheromone_limits: true
    # Share of pheromone lost per iteration (rho). (0.001 to 1)
    ant_colony.evaporation: 0.1
    # Evaporation falls along a Gaussian to a fifth.
    ant_colony.falling_evaporation: false
    # An ant cuts the loops out of its own trail.
    ant_colony.shortcuts: true
    # In refining, the best route takes any stretch that an ant did better.
    ant_colony.splicing: true
    # Pull the ants' route taut.
    ant_colony.smoothing: true
    # A map with more free cells is coarsened to about this many. (100 to 1000000)
    ant_colony.most_nodes: 2500
    # Metres of path that one joule is worth. (0 to 1000000000 m/J)
    energy_astar.energy_weight: 1.0
    # Steeper ground is blocked. (0 to 90 deg)
    energy_astar.max_ground_slope_deg: 30.0
    # The same seed gives the same path. (0 to 4294967295)
    maklink.seed: 0
    # Ants sent out in each iteration. (1 to 10000)
    maklink.ants: 10
    # Most iterations of a colony. (1 to 100000)
    maklink.iterations: 100
    # Stop after this many iterations without a better path; 0 never does. (0 to 100000)
    maklink.patience: 30
    # Stop when the ants have weighed this many steps. (0.001 to 1000000000 million)
    maklink.work_limit: 100.0
    # A last guard: return the best path so far after this long. (0.001 to 86400 s)
    maklink.time_limit: 20.0
    # Ants lay pheromone and follow it.
    maklink.pheromone: true
    # Exponent of the pheromone (alpha). (0 to 10)
    maklink.pheromone_weight: 1.0
    # Exponent of the heuristic (beta). (0 to 50)
    maklink.heuristic_weight: 2.0
    # What to plan on in a polygon world. auto takes the exact polygons, unless the robot has a radius and its margin is less than a cell's diagonal. (auto or polygons or cells)
    maklink.outlines: "auto"
    # Searches for a corridor; the paper makes one. (1 to 100)
    maklink.corridors: 8
    # Points of a link that a corridor may pass; 1 is the paper's midpoint. (1 to 15)
    maklink.stations: 3
    # Distance between the ants' points on a link. (0.0001 to 100 m)
    maklink.spacing: 0.02
    # Most parts that a link is divided into. (2 to 1000)
    maklink.most_parts: 64
    # Chance that an ant takes the likeliest point. (0 to 1)
    maklink.greed: 0.5
    # Share of pheromone lost in an update (rho). (0 to 1)
    maklink.evaporation: 0.1
    # Evaporate more with each iteration.
    maklink.adaptive_evaporation: true
    # Let the worst ant's trail repel the others.
    maklink.negative_feedback: true
    # Exponent of the negative feedback (gamma). (0 to 10)
    maklink.negative_weight: 2.0
    # Judge a point by its detour towards a later one, not by its distance alone.
    maklink.look_ahead: true
    # Keep each stretch where an ant beat the best path.
    maklink.splicing: true
    # Shorten the ants' path afterwards.
    maklink.smoothing: true
    # The same seed gives the same path. (0 to 4294967295)
    regional.seed: 0
    # Ants sent out in each iteration. (1 to 10000)
    regional.ants: 20
    # Most iterations of a colony. (1 to 100000)
    regional.iterations: 100
    # Stop after this many iterations without a better path; 0 never does. (0 to 100000)
    regional.patience: 30
    # Stop when the ants have weighed this many steps. (0.001 to 1000000000 million)
    regional.work_limit: 100.0
    # A last guard: return the best path so far after this long. (0.001 to 86400 s)
    regional.time_limit: 20.0
    # Ants lay pheromone and follow it.
    regional.pheromone: true
    # Exponent of the pheromone (alpha). (0 to 10)
    regional.pheromone_weight: 1.0
    # Exponent of the heuristic (beta). (0 to 50)
    regional.heuristic_weight: 3.0
    # Take this baseline's values for the settings that are not given. (none or plain or elitist or adaptive)
    regional.baseline: "none"
    # Judge a step by what it adds to g + h, by g + h itself, or by h alone. (a_star or a_star_sum or goal)
    regional.heuristic: "a_star"
    # Prefer steps and routes with fewer bends.
    regional.bend_suppression: true
    # What each bend counts as (phi). (0 to 100 steps)
    regional.turn_cost: 0.2
    # What a bend's angle counts as (psi). (0 to 100 steps/rad)
    regional.angle_cost: 0.2
    # An ant backs out of a dead end instead of dying there.
    regional.retraction: true
    # Who lays pheromone: the best route, all ants, both, or each ant by its rank. (best or all or elitist or ranked)
    regional.deposit: "ranked"
    # Keep the pheromone within MAX-MIN limits.
    regional.pheromone_limits: true
    # Share of pheromone lost per iteration (rho). (0.001 to 1)
    regional.evaporation: 0.5
    # Evaporation falls along a Gaussian to a fifth.
    regional.falling_evaporation: true
    # An ant cuts the loops out of its own trail.
    regional.shortcuts: true
    # In refining, the best route takes any stretch that an ant did better.
    regional.splicing: true
    # Pull the ants' route taut.
    regional.smoothing: true
    # A map with more free cells is coarsened to about this many. (100 to 1000000)
    regional.most_nodes: 2500
    # Least side of a region, in robot widths, or cells if those are larger. (2 to 1000)
    regional.region_size: 6
    # Least relative Hamming complexity of a region that is left to the ants. (0 to 1)
    regional.complexity_threshold: 0.1
    # Pull the path taut, or walk along it in steps as the paper does. (taut or stepwise)
    smooth_astar.smoother: "taut"
    # Step of the stepwise smoother (k). (0.001 to 100 m)
    smooth_astar.smoothing_step: 0.1
    # Metres of path that one joule is worth. (0 to 1000000000 m/J)
    smooth_energy.energy_weight: 1.0
    # Steeper ground is blocked. (0 to 90 deg)
    smooth_energy.max_ground_slope_deg: 30.0

/**/controller_server:
  ros__parameters:
    # The controller behind `FollowPath` and no id.
    default_controller: "dwa"
    # How long assisted teleop obeys the last command. (0.05 to 3600 s)
    teleop_timeout: 0.6
    # Avoid moving obstacles where they will be.
    predict: true
    # Standard deviation of a lidar range. (0 to 0.2 m)
    range_noise: 0.01
    # Farthest return that the planner is told of. (0 to 50 m)
    obstacle_range: 6.0
    # How long a robot at rest keeps an unseen obstacle. (0.5 to 1000000 s)
    obstacle_memory: 60.0
    # Refine the localiser's pose by matching scans with the map.
    match_scans: true
    # Give up when the scans contradict the map.
    stop_when_lost: true
    # Commands a second. (5 to 100 Hz)
    frequency: 20.0
    # Distance that counts as arrived. (0.02 to 10 m)
    goal_tolerance: 0.15
    # Heading error that counts as arrived. (0.02 to 3.2 rad)
    yaw_tolerance: 0.1
    # How far ahead each rollout looks. (1 to 10 s)
    horizon: 3.0
    # Least delay to allow for when braking; more is learnt. (0 to 1 s)
    latency: 0.05
    # Longest time without progress. (0.5 to 3600 s)
    progress_timeout: 8.0
    # Age of scan or odometry at which the robot stops. (0.05 to 60 s)
    input_timeout: 0.6
    # How long it waits for a silent input before it gives up. (0 to 3600 s)
    input_patience: 2.0
    # How far ahead it aims, at its speed. (0.1 to 5 s)
    pure_pursuit.lookahead_time: 0.6
    # How far ahead it aims when slow. (0.05 to 5 m)
    pure_pursuit.min_lookahead: 0.1
    # Topics of sensor_msgs/Range readings.
    range_topics: ["range"]
    # Nav2's dock file, which names the docks.
    docking.dock_database: ""
    # Types of dock; each has settings under its name.
    docking.dock_plugins: [""]
    # Back into every dock.
    docking.dock_backwards: false
    # Further approaches after one that failed. (0 to 1000)
    docking.max_retries: 3
    # Speed into and out of a dock. (0.01 to 1 m/s)
    docking.approach_speed: 0.15
    # Wait for a first detection. (0 to 3600 s)
    docking.initial_perception_timeout: 5.0
    # Longest approach. (0.1 to 3600 s)
    docking.dock_approach_timeout: 30.0
    # Wait for charging to begin or end. (0 to 3600 s)
    docking.wait_charge_timeout: 5.0
    # Nav2's class; with `NonCharging` in it, no charge is waited for.
    docking.simple_charging_dock.plugin: ""
    # How to enter. (forward or backward)
    docking.simple_charging_dock.dock_direction: "forward"
    # Start of the approach, from the dock. (-20 to 20 m)
    docking.simple_charging_dock.staging_x_offset: -0.7
    # Heading there, from the dock's. (-6.283185307 to 6.283185307 rad)
    docking.simple_charging_dock.staging_yaw_offset: 0.0
    # Distance that counts as docked. (0.005 to 1 m)
    docking.simple_charging_dock.docking_threshold: 0.05
    # Confirm charging on `battery_state`.
    docking.simple_charging_dock.use_battery_status: true
    # Current that counts as charging. (-100 to 100 A)
    docking.simple_charging_dock.charging_threshold: 0.5
    # Steer by `detected_dock_pose`.
    docking.simple_charging_dock.use_external_detection_pose: false
    # Oldest usable detection. (0.01 to 600 s)
    docking.simple_charging_dock.external_detection_timeout: 1.0
    # Marker to dock. (-10 to 10 m)
    docking.simple_charging_dock.external_detection_translation_x: -0.2
    # Marker to dock. (-10 to 10 m)
    docking.simple_charging_dock.external_detection_translation_y: 0.0
    # Marker to dock. (-6.283185307 to 6.283185307 rad)
    docking.simple_charging_dock.external_detection_rotation_roll: -1.57
    # Marker to dock. (-6.283185307 to 6.283185307 rad)
    docking.simple_charging_dock.external_detection_rotation_pitch: 1.57
    # Marker to dock. (-6.283185307 to 6.283185307 rad)
    docking.simple_charging_dock.external_detection_rotation_yaw: 0.0
    # Weight of a new detection. (0 to 1)
    docking.simple_charging_dock.filter_coef: 0.1

/**/bt_navigator:
  ros__parameters:
    # Answer as `lifecycle_manager_navigation`.
    lifecycle_manager: true
    # Seed of the goal ordering. (0 to 4294967295)
    seed: 0
    # Time between checks of the route. (0.02 to 60 s)
    replan_period: 0.25
    # Longest wait for the planner. (0.1 to 3600 s)
    planning_timeout: 30.0
    # Recoveries in the order to try them; none gives an order that suits the trouble.
    recoveries: [""]
    # Recoveries at one place before giving up. (0 to 99)
    max_recoveries: 6
    # Turns to a much longer route at one place. (0 to 1000)
    max_detours: 12
    # Longest wait in one recovery. (0 to 600 s)
    wait_time: 6.0
    # Length of the backing recovery. (0 to 5 m)
    backup_distance: 0.3
    # Turn of the spinning recovery. (-6.3 to 6.3 rad)
    spin_angle: 1.57
    # Time to stand at each goal before the next. (0 to 3600 s)
    goal_pause: 0.0
    # Wait for a change of mode, beyond its change_time. (0.1 to 3600 s)
    mode_timeout: 10.0
    # End the mission at the first missed goal.
    stop_on_failure: false
    # Energy when full (1 Wh is 3600 J); 0: no budget. (0 to 1e+12 J)
    battery.capacity: 0.0
    # Share of the capacity that no plan may use. (0 to 1)
    battery.reserve: 0.1

/**/gnss_localizer:
  ros__parameters:
    # Uncertainty of a satellite position at which the robot stops. (0.01 to 1000 m)
    max_position_error: 3.0
    # Longest drive without a satellite fix. (0.5 to 3600 s)
    fix_timeout: 30.0
    # Standard deviation of a fix that states none. (0.01 to 100 m)
    default_fix_error: 2.5
