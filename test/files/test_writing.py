import csv
import errno
import io
import os

import pytest

from spherobot_planners.errors import InputError
from spherobot_planners.files.writing import atomic_write, csv_text


def test_full_disk_leaves_the_old_file_and_nothing_else(write, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    file = write("report.html", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"report\.html: cannot be written: No space"):
        atomic_write(file, "new")
    assert (file.read_text(), list(file.parent.iterdir())) == ("old", [file])


def test_link_and_permissions_survive(write, tmp_path):
    file, link = write("real", "old"), tmp_path / "link"
    file.chmod(0o640)
    link.symlink_to(file)
    atomic_write(link, "né")
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == ("né".encode(), 0o640)


def test_unusable_target_names_the_cause(tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        atomic_write(tmp_path / "gone" / "a.png", b"")
    with pytest.raises(InputError, match="directory"):
        atomic_write(tmp_path, b"")


def test_text_cannot_become_a_formula_and_numbers_stay_numbers():
    text = csv_text(["name", "x"], [["=1+1", -2.5], [" @a", None], ['a,"b"\r=c', 1]])
    rows = list(csv.reader(io.StringIO(text, newline="")))
    assert rows == [["name", "x"], ["'=1+1", "-2.5"], ["' @a", ""], ['a,"b"\r=c', "1"]]
