# Your robot's wiring and calibration, with every parameter at its default. Copy this file, and
# pass the copy to robot.launch.py as params_file:=FILE and to `spherobot doctor --params-file`.
# Add any section of navigation.yaml, amcl.yaml or slam.yaml to change those nodes too.
# Written by: python -m spherobot_bringup.robot_parameter_file > config/robot.yaml

/**:
  ros__parameters:
    # A robot profile's name or file; `robot.*` overrides it.
    profile: "wheeled"
    # Radius of the body. (0.01 to 5 m)
    # robot.radius: 0.2
    # Wheeled drive: radius of a wheel. (0.001 to 5 m)
    # robot.wheel_radius: 0.04
    # Fastest forward speed. (0.01 to 10 m/s)
    # robot.max_speed: 1.0
    # Fastest backward speed; 0 forbids it. (0 to 10 m/s)
    # robot.max_reverse_speed: 0.3
    # Fastest turn. (0.05 to 20 rad/s)
    # robot.max_yaw_rate: 2.0
    # Hardest acceleration and braking. (0.01 to 50 m/s2)
    # robot.max_accel: 1.5
    # Hardest change of turn rate. (0.01 to 100 rad/s2)
    # robot.max_yaw_accel: 4.0
    # Farthest sideways lean of a pendulum drive. (0.05 to 1.2 rad)
    # robot.max_lean: 0.35
    # Height of the lidar above the ground; 0 means 4 cm above the shell. (0 to 10 m)
    # robot.lidar_height: 0.0
    # Pendulum drive: mass of the shell. (0.001 to 10000 kg)
    # robot.shell_mass: 1.0
    # Pendulum drive: mass of the pendulum. (0.001 to 10000 kg)
    # robot.pendulum_mass: 3.0
    # Pendulum drive: length of its arm. (0.001 to 5 m)
    # robot.pendulum_arm: 0.15

/**/bridge:
  ros__parameters:
    # Off leaves motors, odometry, ranger and battery to others.
    board.enabled: true
    # Serial port of the motor board.
    board.port: "/dev/spherobot-board"
    # Age at which a command means stop. (0.05 to 2 s)
    board.command_timeout: 0.25

    # Encoder edges in a turn of the wheel, or of a pendulum's shell. (8 to 1000000)
    motors.counts_per_turn: 1320.0
    # Distance between the wheels. (0.02 to 5 m)
    motors.wheel_separation: 0.2
    # Ground speed at full power. (0.02 to 20 m/s)
    motors.top_speed: 1.4
    # Power for an error of the top speed. (0 to 20)
    motors.proportional: 1.5
    # The same, added each second. (0 to 100 1/s)
    motors.integral: 12.0
    # Delay in reaching a speed that `integral` forgives. (0 to 2 s)
    motors.lag: 0.05
    # Share of full power that overcomes friction. (0 to 0.8)
    motors.friction: 0.05
    # Full power without turning, before a stop. (0.1 to 10 s)
    motors.stall_time: 0.5
    # The left motor is wired backwards.
    motors.reverse_left: false
    # The right motor is wired backwards.
    motors.reverse_right: false
    # The left encoder counts backwards.
    motors.reverse_left_encoder: false
    # The right encoder counts backwards.
    motors.reverse_right_encoder: false

    # Pulse that holds the pendulum upright. (500 to 2500 us)
    servo.centre: 1500.0
    # Change of pulse for a lean to the left. (-10000 to 10000 us/rad)
    servo.gain: 640.0

    # Battery voltage that puts 5 V on the pin. (1 to 100 V)
    battery.full_scale: 15.0
    # Voltage when charged. (1 to 100 V)
    battery.full: 12.6
    # Voltage that brings a warning. (0 to 100 V)
    battery.low: 10.8
    # Voltage that stops the motors; 0 if not wired. (0 to 100 V)
    battery.empty: 10.2

    # An ultrasonic ranger is fitted.
    ranger.enabled: true
    # Nearest reading. (0 to 0.5 m)
    ranger.range_min: 0.02
    # Farthest reading. (0.5 to 6 m)
    ranger.range_max: 4.0
    # Width of the cone. (0.01 to 2 rad)
    ranger.field_of_view: 0.5

    # Off leaves `scan` to another driver.
    lidar.enabled: true
    # Serial port of the RPLIDAR.
    lidar.port: "/dev/spherobot-lidar"
    # 0 tries 115200, 256000 and 460800. (0 to 2000000)
    lidar.baud_rate: 0
    # Beams in one scan. (90 to 3600)
    lidar.beams: 360
    # Nearest reading. (0 to 1 m)
    lidar.range_min: 0.15
    # Farthest reading. (1 to 16 m)
    lidar.range_max: 12.0
    # Take the robot's own motion out of each scan.
    lidar.deskew: true
    # Power of an A2's motor. (100 to 1023)
    lidar.motor_pwm: 660

    # Off leaves `imu` to another driver.
    imu.enabled: true
    # The chip. (mpu6050 or bno055)
    imu.model: "mpu6050"
    # I2C bus of the IMU.
    imu.bus: "/dev/spherobot-imu"
    # I2C address; 0 means the model's usual one. (0 to 119)
    imu.address: 0
    # Readings a second. (20 to 100 Hz)
    imu.rate: 50.0

    # Take the heading from the gyro while it works.
    odometry.use_gyro: true
    # True turn over the one that the gyro reads. (0.8 to 1.2)
    odometry.gyro_scale: 1.0
    # Off leaves odom to base_link to a filter such as an EKF.
    odometry.publish_tf: true
