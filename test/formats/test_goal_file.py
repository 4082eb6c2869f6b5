import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spherobot_planners.errors import InputError, SpherobotWarning
from spherobot_planners.files.limits import MAX_GOALS
from spherobot_planners.files.writing import csv_text
from spherobot_planners.formats.goals import load_goals
from spherobot_planners.world.pose import Goal

pytestmark = pytest.mark.filterwarnings("error::spherobot_planners.errors.SpherobotWarning")

GOALS = [Goal(1.5, -2.25, 0.05, "Küche"), Goal(17.625, 4, None, "Room 2")]
CLEAN = "x,y,yaw,name\n1.5,-2.25,0.05,Küche\n17.625,4,,Room 2\n"


def test_every_encoding_and_line_end(saved):
    assert load_goals(saved("goals.csv", CLEAN)) == GOALS


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " , ").replace("-", "\N{MINUS SIGN}").replace("0.05", "5e-2"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Goals as x and y, 2026\n,,,\n" + CLEAN.replace("\n", "\n\n,,,\n"),
        "# x and y are in metres\n# " + CLEAN + "# 9,9,0,Gone\n",
        CLEAN.partition("\n")[2],
        "Round 2\n" + CLEAN.partition("\n")[2],
        CLEAN.replace("name\n", "name\nm,m,rad,-\n"),
        "Küche;1,5;-2,25;0,05\nRoom 2;17,625;4\n",
        ',Name,,YAW,Y [m],X (cm)\n0,Küche,"a,\nb",.05,-2.25,150\n1,Room 2,,,+4,1762.5\n',
        '"x","y","theta","label"\n"1,5","-2,25","0,05",Küche\n"17,625",4,,"Room 2"\n',
        "- {x: 1.5, y: -2.25, yaw: 5e-2, name: Küche}\n- {X: 17.625, Y: 4, name: Room 2}",
        '{"version": 1, "goals": [{"x": 1.5, "y": -2.25, "yaw": 5e-2, "name": "K\\u00fcche"},\n'
        '\t{"x": 17.625, "y": 4, "yaw": null, "name": "Room 2"}]}',
    ],
)
def test_other_layouts_give_the_same_goals(write, text):
    assert load_goals(write("goals.txt", text)) == GOALS


@pytest.mark.parametrize(
    "text",
    ["1.5 2\n3   4.5", "1,5 2\n3 4,5", "My goals\nx y\n1.5 2 # first\n3 4.5", "1.5, 2\n3, 4.5"],
)
def test_typed_pairs(write, text):
    assert load_goals(write("goals.txt", text)) == [Goal(1.5, 2), Goal(3, 4.5)]


@pytest.mark.parametrize("name", ["007", "no", "1e3", "12:30", "2026-01-02", "1.10"])
def test_names_stay_text(write, name):
    assert load_goals(write("a.csv", f"name,x,y\n{name},1,2"))[0].name == name
    assert load_goals(write("a.yaml", f"- name: {name}\n  x: 1\n  y: 2"))[0].name == name


def test_name_that_begins_with_a_hash_is_not_lost_in_silence(write):
    with pytest.warns(SpherobotWarning, match="line 3: left out"):
        goals = load_goals(write("a.csv", 'name,x,y\n#1,1,2\n#old,3,4\n"#a",5,6'))
    assert [goal.name for goal in goals] == ["#1", "#a"]


def test_degrees_are_converted_when_stated_and_doubted_otherwise(write):
    assert load_goals(write("a.csv", "x,y,yaw_deg\n1,2,90"))[0].yaw == pytest.approx(math.pi / 2)
    with pytest.warns(SpherobotWarning, match="line 2: yaw 90 .* radians"):
        load_goals(write("a.csv", "x,y,yaw\n1,2,90"))


def test_code_page_is_reported_and_one_stray_byte_spoils_nothing_else(write):
    with pytest.warns(SpherobotWarning, match="line 4: not UTF-8"):
        goals = load_goals(write("a.csv", CLEAN.encode() + b"0,0,,caf\xe9"))
    assert [goal.name for goal in goals] == ["Küche", "Room 2", "café"]


