"""The compiled firmware, spoken to directly. All times are the simulated chip's."""

import math
import shutil
import struct
import subprocess
from contextlib import closing

import pytest
from emulation import skip_without_tools
from golden_frames import GOLDEN
from hypothesis import given
from hypothesis import strategies as st

from spherobot_hw import firmware
from spherobot_hw.protocol import Decoder, Drive, Halt, Identity, Request, State, encode, frame
from spherobot_sim.devices.chip import Chip, built_folder

CONFIGURE = GOLDEN["configure"][0]
RAM_START, RAM_SIZE = 0x100, 2048


class Host:
    def __init__(self):
        self.chip, self.decoder, self.sequence = Chip(8000), Decoder(), 2
        self.bench = self.chip.bench
        self.run(0.01)
        self.run(0.03, GOLDEN["hello"][2] + GOLDEN["configure"][2])

    @property
    def powered(self):
        return any(motor.duty for motor in self.bench.motors)

    def run(self, seconds, data=b""):
        messages = self.decoder.feed(self.chip.run(seconds, data))
        for message in messages:
            if isinstance(message, State):
                self.state = message
        return messages

    def command(self, speed=2000, **changes):
        self.sequence += 1
        drive = Drive(CONFIGURE.session, self.state.clock, speed, speed, 0, Request.RUN)
        return encode(drive._replace(**changes), self.sequence)

    def drive(self, seconds, speed=2000, **changes):
        for _ in range(round(seconds / 0.02)):
            self.run(0.02, self.command(speed, **changes))

    def time_to_stop(self):
        assert self.powered
        return next(ms for ms in range(1, 1000) if self.run(0.001) is not None and not self.powered)

    def close(self):
        self.chip.close()


@pytest.fixture
def host():
    skip_without_tools()
    with closing(Host()) as host:
        yield host


def symbols():
    listing = subprocess.check_output(["avr-nm", built_folder() / "spherobot.ino.elf"], text=True)
    return {
        row.split()[-1]: int(row[:8], 16) & 0xFFFF for row in listing.splitlines() if row[0] != " "
    }


def test_it_obeys_the_released_frames_byte_for_byte(host):
    identity = next(m for m in host.run(0.02, GOLDEN["hello"][2]) if isinstance(m, Identity))
    assert identity.oldest_protocol == 1
    host.run(0.06, GOLDEN["configure"][2])
    host.run(0.1, GOLDEN["drive"][2])
    left, right = host.bench.motors
    assert left.speed > 1000 and right.speed < -500
    assert host.bench.servo_us == 1600


def test_a_period_written_before_the_timers_mode_gives_no_servo_pulses(tmp_path, monkeypatch):
    skip_without_tools()
    sketch = shutil.copytree(firmware.sketch_folder(), tmp_path / "spherobot")
    steering = (sketch / "steering.h").read_text().replace("ICR1 = 39999;", "")
    (sketch / "steering.h").write_text(steering.replace("TCCR1B = 0;", "TCCR1B = 0; ICR1 = 39999;"))
    monkeypatch.setattr(firmware, "sketch_folder", lambda: sketch)
    with closing(Host()) as host:
        host.drive(0.1, servo_us=1600)
        assert host.powered and host.bench.servo_us == 0


def test_a_later_host_may_add_fields_and_messages(host):
    payload = struct.pack("<HIhhHB", CONFIGURE.session, host.state.clock, 2000, 2000, 0, 0)
    host.run(0.04, frame(0x7E, 3, b"unknown") + frame(0x03, 4, payload[:-1]))
    assert not host.powered
    host.run(0.04, frame(0x03, 5, payload + b"\0more"))
    assert host.powered and host.state.bad_frames == 0


def test_a_request_that_it_does_not_know_means_stop(host):
    host.drive(0.1)
    host.drive(0.04, request=77)
    assert not host.powered and host.state.halts & Halt.LATCHED


@pytest.mark.parametrize(
    "change", [{"protocol": 2}, {"options": 128}, {"integral": math.nan}, {"friction": -1.0}]
)
def test_settings_that_it_cannot_honour_are_refused(host, change):
    host.run(0.05, GOLDEN["hello"][2] + encode(CONFIGURE._replace(**change), 2))
    host.drive(0.1)
    assert host.state.session == 0 and not host.powered


@pytest.mark.parametrize("phase", [0, 8, 16])
def test_motors_stop_within_250_ms_of_the_last_command(host, phase):
    host.drive(0.2)
    host.run(phase / 1000)
    host.run(0.001, host.command())
    assert 150 < host.time_to_stop() < 205
    host.run(0.001)
    assert [motor.braking for motor in host.bench.motors] == [1, 1]


def test_the_watchdog_stops_a_program_that_hangs_at_the_worst_moment(host):
    host.drive(0.2)
    host.run(0.001, host.command())
    host.run(0.175)
    host.chip.hang()
    assert 176 + host.time_to_stop() < 250
    assert host.bench.resets == 1
    host.drive(0.2)
    assert host.state.session == 0 and not host.powered and host.bench.resets == 1


