# A pendulum sphere's survey round. With a capacity of 1400 it has to leave a goal out.
name: Survey in the hills
terrain: hills_terrain.yaml
robot: pendulum
start: [3.0, 14.0, 0.0]
goals:
  - {name: Gauge, x: 32.0, y: 14.0}
  - {name: Hollow, x: 9.0, y: 5.0}
  - {name: Saddle, x: 20.0, y: 25.0}
  - {name: Far corner, x: 38.0, y: 28.0}
return_to_start: true
battery: {capacity: 1600, reserve: 0.1}   # joules
