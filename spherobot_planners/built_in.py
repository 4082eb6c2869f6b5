"""The plugins that ship with Spherobot, by entry-point group. setup.py registers these too."""

BUILT_IN = {
    "spherobot.planners": {
        "ant_colony": "spherobot_planners.search.ants.ant_colony:AntColony",
        "astar": "spherobot_planners.search.grid.astar:AStar",
        "energy_astar": "spherobot_planners.search.terrain.energy_astar:EnergyAStar",
        "maklink": "spherobot_planners.search.maklink.planner:Maklink",
        "regional": "spherobot_planners.search.ants.regional:Regional",
        "smooth_astar": "spherobot_planners.search.grid.smooth_astar:SmoothAStar",
        "smooth_energy": "spherobot_planners.search.terrain.smooth_energy:SmoothEnergy",
    },
    "spherobot.controllers": {
        "dwa": "spherobot_planners.control.dwa.controller:DynamicWindow",
        "pure_pursuit": "spherobot_planners.control.pure_pursuit:PurePursuit",
    },
    "spherobot.recoveries": {
        "back_up": "spherobot_planners.mission.recoveries.built_in:BackUp",
        "clear_obstacles": "spherobot_planners.mission.recoveries.built_in:ClearObstacles",
        "spin": "spherobot_planners.mission.recoveries.built_in:Spin",
        "wait": "spherobot_planners.mission.recoveries.built_in:Wait",
    },
}
