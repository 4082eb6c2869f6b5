import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from spherobot_bringup.report.plots import RouteMarks, route_figure
from spherobot_planners import OccupancyGrid
from spherobot_planners.formats.zones import load_zones

STRIP = "points: [[-4, -1], [-0.2, -1], [-0.2, 0], [-4, 0]]"
AMPHIBIAN = """profile: wheeled
modes:
  - {name: wheels, surfaces: [floor]}
  - {name: jets, surfaces: [water]}
"""


def test_a_keep_out_zone_binds_plan_and_tour(spherobot, room):
    (room / "zones.yaml").write_text(f"- {{keep_out: true, {STRIP}}}")
    (room / "goals.csv").write_text("x,y\n-1,-2\n-1,2")
    line = "room.yaml --start -1,1 --zones zones.yaml --json"
    assert "keep-out" in spherobot(f"plan {line} --goal -1,-2").json["message"]
    assert spherobot(f"tour {line} --goals goals.csv").json["order"] == [1]


def test_changes_of_mode_are_told_where_they_happen(spherobot, room):
    (room / "zones.yaml").write_text(f"- {{surface: water, {STRIP}}}")
    (room / "robot.yaml").write_text(AMPHIBIAN)
    line = "plan room.yaml --start -1,1 --goal -1,-2 --zones zones.yaml --robot robot.yaml"
    answer = spherobot(f"{line} --json").json
    changes = [(c["mode"], *answer["points"][c["index"]]) for c in answer["mode_changes"]]
    assert changes == [pytest.approx(c, abs=0.01) for c in (("jets", -1, 0), ("wheels", -1, -1))]
    assert "Change to wheels at (-1.00, -1.00)" in spherobot(line).out


def test_a_plot_shades_a_zone_but_not_its_hole(tmp_path):
    ring = "points: [[1, 1], [9, 1], [9, 9], [1, 9]], holes: [[[4, 4], [6, 4], [6, 6], [4, 6]]]"
    (tmp_path / "zones.yaml").write_text(f"- {{surface: water, {ring}}}")
    marks = RouteMarks(zones=load_zones(tmp_path / "zones.yaml"))
    figure = route_figure(OccupancyGrid(np.zeros((10, 10)), 1), np.eye(2) / 2, marks, "")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    columns, rows = figure.axes[0].transData.transform([(2, 5), (5, 5)]).astype(int).T
    (red, _, blue, _), hole = np.asarray(canvas.buffer_rgba())[::-1][rows, columns].tolist()
    assert (blue > red + 50, hole) == (True, [255] * 4)
