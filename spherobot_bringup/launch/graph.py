"""The one description of which nodes run, with which parameters. It needs no ROS.

Launch files turn it into actions (`launch_actions.py`); tests and benchmarks start it as processes.
"""

import dataclasses
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from spherobot_planners.files.documents import read_document
from spherobot_planners.nodes.settings import NAVIGATION_NODES, SATELLITE_PARAMETERS, WorldSource
from spherobot_planners.settings import Settings

DEMO_SCENARIO = Path(__file__).parents[1] / "examples" / "demo.yaml"
# As in Nav2, each namespace has a tf tree of its own.
TF_REMAPPINGS = (("/tf", "tf"), ("/tf_static", "tf_static"))

Values = Mapping[str, Any]


@dataclass(frozen=True)
class NodeSpec:
    """A node. For one of this package's, `name` is its executable and its function in `module`."""

    name: str
    module: str
    namespace: str = ""
    params_files: Sequence[str] = ()
    parameters: Values = field(default_factory=dict)
    """These override the files."""
    remappings: Sequence[tuple[str, str]] = TF_REMAPPINGS
    package: str = "spherobot"
    executable: str = ""

    def with_parameters(self, values: Values) -> "NodeSpec":
        return dataclasses.replace(self, parameters={**self.parameters, **values})

    def command(self, folder: Path) -> list[str]:
        return NodeProcess(self.name, (self,)).command(folder)


@dataclass(frozen=True)
class NodeProcess:
    """Nodes of one namespace that run in one process."""

    name: str
    nodes: Sequence[NodeSpec]

    def params_files(self, folder: Path) -> list[str]:
        """The last is written in `folder`: a `-p` option would lose against a file's section."""
        namespace = PurePosixPath("/", self.nodes[0].namespace)
        sections = {
            str(namespace / node.name): {"ros__parameters": dict(node.parameters)}
            for node in self.nodes
        }
        file = folder / f"{'_'.join([*namespace.parts[1:], self.name])}.yaml"
        file.write_text(yaml.safe_dump(sections, allow_unicode=True), encoding="utf-8")
        return [*self.nodes[0].params_files, str(file)]

    def command(self, folder: Path) -> list[str]:
        """The command line that starts it with this interpreter."""
        first = self.nodes[0]
        words = [sys.executable, "-c", f"from {first.module} import {self.name}; {self.name}()"]
        words += ["--ros-args", "-r", f"__ns:=/{first.namespace.strip('/')}"]
        for file in self.params_files(folder):
            words += ["--params-file", file]
        for old, new in first.remappings:
            words += ["-r", f"{old}:={new}"]
        return words


def processes(nodes: Sequence[NodeSpec], composed: bool = True) -> list[NodeProcess]:
    """If `composed`, planner and navigator share one. The controller always has its own."""
    pair = [
        node
        for node in nodes
        if node.name in ("planner_server", "bt_navigator") and node.package == "spherobot"
    ]
    shared = [NodeProcess("planner_and_navigator", pair)] if composed and len(pair) == 2 else []
    return shared + [NodeProcess(n.name, [n]) for n in nodes if not (shared and n in pair)]


def navigation(
    *,
    namespace: str = "",
    use_sim_time: bool = False,
    params_file: str = "",
    map_file: str = "",
    profile: str = "",
    parameters: Mapping[str, Values] | None = None,
) -> list[NodeSpec]:
    """Planner, controller and navigator. `parameters` holds further values by node name."""
    from spherobot_planners.formats.profile import load_profile

    shared: dict[str, Any] = {"use_sim_time": use_sim_time}
    if profile:
        load_profile(profile)  # one message here, not one from each node
        shared["profile"] = profile
    own = {name: dict((parameters or {}).get(name, {})) for name in NAVIGATION_NODES}
    if map_file:
        shared["map_file"] = map_file
    files = [params_file] if params_file else []
    return [
        NodeSpec(name, "spherobot_planners.nodes.main", namespace, files, shared | own[name])
        for name in NAVIGATION_NODES
    ]


def gnss_localizer(navigation_nodes: Sequence[NodeSpec]) -> NodeSpec:
    """The satellite localiser for these nodes, on their map or terrain."""
    planner = navigation_nodes[0]
    shared = ("use_sim_time", *WorldSource.definitions())
    values = {key: value for key, value in planner.parameters.items() if key in shared}
    return dataclasses.replace(planner, name="gnss_localizer", parameters=values)


