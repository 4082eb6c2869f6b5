"""What goes wrong between the host and the motors. Times are simulated."""

import math
import os

import pytest
from emulation import OFF

from spherobot_hw import protocol
from spherobot_hw.board.motor_board import MotorBoard, Setpoint
from spherobot_hw.bridge import Bridge, Level
from spherobot_planners.errors import DeviceError

SLOWEST_BOOT = 2.0  # a Nano with the old bootloader


def test_the_board_stops_the_motors_when_the_host_dies(rig):
    rig.cruise()
    rig.host_alive = False
    assert rig.time_until(lambda: not rig.powered) < 0.25
    rig.stays(lambda: not rig.powered, 0.5)


def test_a_host_that_was_frozen_does_not_resume_its_old_command(rig):
    rig.cruise()
    rig.host_alive, rig.wanted = False, None
    rig.run(1.0)
    rig.host_alive = True
    rig.stays(lambda: not rig.powered, 0.3)
    assert rig.odometry_error()[0] < 0.005
    assert rig.bridge.board.failures == 0
    rig.assert_no_jump()


def test_a_robot_that_braked_for_a_stalled_host_gathers_speed_gently(rig):
    rig.cruise(0.8)
    rig.host_alive = False
    rig.run(0.5)
    rig.host_alive = True
    rig.time_until(lambda: rig.powered)
    rig.stays(lambda: rig.bench.motors[0].duty < 0.4, 0.05)


def test_stamps_catch_up_with_a_board_whose_clock_has_lost_time(rig):
    rig.run(0.5)
    assert rig.time - rig.motions[-1].time < 0.025
    rig.time += 0.4
    rig.run(0.4)
    assert rig.time - rig.motions[-1].time < 0.06


def test_service_resumes_after_the_port_is_unplugged_and_replugged(rig):
    rig.cruise(0.4, 0.5)
    rig.robot.cable.unplug()
    assert rig.time_until(lambda: not rig.powered) < 0.25
    rig.run(0.5)
    assert rig.status("board").level == Level.ERROR
    rig.robot.boot_time = SLOWEST_BOOT
    rig.robot.cable.plug()
    assert rig.cruise(0.4, 0.5) < 3.0
    assert rig.status("board").level == Level.OK
    rig.assert_no_jump()


def test_a_port_that_appears_late_is_waited_for(rig):
    rig.robot.cable.unplug()
    rig.run(0.4)
    assert "does not exist" in rig.status("board").message
    rig.robot.cable.plug()
    assert rig.cruise() < 3.0


@pytest.mark.parametrize("boot_time", [0.0, 1.0])
def test_a_board_that_resets_while_moving_resumes_from_rest(rig, boot_time):
    rig.cruise()
    rig.run(0.5)
    rig.robot.boot_time = boot_time
    rig.robot.chip.reset(boot_time)
    rig.step()
    assert not rig.powered
    assert rig.time_until(lambda: rig.powered) < 3.0
    assert max(motor.duty for motor in rig.bench.motors) < 0.25
    rig.cruise()
    assert rig.odometry_error()[0] < 0.06  # it coasted unseen
    rig.assert_no_jump()


def test_odometry_is_smooth_where_the_counters_wrap(make_rig):
    rig = make_rig(lidar=OFF, imu=OFF, motors={"counts_per_turn": 5000})
    rig.cruise(-0.2)
    assert rig.bench.motors[0].position < 0
    rig.cruise(1.0)
    rig.time_until(lambda: rig.bench.motors[0].position > 70000)
    assert rig.odometry_error()[0] < 0.015
    rig.assert_no_jump(speed=1.1, yaw_rate=0.1)


def test_driving_goes_on_with_one_byte_in_a_hundred_corrupted_or_lost(rig):
    rig.robot.cable.error_rate = 0.01
    assert rig.cruise(0.4, 0.5) < 3.0
    rig.run(0.5)
    rig.stays(lambda: rig.robot.body.velocity == pytest.approx((0.4, 0.5), rel=0.06), 4.0)
    counts = rig.status("board").values
    assert counts["frames lost from the board"] > 25 and counts["frames refused by the board"] > 25
    assert rig.odometry_error() == pytest.approx((0, 0), abs=0.02)
    rig.assert_no_jump()


def test_the_robot_stops_if_the_host_cannot_hear_the_board(rig, monkeypatch):
    rig.cruise()
    monkeypatch.setattr(rig.robot.cable, "write", lambda _: None)
    assert rig.time_until(lambda: not rig.powered) < 0.25
    rig.time_until(lambda: "went silent" in rig.status("board").message)
    rig.time_until(lambda: "no Spherobot firmware answers" in rig.status("board").message)
    assert not rig.powered


