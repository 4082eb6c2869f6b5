import pytest

from spherobot_planners.errors import InputError
from spherobot_planners.files import tables
from spherobot_planners.files.table_layout import Column

COLUMNS = [Column(name, required=True, units=tables.LENGTH_UNITS) for name in "xy"]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("x,y\n", "1,2\n"),
        ("Title\n\nx,y\nm,m\n", "1,2\n\n,,\n# 3,4\n"),
        ("", "x,y\n1,2\n"),
        ("x,y,note\n", '1,2,"two\nlines"\n'),
    ],
)
def test_one_row_over_the_limit_is_refused_without_reading_the_rows(monkeypatch, head, row):
    assert len(tables.parse_table(head + row * 50, "a.csv", COLUMNS, list, 50).lines) == 50
    monkeypatch.delattr(tables, "_read_rows")
    with pytest.raises(InputError, match="over the limit of 50 rows"):
        tables.parse_table(head + row * 51, "a.csv", COLUMNS, list, 50)