def test_unused_key_is_reported(write):
    with pytest.warns(SpherobotWarning, match="line 1: note is not used"):
        assert load_goals(write("a.yaml", "- {x: 1, y: 2, note: hi}")) == [Goal(1, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,5,2,5", "line 2: 4 values for 2 columns"),
        ("1,5,2,5\n3,5,4,5", "line 1: .*decimal commas"),
        ("x\ty\n1,250\t3", "line 2: x is ambiguous: for 1,250 write 1.25 or 1250"),
        ("x;y\n1.250;3,5", "line 2: x is ambiguous"),
        ("1,5.0,3.0\n2,9.0,7.5", "may number the goals"),
        ("1 2 0.5 Hall\n3 4 Lab\n5 6 Dock", "may be yaw or a name"),
        ("1.0,abc\n3,4\n5,6", "line 1: y must be a number, not 'abc'"),
        ("x,y\n1,2\n\n3,nan", "line 4: y must be a number"),
        ("x,y\n#REF!,2\n3,4", "line 2: x must be a number"),
        ("x,y\n1,1e999", "line 2: y must be a number"),
        ("x,y\n1,1e12", "line 2: x and y must be within"),
        ("x,y\n1,", "line 2: y is missing"),
        ("x,y,X\n1,2,3", "both head the column x"),
        ("x,y,ywa\n1,2,3", "did you mean 'yaw'"),
        ("x (px),y (px)\n1,2", "unknown unit"),
        ("lat,lon\n48.1,11.5", "line 2: .* has no datum"),
        ("1,2\nx,y\n3,4", "line 1: a row stands above the header"),
        ('name,x,y\n"a,1,2\n"b,3,4\n', "line 2: a quotation mark is never closed"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6", "line 4: this row is a total"),
        ("x,y\n", "no goal"),
        ("[]", "no goal"),
        ("- [1,5, 2]", "line 1: .*ambiguous"),
        ("- {x: 1,5, y: 2}", "decimal commas"),
        ("- [1, 2, 3, 4]", "not a list of 4"),
        ("- {x: 1, y: 2, yaww: 3}", "did you mean 'yaw'"),
        ("version: 2\nplaces: []", "version 2 is newer"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\x80\x04\x95\x00\x00\x00\x01.", "not a text file"),
        pytest.param("1,2\n" * (MAX_GOALS + 1), "over the limit", id="long table"),
        pytest.param("- [1, 2]\n" * (MAX_GOALS + 1), "over the limit", id="long list"),
    ],
)
def test_bad_goals_name_the_cause(write, text, message):
    with pytest.raises(InputError, match=rf"goals\.txt.*{message}"):
        load_goals(write("goals.txt", text))


coordinates = st.integers(-(10**6), 10**6).map(lambda n: n / 100)
names = st.text('aé1 ,;"=+-@\n', min_size=1).filter(lambda name: name == name.strip())
goal_lists = st.lists(st.builds(Goal, coordinates, coordinates, st.just(0.5), names), min_size=1)


@given(goal_lists, st.sampled_from(",;\t"), st.sampled_from(".,"), st.permutations(range(4)))
def test_whatever_a_spreadsheet_exports_reads_back(tmp_path_factory, goals, delimiter, mark, order):
    output = io.StringIO()
    rows = [[*(str(number).replace(".", mark) for number in goal[:3]), goal.name] for goal in goals]
    csv.writer(output, delimiter=delimiter).writerows(
        [row[index] for index in order] for row in [Goal._fields, *rows]
    )
    file = tmp_path_factory.getbasetemp() / "exported.csv"
    for text in (output.getvalue(), csv_text(Goal._fields, goals)):
        file.write_bytes(text.encode())
        assert load_goals(file) == goals


def test_a_list_takes_the_same_words_for_yaw_as_a_table(write):
    text = "- {x: 1, y: 2, Theta: 0.5}\n- {x: 1, y: 2, heading_deg: 90}\n- [1, 2, null]"
    yaws = [goal.yaw for goal in load_goals(write("goals.yaml", text))]
    assert yaws == [0.5, pytest.approx(1.5707963), None]
    with pytest.raises(InputError, match="theta means the same as yaw"):
        load_goals(write("goals.yaml", "- {x: 1, y: 2, yaw: 1, theta: 2}"))
    with pytest.raises(InputError, match="too long for a list of goals"):
        load_goals(write("goals.yaml", "- [1, 2]\n" * 200_000))
