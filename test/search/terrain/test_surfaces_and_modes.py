import math
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from benchmarks.energy_reference import hills
from spherobot_planners import make_planner
from spherobot_planners.errors import SpherobotWarning
from spherobot_planners.robot.modes import Mode
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.tour.budget import BudgetRequest, fit_to_battery
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

ROLLING = 4 * 9.8 * 0.1 / 0.6  # J/m of the wheeled profile on floor
AMPHIBIAN = RobotProfile(
    idle_power=2.0,
    modes=(
        Mode("wheels", ("floor", "sand"), change_time=2, change_energy=3),
        Mode("legs", ("floor", "grass", "sand"), 0.5, 11.0, 3, 4),
        Mode("jets", ("water",), 0.4, 9.0, 5, 10),
    ),
)
# The same, worked out by hand: joules a metre, and joules to change into each mode.
RATES = {
    "wheels": {"floor": ROLLING + 2, "sand": 3 * ROLLING + 2},
    "legs": dict.fromkeys(["floor", "grass", "sand"], 11 + 2 / 0.5),
    "jets": {"water": 9 + 2 / 0.4},
}
CHANGES = {"wheels": 7, "legs": 10, "jets": 20}
POINT = {"robot_radius": 0, "safety_margin": 0}


def patch(surface, *bounds, **more):
    return {"surface": surface, "points": shapely.get_coordinates(shapely.box(*bounds)), **more}


def level(width, height, cell=1.0):
    return Terrain(np.zeros((round(height / cell), round(width / cell))), cell)


def chessboard(seed, side=5):
    kinds = np.random.default_rng(seed).choice(["floor", "grass", "sand", "water"], (side, side))
    return kinds, [patch(kinds[y, x], x, y, x + 1, y + 1) for y, x in np.ndindex(kinds.shape)]


def least_over_cells(kinds, start, goal):
    """Dijkstra over (place, mode), where the places are the centres and the points between two."""
    spots = list(product(range(2 * len(kinds)), repeat=2))
    number = {state: i for i, state in enumerate(product(spots, RATES))}
    links = np.full((len(number),) * 2, np.inf)
    for spot, (old, new) in product(spots, permutations(RATES, 2)):
        links[number[spot, old], number[spot, new]] = CHANGES[new]
    for (y, x), dx, dy, mode in product(np.ndindex(kinds.shape), (-1, 0, 1), (-1, 0, 1), RATES):
        centre, rim = (2 * x + 1, 2 * y + 1), (2 * x + 1 + dx, 2 * y + 1 + dy)
        if kinds[y, x] in RATES[mode] and (rim, mode) in number and rim != centre:
            # A corner leads on only along the same diagonal, so it is kept as a direct link.
            half = math.hypot(dx, dy) / 2 * (1 + RATES[mode][kinds[y, x]])
            if not (dx and dy):
                a, b = number[centre, mode], number[rim, mode]
                links[a, b] = links[b, a] = half
            elif 0 <= x + dx < len(kinds) and 0 <= y + dy < len(kinds):
                for after, rates in RATES.items():
                    rest = math.hypot(dx, dy) / 2 * (1 + rates.get(kinds[y + dy, x + dx], np.inf))
                    there = number[(centre[0] + 2 * dx, centre[1] + 2 * dy), after]
                    links[number[centre, mode], there] = (
                        half + rest + CHANGES[after] * (after != mode)
                    )
    first = next(mode for mode in RATES if kinds[start[::-1]] in RATES[mode])
    source, target = ((2 * x + 1, 2 * y + 1) for x, y in (start, goal))
    costs = dijkstra(csgraph_from_dense(links, np.inf), indices=number[source, first])
    return min(costs[number[target, mode]] for mode in RATES)


def replayed(path, zones):
    """The energy of driving the path just as it says, with each leg cut up by shapely."""
    mode, energy = path.first_mode, 0.0
    changes = {change.at: change.mode for change in path.mode_changes}
    for index, leg in enumerate(pairwise(path.points)):
        if index in changes:
            mode, energy = changes[index], energy + CHANGES[changes[index]]
        rest = shapely.LineString(leg)
        for zone in zones:
            inside = rest.intersection(shapely.Polygon(zone["points"])).length
            energy += inside * RATES[mode][zone["surface"]] if inside > 1e-4 else 0
    return energy


