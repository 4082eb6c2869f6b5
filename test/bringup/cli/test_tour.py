import numpy as np
import pytest

TOUR = "tour room.yaml --start -3,2 --goals goals.csv"
IN_A_ROW = "name,x,y\nfar,1,2\nnear,-2,2\nmiddle,-0.5,2\n"


@pytest.mark.parametrize(
    ("flag", "order", "length"),
    [("", [1, 2, 0], 4), ("--keep-last", [1, 0, 2], 5.5), ("--keep-order", [0, 1, 2], 8.5)],
)
def test_goals_in_a_row(spherobot, room, flag, order, length):
    (room / "goals.csv").write_text(IN_A_ROW)
    answer = spherobot(f"{TOUR} {flag} --json")
    assert (answer.code, answer.json["order"], answer.json["missed"]) == (0, order, [])
    assert answer.json["length_m"] == pytest.approx(length)
    assert np.hypot(*np.diff(answer.json["points"], axis=0).T).sum() == pytest.approx(length)


def test_a_closed_tour_comes_back(spherobot, room):
    (room / "goals.csv").write_text(IN_A_ROW)
    assert spherobot(f"{TOUR} --closed --json").json["points"][-1] == pytest.approx([-3, 2])
    text = spherobot(f"{TOUR} --closed").out
    assert "8.00 m through 3 of 3 goals" in text
    assert "back to the start" in text


def test_unreachable_goals_are_named_and_the_rest_visited(spherobot, room):
    (room / "goals.csv").write_text("name,x,y\n$\\boxed$,2.9,1.9\nopen,-2,2\nwall,0,0\n")
    answer = spherobot(f"{TOUR} --json --plot tour.svg")
    assert (answer.code, answer.json["status"], answer.json["order"]) == (1, "partial", [1])
    missed = [(miss["index"], miss["error"]) for miss in answer.json["missed"]]
    assert missed == [(0, "NoPath"), (2, "GoalOccupied")]
    assert "1 of 3 goals" in (room / "tour.svg").read_text()  # the name is no valid formula
    assert f"goal 2 wall: {answer.json['missed'][1]['reason']}" in spherobot(TOUR).out


def test_goals_off_the_map_are_bad_input_only_when_all_are(spherobot, room):
    (room / "goals.csv").write_text("x,y\n-2,2\n50,0\n")
    answer = spherobot(f"{TOUR} --json")
    assert (answer.code, answer.json["status"], answer.json["order"]) == (1, "partial", [0])
    (room / "goals.csv").write_text("x,y\n-20,2\n50,0\n")
    answer = spherobot(f"{TOUR} --json")
    assert (answer.code, answer.json["error"]) == (2, "GoalOutsideMap")


def test_a_tour_with_no_reachable_goal_fails(spherobot, room):
    (room / "goals.csv").write_text("x,y\n0,0\n")
    answer = spherobot(f"{TOUR} --closed --json --plot tour.svg")
    assert (answer.code, answer.json["status"], answer.json["order"]) == (1, "failed", [])


@pytest.mark.parametrize("text", [None, "", "x,y\n1,2\n3,four\n"])
def test_a_missing_or_malformed_goal_file_is_bad_input(spherobot, room, text):
    if text is not None:
        (room / "goals.csv").write_text(text)
    answer = spherobot(f"{TOUR} --json")
    assert answer.code == 2
    assert "goals.csv" in answer.json["message"]
