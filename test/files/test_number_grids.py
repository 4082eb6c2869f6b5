import numpy as np
import pytest

from spherobot_planners.errors import InputError
from spherobot_planners.files import number_grids
from spherobot_planners.files.number_grids import parse_grid, parse_keyed_header, parse_numbers

CLEAN = "1.5,2.125,-3\n4,nan,0.05\n"
GRID = [[1.5, 2.125, -3], [4, np.nan, 0.05]]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ", ").replace("0.05", "5e-2"),
        *(CLEAN.replace(",", delimiter).replace(".", ",") for delimiter in (";", "\t", "  ")),
        "Survey 2,,\nA,B,C\n1.5,2.125,-3,\n,,\n\n4,,0.05,\n",
        '"1,5","2,125",-3\n4,#N/A,"0,05"',
        ",0,1,2\n0,1.5,2.125,-3\n1,4,,0.05",
        '"","V1","V2","V3"\n"1",1.5,2.125,-3\n"2",4,NA,0.05',
    ],
)
def test_spellings_of_one_grid(text):
    np.testing.assert_array_equal(parse_grid(text, "f"), GRID)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5", "line 2: 2 values, but line 1 has 3"),
        ("1,x,3\n4,5,6", "line 1: value 2 must be a number, not 'x'"),
        ("#REF!,2,3\n4,5,6", "line 1: value 1 must be a number"),
        ("1 2\n3 inf", "line 2: value 2 must be a number"),
        ("1,250\t3\n4\t5", "line 1: value 1 is ambiguous"),
        ("1,5, 2,5\n3,5, 4,5", "commas both part"),
        ("only words", "no rows of numbers"),
    ],
)
def test_bad_grid_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_grid(text, "f")


@pytest.mark.parametrize("delimiter", [",", " "])
def test_too_many_cells(monkeypatch, delimiter):
    monkeypatch.setattr(number_grids, "MAX_CELLS", 5)
    with pytest.raises(InputError, match="line 2: over the limit"):
        parse_grid(CLEAN.replace(",", delimiter), "f")


def test_keyed_header_above_wrapped_numbers():
    text = "My field\nNCOLS 3\ncellsize\t0,5\nNODATA_value nan\n\n1,5 2,125\n-3\t4 nan\n 0,05\n"
    header, first_line = parse_keyed_header(text, "f")
    assert header.plain() == {"ncols": 3, "cellsize": 0.5, "nodata_value": "nan"}
    np.testing.assert_array_equal(parse_numbers(text, "f", first_line), np.ravel(GRID))
    with pytest.raises(InputError, match="line 2: NCOLS is given twice"):
        parse_keyed_header("ncols 1\nNCOLS 2\n5", "f")


def test_published_elevation_grids_agree_with_numpy(data):
    files = sorted(data.glob("terrain/*.asc"))
    assert files
    for file in files:
        text = file.read_text()
        header, first_line = parse_keyed_header(text, file)
        expected = np.loadtxt(file, skiprows=len(header.entries()))
        np.testing.assert_array_equal(parse_numbers(text, file, first_line), expected.ravel())
