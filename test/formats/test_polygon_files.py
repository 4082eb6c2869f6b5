"""Polygon worlds as YAML and GeoJSON, and their cells."""

import json
import math
import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from spherobot_planners import InputError, load_map
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.world.polygons import PolygonWorld

SQUARE = [[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]
HOLE = [[1.5, 1.5], [1.5, 2.5], [2.5, 2.5], [2.5, 1.5], [1.5, 1.5]]
WEDGE = [[4, 1], [5.5, 1], [4, 3], [4, 1]]
YAML = f"""\
bounds: [0, 0, 6, 4]
obstacles:
  - {{name: Yard, points: {SQUARE}, holes: [{HOLE}]}}
  - {WEDGE[:-1]}
"""


@pytest.fixture
def load(tmp_path):
    def load(content, name="world.yaml", encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_map(tmp_path / name)

    return load


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def test_yaml_and_geojson_give_the_same_world_with_its_holes(load):
    world = load(YAML)
    assert world.space.area == pytest.approx(24 - 3 - 1.5)
    assert (world.clearance_at([(2, 2), (1.2, 2), (4.2, 1.2)]) > 0).tolist() == [True, False, False]
    both = feature("MultiPolygon", [[SQUARE, HOLE], [[[*xy, 7.5] for xy in WEDGE]]])
    floor = feature("Polygon", [[[0, 0], [6, 0], [6, 4], [0, 4]]], Role="Boundary")
    for content in (collection(both, bbox=[0, 0, 6, 4]), collection(floor, both)):
        twin = load(content | {"units": "metres"}, "world.geojson")
        assert np.array_equal(twin.blocked, world.blocked)
    assert pickle.loads(pickle.dumps(world.copy())).space.equals(world.space)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_with_decimal_commas_reads_the_same(load, encoding):
    text = YAML.replace("[5.5, 1]", "[5,5; 1e0]").replace("bounds", "Bounds").replace("\n", "\r\n")
    assert np.array_equal(load(text, encoding=encoding).blocked, load(YAML).blocked)


def test_centimetres_become_metres(load):
    world = load("units: cm\nbounds: [-50, 0, 150, 100]\nresolution: 0.1")
    assert (world.origin.x, world.cells.shape) == (-0.5, (10, 20))


def test_without_bounds_there_is_room_round_the_obstacles(load):
    assert load(f"obstacles: [{SQUARE}]").is_clear([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], 0.5)


def test_longitude_and_latitude_become_metres(load):
    ring = [[8.5 + x * 1e-4, 60 + y * 1e-4] for x, y in SQUARE]
    with pytest.warns(SpherobotWarning, match="longitude and latitude.*8.5001, 60.0001"):
        guessed = load(collection(feature("Polygon", [ring])))
    stated = load(collection(feature("Polygon", [ring]), crs=crs("urn:ogc:def:crs:OGC:1.3:CRS84")))
    for world in (guessed, stated):
        # At 60 degrees north, a degree is 55,800 m eastwards and 111,412 m northwards.
        assert world.space.interiors[0].bounds == pytest.approx((0, 0, 11.16, 22.28), abs=0.01)


def test_geojson_that_could_be_degrees_is_not_silently_taken_for_metres(load):
    with pytest.warns(SpherobotWarning, match="taken as metres"):
        load(feature("Polygon", [SQUARE]))


@pytest.mark.filterwarnings("error")
def test_projected_coordinates_are_kept(load):
    ring = [[x + 4e5, y + 5.3e6] for x, y in SQUARE]
    world = load(collection(feature("Polygon", [ring]), crs=crs("urn:ogc:def:crs:EPSG::32632")))
    assert world.clearance_at((4e5 + 0.5, 5.3e6 + 2))[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("obstacles:\n - [[0,0],[2,2],[2,0],[0,2]]", r"line 2.*crosses.* at \(1, 1\)"),
        ("obstacles:\n - [[0,0],[4,0],[2,0],[2,2]]", "crosses or touches itself"),
        ("obstacles:\n - [[0.1,0.1],[0.2,0.4],[0.3,0.7]]", "no area"),
        ("obstacles:\n - [[0,0],[1,1],[0,0]]", "3 different corners"),
        ("obstacles:\n - [[0,0],[1,nan],[0,1]]", "must be"),
        ("obstacles:\n - [[0,0],[1],[0,1]]", "a corner"),
        (f"obstacles:\n - {{points: {WEDGE}, holes: [{HOLE}]}}", "hole"),
        (f"obstacels: [{SQUARE}]", "did you mean 'obstacles'"),
        ("obstacles: []", "neither polygons nor bounds"),
        ("bounds: [0, 6, 0, 4]", "left < right"),
        ("bounds: [0, 0, 6, 4]\nresolution: 0", "resolution"),
        ("bounds: [0, 0, 600, 400]\nresolution: 0.001", "over the limit"),
        (f"bounds: [1, 1, 2, 2]\nobstacles: [{SQUARE}]", "cover the whole"),
        (f"bounds: [1, 1, 2, 2]\nboundary: {SQUARE}", "keep one"),
        (feature("LineString", SQUARE), "LineString.*thin Polygon"),
        (feature("Polygon", []), "no corners"),
        ({"type": "Polygon"}, "no 'coordinates'"),
        (collection(feature("Polygon", [SQUARE]), crs=crs("EPSG:3857")), "stretches"),
        (collection(feature("Polygon", [SQUARE]), crs=crs("EPSG:4326")), "set `units`"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(load, content, cause):
    with pytest.raises(InputError, match=f"world.yaml.*{cause}"):
        load(content)


@given(st.integers(0, 10**9))
def test_exactly_the_cells_that_overlap_an_obstacle_are_blocked(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(-1, 7, (4, 3, 2))
    corners[:2] = np.round(corners[:2] * 4) / 4  # on the cells' edges, corners and centres
    obstacles = [p for p in shapely.polygons(corners) if p.area] + [shapely.box(1, 1, 2, 1.01)]
    boundary = shapely.Polygon([(0, 0), (6, 0), (5, math.pi), (0, 5)])
    world = PolygonWorld(boundary, obstacles, 0.5)
    y, x = np.indices(world.cells.shape) * 0.5
    squares = shapely.box(x, y, x + 0.5, y + 0.5)
    overlaps = 0.25 - shapely.area(shapely.intersection(squares, world.space))
    assert np.array_equal(world.blocked, overlaps > 1e-12)
