import subprocess
import sys

import numpy as np
import pytest
import shapely

from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.areas import Area
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.zones import Zone, Zones


def box(*bounds, **rule):
    return Zone(Area(shapely.box(*bounds)), **rule)


def test_the_lowest_speed_and_the_last_surface_hold():
    zones = Zones([box(0, 0, 4, 1, max_speed=0.2, surface="sand")]) + Zones(
        [box(2, 0, 6, 1, max_speed=0.5, surface="grass"), box(5, 0, 6, 1, surface="floor")]
    )
    points = [(x, 0.5) for x in (1, 3, 4.5, 5.5, 7)]
    assert zones.speed_limit_at(points).tolist() == [0.2, 0.2, 0.5, 0.5, np.inf]
    assert zones.surface_at(points) == ["sand", "grass", "grass", "floor", "floor"]
    assert np.array(zones.speed_limits_near((5, 0.5))).tolist() == [[0.5, 0.2], [0, 1]]


def test_a_robot_is_barred_from_keep_out_zones_water_and_ground_that_stalls_it():
    surfaces = ["water", "sand", "bog"]
    zones = Zones(
        [box(0, 0, 1, 1, keep_out=True), box(1, 0, 1.8, 1, max_speed=0.1)]
        + [box(2 + x, 0, 3 + x, 1, surface=name) for x, name in enumerate(surfaces)],
        {"bog": 8},
    )
    barred = zones.barred(RobotProfile())
    assert barred.contains([(x + 0.5, 0.5) for x in range(6)]).tolist() == [1, 0, 1, 0, 1, 0]
    assert "water" in zones.why_barred(RobotProfile(), (1.9, 0.5))
    assert Zones([box(0, 0, 1, 1, surface="sand")]).barred(RobotProfile()) is None


def test_masks_hold_on_exactly_their_cells():
    random = np.random.default_rng(0)
    grid = OccupancyGrid(np.zeros((20, 30)), 0.3, (5.0, -2.0, 0.4))
    mask = random.random((20, 30)) < 0.6
    limits = random.choice([0.2, 0.5, np.inf], (20, 30))
    zones = Zones.keep_out_mask(grid, mask) + Zones.speed_mask(grid, limits)
    cells = random.random((3000, 2)) * (30, 20)
    points, (columns, rows) = grid.to_map(cells), cells.astype(int).T
    assert (zones.barred(RobotProfile()).contains(points) == mask[rows, columns]).all()
    assert (zones.speed_limit_at(points) == limits[rows, columns]).all()


def test_outline_points_cover_the_outline_within_reach():
    area = Area(shapely.Polygon([(0, 0), (900, 10), (3, 2), (-1, 700)]))
    points = area.outline_near((1, 1), 5, 0.05)
    assert np.abs(area.depth_at(points)).max() < 1e-9
    assert np.hypot(*(points - (1, 1)).T).max() <= 5
    near = area.shape.boundary.intersection(shapely.Point(1, 1).buffer(4.9))
    assert shapely.MultiPoint(points).buffer(0.026).covers(near)


@pytest.mark.parametrize("distance", [0.01, 0.25, 30])
def test_a_grown_area_keeps_its_distance(distance):
    area = Area(shapely.Polygon([(0, 0), (9, 1), (3, 2), (4, 4), (-1, 7)]))
    gaps = area.distance_to(area.grown(distance).outline_near((0, 0), 99, distance / 9))
    assert distance * (1 - 1e-9) <= gaps.min() <= gaps.max() <= 1.5 * distance


def test_no_zones_need_no_shapely():
    code = (
        "import sys; from spherobot_planners.formats.zones import Zones;"
        "from spherobot_planners.robot.profile import RobotProfile;"
        "z = Zones(); z.barred(RobotProfile()); z.speed_limit_at((0, 0)); z.surface_at((0, 0));"
        "sys.exit('shapely' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
