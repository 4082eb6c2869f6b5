import json
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

from spherobot_bringup.cli.main import main


class Answer(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def room(tmp_path, monkeypatch):
    """Work in a folder holding `room.yaml`: x from -4 to 4, y from -3 to 3.

    A wall along x = 0 rises to y = 1, and a closed box surrounds (2.9, 1.9).
    """
    pixels = np.full((60, 80), 254, np.uint8)
    pixels[[0, -1]] = pixels[:, [0, -1]] = 0
    pixels[:40, 38:42] = 0
    pixels[40, 60:] = pixels[40:, 60] = 0
    pixels[5:15, 5:15] = 205  # unknown, around (-3, -2)
    Image.fromarray(pixels[::-1]).save(tmp_path / "room.png")
    (tmp_path / "room.yaml").write_text(
        "image: room.png\nresolution: 0.1\norigin: [-4, -3, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def spherobot(room, capsys):
    def run(line):
        code = main(line.split())
        answer = Answer(code, *capsys.readouterr())
        assert "Traceback" not in answer.err, answer.err
        return answer

    return run
