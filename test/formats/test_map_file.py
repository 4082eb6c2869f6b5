import io
import math
import struct
import zlib

import numpy as np
import pytest
import yaml
from PIL import Image

from spherobot_planners import InputError, load_map
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.formats.ros_map import save_map
from spherobot_planners.world.grid import OccupancyGrid

pytestmark = pytest.mark.filterwarnings("error::spherobot_planners.errors.SpherobotWarning")

GREYS = np.arange(256, dtype=np.uint8).reshape(8, 32)
EVERY_GREY = b"P5 32 8 255\n" + GREYS.tobytes()
WIDE_GREYS = GREYS.astype(np.uint16) * 257


def png(image, **options):
    output = io.BytesIO()
    image.save(output, "PNG", **options)
    return output.getvalue()


def map_server_cell(grey, mode="trinary", negate=0, free=0.196, occupied=0.65):
    if mode == "raw":
        return grey if grey <= 100 else -1
    darkness = grey / 255 if negate else 1 - grey / 255
    if darkness <= free:
        return 0
    if darkness >= occupied:
        return 100
    return round(100 * (darkness - free) / (occupied - free)) if mode == "scale" else -1


def expected_cells(greys, *rules):
    return np.array([map_server_cell(grey, *rules) for grey in range(256)])[greys][::-1]


@pytest.mark.parametrize("negate", [0, 1, "true"])
@pytest.mark.parametrize("mode", ["trinary", "Scale", "RAW"])
def test_every_grey_follows_map_server(write_map, mode, negate):
    grid = load_map(write_map(EVERY_GREY, mode=mode, negate=negate))
    assert np.array_equal(grid.cells, expected_cells(GREYS, mode.lower(), negate))


@pytest.mark.parametrize(
    "picture",
    [
        b"P5\n# made by\n32 # wide\n8\n#\n255\n" + GREYS.tobytes(),
        b"P5\r\n32 8\r\n255\r\n" + GREYS.tobytes(),
        b"P5 32 8 65535\n" + WIDE_GREYS.astype(">u2").tobytes(),
        b"P5 32 8 1020\n" + (GREYS.astype(int) * 4).astype(">u2").tobytes(),
        b"P2\r\n32 8\r\n510\r\n# row\r\n" + " ".join(str(2 * g) for g in range(256)).encode(),
        png(Image.fromarray(WIDE_GREYS)),
        *(png(Image.fromarray(GREYS).convert(mode)) for mode in ("L", "P", "LA", "RGB", "RGBA")),
    ],
    ids=range(11),
)
def test_every_kind_of_picture_gives_the_same_map(write_map, picture):
    grid = load_map(write_map(picture, mode="scale"))
    assert np.array_equal(grid.cells, expected_cells(GREYS, "scale"))


@pytest.mark.parametrize(
    "picture",
    [
        png(Image.frombytes("LA", (2, 1), bytes([0, 255, 90, 254]))),
        png(Image.frombytes("RGBA", (2, 1), bytes([0, 0, 0, 255, 90, 90, 90, 0]))),
        png(Image.frombytes("L", (2, 1), bytes([0, 90])), transparency=90),
        png(Image.frombytes("L", (2, 1), bytes([0, 90])).convert("P"), transparency=90),
    ],
    ids=range(4),
)
def test_see_through_pixels_are_unknown_except_in_raw_mode(write_map, picture):
    assert load_map(write_map(picture, mode="scale")).cells.tolist() == [[100, -1]]
    assert load_map(write_map(picture, mode="raw")).cells.tolist() == [[0, 90]]


def test_thresholds_are_inclusive(write_map):
    file = write_map(b"P2 2 1 255 0 255", free_thresh=0, occupied_thresh=1)
    assert load_map(file).cells.tolist() == [[100, 0]]


def test_unknown_grey_that_reads_as_free_is_followed_with_a_warning(write_map):
    with pytest.warns(SpherobotWarning, match="grey 205.*0.196"):
        assert load_map(write_map(free_thresh=0.25)).cells.tolist() == [[100, 0, 0]]
    assert not load_map(write_map(b"P2 1 1 255 254", free_thresh=0.25)).blocked.any()


def test_origin_yaw_turns_the_map(write_map):
    grid = load_map(write_map(resolution=1, origin=[10, 20, math.pi / 2]))
    assert grid.to_map([2.5, 0.5]) == pytest.approx([9.5, 22.5])
    assert grid.to_cells([9.5, 22.5]) == pytest.approx([2.5, 0.5])


def test_walls_just_below_full_occupancy_still_block(write_map):
    file = write_map(b"P2 5 1 255 99 65 64 0 255", mode="raw")
    assert load_map(file).blocked.tolist() == [[1, 1, 0, 0, 1]]
    opened = load_map(file, occupied_threshold=90, allow_unknown=True)
    assert opened.blocked.tolist() == [[1, 0, 0, 0, 0]]


@pytest.mark.parametrize(
    "image",
    ["/home/ann/picture.pgm", r"C:\maps\picture.pgm", r'"C:\Users\new\picture.pgm"', "Picture.PGM"],
)
def test_picture_beside_the_yaml_stands_in_for_another_machines_path(write_map, image):
    with pytest.warns(SpherobotWarning, match="using .*picture.pgm"):
        assert load_map(write_map(image=image)).cells.tolist() == [[100, -1, 0]]


