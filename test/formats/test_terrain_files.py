import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.transform import Affine
from rooms import room

from spherobot_planners import InputError, load_terrain
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.formats.ros_map import save_map
from spherobot_planners.formats.terrain import is_terrain_file

TOP_FIRST = np.array([[1.5, 2.0, 3.0], [4.0, np.nan, 6.25]])
ESRI = "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 700\ncellsize 2\nNODATA_value -1\n"
ROWS = "1.5 2 3\n4 -1 6.25\n"


def assert_sample(terrain, size=(2, 2), origin=(500, 700, 0)):
    np.testing.assert_allclose(terrain.heights[::-1], TOP_FIRST)
    assert (terrain.cell_size, terrain.origin) == (pytest.approx(size), pytest.approx(origin))


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def geotiff(path, transform, crs, values=TOP_FIRST):
    shape = {"height": 2, "width": 3, "count": 1, "dtype": "float32", "nodata": -32768}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(np.nan_to_num(values, nan=-32768), 1)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        ESRI + ROWS,
        (ESRI.upper() + "\n" + ROWS.replace(".", ",")).replace("\n", "\r\n"),
        "Survey of the north field\n" + (ESRI + ROWS).replace(" ", "\t"),
        ESRI.replace("corner 500", "center 501").replace("corner 700", "center 701") + ROWS,
        ESRI.replace("cellsize 2", "dx 20e-1\ndy 2") + ROWS.replace(" ", "\n"),
    ],
)
def test_esri_ascii_as_people_save_it(tmp_path, text, encoding):
    assert_sample(load_terrain(write(tmp_path / "a.asc", text, encoding)))
    assert is_terrain_file(write(tmp_path / "a.txt", text, encoding))


def test_geotiff_with_oblong_cells_either_way_up(tmp_path):
    north_up = geotiff(tmp_path / "a.tif", Affine(2, 0, 500, 0, -3, 706), "EPSG:32613")
    south_up = geotiff(tmp_path / "b.tif", Affine(2, 0, 500, 0, 3, 700), None, TOP_FIRST[::-1])
    for file in (north_up, south_up):
        assert_sample(load_terrain(file), (2, 3))


def test_a_turned_geotiff_keeps_its_coordinates(tmp_path):
    transform = Affine(1.6, 1.8, 500, 1.2, -2.4, 700)
    terrain = load_terrain(geotiff(tmp_path / "a.tif", transform, "EPSG:32613"))
    assert terrain.height_at([(501.7, 699.4), (506.7, 699.4)]) == pytest.approx([1.5, 6.25])


def test_degrees_become_local_metres(tmp_path):
    file = geotiff(tmp_path / "a.tif", Affine(0.001, 0, 10, 0, -0.001, 60.001), "EPSG:4326")
    terrain = load_terrain(file)
    assert terrain.cell_size == pytest.approx((55.800, 111.412), abs=0.001)  # at 60 degrees north
    assert terrain.height_at(terrain.from_degrees(10.0005, 60.0005)) == pytest.approx(1.5)
    text = ESRI.replace("500", "10").replace("700", "59.999").replace("size 2", "size 0.001")
    with pytest.warns(SpherobotWarning, match="taken as degrees"):
        guessed = load_terrain(write(tmp_path / "a.asc", text + ROWS))
    assert guessed.cell_size == pytest.approx(terrain.cell_size)
    assert load_terrain(tmp_path / "a.asc", units="metres").cell_size == (0.001, 0.001)


def test_feet_are_converted_but_the_unit_of_heights_is_asked_for(tmp_path):
    file = geotiff(tmp_path / "a.tif", Affine(10, 0, 0, 0, -10, 20), "EPSG:2263")
    with pytest.raises(InputError, match="height_scale"):
        load_terrain(file)
    assert_sample(load_terrain(file, height_scale=1), (3.048006, 3.048006), (0, 0, 0))


