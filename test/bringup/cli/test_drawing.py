import base64
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import ImageColor

from spherobot_bringup.report import picture
from spherobot_bringup.report.page import save_report
from spherobot_bringup.report.plots import RouteMarks, route_figure
from spherobot_bringup.report.replay_data import replay_data
from spherobot_planners.errors import NoPath
from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.zones import zones_from_value
from spherobot_planners.mission.report import Event, Miss
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.result import Contact, RunResult, TimedPath
from spherobot_sim.scenario import Scenario

MARKUP = '</script><b id="loose">$name & "co"</b><!--'


def block_at(row, column, origin=(0, 0, 0)):
    """10 x 8 m with one blocked square metre."""
    cells = np.zeros((80, 100))
    cells[row : row + 10, column : column + 10] = 100
    return OccupancyGrid(cells, 0.1, origin)


def recorded(seconds, crowd=2):
    """A run in circles that uses every layer of the report."""
    t = np.arange(0, seconds + 0.01, 0.05)
    x, y = 5 + 2 * np.cos(t / 2), 4 + 2 * np.sin(t / 2)
    trajectory = np.column_stack([t, x, y, t / 2 + np.pi / 2, t * 0 + 1, t * 0 + 0.5])
    rng = np.random.default_rng(0)
    walkers = np.column_stack([range(crowd), rng.uniform(1, 7, (crowd, 2)), [0.25] * crowd])
    tracks = np.column_stack([walkers[:, 1:3], np.tile([0.8, 0, 0.25, 0.05, 0.2], (crowd, 1))])
    scan = rng.uniform(0, 8, (90, 2))
    goals = [Goal(7, 4, 1.0, MARKUP), Goal(2, 7, None, MARKUP)]
    scenario = Scenario(block_at(0, 0), Pose(7, 4), goals, block_at(60, 80), name=MARKUP)
    return scenario, RunResult(
        status="partial",
        reason=MARKUP,
        order=[0],
        arrivals={0: 1.0},
        missed=[Miss(1, NoPath(MARKUP))],
        contacts=[Contact(1.5, 6, 5, walker=MARKUP, at_fault=True)],
        trajectory=trajectory,
        clearance=np.ones(len(t)),
        plans=[TimedPath(time, scan[:20]) for time in t[::200]],
        scans=[TimedPath(time, scan) for time in t[::4]],
        events=[Event(0.0, MARKUP)],
        time_s=seconds,
        distance_m=seconds,
        walkers=[TimedPath(time, walkers) for time in t[::4]],
        tracks=[TimedPath(time, tracks) for time in t[::4]],
        attitude=np.column_stack([0.1 * np.sin(t), 0.05 * np.cos(t)]),
        sensed=[TimedPath(time, rng.uniform(8, 9, (30, 2))) for time in t[::20]],
    )


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


def test_a_plot_turns_the_map_by_its_origins_yaw():
    # A quarter turn about (3, 1) takes the block 6.5 m along and 1.5 m up to (1.5, 7.5).
    grid = block_at(10, 60, origin=(3, 1, np.pi / 2))
    figure = route_figure(grid, np.array([[-4, 2], [-4, 3]]), RouteMarks([Goal(-4, 3)]), "")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    for place, colour in (((1.5, 7.5), picture.WALL), ((-3.5, 7.5), picture.FLOOR)):
        column, row = figure.axes[0].transData.transform(place).astype(int)
        assert tuple(pixels[row, column, :3]) == ImageColor.getrgb(colour)


def test_world_and_map_are_compared_in_the_map_frame():
    grid = block_at(20, 20)
    assert picture.surplus_picture(block_at(10, 10, origin=(1, 1, 0)), grid, "red") is None
    moved = picture.surplus_picture(block_at(20, 20, origin=(1, 1, 0)), grid, "red")
    assert np.allclose(moved.corners, [[3, 3], [4, 3], [4, 4], [3, 4]])


def test_users_text_stays_text_and_nothing_is_fetched(tmp_path):
    save_report(tmp_path / "run.html", *recorded(2))
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((tmp_path / "run.html").read_text())
    assert not [tag for tag, _ in tags if tag == "b"]
    assert sum(MARKUP in text for text in texts) == 8
    links = [given[key] for _, given in tags for key in ("src", "href") if key in given]
    assert links == ["data:,"]


