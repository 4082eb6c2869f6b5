import numpy as np
import pytest


@pytest.fixture
def scenario(room):
    def write(goals, start="[-3, 2, 0]", more="", name="run.yaml"):
        (room / name).write_text(f"map: room.yaml\nstart: {start}\ngoals: {goals}\n{more}")

    return write


def test_a_mission_reports_what_was_driven(spherobot, scenario):
    scenario("[[1, 2], [-2, 2]]")
    answer = spherobot("run run.yaml --json")
    run = answer.json
    assert (answer.code, answer.err, run["status"]) == (0, "", "succeeded")
    assert (run["order"], run["missed"], run["contacts"]) == ([1, 0], [], 0)
    trajectory = np.array(run["trajectory"])
    assert trajectory.shape[1] == 6
    assert trajectory[-1, :3] == pytest.approx([run["time_s"], 1, 2], abs=0.2)
    driven = np.hypot(*np.diff(trajectory[:, 1:3], axis=0).T).sum()
    assert run["distance_m"] == pytest.approx(driven, rel=0.01)


def test_a_partial_mission_still_gets_its_report(spherobot, scenario, room):
    scenario("[[2.9, 1.9], [-2, 2]]")
    answer = spherobot("run run.yaml --json --report run.html")
    assert (answer.code, answer.json["status"]) == (1, "partial")
    assert [(miss["index"], miss["error"]) for miss in answer.json["missed"]] == [(0, "NoPath")]
    assert "Missed: " in (room / "run.html").read_text()


def test_a_mission_out_of_time_fails(spherobot, scenario):
    scenario("[[2, -2]]", more="time_limit: 1")
    answer = spherobot("run run.yaml")
    assert answer.code == 1
    assert "Mission failed: 0 of 1 goal" in answer.out
    assert "time" in answer.err


@pytest.mark.parametrize(
    ("start", "goals", "code", "named"),
    [
        ("[-30, 2]", "[[1, 2]]", 2, "start"),
        ("[0, 0]", "[[1, 2]]", 1, "start"),
        ("[-3, 2]", "[[10, 2]]", 2, "goal"),
        ("[-3, 2]", "[[0, 0]]", 1, "goal"),
        ("[-3, 2]", "[[1, 2]", 2, "run.yaml"),
        ("[-3, 2]", "absent.csv", 2, "absent.csv"),
    ],
)
def test_a_failure_names_its_cause(spherobot, scenario, start, goals, code, named):
    scenario(goals, start)
    answer = spherobot("run run.yaml --json")
    assert (answer.code, answer.json["status"]) == (code, "failed")
    assert named in answer.json["message"]


def test_a_report_never_replaces_the_scenario(spherobot, scenario, room):
    scenario("[[1, 2]]", name="run.html")
    assert spherobot("run run.html --report run.html").code == 2
    assert (room / "run.html").read_text().startswith("map:")


def test_the_demo_succeeds_and_says_where_its_report_is(spherobot, room):
    answer = spherobot("demo")
    report = room / "spherobot-demo.html"
    assert (answer.code, answer.err) == (0, "")
    assert str(report) in answer.out
    assert "0 contacts" in answer.out
    assert report.stat().st_size < 3e6