@pytest.mark.parametrize("seed", range(5))
def test_routes_and_modes_equal_brute_force(seed):
    kinds, zones = chessboard(seed)
    steps, smooth = (
        make_planner(name, level(5, 5), zones=zones, robot=AMPHIBIAN, **POINT)
        for name in ("energy_astar", "smooth_energy")
    )
    for start, goal in [((0, 0), (4, 4)), ((4, 1), (0, 3)), ((2, 4), (3, 0))]:
        least, ends = least_over_cells(kinds, start, goal), np.add([start, goal], 0.5)
        exact, free = steps.plan(*ends), smooth.plan(*ends)
        assert exact.energy + exact.length == pytest.approx(least, rel=1e-5)
        assert free.energy + free.length <= least * 1.001
        for path in (exact, free):
            assert replayed(path, zones) == pytest.approx(path.energy, rel=1e-4)


@pytest.mark.parametrize("cell", [0.25, 2.0, 10.0])
def test_a_route_bends_across_strips_as_light_does(cell):
    zones = [patch("grass", 4.3, -1, 9.1, 21), patch("water", 9.1, -1, 13.7, 21)]
    planner = make_planner(
        "smooth_energy", level(20, 20, cell), zones=zones, robot=AMPHIBIAN, **POINT
    )
    path = planner.plan((1, 2), (19, 18))
    rates = 1 + np.array([RATES["wheels"]["floor"], 15, 14, RATES["wheels"]["floor"]])

    def cost(crossings):
        return rates @ np.hypot(np.diff([1, 4.3, 9.1, 13.7, 19]), np.diff([2, *crossings, 18]))

    least = minimize(cost, [5, 10, 15]).fun + sum(CHANGES.values())
    assert path.energy + path.length == pytest.approx(least, rel=2e-3)
    assert [change.mode for change in path.mode_changes] == ["legs", "jets", "wheels"]
    assert [change.point[0] for change in path.mode_changes] == pytest.approx([4.3, 9.1, 13.7])
    assert all((path.points[change.at] == change.point).all() for change in path.mode_changes)


@pytest.mark.parametrize("world", [level(20, 12), OccupancyGrid(np.zeros((120, 200)), 0.1)])
def test_the_least_energy_route_goes_round_sand_and_the_shortest_pays_for_it(world):
    settings = {"zones": [patch("sand", 6, 3, 14, 9)], "robot": "wheeled"}
    around, through = (
        make_planner(name, world, **settings).plan((2, 6), (18, 6))
        for name in ("smooth_energy", "smooth_astar")
    )
    assert around.energy == pytest.approx(ROLLING * (5 + 8 + 5), rel=0.005)
    assert through.energy == pytest.approx(ROLLING * (8 + 3 * 8))


def test_a_track_far_narrower_than_a_cell_is_followed():
    zones = [patch("sand", 0, 0, 300, 300), patch("road", 0, 118, 300, 120, resistance=0.5)]
    planner = make_planner("smooth_energy", level(300, 300, 30), zones=zones, robot="wheeled")
    assert planner.plan((10, 125), (290, 112)).energy < ROLLING * (0.5 * 280 + 3 * 12)


@pytest.mark.parametrize("name", ["energy_astar", "smooth_energy", "smooth_astar"])
def test_ground_that_is_all_one_surface_is_like_a_profile_with_more_resistance(name):
    terrain, ends = Terrain(hills((25, 25), 3, 0.2, 1), 1.0), ((2.5, 2.5), (22.2, 20.7))
    zoned = make_planner(name, terrain, zones=[patch("sand", -1, -1, 26, 26)], robot="wheeled")
    soft = make_planner(name, terrain, robot=RobotProfile(rolling_resistance=0.3))
    exact = name == "energy_astar"
    assert zoned.plan(*ends).energy == pytest.approx(
        soft.plan(*ends).energy, rel=1e-6 if exact else 0.02
    )


