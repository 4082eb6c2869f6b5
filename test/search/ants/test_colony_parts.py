"""Each part of a colony does what it is there for, and the limits on effort hold."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.ant_maps import baffle, common, course, trough, warehouse
from spherobot_bringup.cli.comparison import turn_angles
from spherobot_planners import InputError, make_planner
from spherobot_planners.errors import Cancelled, NoPath
from spherobot_planners.search.ants import progress
from spherobot_planners.search.ants.grid_settings import BASELINES, GridColonySettings

both = pytest.mark.parametrize("planner_id", ["ant_colony", "regional"])
_MANY = {"ants": 10_000, "iterations": 100_000, "patience": 0}
ENDLESS = {"ant_colony": _MANY | {"most_nodes": 200}, "regional": _MANY, "maklink": _MANY}
every_colony = pytest.mark.parametrize("planner_id", ENDLESS)


def plan(track, planner_id="ant_colony", cancel=None, **settings):
    grid, *ends = track()
    return make_planner(planner_id, grid, smoothing=False, **settings).plan(*ends, cancel)


def mean(measure, track, **settings):
    return np.mean([measure(plan(track, seed=seed, **settings)) for seed in range(4)])


def length(path):
    return path.length


@both
def test_the_same_seed_gives_the_same_path_and_another_seed_another(planner_id):
    grid, *ends = warehouse()
    planner, other = (make_planner(planner_id, grid, seed=s, iterations=2) for s in (1, 2))
    first = planner.plan(*ends)
    planner.plan(*ends[::-1])
    assert np.array_equal(planner.plan(*ends).points, first.points)
    assert not np.array_equal(other.plan(*ends).history, first.history)


@both
def test_threads_that_share_a_planner_each_get_their_own_history(planner_id):
    grid, start, _ = warehouse()
    planner = make_planner(planner_id, grid, iterations=3)

    def work(x):
        return planner.plan(start, (x + 0.5, 0.5)).history.tolist()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, range(12))) == list(map(work, range(12)))


@pytest.mark.parametrize("deposit", ["best", "all", "elitist", "ranked"])
def test_every_rule_of_deposit_beats_ants_that_ignore_pheromone(deposit):
    rule = {"deposit": deposit, "shortcuts": False, "iterations": 60, "evaporation": 0.3}
    assert mean(length, baffle, **rule) < 0.9 * mean(length, baffle, **rule, pheromone=False)


@pytest.mark.parametrize(
    "off", [{"heuristic_weight": 0}, {"heuristic": "a_star_sum"}, {"shortcuts": False}]
)
def test_the_first_routes_are_longer_without_the_heuristic_or_the_shortcuts(off):
    first = {"iterations": 1, "ants": 3}
    assert mean(length, warehouse, **first) < 0.97 * mean(length, warehouse, **first, **off)


def test_bend_suppression_leaves_fewer_bends():
    def bends(path):
        return len(turn_angles(path.points))

    assert mean(bends, trough) < 0.8 * mean(bends, trough, bend_suppression=False)


def test_without_limits_the_pheromone_locks_the_ants_onto_an_early_route():
    hasty = {"evaporation": 0.9, "shortcuts": False}
    assert mean(length, baffle, **hasty) < mean(length, baffle, **hasty, pheromone_limits=False)


def test_only_ants_that_retract_get_out_of_a_comb_of_dead_ends():
    def comb():
        teeth = [(x, 0, 1, 29) for x in range(1, 29, 2)]
        return course(30, teeth, (0.5, 29.5), (29.5, 0.5))

    assert plan(comb, ants=1, iterations=1).length >= 58
    with pytest.raises(NoPath, match="retraction"):
        plan(comb, retraction=False, iterations=1, heuristic_weight=20)


@pytest.mark.parametrize("name", ["plain", "elitist", "adaptive"])
def test_a_baseline_is_only_settings_and_gives_way_to_a_changed_one(name):
    history = plan(common, baseline=name).history
    assert np.array_equal(history, plan(common, **BASELINES[name]).history)
    assert not np.array_equal(history, plan(common, baseline=name, heuristic_weight=1).history)


def test_a_part_can_be_added_to_a_baseline_by_naming_its_default():
    history = plan(common, baseline="plain", shortcuts=True).history
    assert np.array_equal(history, plan(common, **BASELINES["plain"] | {"shortcuts": True}).history)
    assert not np.array_equal(history, plan(common, baseline="plain").history)


def test_a_baseline_holds_when_every_setting_is_listed_as_in_ros():
    listed = {name: each.default for name, each in GridColonySettings.definitions().items()}
    settings = GridColonySettings().updated(listed | {"baseline": "plain"})
    assert not settings.with_baseline().retraction


def test_the_history_falls_and_ends_after_the_patience():
    path = plan(trough, patience=7)
    assert (np.diff(path.history) <= 0).all()
    assert len(path.history) == path.best_iteration + 7
    assert len(plan(common, patience=0, iterations=45).history) == 45


def with_clock(monkeypatch, seconds_per_reading):
    monkeypatch.setattr(progress, "monotonic", itertools.count(0, seconds_per_reading).__next__)


@every_colony
def test_the_work_limit_gives_one_path_however_slow_the_machine_is(planner_id, monkeypatch):
    paths = []
    for seconds_per_reading in (0, 0.1):
        with_clock(monkeypatch, seconds_per_reading)
        paths.append(plan(warehouse, planner_id, work_limit=2, **ENDLESS[planner_id]))
    assert np.array_equal(paths[0].points, paths[1].points)
    assert paths[0].notes == paths[1].notes and "work_limit of 2 million" in paths[0].notes[0]
    assert warehouse().grid.is_clear(paths[0].points, 0.2)


@every_colony
def test_more_work_buys_more_iterations(planner_id):
    endless = {"iterations": 100_000, "patience": 0}
    few, many = (len(plan(warehouse, planner_id, work_limit=w, **endless).history) for w in (1, 4))
    assert 2 * few < many < 1000


@every_colony
def test_the_time_limit_returns_the_best_path_so_far_and_says_so(planner_id, monkeypatch):
    with_clock(monkeypatch, 8)
    path = plan(warehouse, planner_id, **ENDLESS[planner_id])
    assert "time limit of 20 s" in path.notes[0]
    assert warehouse().grid.is_clear(path.points, 0.2)


@every_colony
def test_with_the_pheromone_off_its_evaporation_has_no_effect(planner_id):
    def differs(pheromone):
        brief = {"pheromone": pheromone, "iterations": 15, "splicing": False}
        slow, fast = (plan(warehouse, planner_id, evaporation=e, **brief) for e in (0.05, 0.6))
        return not np.array_equal(slow.history, fast.history)

    assert differs(True) and not differs(False)


@both
def test_a_colony_is_cancelled_from_another_thread(planner_id):
    stop, polls = threading.Event(), itertools.count()

    def cancel():
        if next(polls) == 5:
            other = threading.Thread(target=stop.set)
            other.start()
            other.join()
        return stop.is_set()

    with pytest.raises(Cancelled):
        plan(warehouse, planner_id, cancel, iterations=100_000, patience=0)


@pytest.mark.parametrize(
    "extreme",
    [
        {"heuristic_weight": 50, "heuristic": "goal", "turn_cost": 100},
        {"pheromone_weight": 10, "evaporation": 1, "pheromone_limits": False},
        {"ants": 1, "deposit": "ranked", "heuristic_weight": 0.5, "seed": 2**32 - 1},
    ],
)
def test_settings_at_their_limits_still_arrive(extreme):
    assert baffle().grid.is_clear(plan(baffle, iterations=5, **extreme).points, 0.2)


@pytest.mark.parametrize("bad", [{"ants": 0}, {"evaporation": 1.5}, {"baseline": "elite"}])
def test_a_setting_out_of_range_is_refused_by_name(bad):
    with pytest.raises(InputError, match=f"{next(iter(bad))} must be"):
        plan(common, **bad)
