from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from rooms import LEVEL_RATE

from spherobot_bringup.cli.commands.terrain import FLAGS
from spherobot_bringup.launch.terrain_graph import HILLS
from spherobot_planners import load_terrain
from spherobot_planners.search.terrain.planner import GroundSettings

OVER_THE_HILL = f"plan {HILLS.with_name('hills_terrain.yaml')} --start 3,14 --goal 32,14"


@pytest.fixture(autouse=True)
def field(room):
    """Level ground under the room, from (-4, -3) to (8, 3), with no data in its north-east cell."""
    heights = np.zeros((6, 12))
    heights[0, -1] = np.nan
    np.savez(room / "field.npz", elevation=heights, cell_size=1, origin=(-4, -3))


def test_a_terrain_is_planned_by_energy_and_plotted(spherobot):
    answer = spherobot(f"{OVER_THE_HILL} --plot hills.png --json").json
    assert answer["planner"] == "smooth_energy"
    terrain, points = load_terrain(HILLS.with_name("hills_terrain.yaml")), answer["points"]
    assert answer["heights_m"] == pytest.approx(terrain.height_at(points))
    way = np.vstack([np.linspace(*leg, 100) for leg in pairwise(points)])
    steps = np.diff(np.column_stack([way, terrain.height_at(way)]), axis=0)
    assert answer["length_m"] == pytest.approx(np.linalg.norm(steps, axis=1).sum(), rel=1e-3)
    assert answer["energy_j"] < 0.9 * answer["shortest"]["energy_j"]
    assert answer["length_m"] > answer["shortest"]["length_m"]
    assert Image.open("hills.png").width > 1000


def test_failures_name_their_cause(spherobot):
    for words, failure in (
        ("--goal 7.5,2.5", "GoalOnNoData"),
        ("--goal 7,0 --battery 100", "BeyondBattery"),
        ("--goal 0,0 --obstacles room.yaml", "GoalOccupied"),
    ):
        answer = spherobot(f"plan field.npz --start -3,0 {words} --json")
        assert (answer.code, answer.json["error"]) == (1, failure)
    np.save("bare.npy", np.zeros((3, 3)))
    asked = spherobot("plan bare.npy --start 1,1 --goal 2,2")
    assert (asked.code, "cell_size" in asked.err) == (2, True)
    assert spherobot("plan bare.npy --start 1,1 --goal 2,2 --cell-size 1,2").code == 0


@pytest.mark.parametrize("ground", ["field.npz", "room.yaml"])
def test_a_tour_is_cut_to_the_battery(spherobot, room, ground):
    (room / "goals.csv").write_text("x,y\n3.5,-1.5\n-1.5,0.5\n")
    line = f"tour {ground} --start -3.5,0.5 --goals goals.csv --battery {6 * LEVEL_RATE} --json"
    answer = spherobot(line).json
    assert (answer["status"], answer["order"]) == ("partial", [1])
    assert answer["missed"][0]["error"] == "BeyondBattery"
    assert answer["points"][-1] == [-3.5, 0.5]
    assert answer["energy_j"] == pytest.approx(4 * LEVEL_RATE, rel=0.05)


def test_a_run_on_terrain_with_a_map_over_it_reports_its_energy(spherobot, room):
    (room / "run.yaml").write_text(
        "terrain: field.npz\nmap: room.yaml\nstart: [-1, 0]\ngoals: [[1, 0]]\n"
    )
    answer = spherobot("run run.yaml --report run.html --json").json
    assert (answer["status"], answer["contacts"]) == ("succeeded", 0)
    assert answer["distance_m"] > 3  # round the wall
    assert answer["energy_j"] == pytest.approx(answer["distance_m"] * 3.92 / 0.6, rel=0.01)
    assert '"energy":' in (room / "run.html").read_text()


def test_the_defaults_in_the_help_are_the_real_ones():
    for name in FLAGS.keys() - {"robot"}:
        assert FLAGS[name][2].endswith(f"(default: {getattr(GroundSettings(), name):g})")
