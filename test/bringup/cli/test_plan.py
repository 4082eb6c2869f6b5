from dataclasses import dataclass

import numpy as np
import pytest
import shapely
from PIL import Image

from spherobot_bringup.cli.commands.planning import PLANNER_FLAGS
from spherobot_bringup.cli.parser import parse
from spherobot_planners import plugins
from spherobot_planners.search import registry
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.settings import setting
from spherobot_planners.world.grid import MapSettings

ACROSS = "plan room.yaml --start -2.5,0 --goal 2,-1"
WALL = shapely.box(-0.2, -3, 0.2, 1)


def test_negative_coordinates_work_as_typed(spherobot):
    answer = spherobot("plan room.yaml --start -2.5,-.5 --goal -1,-2 --json")
    assert (answer.code, answer.err, answer.json["status"]) == (0, "", "succeeded")
    assert np.allclose(answer.json["points"], [[-2.5, -0.5], [-1, -2]])
    assert answer.json["length_m"] == pytest.approx(1.5 * 2**0.5)


@pytest.mark.parametrize(("radius", "margin"), [(0.1, 0), (0.4, 0), (0.1, 0.5)])
def test_radius_and_margin_set_the_distance_from_the_wall(spherobot, radius, margin):
    points = spherobot(f"{ACROSS} --radius {radius} --margin {margin} --json").json["points"]
    gap = shapely.LineString(points).distance(WALL)
    assert radius + margin - 0.02 <= gap <= radius + margin + 0.15


def test_the_planner_can_be_chosen(spherobot):
    on_grid, smooth = (
        spherobot(f"{ACROSS} --json {flag}").json for flag in ("--planner astar", "")
    )
    assert (on_grid["planner"], smooth["planner"]) == ("astar", "smooth_astar")
    assert smooth["length_m"] < on_grid["length_m"]


def test_the_defaults_in_the_help_are_the_real_ones():
    for name, (_, text) in PLANNER_FLAGS.items():
        assert text.endswith(f"(default: {getattr(PlannerSettings(), name):g})")
    arguments = parse(ACROSS.split())
    assert arguments.planner is None  # it depends on the kind of file
    assert arguments.occupied_threshold == MapSettings().occupied_threshold


def test_seed_and_options_reach_a_planner_whose_printing_spoils_no_json(spherobot, monkeypatch):
    @dataclass(frozen=True)
    class Moods(PlannerSettings):
        seed: int = setting(0, "")
        bold: bool = setting(False, "")

    class Talkative(registry.PLANNERS["astar"]):
        settings_class = Moods

        def plan(self, *points):
            print(self.settings.seed, self.settings.bold)
            return super().plan(*points)

    monkeypatch.setattr(plugins, "resolve_name", lambda _: Talkative)
    answer = spherobot(f"{ACROSS} --seed 7 --option bold=true --json")
    assert (answer.json["status"], answer.err) == ("succeeded", "7 True\n")


def test_unknown_cells_open_on_request(spherobot):
    line = "plan room.yaml --start -1,0 --goal -3,-2"
    assert spherobot(line).code == 1
    assert spherobot(f"{line} --allow-unknown").code == 0


def test_a_moved_goal_is_announced(spherobot):
    line = "plan room.yaml --start -2,0 --goal -0.3,0 --goal-tolerance"
    assert spherobot(f"{line} 0 --json").json["error"] == "GoalOccupied"
    answer = spherobot(f"{line} 0.4")
    assert answer.code == 0
    assert "Note:" in answer.out


@pytest.mark.parametrize(
    ("words", "code", "error", "named"),
    [
        ("room.yaml --start -9,0 --goal 2,0", 2, "StartOutsideMap", "start"),
        ("room.yaml --start -2,0 --goal 2,70", 2, "GoalOutsideMap", "goal"),
        ("room.yaml --start 0,0 --goal 2,0", 1, "StartOccupied", "start"),
        ("room.yaml --start -2,0 --goal 0,-1", 1, "GoalOccupied", "goal"),
        ("room.yaml --start -2,0 --goal 2.9,1.9", 1, "NoPath", "goal"),
        ("absent.yaml --start -2,0 --goal 2,0", 2, "InputError", "absent.yaml"),
        ("broken.yaml --start -2,0 --goal 2,0", 2, "InputError", "broken.yaml"),
        ("room.yaml --start -2,0", 2, "InputError", "--goal"),
        ("room.yaml --start nan,0 --goal 2,0", 2, "InputError", "--start"),
        ("room.yaml --start 1,5,2,5 --goal 2,0", 2, "InputError", "X,Y"),
        ("room.yaml --start -2,0 --goal 2,0 --radius -1", 2, "InputError", "radius"),
        ("room.yaml --start -2,0 --goal 2,0 --margin nan", 2, "InputError", "margin"),
        ("room.yaml --start -2,0 --goal 2,0 --seed -1", 2, "InputError", "seed"),
        ("room.yaml --start -2,0 --goal 2,0 --option colour=red", 2, "InputError", "colour"),
        ("room.yaml --start -2,0 --goal 2,0 --planner a_star", 2, "UnknownPlanner", "astar"),
    ],
)
def test_a_failure_names_its_cause(spherobot, room, words, code, error, named):
    (room / "broken.yaml").write_text("image: [room.png\n")
    plain, machine = spherobot(f"plan {words}"), spherobot(f"plan {words} --json")
    assert (plain.code, machine.code, plain.out) == (code, code, "")
    assert (machine.json["status"], machine.json["error"]) == ("failed", error)
    assert named in machine.json["message"]
    assert plain.err == f"spherobot: error: {machine.json['message']}\n"


def test_a_warning_is_one_line_and_leaves_the_json_whole(spherobot, room):
    file = room / "room.yaml"
    file.write_text(file.read_text().replace("0.196", "0.25"))
    answer = spherobot(f"{ACROSS} --json")
    (warning,) = answer.json["warnings"]
    assert (answer.code, answer.err) == (0, f"spherobot: warning: {warning}\n")


def test_a_plot_is_written(spherobot, room):
    answer = spherobot(f"{ACROSS} --plot path.png")
    assert "path.png" in answer.out
    with Image.open(room / "path.png") as image:
        assert (np.asarray(image.convert("RGB")) == (0x25, 0x63, 0xEB)).all(axis=2).sum() > 1000


@pytest.mark.parametrize("name", ["room.png", "./room.png", "link.png", "room.yaml"])
def test_a_plot_never_replaces_the_map(spherobot, room, name):
    (room / "link.png").symlink_to("room.png")
    before = (room / name).read_bytes()
    assert spherobot(f"{ACROSS} --plot {name}").code == 2
    assert (room / name).read_bytes() == before


@pytest.mark.parametrize("name", ["nowhere/path.png", "folder.png", "path.doc"])
def test_an_unwritable_plot_is_refused_before_the_map_is_read(spherobot, room, name):
    (room / "folder.png").mkdir()
    answer = spherobot(f"plan absent.yaml --start 0,0 --goal 1,1 --plot {name}")
    assert answer.code == 2
    assert f"cannot write {name}" in answer.err
