"""Tours over a directed graph, where brute force says how many goals can be visited."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from spherobot_planners.errors import NoPath, PlanningTimeout
from spherobot_planners.tour.planning import plan_tour


class GraphPlanner:
    """Node k lies at (k, 0)."""

    def __init__(self, links):
        self.table = shortest_path(np.asarray(links, dtype=float))

    def costs(self, points, cancel=None):
        nodes = [int(x) for x, _ in points]
        return self.table[np.ix_(nodes, nodes)]

    def plan(self, start, goal, cancel=None):
        length = self.table[int(start[0]), int(goal[0])]
        if np.isinf(length):
            raise NoPath("not joined")
        return SimpleNamespace(points=np.array([start, goal], dtype=float), length=length)


def places(count):
    return [(node, 0) for node in range(1, count + 1)]


def possible_tours(table, closed, keep_order):
    arrange = itertools.combinations if keep_order else itertools.permutations
    for count in range(len(table)):
        for nodes in arrange(range(1, len(table)), count):
            route = [0, *nodes, 0] if closed else [0, *nodes]
            length = sum(table[a, b] for a, b in itertools.pairwise(route))
            if np.isfinite(length):
                yield nodes, length


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("keep_last", [False, True])
@pytest.mark.parametrize("keep_order", [False, True])
def test_as_many_goals_as_possible_are_visited(closed, keep_last, keep_order):
    rng = np.random.default_rng(0)
    for _ in range(60):
        planner = GraphPlanner(rng.uniform(1, 9, (6, 6)) * (rng.random((6, 6)) < 0.3))
        tour = plan_tour(
            planner, (0, 0), places(5), closed=closed, keep_last=keep_last, keep_order=keep_order
        )
        options = dict(possible_tours(planner.table, closed, keep_order))
        if keep_last and (5,) in options:
            options = {nodes: cost for nodes, cost in options.items() if nodes[-1:] == (5,)}
        visited = tuple(index + 1 for index in tour.order)
        assert len(visited) == max(map(len, options))
        assert tour.length == pytest.approx(options[visited])
        rivals = [cost for nodes, cost in options.items() if set(nodes) == set(visited)]
        assert tour.length == pytest.approx(min(rivals))
        assert sorted([*tour.order, *tour.missed]) == list(range(5))
        assert tour.points[:, 0].tolist() == [0, *visited] + [0] * (closed and bool(visited))


def test_a_pit_is_left_out_of_a_closed_tour_with_the_cause():
    planner = GraphPlanner([[0, 1, 1], [0, 0, 0], [1, 0, 0]])
    tour = plan_tour(planner, (0, 0), places(2), closed=True)
    assert tour.order == [1]
    assert "no way back" in str(tour.missed[0])


def test_of_two_pits_the_nearer_is_visited():
    tour = plan_tour(GraphPlanner([[0, 5, 1], [0, 0, 0], [0, 0, 0]]), (0, 0), places(2))
    assert tour.order == [1]
    assert "one-way" in str(tour.missed[0])


def test_a_leg_that_fails_costs_only_its_own_goal():
    class Impatient(GraphPlanner):
        def plan(self, start, goal, cancel=None):
            if goal[0] == 2:
                raise PlanningTimeout("too slow")
            return super().plan(start, goal)

    tour = plan_tour(Impatient(np.eye(4, k=1)), (0, 0), places(3))
    assert (tour.order, tour.length) == ([0, 2], 3)
    assert isinstance(tour.missed[1], PlanningTimeout)