def test_commands_held_up_on_the_way_are_dead_on_arrival(host):
    held = [host.command(servo_us=1600) for _ in range(10)]
    host.run(0.25)
    for data in held:
        host.run(0.02, data)
        assert not host.powered and host.bench.servo_us == 0


def test_a_command_that_is_overtaken_or_for_another_session_is_ignored(host):
    go, stop = host.command(), host.command(0)
    host.run(0.04, stop + go + host.command(session=1))
    assert not host.powered
    host.run(0.04, host.command(clock=host.state.clock + 10**6))
    assert not host.powered


def test_a_release_from_before_a_stop_does_not_release_it(host):
    clock = host.state.clock
    host.drive(0.04, request=Request.LATCH)
    host.drive(0.04, request=Request.RELEASE, clock=clock)
    assert host.state.halts & Halt.LATCHED
    host.drive(0.06, request=Request.RELEASE)
    assert host.state.halts == 0 and not host.powered


def test_the_switch_stops_the_motors_within_5_ms(host):
    host.drive(0.1)
    host.bench.switch_open = True
    assert host.time_to_stop() <= 5
    host.drive(0.1, request=Request.RELEASE)
    host.bench.switch_open = False
    host.drive(0.1)
    assert not host.powered and host.state.halts == Halt.LATCHED


def test_no_garbage_moves_it_or_makes_it_deaf(host):
    @given(st.binary(max_size=200), st.integers(1, 20), st.integers(0, 255))
    def check(garbage, at, change):
        data = host.command()
        damaged = data[:at] + (bytes([data[at] ^ change]) if change else b"") + data[at + 1 :]
        host.run(0.04, garbage + damaged + garbage[:40])
        assert not host.powered
        host.run(0.02, host.command())
        assert host.powered
        host.run(0.02, host.command(0))

    check()
    assert host.bench.resets == 0


def test_any_sound_frame_leaves_it_running(host):
    @given(st.sampled_from([1, 2, 3, 4, 0x82]), st.integers(0, 255), st.binary(max_size=54))
    def check(kind, sequence, payload):
        assert host.run(0.03, frame(kind, sequence, payload))
        assert host.state.bad_frames == 0 and not host.powered

    check()
    assert host.bench.resets == host.decoder.bad_frames == 0


def test_it_counts_every_edge_at_the_highest_rate_with_a_quarter_of_the_ram_free(host):
    for motor in host.bench.motors:
        motor.top_speed = 34000
    host.bench.echo_us = 38000
    host.drive(1.0, 30000, right=-30000)
    host.drive(0.8, 0)
    left, right = host.bench.motors
    assert left.position > 25000 and host.decoder.lost_frames == host.state.bad_frames == 0
    assert host.state.left == pytest.approx(left.position % 65536, abs=1)
    assert host.state.right == pytest.approx(right.position % 65536, abs=1)
    assert RAM_START < symbols()["__bss_end"] < host.bench.lowest_stack - RAM_SIZE / 4


def test_driving_goes_on_when_the_clock_wraps_after_71_minutes(rig):
    rig.run(0.03)
    rig.robot.cable.unplug()
    rig.robot.cable.plug()
    rig.time_until(lambda: rig.bench.resets == 2 and rig.bench.boot_us <= 0)
    rig.advance()
    overflows = (2**32 - 10**6) // 1024
    rig.robot.chip.poke(symbols()["timer0_overflow_count"], struct.pack("<I", overflows))
    rig.cruise()
    rig.stays(lambda: 0.35 < rig.speed < 0.45, 1.2)
    assert rig.bridge.board._state.clock < 10**6
    assert rig.odometry_error()[0] < 0.01


def test_flashing_builds_for_the_board_and_hands_the_image_to_avrdude(
    tmp_path, monkeypatch, capsys
):
    skip_without_tools()
    tool, port = tmp_path / "avrdude", tmp_path / "port"
    tool.write_text(
        f'#!/bin/bash\necho "$@" > {tmp_path}/words\n'
        f'image=${{@: -1}}; cp "${{image:8:-2}}" {tmp_path}/image\n'
    )
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    words = ["flash", "--board", "nano-old", "--port", str(port)]
    assert firmware.main(words) == 1
    assert f"{port} does not exist" in capsys.readouterr().err

    port.touch()
    assert firmware.main(words) == 0
    assert f"-P {port} -b 57600" in (tmp_path / "words").read_text()
    # So every test of the Uno's image holds for the Nano's too.
    assert (tmp_path / "image").read_text() == (built_folder() / "spherobot.ino.hex").read_text()


def test_a_bootloader_that_does_not_answer_suggests_the_other_one(tmp_path, monkeypatch, capsys):
    tool = tmp_path / "avrdude"
    tool.write_text("#!/bin/sh\necho not in sync; exit 1\n")
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setattr(firmware, "build", lambda folder, _: folder / "image")
    assert firmware.main(["flash", "--board", "nano", "--port", str(tool)]) == 1
    assert "try the board nano-old):\nnot in sync" in capsys.readouterr().err
