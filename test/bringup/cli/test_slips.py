"""Easy mistakes in a scenario or a goal list, which must not pass in silence or cost time."""

import os
import subprocess
import sys

import numpy as np
import pytest

from spherobot_planners.files.limits import MAX_ORDERED_GOALS

SCENARIO = "map: room.yaml\nstart: [-3, 2]\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("planner: a_star", "did you mean 'astar'"),
        ("planner: {safety_margn: 1}", "did you mean 'safety_margin'"),
        ("planner: {robot_radius: 0.1}", "below the robot's radius"),
        ("planner: {id: energy_astar, robot: pendulum}", "the key `robot` beside it"),
        ("battery: {charge: 0.2}", "no 'capacity'"),
    ],
)
def test_a_bad_setting_is_refused_by_its_line(spherobot, room, line, message):
    (room / "run.yaml").write_text(f"{SCENARIO}goals: [[-2, 2]]\n{line}")
    answer = spherobot("run run.yaml")
    assert answer.code == 2
    assert "run.yaml, line 4" in answer.err
    assert message in answer.err


def test_too_many_goals_to_order_are_refused_before_any_planning(spherobot, room):
    (room / "many.csv").write_text("x,y\n" + "-2,2\n-2,1\n" * (MAX_ORDERED_GOALS // 2 + 1))
    (room / "run.yaml").write_text("map: room.yaml\nstart: [-3, 2]\ngoals: many.csv")
    tour = "--start -3,2 --goals many.csv"
    for command, remedy in (("run run.yaml", "given"), (f"tour absent.yaml {tour}", "keep-order")):
        answer = spherobot(command)
        assert answer.code == 2
        assert "over the limit of 2,000" in answer.err
        assert remedy in answer.err
    kept = spherobot(f"tour room.yaml {tour} --keep-order --json").json
    assert kept["length_m"] == pytest.approx(MAX_ORDERED_GOALS + 2)


def test_each_goal_is_either_in_the_order_or_missed(spherobot, room):
    (room / "run.yaml").write_text(f"{SCENARIO}goals: [[0, 0], [-2, 2]]\norder: given")
    run = spherobot("run run.yaml --json").json
    assert (run["order"], [miss["index"] for miss in run["missed"]]) == ([1], [0])


def test_movers_on_another_clock_get_a_warning(spherobot, room):
    (room / "people.csv").write_text("t,id,x,y\n1700000000,a,1,1\n1700000009,a,2,2")
    (room / "run.yaml").write_text(f"{SCENARIO}goals: [[-3, 2]]\nmovers: people.csv")
    assert "never present" in spherobot("run run.yaml").err


def test_metered_energy_is_compared_only_with_a_plan_that_was_driven(spherobot, room):
    text = (
        f"{SCENARIO}goals: [[-1, 2], [-1, -1], [-3, 0]]\nreturn_to_start: true\n"
        "robot: {idle_power: 20}\nbattery: {capacity: 9000}\n"
    )
    (room / "run.yaml").write_text(text)
    run = spherobot("run run.yaml --json").json
    assert run["energy_ratio"] == pytest.approx(run["energy_j"] / run["planned_energy_j"])
    assert run["energy_ratio"] == pytest.approx(1, abs=0.1)  # the computer draws at stops too
    assert f"planned ({run['energy_ratio'] - 1:+.1%})" in spherobot("run run.yaml").out
    (room / "run.yaml").write_text(f"{text}time_limit: 2")
    assert spherobot("run run.yaml --json").json["energy_ratio"] is None


def test_longitude_and_latitude_are_not_taken_for_metres_in_silence(spherobot, room):
    np.save("field.npy", np.zeros((9, 9)))
    (room / "field.yaml").write_text(
        "grid: field.npy\ncell_size: 0.001\norigin: [11.5, 48.1]\nunits: degrees"
    )
    assert (
        "longitude" in spherobot("plan field.yaml --start 11.501,48.101 --goal 11.505,48.105").err
    )
    assert "are metres" in spherobot("plan field.yaml --start -11.5,48.1 --goal 90,90").err
    assert spherobot("plan field.yaml --start 11.501,48.101 --goal 90,90").err == ""


def test_the_edge_of_the_map_is_not_called_an_obstacle(spherobot, room):
    (room / "open.map").write_text("type octile\nheight 2\nwidth 3\nmap\n...\n..@\n")
    assert "the map's edge" in spherobot("plan open.map --start 1,1 --goal 1,1.9").err
    assert "an obstacle" in spherobot("plan open.map --start 1,1 --goal 1.9,0.5").err


def test_a_file_of_another_kind_is_named_as_such(spherobot, room):
    (room / "run.yaml").write_text(f"{SCENARIO}goals: [[-2, 2]]")
    (room / "survey.csv").write_text("X (m),Y (m),z\n0,0,5\n1,0,6\n0,1,7\n1,1,8")
    ends = "--start 1,1 --goal 2,2"
    assert "is a scenario" in spherobot(f"plan run.yaml {ends}").err
    assert "on a cliff" in spherobot("plan survey.csv --start 0,0 --goal 1,1").err


def test_a_named_file_is_found_under_an_ascii_locale(room):
    (room / "room.yaml").rename(room / os.fsdecode("Küche.yaml".encode()))
    (room / "run.yaml").write_bytes("map: Küche.yaml\nstart: [-3, 2]\ngoals: [[-3, 2]]".encode())
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "-m", "spherobot_bringup", "run", "run.yaml"],
        env={**os.environ, **locale, "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, b"")
