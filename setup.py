"""Builds the package for both pip and colcon."""

import multiprocessing
import os
import runpy
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PLUGINS = runpy.run_path("spherobot_planners/built_in.py")["BUILT_IN"]
RUNTIME = "spherobot_planners._runtime"


def kernels() -> list[Extension]:
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            # No fused multiply-add, so that a seed gives the same run on x86 and ARM.
            extra_compile_args=["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"],
        )
        for source in sorted(Path().glob("spherobot_*/**/*.pyx"))
    ]


class BuildKernels(build_ext):
    """Translates the kernels only when they are built, as colcon also runs this file to read it."""

    def finalize_options(self) -> None:
        import Cython

        # Most of a kernel's C is Cython's own code. Newer releases can compile that just once.
        self.sharing = {}
        if tuple(map(int, Cython.__version__.split(".")[:2])) >= (3, 3):
            self.sharing = {"shared_utility_qualified_name": RUNTIME}
            if all(extension.name != RUNTIME for extension in self.distribution.ext_modules):
                runtime = Extension(RUNTIME, [], extra_compile_args=["-O2", "-g0"])
                self.distribution.ext_modules.insert(0, runtime)
        super().finalize_options()

    def run(self) -> None:
        from Cython.Build import cythonize

        self.parallel = self.parallel or min(os.cpu_count() or 1, 4)
        translated = cythonize(
            self.extensions,
            build_dir=str(Path(self.get_finalized_command("build").build_base, "cython")),
            # A worker that is not forked would run this whole file again.
            nthreads=self.parallel if multiprocessing.get_start_method() == "fork" else 0,
            quiet=True,
            compiler_directives={
                "language_level": 3,
                "boundscheck": False,
                "wraparound": False,
                "initializedcheck": False,
                "cdivision": True,
            },
            **self.sharing,
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            vars(extension).update(vars(by_name[extension.name]))
        super().run()


def shared_files(*patterns: str) -> list[tuple[str, list[str]]]:
    """Files for share/spherobot, each in the folder that it has here."""
    paths = sorted(path for pattern in patterns for path in Path().glob(pattern) if path.is_file())
    return [(str("share/spherobot" / path.parent), [str(path)]) for path in paths]


setup(
    name="spherobot",
    version="0.1.0",
    description="ROS 2 navigation for small spherical robots",
    license="MIT",
    python_requires=">=3.10",
    packages=find_packages(include=["spherobot_*"]),
    package_data={"": ["py.typed", "*.pyi", "examples/*", "assets/*"]},
    ext_modules=kernels(),
    cmdclass={"build_ext": BuildKernels},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/spherobot"]),
        *shared_files("package.xml", "launch/*.launch.py", "config/**/*", "resource/*/**/*"),
        *shared_files("firmware/spherobot/*"),
    ],
    install_requires=[
        "matplotlib>=3.6",
        "numpy>=1.26",
        "Pillow>=10.2",
        "pyproj>=3.3",
        "pyserial>=3.5",
        "PyYAML>=6.0",
        "rich>=13.7",
        "scipy>=1.11",
        "shapely>=2.0",
        "smbus2>=0.4",
    ],
    extras_require={
        "physics": ["mujoco>=3.2"],
        "geotiff": ["rasterio>=1.3"],
        "test": ["pytest", "hypothesis", "ir-sim", "mujoco>=3.2", "rasterio>=1.3", "xacro"],
        "dev": ["Cython>=3.0", "setuptools>=64", "mypy", "ruff", "types-PyYAML", "types-pyserial"],
    },
    entry_points={
        "console_scripts": [
            "spherobot = spherobot_bringup.cli.main:main",
            "planner_server = spherobot_planners.nodes.main:planner_server",
            "controller_server = spherobot_planners.nodes.main:controller_server",
            "bt_navigator = spherobot_planners.nodes.main:bt_navigator",
            "planner_and_navigator = spherobot_planners.nodes.main:planner_and_navigator",
            "gnss_localizer = spherobot_planners.nodes.main:gnss_localizer",
            "bridge = spherobot_hw.nodes.main:bridge",
            "emulated_bridge = spherobot_sim.devices.main:bridge",
            "simulator = spherobot_sim.nodes.main:simulator",
            "gazebo_driver = spherobot_sim.gazebo.main:gazebo_driver",
        ],
        **{
            group: [f"{name} = {target}" for name, target in plugins.items()]
            for group, plugins in PLUGINS.items()
        },
    },
    zip_safe=False,
)
