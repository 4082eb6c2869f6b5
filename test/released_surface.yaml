# The interfaces of release 0.1.0, which test_released_surface.py holds every later one to.
python:
  spherobot_planners:load_map: path * allow_unknown occupied_threshold
  spherobot_planners:load_terrain: path * cell_size origin units nodata min_height max_height height_scale
    height_offset obstacles
  spherobot_planners:make_planner: planner_id world
  spherobot_planners:order_goals: costs closed seed * last cancel
  spherobot_planners:SpherobotError: null
  spherobot_planners:InputError: null
  spherobot_planners:PlanningError: null
  spherobot_planners.errors:SpherobotError: null
  spherobot_planners.errors:InputError: null
  spherobot_planners.errors:UnknownPlanner: null
  spherobot_planners.errors:InvalidPath: null
  spherobot_planners.errors:Cancelled: null
  spherobot_planners.errors:PlanningError: null
  spherobot_planners.errors:StartOutsideMap: null
  spherobot_planners.errors:GoalOutsideMap: null
  spherobot_planners.errors:StartOccupied: null
  spherobot_planners.errors:GoalOccupied: null
  spherobot_planners.errors:NoPath: null
  spherobot_planners.errors:Obstructed: null
  spherobot_planners.errors:StartOnNoData: null
  spherobot_planners.errors:GoalOnNoData: null
  spherobot_planners.errors:StartTooSteep: null
  spherobot_planners.errors:GoalTooSteep: null
  spherobot_planners.errors:BeyondCliff: null
  spherobot_planners.errors:BeyondNoData: null
  spherobot_planners.errors:BeyondBattery: null
  spherobot_planners.errors:PlanningTimeout: null
  spherobot_planners.errors:ControlError: null
  spherobot_planners.errors:NoProgress: null
  spherobot_planners.errors:NoValidControl: null
  spherobot_planners.errors:StaleInput: null
  spherobot_planners.errors:BatteryEmpty: null
  spherobot_planners.errors:TimeLimit: null
  spherobot_planners.errors:DeviceError: null
  spherobot_planners.errors:SpherobotWarning: null
  spherobot_planners.search.path:Path: points notes
  spherobot_planners.search.planner:Planner: world settings
  spherobot_planners.search.planner:Planner.plan: self start goal cancel
  spherobot_planners.search.planner:Planner.costs: self points cancel
  spherobot_planners.search.planner:Planner.is_clear: self points
  spherobot_planners.search.planner:PlannerSettings: '* robot_radius safety_margin goal_tolerance'
  spherobot_planners.search.planner:PlannerSettings.definitions: null
  spherobot_planners.settings:setting: default description unit low high choices
  spherobot_planners.search.ants.progress:ColonyPath: points notes * history
  spherobot_planners.world.grid:OccupancyGrid.set_obstacles: self flat_indices
  spherobot_planners.world.grid:OccupancyGrid.copy: self
  spherobot_planners.world.terrain:Terrain.from_degrees: self longitude latitude
  spherobot_hw.config:LidarSettings: '* enabled port baud_rate beams range_min range_max deskew motor_pwm'
  spherobot_hw.config:ImuSettings: '* enabled model bus address rate'
  spherobot_hw.config:HardwareConfig: '* robot board motors servo battery ranger lidar imu odometry'
  spherobot_hw.rplidar:Rplidar: settings deskew
  spherobot_hw.rplidar:Rplidar.poll: self now
  spherobot_hw.rplidar:Rplidar.close: self
  spherobot_hw.imu:make_imu: settings open_bus
  spherobot_hw.board:MotorBoard: config
  spherobot_hw.board:MotorBoard.drive: self setpoint request
  spherobot_hw.board:Setpoint: left right lean
  spherobot_hw.firmware:main: argv
  spherobot_hw.protocol: null
  spherobot_bringup.parameter_file: null
  spherobot_bringup.robot_parameter_file: null
