import json
import math
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rooms import room

from spherobot_planners import InputError, OccupancyGrid, load_map, load_terrain
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.formats.goals import load_goals
from spherobot_planners.formats.ros_map import save_map
from spherobot_planners.formats.routes import save_route
from spherobot_planners.world.earth import Georeference, place_on
from spherobot_planners.world.pose import Goal

pytestmark = pytest.mark.filterwarnings("error::spherobot_planners.errors.SpherobotWarning")

# At 45 degrees north a degree is 78,846.8 m of longitude and 111,131.8 m of latitude.
EAST, NORTH = 78.8468, 111.1318
FIELD = OccupancyGrid(np.zeros((30, 30)), 10.0, georeference=Georeference.at_datum((45, 7)))
GOALS = [(EAST, 2 * NORTH), (3 * EAST, NORTH)]
UTM_NORTHING = 4982950.40  # of 45 degrees north, on a zone's middle meridian


def assert_goals(goals, yaws=(None, None), names=("", "")):
    assert [goal.point for goal in goals] == [pytest.approx(p, abs=0.01) for p in GOALS]
    assert [goal.yaw for goal in goals] == pytest.approx(yaws, abs=1e-3)
    assert tuple(goal.name for goal in goals) == names


def utm_terrain(write, east=499_900, **keywords):
    text = f"ncols 2\nnrows 2\nxllcorner {east}\nyllcorner 4982900\ncellsize 100\n1 2\n3 4\n"
    return load_terrain(write("a.asc", text), crs="EPSG:32632", **keywords)


def test_a_projected_terrain_keeps_its_coordinates_or_counts_from_a_local_origin(write):
    for keywords, place in (
        ({}, (500_000, UTM_NORTHING)),
        ({"local_origin": True}, (100, 50.40)),
        ({"local_origin": (499_000, 4_982_000)}, (1000, 950.40)),
        ({"datum": (45, 9, 1.0)}, (0, 0)),
    ):
        terrain = utm_terrain(write, **keywords)
        for world in (terrain, terrain.occupancy(30).copy(), pickle.loads(pickle.dumps(terrain))):
            assert place_on(world, 45, 9) == pytest.approx(place, abs=0.01)
        assert terrain.height_at(place) == pytest.approx(3.492, abs=0.001)


def test_true_east_turns_by_the_grid_convergence(write):
    terrain = utm_terrain(write, east=700_000)
    middle = terrain.corners.mean(axis=0)
    latitude, longitude = terrain.georeference.to_degrees(*middle)
    convergence = math.atan(
        math.tan(math.radians(longitude - 9)) * math.sin(math.radians(latitude))
    )
    assert terrain.georeference.east_yaw(*middle) == pytest.approx(convergence, abs=1e-5)
    (goal,) = load_goals(write("a.csv", f"lat,lon,yaw\n{latitude},{longitude},1"), terrain)
    assert goal.yaw == pytest.approx(1 + convergence, abs=1e-5)


def test_a_datum_places_and_turns_a_map(write_map, write, tmp_path):
    north_along_x = (45, 7, math.pi / 2)
    polygons = write("a.yaml", f"bounds: [0, 0, 9, 9]\ndatum: {list(north_along_x)}")
    grids = [
        load_map(write_map(datum="{latitude: 45, longitude: 7, yaw: 1.5707963}")),
        load_map(write_map(datum=[1, 2]), datum=north_along_x),
        load_map(polygons),
    ]
    save_map(grids[0], tmp_path / "saved.yaml")
    for grid in (*grids, load_map(tmp_path / "saved.yaml")):
        assert place_on(grid, 45.002, 7.001) == pytest.approx((2 * NORTH, -EAST), abs=0.01)


def test_a_map_with_a_datum_is_laid_where_it_belongs_on_a_terrain(write):
    walls = room(20, 20, boxes=[(10, 0, 12, 20)])
    grid = OccupancyGrid(walls.cells[::10, ::10], 0.5, georeference=Georeference.at_datum((45, 9)))
    laid = utm_terrain(write, obstacles=grid).occupancy(90)
    on_wall, beside = place_on(laid, 45.0001, 9.00014), place_on(laid, 45.0001, 9.00007)
    assert laid.clearance_at([on_wall, beside]).tolist() == [0, 1]


