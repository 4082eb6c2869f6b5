import json
from xml.etree import ElementTree

import pytest

# Near 45 degrees south, 70 west, a metre is 1.26828e-5 of longitude and 0.89983e-5 of latitude.
PLAN = "plan room.yaml --datum -45,-70 --goal 2,-2 --json --start"


@pytest.mark.parametrize(
    "start", ["45S,70.00002537W", "W70.00002537,s45", "lon=-70.00002537,latitude=-45"]
)
def test_a_start_in_degrees(spherobot, start):
    assert spherobot(f"{PLAN} {start}").json["points"][0] == pytest.approx([-2, 0], abs=0.001)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{PLAN} 70S,45W", "--start: latitude and longitude are swapped"),
        (f"{PLAN} 45N,70W", "outside the map, 9,969.9 km"),
        (f"{PLAN} 45S,70", "or degrees as"),
        ("plan room.yaml --start 45S,70W --goal 2,-2", "has no datum"),
        ("plan room.yaml --start -2,0 --goal 2,-2 --route a.gpx", "--route is written in"),
        ("plan room.yaml --start -2,0 --goal 2,-2 --datum 45", "expected LAT,LON"),
    ],
)
def test_mistakes_in_degrees_are_bad_input(spherobot, line, words):
    answer = spherobot(line)
    assert answer.code == 2
    assert words in answer.err


def test_a_tour_is_written_as_gpx_but_never_over_its_goals(spherobot, room):
    (room / "in.gpx").write_text('<gpx><wpt lat="-45.000018" lon="-69.9999746"/></gpx>')
    line = "tour room.yaml --datum 45S,70W --start -2,0 --goals in.gpx --json --route"
    assert "would replace the input" in spherobot(f"{line} in.gpx").err
    points = spherobot(f"{line} out.gpx").json["points"]
    track = ElementTree.parse(room / "out.gpx").findall(".//{*}trkpt")
    written = [
        [(float(p.get("lon")) + 70) / 1.26828e-5, (float(p.get("lat")) + 45) / 0.89983e-5]
        for p in track
    ]
    assert written == [pytest.approx(point, abs=0.002) for point in points]


def test_a_run_is_written_as_geojson(spherobot, room):
    with (room / "room.yaml").open("a") as file:
        file.write("datum: [-45, -70]\n")
    (room / "run.yaml").write_text("map: room.yaml\nstart: [-2, 0]\ngoals: [[-1, 0]]")
    assert spherobot("run run.yaml --route way.geojson").code == 0
    line, goal = (f["geometry"] for f in json.loads((room / "way.geojson").read_text())["features"])
    assert line["coordinates"][0] == pytest.approx([-70.00002537, -45], abs=1e-8)
    assert line["coordinates"][-1] == pytest.approx(goal["coordinates"], abs=3e-6)
