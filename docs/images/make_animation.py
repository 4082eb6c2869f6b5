"""Draws docs/images/demo.gif from a run of the demo: `python docs/images/make_animation.py`."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from spherobot_bringup.launch.graph import DEMO_SCENARIO
from spherobot_sim.result import RunResult, TimedPath
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import Scenario
from spherobot_sim.scenario_file import load_scenario

WIDTH, OVERSAMPLING = 560, 2
SECONDS, SPEED_UP, FRAME_RATE = 48.0, 3.0, 10
FLOOR, WALL, CRATE, TRAIL = "#f7f6f2", "#3c4048", "#c9a36a", "#9cc3e6"
ROBOT, WALKER, GOAL = "#1769aa", "#d1495b", "#2e8b57"


def held_at(entries: list[TimedPath], time: float) -> np.ndarray:
    return next(
        (entry.points for entry in reversed(entries) if entry.time <= time + 1e-6), np.empty((0, 7))
    )


def frame(scenario: Scenario, result: RunResult, floor: Image.Image, time: float) -> Image.Image:
    grid, picture = scenario.map, floor.copy()
    pen, scale = ImageDraw.Draw(picture), floor.width / grid.cells.shape[1]

    def pixels(points: object) -> list[float]:
        return (grid.to_cells(points) * (scale, -scale) + (0, floor.height)).ravel().tolist()

    def disc(place: object, metres: float, **style: object) -> None:
        (x, y), radius = pixels(place), metres / grid.resolution * scale
        pen.ellipse([x - radius, y - radius, x + radius, y + radius], **style)

    driven = result.trajectory[result.trajectory[:, 0] <= time]
    pen.line(pixels(driven[:, 1:3]), TRAIL, 5)
    pen.line(pixels(held_at(result.plans, time)[:, :2]), ROBOT, 2)
    for number, goal in enumerate(scenario.goals):
        is_reached = result.arrivals.get(number, np.inf) <= time
        disc(goal.point, 0.22, outline=GOAL, fill=GOAL if is_reached else None, width=4)
    for _, x, y, radius in scenario.movers.at(time):
        disc((x, y), radius, fill=WALKER)
    for x, y, vx, vy, *_ in held_at(result.tracks, time):
        pen.line(pixels([(x, y), (x + 2 * vx, y + 2 * vy)]), WALKER, 3)
    _, x, y, yaw = driven[-1, :4]
    disc((x, y), 1.4 * scenario.robot.radius, fill=ROBOT)
    disc((x + 0.14 * np.cos(yaw), y + 0.14 * np.sin(yaw)), 0.07, fill=FLOOR)
    return picture.reduce(OVERSAMPLING)


def main() -> None:
    scenario = load_scenario(DEMO_SCENARIO)
    result = run_scenario(scenario)
    kinds = np.where(scenario.map.blocked, 1, 2 * scenario.world.blocked).astype(np.uint8)
    floor = Image.fromarray(kinds[::-1].copy())
    floor.putpalette(bytes.fromhex("".join(colour[1:] for colour in (FLOOR, WALL, CRATE))))
    size = [OVERSAMPLING * round(WIDTH * side / floor.width) for side in floor.size]
    floor = floor.convert("RGB").resize(size, Image.Resampling.NEAREST)
    times = np.arange(0.1, SECONDS, SPEED_UP / FRAME_RATE)
    frames = [frame(scenario, result, floor, time) for time in times]
    palette = frames[-1].quantize(32)
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in frames)
    file = Path(__file__).with_name("demo.gif")
    first.save(file, save_all=True, append_images=rest, duration=1000 // FRAME_RATE, loop=0)


if __name__ == "__main__":
    main()
