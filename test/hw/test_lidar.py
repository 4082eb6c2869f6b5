"""The RPLIDAR's parser on made-up streams, and its driver on an emulated device."""

import math
import struct

import numpy as np
import pytest
import serial
from emulation import OFF
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from spherobot_hw.bridge import Level
from spherobot_hw.lidar.scans import ScanBuilder
from spherobot_hw.lidar.stream import SampleParser

BEARINGS = np.linspace(-math.pi, math.pi, 360, endpoint=False)
SEEDS = st.integers(0, 2**32 - 1)


def stream(count, ranges, step=1.0, shift=0.0):
    """Samples packed as Slamtec's manual describes. `ranges` maps degrees to metres."""
    degrees = np.arange(count) * step % 360
    quarters = np.rint(np.resize(ranges(degrees), count) * 4000).astype(int)
    flags = np.where(quarters, 15 << 2, 0) | np.where(degrees < step, 1, 2)
    angles = ((degrees + np.resize(shift, count)) % 360 * 64).astype(int) << 1 | 1
    return struct.pack("<" + "BHH" * count, *np.c_[flags, angles, quarters].ravel().tolist())


def parsed(data, size=100):
    parser = SampleParser()
    parts = [parser.feed(data[at : at + size]) for at in range(0, len(data), size)]
    _, angles, ranges = map(np.concatenate, zip(*parts, strict=True))
    return np.degrees(angles), ranges


def scene(seed):
    """Stretches of no return, of constant range, of slanting wall and of clutter."""
    random = np.random.default_rng(seed)
    kinds = (
        lambda: np.zeros(30),
        lambda: np.full(30, random.uniform(0.2, 12)),
        lambda: random.uniform(0.2, 8) + np.arange(30) * random.uniform(0, 0.1),
        lambda: random.uniform(0.2, 12, 30),
    )
    table = np.round(np.concatenate([kinds[kind]() for kind in random.integers(4, size=12)]) * 4000)
    return lambda degrees: table[np.rint(degrees).astype(int) % 360] / 4000


@example(186, 0, 7)  # holds a wall that looks like samples when read out of step
@given(SEEDS, st.integers(0, 4), st.integers(7, 300))
def test_a_clean_stream_is_read_from_any_byte_however_it_is_cut(seed, start, size):
    degrees, ranges = parsed(stream(400, scene(seed))[start:], size)
    assert degrees == pytest.approx(np.arange(4 + bool(start), 396) % 360)
    assert (ranges == scene(seed)(degrees)).all()


@given(SEEDS, st.lists(st.integers(1, 35), min_size=1, max_size=8, unique=True), st.booleans())
def test_lost_or_stray_bytes_cost_only_the_samples_beside_them(seed, places, lose):
    data, random = bytearray(stream(720, scene(seed))), np.random.default_rng(seed)
    for place in sorted(places, reverse=True):
        at, size = place * 100 - int(random.integers(50)), int(random.integers(1, 5))
        data[at : at + size * lose] = b"" if lose else random.bytes(size)
    degrees, ranges = parsed(bytes(data))
    assert len(degrees) >= 712 - 10 * len(places)
    assert (ranges != scene(seed)(degrees)).sum() <= 1  # rarely, the damaged sample itself passes


@given(SEEDS)
def test_noise_gives_no_samples(seed):
    assert not len(parsed(np.random.default_rng(seed).bytes(20000), 4096)[0])


def test_angles_that_step_back_as_an_a1s_do_are_kept():
    data = stream(1500, lambda _: 2.0, shift=[0, 0, 7.5, 7.5, 0, 7.5, 0])
    builder = ScanBuilder(360)
    scans = [s for at in range(0, 7500, 150) for s in builder.feed(data[at : at + 150], at / 1e4)]
    assert len(parsed(data)[0]) > 1480 and len(scans) >= 3
    assert scans[-1].time_increment == pytest.approx(-0.18 / 360, rel=0.02)


