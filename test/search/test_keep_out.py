import numpy as np
import pytest
import shapely

from spherobot_planners import make_planner
from spherobot_planners.errors import GoalOccupied, NoPath, StartOccupied
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner
from spherobot_planners.search.registry import PLANNERS
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polygons import PolygonWorld
from spherobot_planners.world.terrain import Terrain

EVERY = sorted(PLANNERS.built_in)
SOME = ["smooth_astar", "energy_astar", "smooth_energy"]


def zone(shape, **rule):
    shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
    return {"points": shapely.get_coordinates(shape), **(rule or {"keep_out": True})}


def gap(path, shape):
    shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
    return shapely.LineString(path.points).distance(shape)


def room(walls=()):
    cells = np.zeros((60, 100), dtype=bool)
    for wall in walls:
        cells[wall] = True
    return OccupancyGrid(cells, 0.1)


def field(cell):
    return Terrain(np.add.outer(np.arange(10), np.arange(10)) * 0.02 * cell, cell)


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("rule", [{"keep_out": True}, {"surface": "water"}])
def test_every_planner_goes_round(name, rule):
    shape = shapely.Polygon([(4, -1), (6, -1), (5.3, 4.6)])
    planner = make_planner(name, room(), zones=[zone(shape, **rule)])
    path = planner.plan((1, 1), (9, 1))
    assert gap(path, shape) >= 0.2 - 1e-6
    assert planner.is_clear(path.points)
    assert not planner.is_clear([(1, 1), (9, 1)])
    assert planner.costs([(1, 1), (9, 1)])[0, 1] > 10


@pytest.mark.parametrize("name", SOME)
@pytest.mark.parametrize("cell", [0.5, 10, 90])
def test_random_zones_are_never_entered_and_goals_close_beside_them_are_reached(name, cell):
    random, terrain = np.random.default_rng(1), field(cell)
    for _ in range(2):
        spots = random.uniform(2, 8, (3, 1, 2)) + random.uniform(-1, 1, (3, 4, 2))
        shapes = shapely.convex_hull(shapely.multipoints(spots * cell))
        planner = make_planner(name, terrain, zones=[zone(shape) for shape in shapes])
        barred = shapely.union_all(shapes)
        beside = shapely.get_coordinates(barred.convex_hull.buffer(0.3))
        for start, goal in random.choice(beside, (4, 2), replace=False):
            path = planner.plan(start, goal)
            assert (path.points[[0, -1]] == [start, goal]).all()
            assert gap(path, barred) >= 0.2 - 1e-6


@pytest.mark.parametrize("name", ["energy_astar", "smooth_energy"])
def test_a_bridge_far_narrower_than_a_cell_is_found(name):
    banks = [(400, -10, 470, 283), (400, 284, 470, 910)]
    planner = make_planner(name, field(90), zones=[zone(b, surface="water") for b in banks])
    path = planner.plan((100, 700), (800, 700))
    assert min(gap(path, bank) for bank in banks) >= 0.2


@pytest.mark.parametrize("name", EVERY)
def test_a_robot_inside_leaves_by_the_nearest_way_though_the_goal_is_behind_it(name):
    planner = make_planner(name, room(), zones=[zone((3, 1, 7, 5))])
    path = planner.plan((3.5, 3), (9, 3))
    assert path.points[:2] == pytest.approx(np.array([(3.5, 3), (2.75, 3)]), abs=0.01)
    assert gap(Path(path.points[1:]), (3, 1, 7, 5)) >= 0.2 - 1e-6
    assert "keep-out" in path.notes[0]
    assert planner.is_clear(path.points)
    costs = planner.costs([(3.5, 3), (9, 3)])
    assert np.isfinite(costs[0, 1])
    assert np.isinf(costs[1, 0])


def test_the_way_out_goes_through_neither_walls_nor_water():
    walls = [np.s_[10:50, 29:31]]
    zones = [zone((3, 1, 7, 5)), zone((3, 1.5, 7, 1.8), surface="water")]
    planner = make_planner("smooth_astar", room(walls), zones=zones)
    path = planner.plan((3.5, 2.4), (9, 3))
    assert planner.grid.is_clear(path.points, 0.2)
    assert gap(path, (3, 1.5, 7, 1.8)) >= 0.2 - 1e-6
    with pytest.raises(StartOccupied, match="keep-out zone, with no way out"):
        make_planner("astar", room(), zones=[zone((-1, -1, 11, 7))]).plan((5, 3), (20, 3))


@pytest.mark.parametrize("name", SOME)
@pytest.mark.parametrize("world", [room(), field(1.0)], ids=["map", "terrain"])
def test_failures_name_the_zone(name, world):
    zones = [zone((7, 1, 9, 3), keep_out=True, name="Roses"), zone((4, -1, 5, 11), surface="water")]
    planner = make_planner(name, world, zones=zones, goal_tolerance=0.1)
    with pytest.raises(GoalOccupied, match="is in the keep-out zone 'Roses'"):
        planner.plan((6, 5), (7.01, 2))
    with pytest.raises(GoalOccupied, match="is in water"):
        planner.plan((6, 5), (4.5, 2))
    with pytest.raises(GoalOccupied, match=r"0\.05 m from the keep-out zone"):
        planner.plan((6, 5), (6.95, 2))
    with pytest.raises(NoPath, match="water that this robot has no mode"):
        planner.plan((6, 5), (1, 1))
    assert planner.plan((6, 5), (6.85, 2)).points[-1] == pytest.approx((6.8, 2), abs=0.01)


def test_a_tour_from_inside_a_zone_ends_at_its_edge_and_leaves_out_goals_in_it():
    planner = make_planner("smooth_astar", room(), zones=[zone((3, 1, 7, 5))])
    tour = plan_tour(planner, (3.5, 3), [(9, 3), (5, 3), (1, 1)], closed=True)
    assert sorted(tour.order) == [0, 2]
    assert "keep-out" in str(tour.missed[1])
    assert tour.points[-1] == pytest.approx((2.8, 3), abs=0.05)


def test_sensed_obstacles_reach_a_planner_whose_cells_were_divided():
    planner = make_planner("smooth_astar", field(1.0), zones=[zone((4, -1, 5, 4))])
    planner.plan((1, 1), (9, 1))
    planner.grid.set_obstacles([44, 54])
    assert gap(planner.plan((1, 1), (9, 1)), (4, 0, 5, 6)) >= 0.2 - 1e-6


def test_a_polygon_world_keeps_its_exact_outlines():
    world = PolygonWorld(shapely.box(0, 0, 10, 6), [])
    planner = make_planner("maklink", world, zones=[zone((4, -1, 6, 4))], outlines="polygons")
    assert 0.2 <= gap(planner.plan((1, 1), (9, 1)), (4, -1, 6, 4)) < 0.3


class Beeline(Planner):
    def plan(self, start, goal, cancel=None):
        return Path(np.array([start, goal]))

    def costs(self, points, cancel=None):
        return np.ones((len(points), len(points)))

    def is_clear(self, points):
        return True


def test_a_planner_that_ignores_its_map_is_not_obeyed(monkeypatch):
    monkeypatch.setitem(PLANNERS.built_in, "beeline", f"{__name__}:Beeline")
    planner = make_planner("beeline", room(), zones=[zone((4, 0, 6, 4))])
    assert planner.plan((1, 5), (9, 5)).length == 8
    with pytest.raises(NoPath, match="Beeline ignored a zone"):
        planner.plan((1, 1), (9, 1))
