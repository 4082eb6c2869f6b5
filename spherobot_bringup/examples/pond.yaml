# An amphibious sphere fetches a water sample. With `robot: wheeled` it cannot reach the buoy.
name: Across the pond
map: pond_map.yaml
zones: pond_zones.yaml
robot: amphibian.yaml
planner: smooth_energy
start: [1.5, 7.0, 0.0]
goals:
  - {name: Buoy, x: 13.0, y: 9.0}
  - {name: Terrace, x: 22.0, y: 13.0}
return_to_start: true