@given(SEEDS)
def test_stamps_are_true_however_unevenly_the_bytes_arrive(seed):
    data, builder = stream(3000, lambda _: 2.0, step=1.2), ScanBuilder(360)
    random, scans, now, taken = np.random.default_rng(seed), [], 0.0, 0
    while taken < len(data):
        now += random.choice([0.02, 0.02, 0.02, 0.005, 0.04, 0.12])
        sent = max(int((now - random.choice([0.0, 0.001, 0.008])) * 10000), taken)
        scans += builder.feed(data[taken:sent], 50 + now)
        taken = sent
    assert len(scans) >= 7
    for scan in scans[3:]:  # a turn takes 0.15 s, and beam 0 is at its end
        assert math.remainder(scan.time - 50, 0.15) == pytest.approx(0, abs=0.01)
        assert scan.time_increment * 360 == pytest.approx(-0.15, rel=0.03)


def errors(rig, scan):
    """Of each beam, against a ray cast from where the robot was at that beam's own time."""
    truth = []
    x, y, yaw = rig.true_pose(scan.time + scan.time_increment * np.arange(360))
    for beam in range(360):
        bearing = BEARINGS[beam : beam + 1] + yaw[beam]
        truth.append(rig.robot.body.world.ranges(0.0, (x[beam], y[beam]), bearing, 12.0)[0])
    return np.abs(scan.ranges - truth) / truth


@pytest.mark.parametrize(("model", "baud"), [("A1", 115200), ("A2", 256000), ("C1", 460800)])
def test_each_model_is_found_and_scans_the_room(make_rig, model, baud):
    rig = make_rig(model=model, board=OFF, imu=OFF)
    rig.robot.body.place(rig.robot.body.pose._replace(y=1.0, yaw=0.4))
    assert rig.time_until(lambda: rig.scans) < 2.0
    rig.run(0.3)
    assert rig.status("lidar").message == f"RPLIDAR {model}, firmware 1.29, {baud} baud"
    assert np.quantile(errors(rig, rig.scans[-1]), 0.9) < 0.02
    rig.bridge.close()
    rig.advance()
    assert not (rig.robot.lidar.is_scanning or rig.robot.lidar.motor_commanded)


def test_each_beam_is_timed_truly_while_the_robot_spins(make_rig):
    rig = make_rig(imu=OFF)
    rig.wanted = (0.0, 2.0)
    rig.run(1.8)
    scan = rig.scans[-1]
    assert 0 <= rig.time - scan.time < 0.16
    assert np.mean(errors(rig, scan)) < 0.012
    assert np.mean(errors(rig, scan._replace(time_increment=0.0))) > 0.05


@pytest.mark.parametrize("upside_down", [False, True])
def test_the_robots_motion_is_taken_out_of_a_scan_for_any_mounting(make_rig, upside_down):
    rig, sense = make_rig(imu=OFF), -1 if upside_down else 1
    body, mount = rig.robot.body, np.eye(4)
    mount[:3, :3] = Rotation.from_euler("ZX", [2.0, math.pi * upside_down]).as_matrix()
    mount[0, 3] = 0.15

    def look(pose, bearings):
        origin = (pose.x + 0.15 * math.cos(pose.yaw), pose.y + 0.15 * math.sin(pose.yaw))
        return body.world.ranges(0.0, origin, pose.yaw + 2.0 + sense * bearings, 12.0)

    def median_error():
        scan = rig.scans[-1]
        return np.nanmedian(np.abs(scan.ranges - look(rig.true_pose(scan.time), BEARINGS)))

    rig.robot.lidar.measure = lambda bearings: look(body.pose, bearings)
    rig.wanted = (0.9, 2.0)
    rig.run(1.5)
    assert median_error() > 0.1
    rig.bridge.deskewer.mount = mount
    rig.run(0.3)
    assert median_error() < 0.025 and rig.scans[-1].time_increment == 0
    assert np.isnan(rig.scans[-1].ranges).sum() < 30


def test_a_thin_post_between_two_beams_is_kept():
    data = stream(4000, lambda degrees: np.where(degrees == 90.5, 1.0, 5.0), step=0.5)
    builder = ScanBuilder(180)
    scans = [s for at in range(0, 20000, 500) for s in builder.feed(data[at : at + 500], at / 2e4)]
    assert BEARINGS[::2][scans[-1].ranges < 2] == pytest.approx([math.pi / 2])


