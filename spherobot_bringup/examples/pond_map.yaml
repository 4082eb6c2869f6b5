# A park of 24 x 16 m with a shed.
bounds: [0, 0, 24, 16]
resolution: 0.1
obstacles:
  - [[2, 11], [5, 11], [5, 14], [2, 14]]
