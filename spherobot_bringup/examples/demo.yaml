# Six errands in the lab. Metres and radians; paths are relative to this file.
map: lab.yaml            # what the robot knows
world: lab_today.yaml    # what is really there
movers: people.csv       # three people who never give way
robot: {profile: wheeled, radius: 0.2, max_speed: 1.0}
imperfections: ordinary  # it obeys late, and is unsure where it is
start: [11.0, 4.8, 0.0]
goals:
  - {name: Kitchen, x: 17.6, y: 12.6}
  - {name: Workshop, x: 1.6, y: 1.4, yaw: 3.14}
  - {name: Meeting room, x: 12.6, y: 13.2}
  - {name: Store, x: 18.6, y: 4.2}
  - {name: Office, x: 3.8, y: 12.2}
  - {name: Test bench, x: 4.6, y: 6.1, yaw: 1.57}
order: best
return_to_start: true