def test_yaml_typed_by_hand(saved, write):
    write("Küche.pgm", b"P2 3 1 255 0 205 254")
    text = (
        "Image:\tKüche.pgm\n\nresolution: 5e-2\norigin: [-1,5, 2,25, 0]\nnegate: false\n"
        "occupied_thresh: 0,65\nfree_thresh: '0.196'\nsaved_by: someone\n"
    )
    grid = load_map(saved("map.yaml", text))
    assert (grid.resolution, grid.origin) == (0.05, (-1.5, 2.25, 0))
    assert grid.cells.tolist() == [[100, -1, 0]]


def huge_png():
    data = bytearray(png(Image.new("L", (1, 1))))
    data[16:24] = struct.pack(">II", 11_000, 11_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    return bytes(data)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": None}, "gives no 'resolution'"),
        ({"resolution": 0}, "line 2: resolution must be between"),
        ({"resolution": None, "resolutoin": 1}, "did you mean 'resolution'"),
        ({"mdoe": "raw"}, "did you mean 'mode'"),
        ({"mode": "trinery"}, "did you mean 'trinary'"),
        ({"origin": [1, 2]}, r"line 3: origin must be \[x, y, yaw\]"),
        ({"origin": "[0, -nan, 0]"}, "must be a number, not '-nan'"),
        ({"free_thresh": 25}, "free_thresh must be between 0 and 1"),
        ({"image": "gone.pgm"}, "line 1: image: no such file"),
        ({"image": "."}, "is a folder"),
        ({"picture": EVERY_GREY[:-1]}, "holds 255 pixels"),
        ({"picture": b"P2 1 1 15 16"}, "grey 16 is above"),
        ({"picture": b"P2 1 1 15 -1"}, "only whole numbers"),
        ({"picture": b"P5 0 0 255\n"}, "is empty"),
        ({"picture": b"P5 99999 99999 255\n"}, "over the limit"),
        ({"picture": huge_png()}, "over the limit"),
        ({"picture": png(Image.fromarray(GREYS))[:50]}, "damaged"),
        ({"picture": b"%!PS-Adobe-3.0 EPSF-3.0"}, "not a PGM or PNG"),
    ],
)
def test_bad_map_names_the_cause(write_map, changes, message):
    with pytest.raises(InputError, match=message):
        load_map(write_map(**changes))


def test_picture_in_place_of_the_yaml(write):
    with pytest.raises(InputError, match=r"give the map's YAML file, such as lab\.yaml"):
        load_map(write("lab.pgm", EVERY_GREY))


@pytest.mark.parametrize("cells", [[[0, 100, -1], [0, 0, 100]], [[0, 37, -1], [99, 1, 100]]])
def test_saved_map_reads_back_and_keeps_unknown_unknown(tmp_path, cells):
    file = tmp_path / "a: b.yaml"
    save_map(OccupancyGrid(cells, 0.03, (1.5, -2e-7, 0.3)), file)
    grid = load_map(file)
    assert (grid.cells.tolist(), grid.resolution, grid.origin) == (cells, 0.03, (1.5, -2e-7, 0.3))
    assert yaml.safe_load(file.read_text())["free_thresh"] == 0.196


MOVING_AI = "type octile\nheight 2\nwidth 3\nmap\n.@G\nTSW\n"


def test_moving_ai_map_has_its_first_row_at_the_top(saved):
    grid = load_map(saved("a.map", MOVING_AI))
    assert grid.blocked.tolist() == [[1, 0, 1], [0, 1, 0]]
    assert (grid.resolution, grid.origin) == (1, (0, 0, 0))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TSW", "TS", "line 6: 2 cells"),
        ("TSW", "T?W", r"line 6: '\?'"),
        ("TSW\n", "", "1 rows, but the height is 2"),
        ("width 3", "width 999999999", "over the limit"),
        ("width 3", "", "must give `width`"),
    ],
)
def test_bad_moving_ai_map_names_the_cause(write, old, new, message):
    with pytest.raises(InputError, match=message):
        load_map(write("a.map", MOVING_AI.replace(old, new)))


def test_published_maps_agree_with_pillow_and_pyyaml(data, recwarn):
    files = sorted(data.glob("ros_maps/*/*.yaml"))
    assert files
    for file in files:
        keys = yaml.safe_load(file.read_text())
        greys = np.asarray(Image.open(file.parent / keys["image"]).convert("L"))
        rules = (keys[key] for key in ("negate", "free_thresh", "occupied_thresh"))
        expected = expected_cells(greys, keys.get("mode", "trinary"), *rules)
        assert np.array_equal(load_map(file).cells, expected), file


@pytest.mark.parametrize("yaw", ["nan", "-nan", ".NaN"])
def test_an_origin_with_no_yaw_is_not_turned(write_map, yaw):
    with pytest.warns(SpherobotWarning, match="line 3: origin .* taken as 0"):
        assert load_map(write_map(origin=f"[-1.5, 2, {yaw}]")).origin == (-1.5, 2, 0)
