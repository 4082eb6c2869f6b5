"""`spherobot compare`, and a planner from another package."""

# ruff: noqa: F811

import csv
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bringup.cli.conftest import room, spherobot  # noqa: F401
from geometry import clearance
from PIL import Image

from spherobot_bringup.cli.comparison import turn_angles
from spherobot_planners import load_map, make_planner

QUERY = "compare room.yaml --start -2,0 --goal 2,-1"
MANUAL = Path(__file__).parents[3] / "docs" / "planners.md"


def test_the_table_holds_the_measures_of_each_seeds_own_path(spherobot):
    planners = "--planners astar,ant_colony:iterations=2 --option smoothing=false --option ants=3"
    answer = spherobot(f"{QUERY} {planners} --seeds 3 --seed 7 --csv t.csv --json")
    grid, (astar, ants) = load_map("room.yaml"), answer.json["planners"]
    own = {"iterations": 2, "smoothing": False, "ants": 3}
    paths = [
        make_planner("ant_colony", grid, seed=s, **own).plan((-2, 0), (2, -1)) for s in (7, 8, 9)
    ]
    assert [run["points"] for run in ants["paths"]] == [path.points.tolist() for path in paths]
    with Path("t.csv").open(newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["planner"], first["iterations"], astar["iterations"]) == ("astar", "", None)
    for column, expected in {
        "solved": 3,
        "length_m": np.mean([path.length for path in paths]),
        "iterations": np.mean([path.best_iteration for path in paths]),
        "clearance_m": min(clearance(grid, path.points) for path in paths),
    }.items():
        assert float(second[column]) == ants[column] == pytest.approx(expected, abs=1e-5)


def test_turns_leave_out_straight_runs_and_repeated_points():
    points = np.array([(0, 0), (1, 0), (2, 0), (2, 0), (2, 1), (1, 2), (0, 3)])
    assert turn_angles(points) == pytest.approx([math.pi / 2, math.pi / 4])


def test_a_map_alone_is_enough_for_a_table_and_a_picture(spherobot):
    answer = spherobot("compare room.yaml --seeds 1 --plot all.png")
    assert answer.code == 0
    for name in ("ant_colony", "regional", "smooth_astar"):
        assert float(re.search(rf"^{name} +1/1 +([\d.]+)", answer.out, re.M)[1]) > 4
    assert Image.open("all.png").width > 1000


def test_the_table_says_when_no_ants_ran(spherobot):
    answer = spherobot(f"{QUERY} --planners regional:complexity_threshold=1,ant_colony --seeds 1")
    assert re.findall(r"Note: (\w+).*No ants", answer.out) == ["regional"]


def test_a_planner_that_fails_is_counted_and_the_others_still_run(spherobot):
    answer = spherobot(f"{QUERY} --planners astar:robot_radius=3,astar --radius 0.1 --plot p.svg")
    assert answer.code == 0
    assert re.search(r"=3 +0/5 +-.*\nastar +5/5.*\nNote: .*5 runs: .*occupied", answer.out)


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("--goal 2.9,1.9 --planner astar", 1, "sealed"),
        ("--goal 99,0 --planner astar", 2, "outside"),
        ("--planners astar,ant_colny", 2, "did you mean 'ant_colony'"),
        ("--planners astar,", 2, "expected ids"),
        ("--planners regional:ants", 2, "NAME=VALUE"),
        ("--planners regional:ants=0", 2, "ants must be between"),
        ("--planners regional:seed=1", 2, "--seeds"),
        ("--planners astar --option ants=5", 2, "unknown setting 'ants'"),
        ("--seed 4294967295 --seeds 2", 2, "seed must be between"),
        ("--seeds 0", 2, "from 1 to"),
        ("--reserve 0.2", 2, "takes no"),
        ("--csv nowhere/t.csv", 2, "no folder"),
    ],
)
def test_a_bad_comparison_says_why_and_writes_nothing(spherobot, words, code, cause):
    answer = spherobot(f"{QUERY} --csv t.csv {words}")
    assert answer.code == code
    assert cause in answer.err
    assert not Path("t.csv").exists()


@pytest.mark.usefixtures("room")
def test_the_manuals_planner_works_from_a_package_of_its_own(tmp_path):
    """The package is built from the manual's own text, and found by its entry point."""
    section = MANUAL.read_text().split("## Adding a planner")[1]
    source, project = (
        re.search(rf"```{k}\n(.*?)```", section, re.S)[1] for k in ("python", "toml")
    )
    package = tmp_path / "package"
    package.mkdir()
    (package / "my_planner.py").write_text(source)
    (package / "pyproject.toml").write_text(project)
    build = [sys.executable, "-c", "import setuptools; setuptools.setup()", "egg_info"]
    subprocess.run(build, cwd=package, check=True, capture_output=True)
    folders = [package, *(Path(entry).resolve() for entry in sys.path), MANUAL.parents[1]]
    command = [sys.executable, "-m", "spherobot_bringup", *QUERY.split(), "--seeds", "1"]
    command += ["--planners", "smooth_astar,via:x=0:y=2"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    table = subprocess.check_output(command, env=environment, text=True)
    length = float(re.search(r"via:x=0:y=2 +1/1 +([\d.]+)", table)[1])
    assert length == pytest.approx(
        math.dist((-2, 0), (0, 2)) + math.dist((0, 2), (2, -1)), abs=0.01
    )
