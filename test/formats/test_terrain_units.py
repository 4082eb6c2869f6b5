import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import Affine

from spherobot_planners import InputError, load_terrain
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.formats.terrain import is_terrain_file
from spherobot_planners.world.earth import place_on

pytestmark = pytest.mark.filterwarnings("error::spherobot_planners.errors.SpherobotWarning")

US_FOOT = 1200 / 3937
GRID = "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 0\ncellsize 10\n50 50\n50 50\n"


def assert_units(terrain, across, up):
    assert terrain.cell_size == pytest.approx((10 * across,) * 2, rel=1e-7)
    assert terrain.origin.x == pytest.approx(100 * across, rel=1e-7)
    assert terrain.heights[0, 0] == pytest.approx(50 * up, rel=1e-7)


def geotiff(path, crs="EPSG:32632", unit=None, scale=1):
    shape = {"height": 2, "width": 2, "count": 1, "dtype": "float32", "crs": crs}
    with rasterio.open(path, "w", "GTiff", transform=Affine(10, 0, 100, 0, -10, 20), **shape) as f:
        f.write(np.full((2, 2), 50 / scale), 1)
        f.scales = [scale]
        if unit:
            f.units = [unit]
    return path


@pytest.mark.parametrize("form", ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019", "GeoTIFF"])
@pytest.mark.parametrize(
    ("code", "across", "up"),
    [
        ("EPSG:2263+5703", US_FOOT, 1),
        ("EPSG:2263+6360", US_FOOT, US_FOOT),
        ("EPSG:26910+8228", 1, 0.3048),
        ("EPSG:26910", 1, 1),
    ],
)
def test_cells_and_heights_each_take_their_own_unit(write, tmp_path, form, code, across, up):
    if form == "GeoTIFF":
        file = geotiff(tmp_path / "a.tif", code)
    else:
        write("SITE.Prj", pyproj.CRS(code).to_wkt(form, pretty=True))
        file = write("site.ASC", GRID)
    terrain = load_terrain(file)
    assert_units(terrain, across, up)
    expected = pyproj.Transformer.from_crs(code.split("+")[0], "EPSG:4326").transform(100, 0)
    assert terrain.georeference.to_degrees(*terrain.origin.point) == pytest.approx(
        expected, abs=3e-5
    )


@pytest.mark.parametrize(
    ("text", "across", "up"),
    [
        ("Projection STATEPLANE\r\nFipszone 405\r\nZunits METERS\r\nUnits FEET\r\n", US_FOOT, 1),
        ("Projection UTM\nZone 10\nDatum NAD83\nZunits FEET\nUnits METERS\nParameters", 1, US_FOOT),
        ("projection utm\nzone 10\nzunits 100.0\nunits meters", 1, 0.01),
        ("Projection UTM\nZone 10\nZunits NO\nUnits METERS", 1, 1),
        ("+proj=utm +zone=10 +ellps=GRS80 +towgs84=1,2,3 +units=ft +vunits=m", 0.3048, 1),
        ('LOCAL_CS["Site",LOCAL_DATUM["Peg",0],UNIT["metre",1]]', 1, 1),
    ],
)
def test_other_kinds_of_prj(write, text, across, up):
    write("a.prj", text)
    assert_units(load_terrain(write("a.asc", GRID)), across, up)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Projection UTM\nUnits CUBITS", "a.prj: units: the unit 'cubits' is not a known"),
        ("Projection UTM\nUnits FEET", "give `height_scale`"),
        ("Projection GEOGRAPHIC\nUnits DS", "'ds' is not a known"),
        ("EPSG:4807", "angles in grad"),
        ('PROJCS["cut short', "a.prj: .* is no known reference system"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused_until_it_is_given(write, text, message):
    write("a.prj", text)
    with pytest.raises(InputError, match=message):
        load_terrain(file := write("a.asc", GRID))
    assert_units(load_terrain(file, units="metres", height_scale=2), 1, 2)


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        *((name, US_FOOT) for name in ("Foot_US", "ftUS", "us-ft", "US survey foot", "U.S. Feet")),
        *(("cm", 0.01), ("Centimeters", 0.01), ("dm", 0.1), ("ft", 0.3048), ("Meter", 1)),
    ],
)
def test_the_unit_of_a_band(tmp_path, unit, metres):
    assert_units(load_terrain(geotiff(tmp_path / "a.tif", unit=unit, scale=0.5)), 1, metres)


def test_an_unknown_unit_of_a_band_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.tif: .*'cubit' is not a known.*height_scale"):
        load_terrain(file := geotiff(tmp_path / "a.tif", unit="cubit"))
    assert_units(load_terrain(file, height_scale=0.45), 1, 0.45)