flags:
  demo: --json --report
  plan: --allow-unknown --battery --cell-size --energy-weight --goal --goal-tolerance --json --margin
    --max-slope --obstacles --occupied-threshold --option --planner --plot --radius --reserve --robot
    --seed --start
  tour: --allow-unknown --battery --cell-size --closed --energy-weight --goal-tolerance --goals --json
    --keep-last --keep-order --margin --max-slope --obstacles --occupied-threshold --option --planner
    --plot --radius --reserve --robot --seed --start
  compare: --allow-unknown --cell-size --csv --energy-weight --goal --goal-tolerance --json --margin
    --max-slope --obstacles --occupied-threshold --option --planners --plot --radius --robot --seed
    --seeds --start
  run: --json --report --seed
  doctor: --board --imu --json --lidar --move --namespace --params-file --profile
executables: spherobot planner_server controller_server bt_navigator bridge emulated_bridge simulator
  gazebo_driver
launch_arguments:
  gazebo.launch.py: scenario profile headless namespace use_sim_time params_file rviz
  navigation.launch.py: map profile namespace use_sim_time params_file rviz
  robot.launch.py: params_file localization map start profile urdf emulate scenario namespace use_sim_time
    params_file rviz
  sim.launch.py: scenario speed namespace use_sim_time params_file rviz
  terrain.launch.py: scenario speed terrain map profile battery use_sim_time namespace use_sim_time
    params_file rviz
parameters:
  navigation.yaml:
    /**: autostart global_frame odom_frame robot_base_frame localization_timeout heartbeat_timeout
      startup_patience enable_stamped_cmd_vel allow_unknown occupied_threshold terrain profile robot.drive
      robot.radius robot.max_speed robot.max_reverse_speed robot.min_speed robot.max_yaw_rate robot.min_yaw_rate
      robot.max_accel robot.max_yaw_accel robot.max_lean robot.efficiency robot.idle_power robot.shell_mass
      robot.pendulum_mass robot.pendulum_arm robot.rolling_arm robot.mass robot.wheel_radius robot.rolling_resistance
      robot.grip
    /**/planner_server: map_file default_planner safety_margin goal_tolerance path_spacing ant_colony.seed
      ant_colony.ants ant_colony.iterations ant_colony.patience ant_colony.time_limit ant_colony.pheromone_weight
      ant_colony.heuristic_weight ant_colony.baseline ant_colony.heuristic ant_colony.bend_suppression
      ant_colony.turn_cost ant_colony.angle_cost ant_colony.retraction ant_colony.deposit ant_colony.pheromone_limits
      ant_colony.evaporation ant_colony.falling_evaporation ant_colony.shortcuts ant_colony.splicing
      ant_colony.smoothing ant_colony.most_nodes energy_astar.energy_weight energy_astar.max_ground_slope_deg
      maklink.seed maklink.ants maklink.iterations maklink.patience maklink.time_limit maklink.pheromone_weight
      maklink.heuristic_weight maklink.outlines maklink.corridors maklink.stations maklink.spacing
      maklink.most_parts maklink.greed maklink.evaporation maklink.adaptive_evaporation maklink.negative_feedback
      maklink.negative_weight maklink.look_ahead maklink.splicing maklink.smoothing regional.seed
      regional.ants regional.iterations regional.patience regional.time_limit regional.pheromone_weight
      regional.heuristic_weight regional.baseline regional.heuristic regional.bend_suppression regional.turn_cost
      regional.angle_cost regional.retraction regional.deposit regional.pheromone_limits regional.evaporation
      regional.falling_evaporation regional.shortcuts regional.splicing regional.smoothing regional.most_nodes
      regional.region_size regional.complexity_threshold
    /**/controller_server: frequency goal_tolerance yaw_tolerance predict horizon latency range_noise
      obstacle_range obstacle_memory progress_timeout input_timeout input_patience range_topics
    /**/bt_navigator: lifecycle_manager seed replan_period planning_timeout max_recoveries max_detours
      wait_time backup_distance stop_on_failure battery.capacity battery.reserve
  robot.yaml:
    /**: profile robot.radius robot.wheel_radius robot.max_speed robot.max_reverse_speed robot.max_yaw_rate
      robot.max_accel robot.max_yaw_accel robot.max_lean
    /**/bridge: board.enabled board.port board.command_timeout motors.counts_per_turn motors.wheel_separation
      motors.top_speed motors.proportional motors.integral motors.lag motors.friction motors.stall_time
      motors.reverse_left motors.reverse_right motors.reverse_left_encoder motors.reverse_right_encoder
      servo.centre servo.gain battery.full_scale battery.full battery.low battery.empty ranger.enabled
      ranger.range_min ranger.range_max ranger.field_of_view lidar.enabled lidar.port lidar.baud_rate
      lidar.beams lidar.range_min lidar.range_max lidar.deskew lidar.motor_pwm imu.enabled imu.model
      imu.bus imu.address imu.rate odometry.use_gyro odometry.gyro_scale odometry.publish_tf