def test_firmware_of_another_protocol_is_refused_with_the_cure(rig, monkeypatch):
    monkeypatch.setattr(protocol, "PROTOCOLS", (2,))
    rig.wanted = (0.4, 0.0)
    rig.stays(lambda: not rig.powered and not rig.motions, 1.0)
    assert "speaks protocol 1 and this release 2; flash it" in rig.status("board").message
    monkeypatch.setattr(protocol, "PROTOCOLS", (1, 2))
    assert rig.cruise() < 3.0


@pytest.mark.parametrize("command", [(math.nan, 0.0), (0.2, math.nan), (1e9, 0.0), (0.2, -1e300)])
def test_a_nan_or_huge_command_stops_the_robot(rig, command):
    rig.cruise()
    rig.wanted = command
    assert rig.time_until(lambda: not rig.powered) < 0.05
    rig.stays(lambda: not rig.powered, 0.1)
    assert "refused a command" in rig.status("board").message
    assert rig.cruise() < 0.5


def test_the_driver_alone_takes_nan_for_stop(rig):
    rig.cruise()
    rig.bridge.board.drive(Setpoint(0.4, math.nan))
    rig.tick()
    assert not rig.powered


def test_a_low_battery_warns_and_an_empty_one_stops_until_it_is_charged(rig):
    rig.robot.volts = 10.6
    rig.cruise()
    assert rig.status("battery")[1:3] == (
        Level.WARNING,
        "the battery is low at 10.6 V; charge it soon",
    )
    rig.robot.volts = 9.0
    rig.stays(lambda: rig.powered, 0.2)  # a sag under load
    assert rig.time_until(lambda: not rig.powered) < 1.0
    assert "empty" in rig.status("battery").message
    rig.robot.volts = 10.6
    rig.stays(lambda: not rig.powered, 2.0)
    rig.robot.volts = 12.4
    assert rig.cruise() < 3.0


@pytest.mark.parametrize(("empty", "moves"), [(10.2, False), (0.0, True)])
def test_a_battery_that_is_not_sensed_stops_the_robot_unless_declared(make_rig, empty, moves):
    rig = make_rig(lidar=OFF, battery={"empty": empty})
    rig.robot.volts, rig.wanted = 0.0, (0.4, 0.0)
    rig.run(0.5)
    assert rig.powered == moves
    assert ("battery.empty" in rig.status("battery").message) != moves


def test_the_stop_switch_latches_until_released_even_through_a_reset(rig):
    rig.cruise()
    rig.bench.switch_open = True
    rig.stays(lambda: not rig.powered, 0.1)
    with pytest.raises(DeviceError, match="still pressed"):
        rig.bridge.release_stop(rig.time)
    rig.bench.switch_open = False
    rig.robot.chip.reset()
    rig.stays(lambda: not rig.powered, 0.5)
    assert "stop switch" in rig.status("emergency stop").message

    rig.wanted = None
    rig.bridge.release_stop(rig.time)
    rig.stays(lambda: not rig.powered, 0.2)
    assert rig.status("emergency stop").level == Level.OK
    assert rig.cruise() < 0.5


def test_a_requested_stop_latches_on_the_board(rig):
    rig.cruise()
    rig.bridge.engage_stop()
    assert rig.time_until(lambda: not rig.powered) < 0.03
    rig.stays(lambda: not rig.powered, 0.3)
    assert rig.bridge.board._state.halts == protocol.Halt.LATCHED
    rig.bridge.release_stop(rig.time)
    assert rig.cruise() < 0.5


@pytest.mark.parametrize("encoder_sign", [0, -1])
def test_a_loose_or_reversed_encoder_does_not_make_the_robot_run_away(rig, encoder_sign):
    rig.cruise()
    rig.bench.motors[1].encoder_sign = encoder_sign
    assert rig.time_until(lambda: not rig.powered) < 0.7
    rig.stays(lambda: not rig.powered, 0.3)
    assert "the right motor" in rig.status("emergency stop").message


def test_a_second_program_cannot_take_the_port(rig):
    rig.cruise()
    other = MotorBoard(rig.robot.config)
    other.poll(0.0)
    assert "is in use" in other.problem
    rig.stays(lambda: rig.powered, 0.3)


def test_closing_stops_the_motors_at_once_and_a_new_bridge_takes_over(rig):
    rig.cruise()
    rig.bridge.close()
    assert rig.time_until(lambda: not rig.powered) < 0.03
    rig.run(0.05)
    rig.bridge = Bridge(rig.robot.config, rig.robot.open_bus)
    assert rig.cruise() < 3.0


def test_retrying_leaks_no_files(rig):
    rig.cruise()
    files = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    for _ in range(3):
        rig.robot.cable.unplug()
        rig.robot.cable.plug()
        rig.run(0.5)
    assert rig.powered and len(os.listdir("/proc/self/fd")) <= files  # noqa: PTH208


def test_a_frame_from_before_the_port_was_opened_does_not_count_as_damage(rig):
    rig.step()
    rig.step()
    rig.robot.cable.write(protocol.encode(protocol.State(*[0] * 9), 200))
    rig.cruise()
    assert rig.status("board").values["frames lost from the board"] == 0
