import json

import numpy as np
import pytest
from pyproj import Geod

from spherobot_planners.errors import InputError, SpherobotWarning
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.formats.zones import load_zones
from spherobot_planners.robot.modes import Mode
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.grid import OccupancyGrid

INDOORS = OccupancyGrid(np.zeros((100, 100)), 1.0)
PARK = OccupancyGrid(np.zeros((100, 100)), 1.0, georeference=Georeference.at_datum((45.0, 7.0)))
SQUARE = "[[1, 1], [5, 1], [5, 5], [1, 5]]"
# Longitude and latitude of the points 10 and 50 m east, and 50 m north, of the datum.
CORNERS = [Geod(ellps="WGS84").fwd(7, 45, *way)[:2] for way in ((90, 10), (90, 50), (0, 50))]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file.yaml").write_text(text if isinstance(text, str) else json.dumps(text))
        return tmp_path / "file.yaml"

    return save


def geojson(corners, properties, kind="Polygon", **more):
    geometry = {"type": kind, "coordinates": [[*corners, corners[0]]]}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return {"type": "FeatureCollection", "features": [feature], **more}


def test_rules_holes_units_and_own_surfaces(saved):
    text = f"""
units: cm
zones:
  - {{surface: Deep Mud,
     max_speed: 0.3, units: m, points: {SQUARE}, holes: [[[2, 2], [3, 2], [3, 3]]]}}
  - {{surface: deep mud, resistance: 4, keep_out: no, points: [[600, 0], [900, 0], [900, 300]]}}
"""
    zones, points = load_zones(saved(text), INDOORS), [(4, 4), (2.9, 2.1), (8, 1)]
    assert zones.surface_at(points) == ["deep_mud", "floor", "deep_mud"]
    assert zones.speed_limit_at(points).tolist() == [0.3, np.inf, np.inf]
    assert zones.surfaces["deep_mud"] == 4
    assert not any(zone.keep_out for zone in zones.zones)


@pytest.mark.parametrize(
    "document",
    [
        geojson(CORNERS, {"keep_out": True, "fill": "#f00", "max_speed": None}),
        [{"keep_out": True, "points": [{"lat": lat, "lon": lon} for lon, lat in CORNERS]}],
        {"units": "degrees", "zones": [{"keep_out": True, "points": CORNERS}]},
        geojson([(10, 0), (50, 0), (0, 50)], {"keep_out": True}),
    ],
)
def test_degrees_and_metres_give_the_same_zone(saved, document):
    (zone,) = load_zones(saved(document), PARK).zones
    assert zone.keep_out
    assert zone.area.shape.bounds == pytest.approx((0, 0, 50, 50), abs=1e-3)
    assert zone.area.shape.area == pytest.approx(1000, rel=1e-4)


@pytest.mark.parametrize(
    ("document", "world", "cause"),
    [
        (geojson(CORNERS, {"keep_out": True}), INDOORS, "no datum"),
        (geojson([c[::-1] for c in CORNERS], {"keep_out": True}), PARK, "swapped"),
        (geojson(np.add(CORNERS, 1).tolist(), {"keep_out": True}), PARK, "km from"),
        ([{"keep_out": True, "points": CORNERS}], PARK, "may be degrees"),
        (geojson(CORNERS, {"keepout": True}), PARK, "did you mean 'keep_out'"),
        (geojson(CORNERS, {"name": "Pond"}), PARK, "no rule"),
        (geojson(CORNERS, {"keep_out": True}, "MultiLineString"), PARK, "no area"),
        (f"- {{surface: gras, points: {SQUARE}}}", None, "line 1.*'gras' is an unknown surface"),
        (f"- {{max_speed: 0, points: {SQUARE}}}", None, "max_speed must be between"),
        (f"- {{resistance: 2, points: {SQUARE}}}", None, "needs a `surface`"),
        ("- {keep_out: true, points: [[0, 0], [1, 1], [1, 0], [0, 1]]}", None, "crosses"),
        ("- {keep_out: true}", None, "no 'points'"),
    ],
)
def test_a_bad_zone_is_refused_with_its_cause(saved, document, world, cause):
    with pytest.raises(InputError, match=f"file.yaml.*{cause}"):
        load_zones(saved(document), world)


def test_a_zone_off_the_map_is_pointed_out(saved):
    with pytest.warns(SpherobotWarning, match="outside the map"):
        load_zones(saved("- {keep_out: true, points: [[-9, 0], [-5, 0], [-5, 5]]}"), INDOORS)


@pytest.mark.parametrize(
    "text",
    [
        "modes: [{name: jets, surfaces: [Water, sand], max_speed: 0.5, change_time: 4}]",
        "modes:\n  jets:\n    surfaces: water, sand\n    max_speed: 0.5\n    change_time: 4",
    ],
)
def test_modes_are_a_list_or_a_mapping(saved, text):
    assert load_profile(saved(text)).modes == (Mode("jets", ("water", "sand"), 0.5, change_time=4),)


@pytest.mark.parametrize(
    ("modes", "cause"),
    [
        ("[{name: a}]", "no 'surfaces'"),
        ("[{name: a, surfaces: []}]", "no surfaces"),
        ("[{name: a, surfaces: [floor], speed: 1}]", "did you mean 'max_speed'"),
        ("[{name: a, surfaces: [floor], change_time: -1}]", "change_time must be between"),
        ("[{name: a, surfaces: [floor]}, {name: a, surfaces: [sand]}]", "two modes"),
    ],
)
def test_a_bad_mode_is_refused_with_its_cause(saved, modes, cause):
    with pytest.raises(InputError, match=f"file.yaml.*{cause}"):
        load_profile(saved(f"modes: {modes}"))
