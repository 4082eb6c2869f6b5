"""Builds the package for both pip and colcon."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

PLANNERS = {
    "astar": "spherobot_planners.search.astar:AStar",
    "energy_astar": "spherobot_planners.search.energy_astar:EnergyAStar",
    "smooth_astar": "spherobot_planners.search.smooth_astar:SmoothAStar",
}


def kernels() -> list[Extension]:
    extensions = [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            # No fused multiply-add, so that a seed gives the same run on x86 and ARM.
            extra_compile_args=["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"],
        )
        for source in sorted(Path().glob("spherobot_*/**/*.pyx"))
    ]
    return cythonize(
        extensions,
        build_dir="build/cython",
        quiet=True,  # colcon parses what this script prints
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    )


setup(
    name="spherobot",
    version="0.1.0",
    description="ROS 2 navigation for small spherical robots",
    license="MIT",
    python_requires=">=3.10",
    packages=find_packages(include=["spherobot_*"]),
    package_data={"": ["py.typed", "*.pyi", "examples/*", "assets/*"]},
    ext_modules=kernels(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/spherobot"]),
        ("share/spherobot", ["package.xml"]),
    ],
    install_requires=[
        "matplotlib>=3.6",
        "numpy>=1.26",
        "Pillow>=10.2",
        "PyYAML>=6.0",
        "rich>=13.7",
        "scipy>=1.11",
        "shapely>=2.0",
    ],
    extras_require={
        "geotiff": ["rasterio>=1.3"],
        "test": ["pytest", "hypothesis", "rasterio>=1.3"],
        "dev": ["Cython>=3.0", "setuptools>=64", "mypy", "ruff", "types-PyYAML"],
    },
    entry_points={
        "console_scripts": [
            "spherobot = spherobot_bringup.cli:main",
            "planner_server = spherobot_planners.nodes.main:planner_server",
            "controller_server = spherobot_planners.nodes.main:controller_server",
            "bt_navigator = spherobot_planners.nodes.main:bt_navigator",
            "simulator = spherobot_sim.node_main:simulator",
        ],
        "spherobot.planners": [f"{name} = {target}" for name, target in PLANNERS.items()],
    },
    zip_safe=False,
)
