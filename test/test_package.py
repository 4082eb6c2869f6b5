"""What `rosdep install` brings must be enough for everything that the product imports."""

import ast
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[1]
MANIFEST = ElementTree.parse(ROOT / "package.xml")
ROSDEP_KEYS = {"PIL": "python3-pil", "tf2_ros": "tf2_ros_py", "mpl_toolkits": "python3-matplotlib"}


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_the_manifest_names_every_import():
    declared = {element.text for element in MANIFEST.iter("exec_depend")}
    files = [*ROOT.glob("spherobot_*/**/*.py"), *ROOT.glob("launch/*.py")]
    imported = {name for file in files for name in imported_packages(file)}
    foreign = {name for name in imported - sys.stdlib_module_names if "spherobot" not in name}
    foreign.remove("mujoco")  # the extra `physics`, which no robot needs
    assert {"numpy", "rclpy"} <= foreign
    assert not {n for n in foreign if not {n, f"python3-{n}", ROSDEP_KEYS.get(n)} & declared}


def test_pip_and_colcon_see_the_same_version():
    version = re.search(r'version="(.*?)"', (ROOT / "setup.py").read_text())[1]
    assert MANIFEST.findtext("version") == version