def test_a_speed_zone_costs_the_idle_draw_of_the_time_lost():
    slow = {"max_speed": 0.25, "points": patch("", 4, -1, 6, 11)["points"]}
    planner = make_planner(
        "smooth_astar", level(10, 10), zones=[slow], robot=RobotProfile(idle_power=3)
    )
    assert planner.plan((1, 5), (9, 5)).energy == pytest.approx(8 * ROLLING + 3 * (6 + 2 / 0.25))


def pond(name="smooth_energy", half_width=20):
    zones = [patch("water", 10, 25 - half_width, 14, 25 + half_width)]
    return make_planner(name, level(50, 50), zones=zones, robot=AMPHIBIAN)


def test_a_small_pond_is_passed_at_a_distance_and_a_long_one_is_swum():
    around = pond(half_width=2).plan((5, 25), (19, 25))
    assert not around.mode_changes
    assert shapely.LineString(around.points).distance(shapely.box(10, 23, 14, 27)) > 0.2
    assert [change.mode for change in pond().plan((5, 25), (19, 25)).mode_changes] == [
        "jets",
        "wheels",
    ]


@pytest.mark.parametrize("name", ["smooth_energy", "smooth_astar"])
def test_a_robot_that_changed_just_short_of_the_shore_does_not_change_back(name):
    def changes(x, mode):
        return [
            change.mode for change in pond(name).plan((x, 25), (19, 25), mode=mode).mode_changes
        ]

    assert changes(9.9, "jets") == ["wheels"]
    assert changes(5, "jets") == ["wheels", "jets", "wheels"]
    assert changes(10.1, "wheels") == ["jets", "wheels"]


def test_a_tour_chooses_its_modes_as_a_whole():
    goals, zones = [(x + 0.5, 1) for x in range(2, 9)], [patch("grass", 0, 0, 1.5, 2)]
    planner = make_planner("smooth_astar", level(10, 2), zones=zones, robot=AMPHIBIAN)
    legs = plan_tour(planner, (1, 1), goals).legs
    # No single leg is long enough to repay the change into wheels.
    assert not planner.plan(goals[0], goals[1], mode="legs").mode_changes
    assert sum(leg.energy for leg in legs) == pytest.approx(0.5 * 15 + 7 + 7 * (ROLLING + 2))
    assert all(a.final_mode == b.first_mode for a, b in pairwise(legs))


def test_the_budget_pays_for_each_change_and_leaves_out_what_lies_across_the_water():
    planner, stop = pond(), pond().model.stop_energy
    request = BudgetRequest((5, 25), (5, 25), [(8, 25), (19, 25)], [0, 1], closed=True)
    whole = 20 * (ROLLING + 2) + 8 * 14 + 2 * (20 + 7) + 7 * stop
    assert fit_to_battery(planner, request, math.inf).energy == pytest.approx(whole, rel=1e-4)
    assert list(fit_to_battery(planner, request, whole - 1).left_out) == [1]
    afloat = fit_to_battery(planner, request._replace(mode="jets"), math.inf)
    assert afloat.energy == pytest.approx(whole + 7, rel=1e-4)


def test_a_boat_stays_on_the_water():
    boat = replace(AMPHIBIAN, modes=AMPHIBIAN.modes[2:])
    zones = [patch("water", 0, 0, 2, 10), patch("water", 0, 8, 10, 10)]
    path = make_planner("smooth_energy", level(10, 10), zones=zones, robot=boat).plan(
        (1, 1), (9, 9)
    )
    assert shapely.LineString(path.points).distance(shapely.box(2, 0, 10, 8)) >= 0.2


def test_a_mode_with_an_unknown_surface_is_pointed_out():
    robot = RobotProfile(modes=(Mode("wheels", ("floor", "gras")),))
    with pytest.warns(SpherobotWarning, match="unknown surface 'gras'; did you mean 'grass'"):
        make_planner("smooth_energy", level(4, 4), robot=robot)
