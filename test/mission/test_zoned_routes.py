from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import spherobot_bringup
from spherobot_planners import load_map
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.formats.zones import as_zones, load_zones
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.energy_meter import EnergyMeter
from spherobot_planners.world.terrain import Terrain

EXAMPLES = Path(spherobot_bringup.__file__).parent / "examples"


@pytest.mark.parametrize("planner", ["smooth_astar", "smooth_energy"])
def test_the_meter_reads_a_routes_energy_when_it_is_driven_in_its_modes(planner):
    robot = replace(load_profile(EXAMPLES / "amphibian.yaml"), idle_power=0)
    zones = load_zones(EXAMPLES / "pond_zones.yaml")
    config = NavigationConfig(robot=robot, planner=planner, zones=zones)
    router = config.make_router(load_map(EXAMPLES / "pond_map.yaml"))
    route = router.route((1.5, 7), [(13, 9), (22, 13)])
    changes = {change.at: change.mode for change in route.mode_changes}
    assert list(changes.values())[:3] == ["legs", "jets", "legs"]
    meter, mode = EnergyMeter(router.planner.costing), route.first_mode
    for index, point in enumerate(route.points[:-1]):
        meter.record(0, point, mode)
        mode = changes.get(index, mode)
        for place in np.linspace(point, route.points[index + 1], 50):
            meter.record(0, place, mode)
    assert meter.joules == pytest.approx(router.planner.surface_energy(route.points), rel=0.01)


def test_a_detour_on_coarse_terrain_does_not_lead_through_a_zone():
    bed = shapely.box(40, 45.4, 60, 50)
    zones = as_zones([{"keep_out": True, "points": shapely.get_coordinates(bed)}])
    config = NavigationConfig(planner="smooth_energy", zones=zones)
    router = config.make_router(Terrain(np.zeros((3, 3)), 30.0))
    router.obstacles = np.column_stack([np.full(40, 50), np.linspace(43, 45.1, 40)])
    route = router.route((45, 45), [(80, 45)]).points
    assert shapely.LineString(route).distance(bed) >= 0.2
    assert route[:, 1].min() < 43
    assert router.is_clear(route)
