"""The spheres in MuJoCo: missions on real maps, one through the firmware, and energy."""

import argparse
import math
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.common import data_folder, print_table, timed
from benchmarks.missions import MAPS, reachable_cells, scenarios
from spherobot_hw.bridge import Bridge
from spherobot_hw.config import HardwareConfig
from spherobot_hw.drive.odometry import Motion
from spherobot_planners import Navigator, load_terrain
from spherobot_planners.control.state import Velocity
from spherobot_planners.mission.report import Report
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_planners.tour.budget import BudgetSettings
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.devices.robot import STEP, EmulatedRobot
from spherobot_sim.ground import terrain_fields
from spherobot_sim.physics.robot import PhysicalRobot
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.run import Simulation
from spherobot_sim.scenario import Scenario
from spherobot_sim.settings import RunSettings

PENDULUM = PROFILES["pendulum"]
VARIANTS = {
    "profile": PhysicsSettings(),
    "livelier": PhysicsSettings(mass_factor=1.2, arm_factor=1.2, shell_mass_factor=0.8),
    "duller": PhysicsSettings(mass_factor=0.8, arm_factor=0.8, shell_mass_factor=1.2),
    "slippery": PhysicsSettings(friction_factor=0.5),
    "sticky": PhysicsSettings(friction_factor=2.0),
}
HEADER = ["goals reached", "contacts", "least gap, m", "most roll, deg", "mean speed, m/s"]
HEADER += ["tilt error, mean and worst, deg"]
PARTS = ("missions", "firmware", "energy")
TIME_LIMIT = 900.0
SPARE = 0.05  # metres between a goal and the walls, beyond the radius
FIELD, FIELD_SLOPE = "terrain/DEM-kootenai_37x50_1x1.asc", 10.0


class Outcome(NamedTuple):
    report: Report
    robot: PhysicalRobot
    least_gap: float
    most_roll: float
    tilt_errors: np.ndarray


def missions(robot: RobotProfile, maps: list[str], count: int) -> list[Scenario]:
    """Five goals each, with a heading at every one. The maps take turns."""
    found = []
    for turn, name in enumerate(maps):
        for scenario in scenarios(name, robot, range(turn, count, len(maps)), SPARE):
            run = replace(scenario.run, simulator="mujoco", time_limit=TIME_LIMIT)
            found.append(replace(scenario, name=f"{name}, seed {run.seed}", run=run))
    return found


def simulate(scenario: Scenario) -> Outcome:
    simulation = Simulation(scenario)
    navigator, robot, states = simulation.navigator, simulation.robot, []
    navigator.start(0.0, scenario.goals, time_limit=TIME_LIMIT)
    while navigator.status == "running":
        simulation.decide()
        simulation.advance()
        states.append((robot.clearance, robot.attitude[0], math.dist(robot.tilt, robot.attitude)))
    return _outcome(scenario, navigator, robot, states)


def through_firmware(scenario: Scenario) -> Outcome:
    """Navigator, bridge, serial bytes, the compiled firmware and MuJoCo, in lockstep."""
    config = HardwareConfig(robot=scenario.robot)
    body = PhysicalRobot(scenario, config)
    navigator, states = Navigator(scenario.map, _config=scenario), []
    with (
        closing(EmulatedRobot(config, body.world, scenario.start, body=body)) as robot,
        closing(Bridge(robot.config, robot.open_bus)) as bridge,
    ):
        bridge.deskewer.mount = np.eye(4)
        bridge.deskewer.mount[2, 3] = scenario.robot.scan_height
        while navigator.status in ("idle", "running"):
            robot.advance()
            _read_devices(bridge, navigator, body)
            if round(body.time / STEP) % 5 == 0:
                if navigator.status == "idle" and body.time > 3:
                    navigator.start(body.time, scenario.goals, time_limit=TIME_LIMIT)
                navigator.set_pose(body.time, *body.pose)
                bridge.command(Velocity(*navigator.step(body.time)), body.time)
            tilt = bridge.pendulum.drive.roll, bridge.pendulum.drive.pitch
            states.append((body.clearance, body.attitude[0], math.dist(tilt, body.attitude)))
    return _outcome(scenario, navigator, body, states)


