"""The MAKLINK planner, against exact lengths, shapely and the default planner."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, repeat

import numpy as np
import pytest
import shapely
from geometry import Obstacles, clearance
from hypothesis import example, given
from hypothesis import strategies as st
from rooms import room

from spherobot_bringup.cli.main import main
from spherobot_planners import InputError, PlanningError, errors, load_map, make_planner
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polygons import PolygonWorld

seeds = st.integers(0, 10**9)
POINT = {"robot_radius": 0, "safety_margin": 0}
PAPERS_ANTS = {"look_ahead": False, "splicing": False, "smoothing": False}
ARENA = [
    [(50, 160), (40, 140), (60, 120), (80, 140)],
    [(100, 160), (180, 160), (140, 100)],
    [(50, 80), (50, 40), (80, 30), (80, 80)],
    [(140, 60), (120, 40), (170, 40)],
]
ACROSS = (10, 10), (190, 190)


@pytest.fixture(scope="module")
def arena():
    """With cells so coarse that only the exact polygons can give the exact lengths."""
    return PolygonWorld(shapely.box(0, 0, 200, 200), [shapely.Polygon(o) for o in ARENA], 7.0)


def outcome(planner, start, goal):
    try:
        return planner.plan(start, goal)
    except PlanningError as error:
        return type(error)


@pytest.mark.parametrize(("ends", "exact"), [(ACROSS, 268.730), (((20, 180), (180, 20)), 229.008)])
def test_the_ants_alone_find_the_exact_lengths_in_the_papers_arena(arena, ends, exact):
    for seed in range(5):
        path = make_planner("maklink", arena, **POINT, smoothing=False, seed=seed).plan(*ends)
        assert exact - 0.001 < path.length < exact * 1.001
        assert path.history[-1] == pytest.approx(path.length)
        assert arena.space.contains(shapely.LineString(path.points))


def test_the_papers_own_ants_converge_by_their_pheromone(arena):
    def histories(**more):
        settings = {**POINT, **PAPERS_ANTS, "patience": 0, **more}
        planners = (make_planner("maklink", arena, **settings, seed=seed) for seed in range(8))
        return np.array([planner.plan(*ACROSS).history for planner in planners])

    guided, blind = histories(), histories(pheromone_weight=0)
    assert (np.diff(guided) <= 0).all()
    assert guided[:, -1].mean() < min(268.730 * 1.02, blind[:, -1].mean())


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"negative_feedback": False},
        {"adaptive_evaporation": False},
        {"look_ahead": True},
        {"splicing": True},
    ],
)
def test_a_seed_repeats_its_run_and_each_switch_changes_it(arena, change):
    planner = make_planner("maklink", arena, **POINT, **PAPERS_ANTS)
    first, again = planner.plan(*ACROSS), planner.plan(*ACROSS)
    other = make_planner("maklink", arena, **POINT, **PAPERS_ANTS | change).plan(*ACROSS)
    assert np.array_equal(first.points, again.points)
    assert not np.array_equal(first.history, other.history)


def test_further_corridors_mend_a_wrong_choice_by_midpoints():
    world = PolygonWorld(shapely.box(0, 0, 20, 20), [shapely.box(9, 1, 11, 5)], 0.5)
    one, many = (
        make_planner("maklink", world, **POINT, stations=1, corridors=n).plan((7, 3.5), (13, 3.5))
        for n in (1, 8)
    )
    assert many.length == pytest.approx(7, abs=0.01)
    assert one.length > 8


def test_the_grid_search_is_never_run(monkeypatch):
    monkeypatch.delattr(GridPlanner, "_route")
    grid = room(boxes=[(4, 0, 4.1, 3), (4, 3.4, 4.1, 6)])
    path = make_planner("maklink", grid).plan((1, 1), (9, 1))
    assert clearance(grid, path.points) == pytest.approx(0.2)


@given(seeds)
def test_on_random_maps_it_fails_and_succeeds_like_the_default_planner(seed):
    rng = np.random.default_rng(seed)
    cells = rng.random(rng.integers(8, 70, 2)) < rng.choice([0, 0.01, 0.04])
    for x, y, width, height in rng.integers((0, 0, 1, 1), (60, 60, 16, 16), (8, 4)):
        cells[y : y + height, x : x + width] = True
    grid = OccupancyGrid(cells, 0.1, rng.uniform(-3, 3, 3))
    radius = rng.choice([0, 0.05, 0.1, 0.15, rng.uniform(0, 0.3)])
    settings = {"robot_radius": radius, "safety_margin": rng.choice([0, 0.05, 0.13])}
    settings["goal_tolerance"] = rng.choice([0, 0.4])
    peer = make_planner("smooth_astar", grid, **settings)
    planner = make_planner("maklink", grid, **settings, smoothing=bool(seed % 2), iterations=10)
    grid.set_obstacles(rng.integers(cells.size, size=3))
    obstacles, places = Obstacles(grid), rng.uniform(0, cells.shape[::-1], (20, 2))
    places[::3] = np.floor(2 * places[::3]) / 2
    for start, goal in grid.to_map(places).reshape(-1, 2, 2):
        path, expected = outcome(planner, start, goal), outcome(peer, start, goal)
        if isinstance(expected, type):
            assert path is expected
            continue
        assert np.array_equal(path.points[[0, -1]], expected.points[[0, -1]])
        assert path.notes == expected.notes
        assert obstacles.clearance(path.points) >= min(radius, obstacles.clearance(start)) - 1e-9
        assert planner.is_clear(path.points) == peer.is_clear(expected.points)


@given(seeds)
@example(617)  # the start is nearer to a polygon than the radius
def test_among_concave_and_overlapping_polygons_it_keeps_the_radius(seed):
    rng = np.random.default_rng(seed)
    spokes = np.exp(1j * np.linspace(0, math.tau, 7, endpoint=False)) * rng.uniform(0.1, 2, (6, 7))
    stars = spokes + rng.uniform(0, 8, (6, 2)) @ [[1], [1j]]
    polygons = list(shapely.polygons(np.stack([stars.real, stars.imag], axis=-1)))
    world = PolygonWorld(shapely.box(0, 0, 8, 8), polygons, 0.1)
    radius = rng.choice([0, 0.05, 0.2])
    settings = {"robot_radius": radius, "safety_margin": rng.choice([0, 0.15])}
    peer = make_planner("smooth_astar", world, **settings)
    planner = make_planner("maklink", world, **settings, outlines="polygons", iterations=10)
    row, column = rng.integers(80, size=2)
    while world.blocked[row, column]:  # a grid takes what it senses there for the mapped wall
        row, column = rng.integers(80, size=2)
    world.set_obstacles([row * 80 + column])
    sensed = shapely.box(*np.array([column, row, column + 1, row + 1]) / 10)
    walls = (world.space - sensed).boundary
    for start, goal in rng.uniform(0, 8, (5, 2, 2)):
        path, expected = outcome(planner, start, goal), outcome(peer, start, goal)
        if isinstance(expected, type):
            assert path is expected
            continue
        least = min(radius, clearance(world, start))
        assert walls.distance(shapely.LineString(path.points)) > max(least - 1e-9, 0)
        assert planner.is_clear(path.points)
        straight = shapely.LineString([goal, start])
        assert planner.is_clear([goal, start]) == (walls.distance(straight) > radius)


def test_round_a_polygon_the_path_is_tangents_and_an_arc_with_the_margin():
    world = PolygonWorld(shapely.box(0, 0, 6, 5), [shapely.Polygon([(2, 0), (4, 0), (3, 3)])])
    path = make_planner("maklink", world).plan((1, 1), (5, 1))
    arc = 0.25 * (math.pi / 4 + math.asin(0.25 / 8**0.5))
    assert path.length == pytest.approx(2 * (math.sqrt(8 - 0.25**2) + arc), rel=0.003)
    assert world.space.boundary.distance(shapely.LineString(path.points)) >= 0.25 - 1e-9
    assert world.is_clear(path.points, 0.2)


@pytest.mark.parametrize("margin", [0, 0.05, 0.4])
@pytest.mark.parametrize("depth", [0.05, 1.5])
def test_a_door_that_the_body_just_fits_survives_the_outlines(margin, depth):
    boxes = [(4, 0, 4 + depth, 3), (4, 3.4, 4 + depth, 6)]
    polygons = PolygonWorld(shapely.box(0, 0, 10, 6), [shapely.box(*box) for box in boxes])
    for grid in (room(boxes=boxes), polygons):
        path = make_planner("maklink", grid, safety_margin=margin).plan((1, 1), (9, 1))
        assert clearance(grid, path.points) == pytest.approx(0.2)


def test_it_can_be_cancelled_at_any_stage_and_keeps_serving(arena):
    planner = make_planner("maklink", arena, **POINT)
    expected = planner.plan(*ACROSS).length
    for polls in (0, 3, 20):
        with pytest.raises(errors.Cancelled):
            planner.plan(*ACROSS, cancel=chain(repeat(False, polls), repeat(True)).__next__)
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda _: planner.plan(*ACROSS).length, range(6))) == {expected}


@pytest.mark.parametrize(
    "bad", [{"corridors": 0}, {"evaporation": 1.5}, {"spacing": 0}, {"outlines": "polygons"}]
)
def test_a_setting_that_cannot_be_used_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        make_planner("maklink", room(), **bad)


def test_a_mission_in_a_polygon_world_gets_round_an_unmapped_obstacle(tmp_path, capsys):
    known = "bounds: [0, 0, 8, 5]\nobstacles:\n  - [[3, 0], [4, 0], [3.2, 2.5]]\n"
    (tmp_path / "known.yaml").write_text(known)
    (tmp_path / "real.yaml").write_text(known + "  - [[5, 1], [5.4, 1], [5.2, 3], [4.8, 3]]\n")
    (tmp_path / "run.yaml").write_text(
        "map: known.yaml\nworld: real.yaml\nplanner: maklink\nstart: [1, 1, 1]\ngoals: [[7, 1]]"
    )
    assert main(["run", str(tmp_path / "run.yaml"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    driven = shapely.LineString(np.array(result["trajectory"])[:, 1:3])
    assert load_map(tmp_path / "real.yaml").space.boundary.distance(driven) >= 0.2


def test_on_a_real_floor_it_is_as_short_as_the_default_planner(data):
    grid = load_map(data / "ros_maps/willow/willow-2010-02-18-0.10.yaml")
    planner, peer = make_planner("maklink", grid), make_planner("smooth_astar", grid)
    centres = grid.to_map(np.argwhere(~grid.blocked)[:, ::-1] + 0.5)
    obstacles, ratios = Obstacles(grid), []
    for ends in np.random.default_rng(0).choice(
        centres[grid.clearance_at(centres) >= 0.2], (12, 2)
    ):
        if not isinstance(expected := outcome(peer, *ends), type):
            path = planner.plan(*ends)
            assert obstacles.clearance(path.points) >= 0.2 - 1e-9
            ratios.append(path.length / expected.length)
    assert np.mean(ratios) < 1.02
