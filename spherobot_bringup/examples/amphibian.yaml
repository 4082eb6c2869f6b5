# A sphere that rolls on floor, walks on rough ground and swims. The figures are made up.
profile: wheeled
idle_power: 2.0   # watts
modes:
  - {name: wheels, surfaces: [floor], change_time: 2, change_energy: 4}
  - {name: legs, surfaces: [floor, grass, sand], max_speed: 0.5, energy_per_metre: 16, change_time: 3, change_energy: 6}
  - {name: jets, surfaces: [water], max_speed: 0.6, energy_per_metre: 9, change_time: 4, change_energy: 10}
