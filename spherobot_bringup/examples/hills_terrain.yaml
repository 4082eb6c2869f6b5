# Made-up hills, 40 x 30 m, with a rock on the eastern edge that is too steep to climb.
image: hills_terrain.png
cell_size: 0.5
origin: [0, 0]
min_height: 0   # black
max_height: 6   # white