def test_an_hour_in_a_crowd_on_a_large_map_stays_light(tmp_path):
    scenario, result = recorded(3600, crowd=30)
    cells = np.zeros((2000, 2000))
    cells[::40] = cells[:, ::50] = 100
    scenario = replace(scenario, map=OccupancyGrid(cells, 0.05), world=None)
    save_report(tmp_path / "run.html", scenario, result)
    assert (tmp_path / "run.html").stat().st_size < 5e6


def test_thinning_hides_no_near_miss_and_no_lurch():
    scenario, result = recorded(1300)
    result.clearance[1001] = 0.01
    result.attitude[2002, 0] = -np.pi / 4
    frames = replay_data(scenario, result)["frames"]
    assert len(unpacked(frames["t"])) < len(result.trajectory) / 2
    assert unpacked(frames["clearance"]).min() == pytest.approx(0.01)
    assert unpacked(frames["roll"]).min() == pytest.approx(-45)


def test_a_sensed_cell_shows_until_an_entry_lacks_it():
    scenario, result = recorded(5)
    cells = np.array([[1.0, 1.0], [2.0, 2.0]])
    sensed = [TimedPath(1, cells[:1]), TimedPath(2, cells), TimedPath(3, cells[1:])]
    data = replay_data(scenario, replace(result, sensed=sensed))
    rows = unpacked(data["sensed"]["rows"]).reshape(-1, 4) + np.array([*data["corner"], 0, 0])
    assert np.allclose(sorted(rows.tolist()), [[1, 1, 1, 3], [2, 2, 2, np.inf]])


@pytest.mark.parametrize("busy", [True, False])
def test_the_replay_runs_in_a_browser_with_the_layers_it_has(tmp_path, busy):
    browser = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    scenario, result = recorded(4)
    if not busy:
        scenario, result = replace(scenario, world=None), replace(result, attitude=None)
        result = replace(result, contacts=[], plans=[], scans=[], walkers=[], tracks=[], sensed=[])
    else:
        zone = {"keep_out": True, "max_speed": 0.2, "points": [[1, 5], [3, 5], [3, 7]]}
        scenario = replace(scenario, zones=zones_from_value(document_of([zone], "test", "zones")))
        result = replace(result, mode_changes=[(1.0, MARKUP)])
    save_report(tmp_path / "run.html", scenario, result)
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --enable-logging=stderr --dump-dom "
        "--virtual-time-budget=3000"
    ) + " --no-sandbox" * (os.geteuid() == 0)
    address = (tmp_path / "run.html").as_uri() + "#t=2.5"
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", address]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "CONSOLE" not in page.stderr
    assert ">2.5 / 4.0 s<" in page.stdout  # written only after every layer has been drawn
    assert ('id="roll"' in page.stdout) == busy
    legend = re.findall(r"<label><input[^>]*>([^<]*)", page.stdout)
    optional = {"Not on the map", "Walkers", "Tracks and predictions", "Sensed obstacles"}
    optional |= {"keep out", "up to 0.2 m/s", "Changes of mode"}
    assert optional & set(legend) == (optional if busy else set())


def test_a_large_map_is_drawn_small_without_losing_a_thin_wall():
    cells = np.zeros((900, 1003), np.int8)
    cells[:, 501] = 100
    ground = picture.map_picture(OccupancyGrid(cells, 0.1), most_pixels=100)
    walls = np.flatnonzero(np.asarray(ground.image)[0])
    assert max(ground.image.size) <= 100
    assert ground.corners[2] == pytest.approx((100.3, 90))
    assert (walls + 0.5) * ground.matrix[0, 0] == pytest.approx([50.15], abs=1.1)


def test_a_failed_plot_does_not_lose_the_path(spherobot, monkeypatch, room):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr(picture, "map_picture", run_out)
    answer = spherobot("plan room.yaml --start -2,0 --goal -1,0 --plot a.png --json")
    assert (answer.code, answer.json["status"], answer.json["length_m"]) == (1, "partial", 1)
    assert "a.png was not written: out of memory" in answer.err
    assert not (room / "a.png").exists()