def simulation(
    scenario_file: str = str(DEMO_SCENARIO),
    *,
    namespace: str = "",
    use_sim_time: bool = True,
    params_file: str = "",
    speed: float = 1.0,
) -> list[NodeSpec]:
    """The simulator, and navigation with the scenario's settings. Raises InputError."""
    from spherobot_sim.scenario_file import load_scenario

    scenario = load_scenario(scenario_file)
    parameters = scenario_parameters(scenario)
    nodes = navigation(
        namespace=namespace,
        use_sim_time=use_sim_time,
        params_file=params_file,
        parameters=parameters,
    )
    values = {"use_sim_time": use_sim_time, "scenario": scenario_file, "speed": speed}
    values["publish_map"] = not {"map_file", "terrain"} & parameters["planner_server"].keys()
    files = nodes[0].params_files
    if scenario.gnss:
        limits = _changes(scenario.controller).items()
        own = {key: value for key, value in limits if key in SATELLITE_PARAMETERS}
        nodes.append(gnss_localizer(nodes).with_parameters(own))
    nodes.append(NodeSpec("simulator", "spherobot_sim.nodes.main", namespace, files, values))
    # Each simulator keeps its own time, so that several can run side by side.
    remappings = (*TF_REMAPPINGS, ("/clock", "clock"))
    return [dataclasses.replace(node, remappings=remappings) for node in nodes]


def scenario_parameters(scenario: Any) -> dict[str, Values]:
    """The whole robot, and whatever else the scenario changes from the defaults, by node name."""
    from spherobot_planners.nodes.settings import PlanningSettings
    from spherobot_planners.search.registry import PLANNERS, SLOPE_LIMIT_PLANNER
    from spherobot_planners.search.terrain.planner import GROUND_OPTIONS

    robot = robot_parameters(scenario.robot)
    if (scenario.robot.modes or scenario.robot.efficiency_table) and "scenario" in scenario.files:
        robot["profile"] = str(scenario.files["scenario"].absolute())  # no parameter holds a table
    ground = _changes(scenario.map.settings)
    options = scenario.planner_settings(scenario.run.seed)
    own = PLANNERS[scenario.planner].settings_class()
    hills = {"terrain": str(scenario.files["terrain"].absolute())} if scenario.terrain else {}
    shared = {key: options.pop(key) for key in GROUND_OPTIONS[1:] if hills and key in options}
    own = own.updated(options, f"planner {scenario.planner}")
    general = PlanningSettings(scenario.planner, own.safety_margin, own.goal_tolerance)
    planner = _changes(general) | {
        f"{scenario.planner}.{key}": value
        for key, value in _changes(own).items()
        if key not in ("robot_radius", *general.definitions())
    }
    planner |= {f"{SLOPE_LIMIT_PLANNER}.{key}": value for key, value in shared.items()}
    # The map topic carries cells alone, without a polygon world's shapes or a place on Earth.
    needs_file = hills or hasattr(scenario.map, "free_space") or scenario.map.georeference
    world = hills | _places(scenario)
    if needs_file and "map" in scenario.files:
        world["map_file"] = str(scenario.files["map"].absolute())
    battery = {f"battery.{k}": v for k, v in _changes(scenario.battery).items() if k != "charge"}
    if "robot_radius" in scenario.planner_options:
        planner["robot.radius"] = own.robot_radius
    seed = {"seed": scenario.run.seed} if scenario.run.seed else {}
    return {
        "planner_server": robot | world | ground | planner,
        "controller_server": robot | world | ground | _controller_parameters(scenario.controller),
        "bt_navigator": robot | world | seed | battery | _changes(scenario.mission),
    }


def robot_parameters(profile: Settings) -> dict[str, Any]:
    return {f"robot.{key}": value for key, value in profile.values().items()}


def _places(scenario: Any) -> dict[str, Any]:
    """The scenario's datum, and its own file as the one that has its zones."""
    if not (file := scenario.files.get("scenario")):
        return {}
    fields = read_document(file).fields(("datum", "zones"), others=True)
    values = {"zones": str(file.absolute())} if "zones" in fields else {}
    if "datum" in fields:
        values["datum"] = ", ".join(map(repr, fields["datum"].numbers((2, 3), "a datum")))
    return values


def _controller_parameters(settings: Any) -> dict[str, Any]:
    from spherobot_planners.control.settings import ControllerSettings

    names = {key: key for key in ControllerSettings.definitions()} | {"id": "default_controller"}
    changes = {k: v for k, v in _changes(settings).items() if k not in SATELLITE_PARAMETERS}
    return {names.get(key, f"{settings.id}.{key}"): value for key, value in changes.items()}


def _changes(settings: Settings) -> dict[str, Any]:
    definitions = settings.definitions()
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in settings.values().items()
        if value != definitions[key].default
    }
