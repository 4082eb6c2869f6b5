"""The one description of which nodes run, with which parameters. It needs no ROS.

Launch files turn it into actions (`actions.py`); tests and benchmarks start it as processes.
"""

import dataclasses
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from spherobot_planners.nodes.settings import NAVIGATION_NODES
from spherobot_planners.settings import Settings

DEMO_SCENARIO = Path(__file__).parents[1] / "examples" / "demo.yaml"
# As in Nav2, each namespace has a tf tree of its own.
TF_REMAPPINGS = (("/tf", "tf"), ("/tf_static", "tf_static"))

Values = Mapping[str, Any]


@dataclass(frozen=True)
class NodeSpec:
    """One of this package's nodes. `name` is also its executable, and its function in `module`."""

    name: str
    module: str
    namespace: str = ""
    params_files: Sequence[str] = ()
    parameters: Values = field(default_factory=dict)
    """These override the files."""
    remappings: Sequence[tuple[str, str]] = TF_REMAPPINGS

    def with_parameters(self, values: Values) -> "NodeSpec":
        return dataclasses.replace(self, parameters={**self.parameters, **values})

    def command(self, folder: Path) -> list[str]:
        """The command line that starts it with this interpreter. It writes a file in `folder`."""
        # A `-p` option would lose against a file's section for this node.
        full_name = str(PurePosixPath("/", self.namespace, self.name))
        own_file = folder / f"{full_name[1:].replace('/', '_')}.yaml"
        own_file.write_text(yaml.safe_dump({full_name: {"ros__parameters": dict(self.parameters)}}))
        words = [sys.executable, "-c", f"from {self.module} import {self.name}; {self.name}()"]
        words += ["--ros-args", "-r", f"__ns:=/{self.namespace.strip('/')}"]
        for file in (*self.params_files, str(own_file)):
            words += ["--params-file", file]
        for old, new in self.remappings:
            words += ["-r", f"{old}:={new}"]
        return words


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
        own["planner_server"]["map_file"] = map_file
    files = [params_file] if params_file else []
    return [
        NodeSpec(name, "spherobot_planners.nodes.main", namespace, files, shared | own[name])
        for name in NAVIGATION_NODES
    ]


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

    nodes = navigation(
        namespace=namespace,
        use_sim_time=use_sim_time,
        params_file=params_file,
        parameters=scenario_parameters(load_scenario(scenario_file)),
    )
    values = {"use_sim_time": use_sim_time, "scenario": scenario_file, "speed": speed}
    files = nodes[0].params_files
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
    planner |= hills | {f"{SLOPE_LIMIT_PLANNER}.{key}": value for key, value in shared.items()}
    # The map topic carries cells alone, without a polygon world's exact shapes.
    if (hills or hasattr(scenario.map, "free_space")) and "map" in scenario.files:
        planner["map_file"] = str(scenario.files["map"].absolute())
    battery = {f"battery.{k}": v for k, v in _changes(scenario.battery).items() if k != "charge"}
    if "robot_radius" in scenario.planner_options:
        planner["robot.radius"] = own.robot_radius
    seed = {"seed": scenario.run.seed} if scenario.run.seed else {}
    return {
        "planner_server": robot | ground | planner,
        "controller_server": robot | ground | _controller_parameters(scenario.controller),
        "bt_navigator": robot | seed | hills | battery | _changes(scenario.mission),
    }


def robot_parameters(profile: Settings) -> dict[str, Any]:
    return {f"robot.{key}": value for key, value in profile.values().items()}


def _controller_parameters(settings: Any) -> dict[str, Any]:
    from spherobot_planners.control.settings import ControllerSettings

    names = {key: key for key in ControllerSettings.definitions()} | {"id": "default_controller"}
    return {names.get(k, f"{settings.id}.{k}"): value for k, value in _changes(settings).items()}


def _changes(settings: Settings) -> dict[str, Any]:
    definitions = settings.definitions()
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in settings.values().items()
        if value != definitions[key].default
    }
