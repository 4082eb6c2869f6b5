"""Holds the rules in docs/architecture.md."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = [
    ["spherobot_planners.files"],
    ["spherobot_planners.world", "spherobot_planners.robot"],
    ["spherobot_planners.formats", "spherobot_planners.perception"],
    ["spherobot_planners.search", "spherobot_planners.control"],
    ["spherobot_planners.tour"],
    ["spherobot_planners.mission"],
    ["spherobot_planners.config_keys", "spherobot_planners.readings"],
    ["spherobot_planners.navigator", "spherobot_planners.nodes"],
    ["spherobot_hw"],
    ["spherobot_sim"],
    ["spherobot_bringup"],
]
ROS = re.compile(r"rclpy|tf2_ros|launch(_ros)?$|ament_index_python|\w+_(msgs|srvs|interfaces)$")
NODE_MODULE = re.compile(r"\.nodes\.|\.node$|^spherobot_bringup\.launch\.\w+_actions$")


def imports_of(path):
    text = path.read_text()
    if path.suffix != ".py":
        return re.findall(r"^from (\S+) c?import", text, re.MULTILINE)
    names = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


@pytest.fixture(scope="module")
def imports():
    sources = [p for p in ROOT.glob("spherobot_*/**/*") if p.suffix in (".py", ".pyx", ".pxd")]
    pairs = [
        (".".join(path.relative_to(ROOT).with_suffix("").parts), name)
        for path in sources
        for name in imports_of(path)
    ]
    assert ("spherobot_planners.mission.mission", "spherobot_planners.mission.leg.Leg") in pairs
    return pairs


def place(module):
    for level, packages in enumerate(LAYERS):
        for package in packages:
            if f"{module}.".startswith(f"{package}."):
                return level, package
    return -1, ""


def test_imports_point_one_way(imports):
    def allowed(importer, imported):
        (level, package), (other_level, other) = place(importer), place(imported)
        return other_level < level or other == package

    assert [pair for pair in imports if not allowed(*pair)] == []


def test_only_node_modules_import_ros(imports):
    users = {module for module, name in imports if ROS.match(name.split(".")[0])}
    assert "spherobot_planners.nodes.navigator.server" in users
    assert sorted(module for module in users if not NODE_MODULE.search(module)) == []


def test_no_two_classes_share_a_name():
    sources = [p for p in ROOT.glob("spherobot_*/**/*") if p.suffix in (".py", ".pyx")]
    names = Counter(
        name
        for path in sources
        for name in re.findall(r"(?m)^(?:cdef )?class (\w+)", path.read_text())
    )
    assert names["Navigator"] == 1
    assert [name for name, count in names.items() if count > 1] == []