@given(
    st.floats(-85, 85),
    st.floats(-180, 180),
    st.floats(-3, 3),
    st.tuples(*[st.floats(-3000, 3000)] * 2),
)
def test_metres_become_degrees_and_back(latitude, longitude, yaw, point):
    tile = Georeference.of_degrees(longitude, latitude, latitude).shifted(40, -70, yaw)
    assert tile.to_map(*tile.to_degrees(*point)) == pytest.approx(point, abs=1e-4)


def test_a_polygon_world_in_degrees_or_feet_knows_its_place(write):
    ring = [[7, 45], [7.0002, 45], [7.0002, 45.0002], [7, 45]]
    drawing = {"type": "Polygon", "coordinates": [ring], "units": "degrees", "resolution": 1}
    world = load_map(write("a.geojson", json.dumps(drawing)))
    assert place_on(world, 45.001, 7.001) == pytest.approx((EAST, NORTH), abs=0.01)
    feet = load_map(write("a.yaml", "crs: EPSG:2263\nbounds: [1000, 0, 1010, 10]\nresolution: 0.1"))
    assert feet.origin.x == pytest.approx(304.8006)
    with pytest.warns(SpherobotWarning, match="no known reference system; .* taken as metres"):
        local = load_map(write("a.yaml", "crs: site\nbounds: [7, 0, 9, 1]"))
    assert (local.origin.x, local.georeference) == (7, None)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n45.002,7.001\n45.001,7.003",
        "Longitude (deg);Latitude (deg);alt\n7,001;45,002;0\n7,003;45,001;0",
        "gps_lat gps_lng\n45.002N 7.001E\nN45.001 E7.003",
        "lat,long\n45°00'07.2\"N,7°00'03.6\"E\n45° 0.06' N,7 00 10.8 E",
        "- {lat: 45.002, lon: 7.001}\n- {Latitude: 45.001 N, Longitude: 7.003}",
        '<gpx><rte><rtept lat="45.002" lon="7.001"/><rtept lat="45.001" lon="7.003"/></rte></gpx>',
        "<kml><Placemark><name>a</name><LineString><coordinates>7.001, 45.002,0\n7.003,45.001"
        "</coordinates></LineString></Placemark></kml>",
        '{"type": "LineString", "coordinates": [[7.001, 45.002, 300], [7.003, 45.001, 300]]}',
    ],
)
def test_goals_in_degrees(write, text):
    assert_goals(load_goals(write("goals.txt", text), FIELD))


@pytest.mark.parametrize(
    "text",
    [
        "waypoints:\n- {latitude: 45.002, longitude: 7.001, yaw: 0.0}\n"
        "- {latitude: 45.001, longitude: 7.003, yaw: -1.5708}",
        "lat,lon,bearing\n45.002,7.001,90\n45.001,7.003,180",
        "position: {latitude: 45.002, longitude: 7.001, altitude: 0}\norientation: {w: 1}\n---\n"
        "position: {latitude: 45.001, longitude: 7.003}\norientation: {z: -1, w: 1}\n---\n",
    ],
)
def test_a_yaw_counts_from_east_and_a_bearing_from_north(write, text):
    assert_goals(load_goals(write("goals.txt", text), FIELD), yaws=(0, -math.pi / 2))


def test_a_heading_beside_degrees_is_doubted(write):
    with pytest.warns(SpherobotWarning, match="`bearing` if it is in degrees clockwise"):
        load_goals(write("a.csv", "lat,lon,heading_deg\n45.002,7.001,90"), FIELD)


KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Farm</name><Folder>
<Placemark><name>Gate &amp; Küche</name><LookAt><latitude>1</latitude></LookAt>
  <Point><gx:drawOrder>1</gx:drawOrder><coordinates>7.001,45.002,0</coordinates></Point></Placemark>