def _read_devices(bridge: Bridge, navigator: Navigator, body: PhysicalRobot) -> None:
    now, lidar = body.time, bridge.config.lidar
    for motion in bridge.step_board(now):
        if isinstance(motion, Motion):
            roll, pitch, skew = Rotation.from_euler("XY", motion.tilt).as_euler("xyz")
            x, y, yaw = motion.pose
            navigator.set_odometry(motion.time, x, y, yaw + skew, *motion.velocity)
            navigator.set_tilt(motion.time, roll, pitch)
    if round(now / STEP) % 2:
        bridge.step_imu(now)
        for scan in bridge.step_lidar(now):
            if scan.tilted_ranges is not None:
                navigator.add_scan(
                    scan.time,
                    scan.tilted_ranges,
                    angle_min=-math.pi,
                    angle_increment=math.tau / lidar.beams,
                    range_min=lidar.range_min,
                    range_max=lidar.range_max,
                )


def _outcome(
    scenario: Scenario, navigator: Navigator, robot: PhysicalRobot, states: list
) -> Outcome:
    for trouble in [*navigator.report.missed, *robot.contacts]:
        print(f"{scenario.name}: {trouble}")
    gaps, rolls, errors = np.transpose(states)
    most_roll = math.degrees(np.abs(rolls).max())
    return Outcome(navigator.report, robot, gaps.min(), most_roll, np.degrees(errors))


def summary(outcomes: list[Outcome]) -> list[object]:
    robots = [each.robot for each in outcomes]
    errors = np.concatenate([each.tilt_errors for each in outcomes])
    return [
        f"{sum(len(each.report.arrivals) for each in outcomes)} of {5 * len(outcomes)}",
        sum(len(robot.contacts) for robot in robots),
        round(min(each.least_gap for each in outcomes), 3),
        round(max(each.most_roll for each in outcomes), 1),
        round(sum(robot.distance for robot in robots) / sum(robot.time for robot in robots), 2),
        f"{errors.mean():.1f}, {errors.max():.1f}",
    ]


def variant_row(variant: str, usual: list[Scenario]) -> list[object]:
    runs = [timed(simulate, replace(each, physics=VARIANTS[variant])) for each in usual]
    pace = sum(outcome.robot.time for _, outcome in runs) / sum(cpu for cpu, _ in runs) * 1000
    return [variant, *summary([outcome for _, outcome in runs]), round(pace)]


def field_missions(robot: RobotProfile, count: int) -> list[Scenario]:
    ground = terrain_fields(load_terrain(data_folder() / FIELD), max_slope=FIELD_SLOPE)
    cells, found = reachable_cells(ground["map"], 1.0), []
    planner = {"planner": "smooth_energy", "planner_options": {"max_ground_slope_deg": FIELD_SLOPE}}
    for seed in range(count):
        start, *goals = np.random.default_rng(seed).choice(cells, 6).tolist()
        task = {"start": Pose(*start), "goals": [Goal(*goal) for goal in goals]}
        run = RunSettings(seed=seed, simulator="mujoco")
        found.append(
            Scenario(name=f"field {seed}", robot=robot, run=run, **task, **ground, **planner)
        )
    return found


def energy_row(ground: str, arm: float) -> list[object]:
    """With an efficiency of 1, what is planned is the motor's work."""
    robot = replace(PENDULUM, rolling_arm=arm, efficiency=1.0)
    tasks = missions(robot, [ground], 2) if ground in MAPS else field_missions(robot, 2)
    outcomes = [simulate(replace(task, battery=BudgetSettings(capacity=1e6))) for task in tasks]
    planned = sum(each.report.planned_energy for each in outcomes)
    work = sum(each.robot.body.motor_work for each in outcomes)
    return [
        ground,
        arm,
        summary(outcomes)[0],
        round(planned),
        round(work),
        round(work / planned, 2),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--profile", choices=PROFILES, default="pendulum")
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument(
        "--maps", nargs="+", choices=MAPS, default=["depot", "warehouse", "aws_small_house"]
    )
    parser.add_argument("--missions", type=int, default=20, help="of five goals, in all")
    options = parser.parse_args()
    if "missions" in options.parts:
        usual = missions(PROFILES[options.profile], options.maps, options.missions)
        rows = (variant_row(variant, usual) for variant in options.variants)
        print_table(["true robot", *HEADER, "x real time"], rows)
    if "firmware" in options.parts:
        print_table(HEADER, [summary([through_firmware(missions(PENDULUM, ["depot"], 1)[0])])])
    if "energy" in options.parts:
        header = ["ground", "rolling_arm, m", "goals", "planned, J", "motor work, J", "ratio"]
        arms = (PENDULUM.rolling_arm, 0.005)
        print_table(header, (energy_row(g, arm) for g in ("depot", "field") for arm in arms))


if __name__ == "__main__":
    main()
