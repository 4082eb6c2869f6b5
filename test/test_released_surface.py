"""What a release's manual named must work in every later one. Add to these lists; never remove."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
import yaml

from spherobot_bringup.cli.main import main
from spherobot_planners.search.registry import PLANNERS
from spherobot_sim.scenario_file import load_scenario

ROOT = Path(__file__).parents[1]
RELEASED = yaml.safe_load(Path(__file__).with_name("released_surface.yaml").read_text())


@pytest.mark.parametrize("name", RELEASED["python"])
def test_python_names_and_their_arguments(name):
    found, arguments = resolve_name(name), RELEASED["python"][name]
    if arguments:
        parameters = inspect.signature(found).parameters.values()
        positional = [p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
        ordered, _, keywords = (part.split() for part in arguments.partition("*"))
        assert positional[: len(ordered)] == ordered
        assert set(keywords) <= {p.name for p in parameters}
        assert all(
            p.name in arguments or p.default is not p.empty or p.kind == p.VAR_KEYWORD
            for p in parameters
        )
    assert found is not None


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command, capsys):
    try:
        main([command, "--help"])
    except SystemExit as end:
        assert not end.code
    shown = capsys.readouterr().out.replace(",", " ").split()
    assert set(RELEASED["flags"][command].split()) <= set(shown)


@pytest.mark.parametrize("planner", RELEASED["planners"])
def test_planner_settings(planner):
    assert PLANNERS[planner].settings_class().updated(RELEASED["planners"][planner])


def test_a_scenario_with_every_key(tmp_path):
    lab = str(ROOT / "spherobot_bringup" / "examples" / "lab.yaml")
    keys = RELEASED["scenario"] | {"map": lab, "world": lab}
    (tmp_path / "all.yaml").write_text(yaml.safe_dump(keys))
    scenario = load_scenario(tmp_path / "all.yaml")
    for group in ("robot", "controller", "mission", "lidar", "battery"):
        assert keys[group].items() <= getattr(scenario, group).values().items()


@pytest.mark.parametrize("file", RELEASED["parameters"])
def test_ros_parameters(file):
    """The files are written from what the nodes declare; their own tests hold them to that."""
    text = re.sub(r"# (?=[a-z_.]+: \S+$)", "", (ROOT / "config" / file).read_text(), flags=re.M)
    today = {
        node: set(names_in(section["ros__parameters"]))
        for node, section in yaml.safe_load(text).items()
    }
    for node, names in RELEASED["parameters"][file].items():
        assert set(names.split()) - today[node] - today.get("/**", set()) == set()


def names_in(parameters):
    for name, value in parameters.items():
        yield from (
            (f"{name}.{key}" for key in names_in(value)) if isinstance(value, dict) else [name]
        )


@pytest.mark.parametrize("file", RELEASED["launch_arguments"])
def test_launch_arguments(file):
    shared = ROOT / "spherobot_bringup" / "launch" / "launch_actions.py"
    text = (ROOT / "launch" / file).read_text() + shared.read_text()
    assert [
        name for name in RELEASED["launch_arguments"][file].split() if f'"{name}":' not in text
    ] == []


def test_executables():
    text = (ROOT / "setup.py").read_text()
    for name in RELEASED["executables"].split():
        assert callable(resolve_name(text.split(f'"{name} = ')[1].split('"')[0]))