@pytest.fixture
def rig(make_rig):
    return make_rig(board=OFF, imu=OFF)


@pytest.mark.parametrize("model", ["A1", "C1"])
def test_a_lidar_that_is_already_streaming_is_taken_over(make_rig, model):
    rig = make_rig(model=model, board=OFF, imu=OFF)
    rig.robot.lidar.is_scanning = True
    assert rig.time_until(lambda: rig.scans) < 3.0
    assert rig.bridge.lidar.failures == 0


@pytest.mark.parametrize(
    ("model", "last_requests"), [("A1", ["a552", "a520"]), ("A2", ["a5f0029402c1", "a520"])]
)
def test_the_motor_is_started_as_slamtecs_sdk_does(make_rig, monkeypatch, model, last_requests):
    """A pseudo-terminal has no DTR, so the emulated head turns without it."""
    rig, levels, heard = make_rig(model=model, board=OFF, imu=OFF), [], []
    monkeypatch.setattr(serial.Serial, "dtr", property(fset=lambda _, level: levels.append(level)))
    read = rig.robot.lidar.cable.read
    monkeypatch.setattr(rig.robot.lidar.cable, "read", lambda: heard.append(read()) or heard[-1])
    rig.time_until(lambda: rig.robot.lidar.is_scanning)
    requests = [data.hex() for data in heard if data]
    assert requests[0] == "a525" and requests[-2:] == last_requests and levels[-1] is False
    rig.bridge.close()
    assert levels[-1] is True


def test_a_lost_byte_costs_a_few_beams_of_one_scan(rig, monkeypatch):
    rig.time_until(lambda: len(rig.scans) == 2)
    cable, write = rig.robot.lidar.cable, rig.robot.lidar.cable.write
    with monkeypatch.context() as patch:
        patch.setattr(cable, "write", lambda data: write(data[:53] + data[54:]))
        rig.step()
    rig.time_until(lambda: len(rig.scans) == 4)
    damaged, following = rig.scans[2:]
    assert 1 <= np.isnan(damaged.ranges).sum() <= 14 and not np.isnan(following.ranges).any()
    assert np.nanmax(errors(rig, damaged)) < 0.05


def test_scans_go_on_with_one_byte_in_a_hundred_corrupted_or_lost(rig):
    rig.robot.lidar.cable.error_rate = 0.01
    assert rig.time_until(lambda: rig.scans) < 3.0
    rig.run(2.0)
    wrong = np.concatenate([errors(rig, scan) for scan in rig.scans[-3:]])
    assert len(rig.scans) >= 14 and np.mean(wrong < 0.05) > 0.65
    assert np.mean(wrong > 0.05) < 0.02  # the lidar sends no checksum


def test_scans_resume_after_unplugging_and_after_a_power_dip(rig):
    lidar = rig.robot.lidar
    rig.time_until(lambda: rig.scans)
    lidar.cable.unplug()
    rig.run(0.4)
    assert rig.status("lidar").level == Level.ERROR
    lidar.cable.plug()
    for _ in range(2):
        lidar.is_scanning = False
        rig.scans.clear()
        assert rig.time_until(lambda: rig.scans) < 3.0


def test_scans_that_waited_for_a_frozen_host_are_dropped(rig):
    rig.time_until(lambda: rig.scans)
    rig.host_alive = False
    rig.run(1.5)
    rig.host_alive, rig.scans, woke = True, [], rig.time
    assert rig.time_until(lambda: rig.scans) < 0.5
    assert rig.scans[0].time > woke


@pytest.mark.parametrize("broken", [False, True])
def test_a_protection_stop_is_reset_or_else_reported(rig, broken):
    rig.robot.lidar.health, rig.robot.lidar.is_broken = 2, broken
    rig.run(2.5)
    assert bool(rig.scans) != broken
    assert ("error 0x0002" in rig.status("lidar").message) == broken
