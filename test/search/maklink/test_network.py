"""The convex cells and their links, against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import ndimage

from spherobot_planners.search.maklink.network import LinkNetwork
from spherobot_planners.search.maklink.outlines import outlines_of_cells, outlines_of_polygons

seeds = st.integers(0, 10**9)
NO_LANES = np.empty((0, 5))


@given(seeds)
def test_the_links_cut_free_space_into_convex_cells(seed):
    rng = np.random.default_rng(seed)
    triangles = shapely.polygons(rng.uniform(0, 60, (8, 1, 2)) + rng.uniform(-15, 15, (8, 3, 2)))
    space = shapely.box(0, 0, 60, 60) - shapely.union_all(triangles)
    outlines = outlines_of_polygons(space, 60, clearance := rng.choice([1e-4, 0.7, 3]))
    network = LinkNetwork(outlines, np.ones((60, 60), dtype=bool), NO_LANES, 1)
    links = shapely.linestrings(network.links.reshape(-1, 2, 2))
    assert shapely.contains(space, links).all()
    assert shapely.distance(space.boundary, links).min() >= clearance

    rings = shapely.linearrings(outlines.in_cells(outlines.lattice), indices=outlines.rings)
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all([*links, *rings])]))
    cells = [cell for cell in pieces if network.holds(cell.representative_point().coords[0])]
    assert shapely.area(shapely.convex_hull(cells)) == pytest.approx(shapely.area(cells))
    assert shapely.area(cells).sum() == pytest.approx(space.buffer(-clearance).area, rel=0.04)


@given(seeds)
@example(358)  # an end lies exactly on a slanting wall
def test_outlines_of_cells_join_exactly_the_centres_that_steps_join(seed):
    rng = np.random.default_rng(seed)
    noise = ndimage.uniform_filter(rng.random(rng.integers(2, 50, 2)), rng.integers(1, 7))
    free = noise >= np.quantile(noise, rng.choice([0.1, 0.3, 0.5]))
    network = LinkNetwork(outlines_of_cells(free, np.empty((0, 2), dtype=int)), free, NO_LANES, 1)
    regions, _ = ndimage.label(free)
    for a, b in rng.choice(np.argwhere(free), (6, 2)):
        ends = (tuple((cell[::-1] + 0.5).tolist()) for cell in (a, b))
        corridor = next(network.corridors(*ends, [], [], None), None)
        assert (corridor is not None) == (regions[tuple(a)] == regions[tuple(b)])
