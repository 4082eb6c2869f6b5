"""gazebo.launch.py under `ros2 launch`. Every program it starts is replaced by a recorder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("launch_ros")

ROOT = Path(__file__).parents[2]
PROGRAMS = {
    "spherobot": ["planner_and_navigator", "controller_server", "gazebo_driver"],
    "robot_state_publisher": ["robot_state_publisher"],
    "ros_gz_bridge": ["parameter_bridge"],
    "ros_gz_sim": ["create", "gz"],
}
# It notes its arguments and the files among them. The driver ends once all the others have started.
RECORDER = """#!{python}
import json, os, pathlib, sys, time
notes, name = pathlib.Path({notes!r}), pathlib.Path(sys.argv[0]).name
files = [pathlib.Path(word).read_text() for word in sys.argv[1:] if pathlib.Path(word).is_file()]
(notes.parent / f"{{name}}.pid").write_text(str(os.getpid()))
(notes.parent / name).write_text(json.dumps([" ".join(sys.argv[1:]), "".join(files)]))
(notes.parent / name).rename(notes / name)
end = time.monotonic() + 60
while time.monotonic() < end and (name != "gazebo_driver" or len(list(notes.iterdir())) < {count}):
    time.sleep(0.05)
"""


@pytest.fixture
def launch(tmp_path):
    share, notes = tmp_path / "share", tmp_path / "notes"
    index = share / "ament_index" / "resource_index" / "packages"
    for folder in (index, notes):
        folder.mkdir(parents=True)
    recorder = RECORDER.format(
        python=sys.executable, notes=str(notes), count=sum(map(len, PROGRAMS.values()))
    )
    for package, programs in PROGRAMS.items():
        (index / package).touch()
        (share / package / "launch").mkdir(parents=True)
        (tmp_path / "lib" / package).mkdir(parents=True)
        for program in programs:
            file = tmp_path / "lib" / package / program
            file.write_text(recorder)
            file.chmod(0o755)
    for folder in ("config", "resource"):
        (share / "spherobot" / folder).symlink_to(ROOT / folder)
    path = os.pathsep.join([str(tmp_path / "lib" / "ros_gz_sim"), os.environ["PATH"]])

    def run(*arguments):
        prefixes = os.pathsep.join([str(tmp_path), os.environ["AMENT_PREFIX_PATH"]])
        done = subprocess.run(
            ["ros2", "launch", ROOT / "launch" / "gazebo.launch.py", "rviz:=false", *arguments],
            env=os.environ
            | {"AMENT_PREFIX_PATH": prefixes, "PATH": path, "ROS_LOG_DIR": str(tmp_path / "log")},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=45,
        )
        return done, {file.name: json.loads(file.read_text()) for file in notes.iterdir()}

    return run


def test_everything_starts_in_the_namespace_and_ends_with_the_driver(launch, tmp_path):
    done, started = launch("namespace:=ball", "profile:=pendulum", "headless:=true")
    assert set(started) == {name for names in PROGRAMS.values() for name in names}, done.stdout
    words, world = started.pop("gz")
    assert words.startswith("sim -s -r --headless-rendering") and '<model name="walls">' in world
    assert not Path(words.split()[-1]).exists()
    assert not Path("/proc", (tmp_path / "gz.pid").read_text()).exists()
    assert all("__ns:=/ball" in words for words, _ in started.values())
    assert "-topic=robot_description -x=11.0 -y=4.8 -Y=0.0" in started["create"][0]
    assert "lean_joint" in started["robot_state_publisher"][1]
    assert "resource/gazebo/bridge.yaml" in started["parameter_bridge"][1]
    for name in ("robot_state_publisher", *PROGRAMS["spherobot"]):
        words, parameters = started[name]
        assert "/tf:=tf" in words and "use_sim_time: true" in parameters


def test_a_bad_argument_starts_nothing(launch):
    done, started = launch("profile:=pendulom")
    assert done.returncode and not started
    assert "did you mean 'pendulum'" in done.stdout and "Traceback" not in done.stdout + done.stderr
