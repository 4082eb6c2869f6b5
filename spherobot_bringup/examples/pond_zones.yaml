# Where surfaces overlap, the later one holds.
zones:
  - {name: Lawn, surface: grass, points: [[7, 1], [19, 1], [19, 16], [7, 16]]}
  - {name: Pond, surface: water, points: [[10, 4], [13, 3], [16, 5], [16.5, 10], [14, 14], [10.5, 13], [9, 8.5]]}
  - {name: Sandpit, surface: sand, points: [[19, 1], [22, 1], [22, 5], [19, 5]]}
  - {name: Flower bed, keep_out: true, points: [[3.5, 5.5], [5.5, 5.5], [5.5, 8.5], [3.5, 8.5]]}
  - {name: Terrace, max_speed: 0.3, points: [[19.5, 11], [24, 11], [24, 16], [19.5, 16]]}
