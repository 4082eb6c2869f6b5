"""`spherobot doctor` on an emulated robot, on a made-up clock."""

import itertools
import json
import os

import pytest

from spherobot_bringup.cli.main import main
from spherobot_hw import bridge, checkup


@pytest.fixture
def doctor(monkeypatch, capsys):
    """Runs the command on a rig. Returns the exit code, and level and message by check."""

    def run(rig, *words):
        real_bridge, real_checkup, config = bridge.Bridge, checkup.Checkup, rig.robot.config
        with monkeypatch.context() as patch:
            patch.setattr(bridge, "Bridge", lambda given: real_bridge(given, rig.robot.open_bus))
            patch.setattr(checkup, "Checkup", lambda given: real_checkup(given, rig.tick))
            ports = ["--board", config.board.port, "--lidar", config.lidar.port]
            code = main(["doctor", "--json", *ports, "--imu", config.imu.bus, *words])
        checks = json.loads(capsys.readouterr().out)["checks"]
        return code, {check["name"]: f"{check['level']}: {check['message']}" for check in checks}

    return run


def test_a_sound_robot_passes_and_nothing_moves(make_rig, doctor):
    rig = make_rig()
    code, checks = doctor(rig, "--profile", "pendulum")  # which has a servo to keep still too
    assert code == 0 and all(text.startswith("ok") for text in checks.values())
    assert set(checks) == {"board", "emergency stop", "battery", "ranger", "lidar", "imu"}
    assert "7.3 Hz" in checks["lidar"] and "12.5 V" in checks["battery"]
    assert [motor.position for motor in rig.bench.motors] == [0, 0] and rig.bench.servo_us == 0


def test_every_fault_is_named_with_its_cure_and_keeps_the_motors_still(make_rig, doctor):
    rig = make_rig()
    rig.bench.switch_open, rig.robot.volts, rig.robot.imu.error_rate = True, 9.0, 1.0
    rig.robot.lidar.cable.unplug()
    code, checks = doctor(rig, "--move")
    assert code == 1
    assert "close the switch" in checks["emergency stop"] and "charge it" in checks["battery"]
    assert "udev rules" in checks["lidar"] and "check its wires" in checks["imu"]
    assert "not moved" in checks["motors"] and rig.bench.motors[0].position == 0


def test_swapped_ports_are_noticed(make_rig, doctor):
    rig = make_rig()
    board, lidar = rig.robot.config.board.port, rig.robot.config.lidar.port
    code, checks = doctor(rig, "--board", lidar, "--lidar", board, "--imu", "off")
    assert code == 1 and set(checks) == {"board", "lidar"}
    assert "no Spherobot firmware" in checks["board"] and "no RPLIDAR" in checks["lidar"]


def test_a_port_without_permission_gets_the_command_that_grants_it(rig, doctor, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)  # file modes do not stop root
        checks = doctor(rig, "--lidar", "off", "--imu", "off")[1]
    assert "usermod -aG dialout" in checks["board"]


def test_noisy_cables_and_a_shaking_imu_bring_warnings(make_rig, doctor, monkeypatch):
    rig = make_rig()
    shaking = itertools.cycle([[0, 0, 100], [0, 0, -100]])
    monkeypatch.setattr(rig.robot.imu, "_turning", lambda _: next(shaking))
    rig.robot.cable.error_rate = rig.robot.lidar.cable.error_rate = 0.01
    code, checks = doctor(rig)
    assert code == 0 and all(checks[name].startswith("warning") for name in ("board", "lidar"))
    assert checks["imu"].startswith("warning") and "shakes" in checks["imu"]


@pytest.mark.parametrize(
    ("encoder_sign", "expected"),
    [(-1, "error: runs against its encoder"), (0, "error: gives no")],
)
def test_the_motors_are_tried_one_by_one_when_asked(rig, doctor, encoder_sign, expected):
    rig.bench.motors[0].encoder_sign = encoder_sign
    code, checks = doctor(rig, "--lidar", "off", "--imu", "off", "--move")
    assert checks["left motor"].startswith(expected) and checks["right motor"].startswith(
        "ok: held 0.28"
    )
    assert code == 1 and not rig.powered
