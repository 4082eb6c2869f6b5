import pytest

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        file = tmp_path / name
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    return write


@pytest.fixture(params=[(code, "\r\n") for code in ENCODINGS] + [("utf-8", "\r")], ids=repr)
def saved(request, write, recwarn):
    """Like `write`, in each way that editors save text."""
    encoding, line_end = request.param
    return lambda name, text: write(name, text.replace("\n", line_end).encode(encoding))


@pytest.fixture
def write_map(write):
    """A map_server YAML with a picture; a key set to None is left out."""

    def write_map(picture=b"P2 3 1 255 0 205 254", **changes):
        write("picture.pgm", picture)
        keys = {"image": "picture.pgm", "resolution": 0.05, "origin": [0.0, 0.0, 0.0], "negate": 0}
        keys |= {"occupied_thresh": 0.65, "free_thresh": 0.196} | changes
        return write("map.yaml", "".join(f"{k}: {v}\n" for k, v in keys.items() if v is not None))

    return write_map
