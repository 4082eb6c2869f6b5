# The lab as it really is: two crates, and a trolley in a door of the meeting room.
image: lab_today.png
mode: trinary
resolution: 0.05
origin: [-0.5, -0.5, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