planners:
  ant_colony: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0, seed: 0, ants: 20, iterations: 100,
    patience: 30, time_limit: 5.0, pheromone_weight: 1.0, heuristic_weight: 3.0, baseline: none, heuristic: a_star,
    bend_suppression: true, turn_cost: 0.2, angle_cost: 0.2, retraction: true, deposit: best, pheromone_limits: true,
    evaporation: 0.1, falling_evaporation: false, shortcuts: true, splicing: true, smoothing: true,
    most_nodes: 2500}
  astar: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0}
  energy_astar: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0, energy_weight: 1.0,
    max_ground_slope_deg: 30.0}
  maklink: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0, seed: 0, ants: 10, iterations: 100,
    patience: 30, time_limit: 5.0, pheromone_weight: 1.0, heuristic_weight: 2.0, outlines: auto, corridors: 8,
    stations: 3, spacing: 0.02, most_parts: 64, greed: 0.5, evaporation: 0.1, adaptive_evaporation: true,
    negative_feedback: true, negative_weight: 2.0, look_ahead: true, splicing: true, smoothing: true}
  regional: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0, seed: 0, ants: 20, iterations: 100,
    patience: 30, time_limit: 5.0, pheromone_weight: 1.0, heuristic_weight: 3.0, baseline: none, heuristic: a_star,
    bend_suppression: true, turn_cost: 0.2, angle_cost: 0.2, retraction: true, deposit: ranked, pheromone_limits: true,
    evaporation: 0.5, falling_evaporation: true, shortcuts: true, splicing: true, smoothing: true,
    most_nodes: 2500, region_size: 6, complexity_threshold: 0.1}
  smooth_astar: {robot_radius: 0.2, safety_margin: 0.05, goal_tolerance: 0.0}
scenario:
  version: 1
  name: all
  start: [11, 4.8]
  goals:
  - [17.6, 12.6, 1.0]
  planner: astar
  order: best
  return_to_start: false
  time_limit: 3600.0
  seed: 0
  true_drain: 1.0
  allow_unknown: false
  occupied_threshold: 65
  robot: {drive: wheeled, radius: 0.2, max_speed: 1.0, max_reverse_speed: 0.3, min_speed: 0.0, max_yaw_rate: 2.0,
    min_yaw_rate: 0.0, max_accel: 1.5, max_yaw_accel: 4.0, max_lean: 0.35, efficiency: 0.6, idle_power: 0.0,
    shell_mass: 1.0, pendulum_mass: 3.0, pendulum_arm: 0.15, rolling_arm: 0.05, mass: 4.0, wheel_radius: 0.04,
    rolling_resistance: 0.1, grip: 0.7}
  controller: {frequency: 20.0, goal_tolerance: 0.15, yaw_tolerance: 0.1, predict: true, horizon: 3.0,
    latency: 0.05, range_noise: 0.01, obstacle_range: 6.0, obstacle_memory: 60.0, progress_timeout: 8.0,
    input_timeout: 0.6, input_patience: 2.0}
  mission: {replan_period: 0.25, planning_timeout: 30.0, max_recoveries: 6, max_detours: 12, wait_time: 6.0,
    backup_distance: 0.3, stop_on_failure: false}
  lidar: {beams: 360, range_max: 12.0, noise: 0.01, rate: 10.0}
  battery: {capacity: 0.0, charge: 1.0, reserve: 0.1}
