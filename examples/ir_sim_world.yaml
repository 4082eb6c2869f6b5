world: {width: 12, height: 10, step_time: 0.05, collision_mode: stop}

robot:
  kinematics: {name: diff}
  shape: {name: circle, radius: 0.2}
  state: [1, 5, 0]
  goal: [-9, -9, 0]  # out of reach: the navigator has the goals
  vel_min: [-0.3, -2]
  vel_max: [1, 2]
  sensors:
    - {name: lidar2d, range_max: 8, angle_range: 6.266, number: 360}

obstacle:
  - shape: {name: rectangle, length: 0.8, width: 1.6}
    state: [7.5, 5, 0]
  # Three walkers who do not yield, each timed to meet a robot that drives straight on.
  - kinematics: {name: omni}
    shape: {name: circle, radius: 0.25}
    state: [4, 2.3, 0]
    goal: [4, 9.8, 0]
    vel_min: [-0.8, -0.8]
    vel_max: [0.8, 0.8]
    behavior: {name: dash}
  - kinematics: {name: omni}
    shape: {name: circle, radius: 0.25}
    state: [5.8, 9.0, 0]
    goal: [5.8, 0.5, 0]
    vel_min: [-0.7, -0.7]
    vel_max: [0.7, 0.7]
    behavior: {name: dash}
  - kinematics: {name: omni}
    shape: {name: circle, radius: 0.25}
    state: [9.7, 0.3, 0]
    goal: [9.7, 7.5, 0]
    vel_min: [-0.5, -0.5]
    vel_max: [0.5, 0.5]
    behavior: {name: dash}
