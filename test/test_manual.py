"""Runs the manual's examples. Run this file to write docs/reference.md from the docstrings."""

import doctest
import inspect
import re
import shlex
import textwrap
from pathlib import Path

import pytest
import yaml
from manual import DOCS, code_blocks
from rooms import room

import spherobot_bringup
import spherobot_hw
import spherobot_planners
from spherobot_bringup.cli.main import main

PUBLIC = {
    name: (package, getattr(package, name))
    for package in (spherobot_planners, spherobot_hw)
    for name in package.__all__
}
INTRODUCTION = """# Python reference

The names that a program may rely on. The examples run in `spherobot_bringup/examples`, after
`from spherobot_planners import *`. Units are SI, and angles are radians.
"""


def signature(thing):
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(plain))


def markdown(thing):
    prose, *sections = re.split(
        r"(?m)^(Args|Returns|Raises|Attributes|Example):\n", inspect.getdoc(thing)
    )
    parts = [prose.strip()]
    for title, body in zip(sections[::2], map(textwrap.dedent, sections[1::2]), strict=True):
        if title == "Example":
            parts.append(f"```pycon\n{body.strip()}\n```")
        elif title == "Returns":
            parts.append(f"**Returns:** {' '.join(body.split())}")
        else:
            items = (
                " ".join(item.split()).partition(": ")
                for item in re.split(r"\n(?=\S)", body.strip())
            )
            parts.append(
                f"**{title}:**\n\n" + "\n".join(f"- `{name}`: {text}" for name, _, text in items)
            )
    return "\n\n".join(parts)


def entry(name, package, thing):
    is_base = inspect.isclass(thing) and (
        issubclass(thing, Exception) or hasattr(thing, "definitions")
    )
    parts = [f"## {name}", f"    {package.__name__}.{name}{'' if is_base else signature(thing)}"]
    parts.append(markdown(thing))
    for member, value in vars(thing).items() if inspect.isclass(thing) else ():
        is_call = inspect.isfunction(value)
        if (
            not member.startswith("_")
            and (is_call or isinstance(value, property))
            and value.__doc__
        ):
            parts += [f"### `{member}{signature(value) if is_call else ''}`", markdown(value)]
    return "\n\n".join(parts) + "\n"


def page():
    return "\n".join([INTRODUCTION, *(entry(name, *home) for name, home in PUBLIC.items())])


def test_the_reference_is_what_the_docstrings_say():
    assert (DOCS / "reference.md").read_text() == page(), "run: python test/test_manual.py"


@pytest.mark.parametrize(
    "name",
    [
        "Navigator",
        "OccupancyGrid",
        "load_map",
        "load_terrain",
        "make_planner",
        "order_goals",
        "PendulumDrive",
    ],
)
def test_each_docstrings_example_gives_what_it_shows(name, monkeypatch):
    monkeypatch.chdir(Path(spherobot_bringup.__file__).with_name("examples"))
    names = {name: thing for name, (_, thing) in PUBLIC.items()}
    examples = doctest.DocTestParser().get_doctest(
        inspect.getdoc(names[name]), names, name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


def test_the_navigators_page():
    names = {}
    exec(code_blocks("navigator.md")[0], names)
    assert (names["x"], names["y"]) == pytest.approx((8, 4), abs=0.2)


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in code_blocks("tutorial.md", "yaml"):
        Path(block.split()[1]).write_text(block)
    commands = [shlex.split(block)[1:] for block in code_blocks("tutorial.md", "bash")]
    assert [main(command) for command in commands] == [0, 0]
    assert Path("path.png").exists() and Path("trip.html").exists()


def test_the_tuning_pages_keys_are_taken():
    keys = yaml.safe_load(code_blocks("tuning.md", "yaml")[0])
    assert spherobot_planners.Navigator(room(), **keys).status == "idle"


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(page())
