# An invented laboratory floor, 20 x 14 m, in map_server's format.
image: lab.png
mode: trinary
resolution: 0.05
origin: [-0.5, -0.5, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
