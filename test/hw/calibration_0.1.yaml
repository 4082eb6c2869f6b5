# Every hardware parameter of release 0.1, as a user may have stored it. Never edit this file.
bridge:
  ros__parameters:
    robot: {radius: 0.18, wheel_radius: 0.035, max_speed: 0.8}
    board: {enabled: true, port: /dev/ttyACM3, command_timeout: 0.3}
    motors:
      counts_per_turn: 2000
      wheel_separation: 0.17
      top_speed: 1.1
      proportional: 2.0
      integral: 9.0
      lag: 0.08
      friction: 0.1
      stall_time: 0.8
      reverse_left: true
      reverse_right: false
      reverse_left_encoder: false
      reverse_right_encoder: true
    servo: {centre: 1480, gain: -600}
    battery: {full_scale: 10.0, full: 8.4, low: 7.2, empty: 6.8}
    ranger: {enabled: false, range_min: 0.03, range_max: 3.0, field_of_view: 0.4}
    lidar:
      enabled: true
      port: /dev/ttyUSB3
      baud_rate: 256000
      beams: 720
      range_min: 0.2
      range_max: 8.0
      deskew: false
      motor_pwm: 600
    imu: {enabled: true, model: bno055, bus: /dev/i2c-3, address: 41, rate: 100}
    odometry: {use_gyro: false, publish_tf: false}