def test_an_srtm_tile_has_its_outer_samples_on_whole_degrees(write):
    heights = np.arange(121, dtype=">i2").reshape(11, 11)
    heights[5, 5] = -32768
    tile = load_terrain(write("s34w071.SRTMGL3.HGT", heights.tobytes()))
    places = [place_on(tile, *degrees) for degrees in ((-33, -71), (-34, -70), (-33.1, -70.7))]
    assert tile.height_at(places) == pytest.approx([0, 120, 14])
    assert np.isnan(tile.heights).sum() == 1
    for name, data, cause in (
        ("a.hgt", heights, "its name"),
        ("N00E000.hgt", heights[1:], "short"),
    ):
        with pytest.raises(InputError, match=cause):
            load_terrain(write(name, data.tobytes()))


POINTS = [(x, y, x + 10 * y) for y in (7, 9, 11) for x in (3, 4, 5, 6)]


@pytest.mark.parametrize(
    ("name", "header", "row", "points"),
    [
        ("a.xyz", "", "{0} {1} {2}", POINTS[::-1]),
        ("a.XYZ", "", "{0},{1},{2}", sorted(POINTS)),
        ("a.xyz", "", "{0},0;{1},0;{2},0", POINTS),
        ("a.txt", "", "{0}\t{1}\t{2}", POINTS),
        ("a.csv", "Survey\nelevation (cm),Northing,Easting,note\n", "{2}00,{1},{0},ok", POINTS),
    ],
)
def test_points_on_a_grid_in_any_order(write, name, header, row, points):
    file = write(name, header + "".join(row.format(*point) + "\r\n" for point in points))
    terrain = load_terrain(file)
    assert is_terrain_file(file)
    assert (terrain.cell_size, terrain.origin.point) == ((1, 2), (2.5, 6))
    assert terrain.height_at([p[:2] for p in POINTS]) == pytest.approx([p[2] for p in POINTS])


def test_rounded_degrees_with_a_point_missing(write):
    rows = [f"{45 + j / 3600:.6f},{7 + i / 3600:.6f},{i}" for i in range(400) for j in range(3)]
    terrain = load_terrain(write("a.xyz", "\n".join(["lat,lon,z", *rows[1:]])))
    assert (terrain.heights.shape, np.isnan(terrain.heights).sum()) == ((3, 400), 1)
    assert terrain.height_at(place_on(terrain, 45.0003, 7.1)) == pytest.approx(360, abs=0.01)


def test_points_take_their_units_from_a_prj(write):
    write("a.prj", "EPSG:2263+5703")
    file = write("a.xyz", "105 5 50\n115 5 50\n105 15 50\n115 15 50")
    assert_units(load_terrain(file), US_FOOT, 1)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xyz", "0 0 1\n1 0 1\n0 1 1\n1 1 1\n1 1 2", "the point 1, 1 has two heights"),
        ("a.xyz", "0 0 1\n1 0 1\n2.5 1 1", "even grid"),
        ("a.xyz", "0 0 1\n1 0 1", "one line"),
        ("a.xyz", "0 0 1\n1 0 1\n0 1 x", "line 3"),
        ("a.xyz", "0 0 1\n#DIV/0! 0 1\n0 1 1\n1 1 1", "line 2"),
        ("a.csv", "x,y,z\n0,5,0,5,1\n1,5,1,5,1", "5 numbers where 3"),
        ("a.bil", "\1\0\2\0\0\0\3", "gdal_translate"),
    ],
)
def test_bad_points_and_foreign_grids_name_the_cause(write, name, text, message):
    file = write(name, text)
    assert is_terrain_file(file)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        load_terrain(file)


def test_a_band_that_contradicts_its_reference_system_is_reported(tmp_path):
    with pytest.warns(SpherobotWarning, match="another unit"):
        load_terrain(geotiff(tmp_path / "a.tif", "EPSG:26910+5703", unit="ft"))


def test_a_crop_keeps_every_height_in_its_place(write):
    file = write("N10E020.hgt", np.arange(121, dtype=">i2").tobytes())
    part = load_terrain(file, crop=(20.28, 10.6, 20.5, 12))
    assert part.heights.shape == (5, 3)
    assert part.height_at(place_on(part, 10.9, 20.4)) == pytest.approx(15)
    corner = part.part(part.to_map((1, 3)), (1e6, 1e6))
    assert corner.heights.shape == (2, 2)
    assert corner.height_at(place_on(corner, 10.9, 20.4)) == pytest.approx(15)
    with pytest.raises(InputError, match=r"reach into 19\.95, 9\.95, 21\.05, 11\.05"):
        load_terrain(file, crop=(10.6, 20.28, 12, 20.5))