<Placemark><name><![CDATA[007]]></name><Point><coordinates> 7.003,45.001 </coordinates></Point>
</Placemark></Folder></Document></kml>"""


def test_kml_in_every_encoding(saved):
    assert_goals(load_goals(saved("a.kml", KML), FIELD), names=("Gate & Küche", "007"))


def test_xml_is_read_in_the_encoding_that_it_declares(write):
    text = KML.replace("UTF-8", "windows-1251").replace("Küche", "Пруд")
    for encoding in ("cp1251", "utf-8"):
        assert load_goals(write("a.kml", text.encode(encoding)), FIELD)[0].name == "Gate & Пруд"


def test_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert_goals(load_goals(tmp_path / "a.kmz", FIELD), names=("Gate & Küche", "007"))


def test_geojson_in_a_projection(write):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    point = {"type": "Point", "coordinates": [500_000, UTM_NORTHING], "crs": crs}
    (goal,) = load_goals(
        write("a.geojson", json.dumps(point)), utm_terrain(write, local_origin=True)
    )
    assert goal.point == pytest.approx((100, 50.4), abs=0.01)


def test_a_qgroundcontrol_plan_gives_its_places_and_names_the_rest(write):
    def item(command, *params):
        return {"type": "SimpleItem", "command": command, "frame": 3, "params": params}

    survey = {"Items": [item(16, 0, 0, 0, 180, 45.001, 7.003, 0)]}
    items = [
        item(178, 1, 2, -1, 0, 0, 0, 0),
        item(16, 0, 0, 0, None, 45.002, 7.001, 50),
        item(201, 0, 0, 0, 0, 45.0, 7.0, 0),  # where a camera looks
        {"type": "ComplexItem", "complexItemType": "survey", "TransectStyleComplexItem": survey},
    ]
    fence = {"circles": [{"inclusion": False}], "polygons": []}
    plan = {"fileType": "Plan", "version": 1, "geoFence": fence, "mission": {"items": items}}
    with pytest.warns(SpherobotWarning) as said:
        assert_goals(load_goals(write("a.plan", json.dumps(plan)), FIELD), (None, -math.pi / 2))
    assert "178, 201" in str(said[0].message)
    assert "geofence" in str(said[1].message)


@pytest.mark.parametrize(("name", "yaw"), [("a.gpx", None), ("a.geojson", 2.0)])
def test_a_written_route_reads_back(tmp_path, name, yaw):
    goals = [Goal(*GOALS[0], 2.0, '<b> & "é"'), Goal(*GOALS[1])]
    save_route(tmp_path / name, FIELD.georeference, np.array([(0, 0), *GOALS]), goals, "\0")
    with pytest.warns(SpherobotWarning, match="are the goals"):
        assert_goals(load_goals(tmp_path / name, FIELD), (yaw, None), ('<b> & "é"', ""))
    start = 'lat="45.00000000" lon="7.00000000"' if yaw is None else "[[7.0, 45.0], "
    assert start in (tmp_path / name).read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n45.001,7.001\n7.001,45.002", "line 3: latitude and longitude are swapped"),
        ('{"type": "Point", "coordinates": [45.001, 7.001]}', "are swapped"),
        ("lat,lon\n46,7", "line 2: latitude 46, longitude 7 is outside the map, 111.0 km"),
        ("lat,lon\n145,7", "a latitude is between -90 and 90"),
        ("lat,lon\n45.001E,7.001N", "line 2: '45.001E' is not a latitude"),
        ("lat,lon\n45°61'N,7", "is not a latitude"),
        ("- {lat: nan, lon: 7}", "must be a latitude"),
        ("- {lat: 45}", "gives no 'longitude'"),
        ("- {lattitude: 45, lon: 7}", "did you mean 'latitude'"),
        ('<gpx>\n<wpt lat="45"/></gpx>', "line 2: lon is empty"),
        ("<gpx>\n<wpt>\n</gpx>", "line 3: not valid XML"),
        ("<gpx></gpx>", "holds no goal"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><gpx>&b;</gpx>', "entities"),
    ],
)
def test_bad_places_name_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"goals.txt.*{message}"):
        load_goals(write("goals.txt", text), FIELD)


def test_degrees_under_x_and_y_are_doubted(write):
    with pytest.warns(SpherobotWarning, match="call them lat and lon"):
        load_goals(write("a.csv", "X,Y\n7.001,45.002"), FIELD)


@pytest.mark.parametrize("datum", [(45,), (95, 7), (45, math.nan), (45, 7, 90), "here"])
def test_a_bad_datum_is_refused(write_map, datum):
    with pytest.raises(InputError, match="datum"):
        load_map(write_map(), datum=datum)


def test_a_datum_far_from_a_projected_terrain_is_refused(write):
    with pytest.raises(InputError, match="km from where the file puts the terrain"):
        utm_terrain(write, datum=(9, 45))
