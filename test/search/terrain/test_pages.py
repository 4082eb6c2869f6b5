from pathlib import Path

import yaml
from manual import code_blocks

import spherobot_bringup
from spherobot_planners import Navigator, load_map

EXAMPLES = Path(spherobot_bringup.__file__).with_name("examples")


def test_the_zones_page_prints_what_it_shows(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES)
    code = "\n".join(code_blocks("zones.md"))
    exec(code, {})
    shown = [line[2:] for line in code.splitlines() if line.startswith("# ")]
    assert capsys.readouterr().out.splitlines() == shown
    zones, robot = map(yaml.safe_load, code_blocks("zones.md", "yaml"))
    assert Navigator(load_map("pond_map.yaml"), robot=robot, **zones).status == "idle"