@pytest.mark.parametrize(("kind", "white"), [(np.uint8, 255), (np.uint16, 65535)])
def test_pictures_keep_every_grey_level(tmp_path, kind, white):
    Image.fromarray(np.array([[0, 1], [white - 1, white]], dtype=kind)).save(tmp_path / "a.png")
    with pytest.raises(InputError, match=r"a\.png: the scale is not known.*max_height"):
        load_terrain(tmp_path / "a.png")
    text = "image: C:\\gis\\a.png\nresolution: 5e-1\nmin_height: 10\nmax_height: 30\n"
    write(tmp_path / "a.yaml", text)
    for name in ("a.yaml", "a.png"):
        with pytest.warns(SpherobotWarning, match="does not exist here"):
            terrain = load_terrain(tmp_path / name)
        step = 20 / white
        np.testing.assert_allclose(terrain.heights, [[30 - step, 30], [10, 10 + step]])
        assert is_terrain_file(tmp_path / name)


def test_bare_grids_ask_for_their_scale(tmp_path):
    np.save(tmp_path / "a.npy", TOP_FIRST)
    np.savez(tmp_path / "b.npz", TOP_FIRST)
    write(tmp_path / "c.csv", "Heights\n1,5;2;3\n\n4;;6,25\n", "utf-16")
    for name in ("a.npy", "b.npz", "c.csv"):
        with pytest.raises(InputError, match=f"{name}: the scale is not known: give `cell_size`"):
            load_terrain(tmp_path / name)
        assert_sample(load_terrain(tmp_path / name, cell_size=2, origin=(500, 700)))
    np.savez(tmp_path / "d.npz", elevation=TOP_FIRST, dx=2, dy=3, xmin=500, ymin=706, ymax=700)
    assert_sample(load_terrain(tmp_path / "d.npz"), (2, 3))


def test_a_yaml_file_lays_a_map_over_the_terrain(tmp_path):
    np.save(tmp_path / "a.npy", np.zeros((4, 6)))
    save_map(room(4, 2), tmp_path / "room.yaml")
    file = write(tmp_path / "a.yaml", "grid: a.npy\ncell_size: 1\nmap: room.yaml\n")
    grid = load_terrain(file).occupancy(30)
    assert grid.clearance_at([(3.98, 1), (3, 1), (5, 3)]) == pytest.approx([0, 0.95, 1])
    assert not is_terrain_file(tmp_path / "room.yaml")
    with pytest.raises(InputError, match="lies off the terrain"):
        load_terrain(file, origin=(500, 700))


def test_an_undeclared_marker_is_no_data_and_not_a_pit(tmp_path):
    text = ESRI.replace("NODATA_value -1\n", "") + ROWS.replace("-1", "-9999")
    with pytest.warns(SpherobotWarning, match="-9999"):
        assert_sample(load_terrain(write(tmp_path / "a.asc", text)))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.asc", ESRI + "1 2 3\n4 5\n", "holds 5 heights"),
        ("a.asc", ESRI + "1 2 3\n4 x 6\n", "line 8"),
        ("a.asc", ESRI.replace("cellsize", "celsize") + ROWS, "did you mean 'cellsize'"),
        ("a.asc", ESRI.replace("ncols 3", "ncols 900000000") + ROWS, "over the limit"),
        ("a.asc", ESRI + "-1 " * 6, "every cell is no-data"),
        ("a.yaml", "grid: a.csv\ncellsize: 1\n", "did you mean 'cell_size'"),
        ("a.csv", "x,y,z\n" + "".join(f"{i**0.5},{i % 5},7\n" for i in range(12)), "even grid"),
        ("a.tif", "II*\0 and no more", "damaged"),
        ("a.npz", "PK and no more", "damaged"),
        ("a.npy", "\x93NUMPY\x01\0\x05\0{'a(\n", "damaged"),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, name, text, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        load_terrain(write(tmp_path / name, text, "latin-1"))


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[{}, {}]], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        load_terrain(tmp_path / "a.npy", cell_size=1)


def test_the_published_terrains_have_their_published_sizes(data):
    gully = load_terrain(data / "terrain" / "west_bijou_gully.asc")
    assert (np.isnan(gully.heights).sum(), gully.origin.point) == (2739, (559705, 4380220))
    volcano = load_terrain(data / "terrain" / "maunga_whau_volcano.tif")
    assert (volcano.heights.shape, volcano.cell_size) == ((87, 61), (10, 10))
    with pytest.warns(SpherobotWarning, match="degrees"):
        fault = load_terrain(data / "terrain" / "jacksboro_fault_dem.npz")
    assert fault.cell_size == pytest.approx((74.5, 92.5), abs=0.1)
