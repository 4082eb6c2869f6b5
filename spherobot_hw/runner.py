"""Runs a bridge in real time, with a thread for each device so that none holds up another."""

import select
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from spherobot_hw.bridge import Bridge, Echo
from spherobot_hw.device import Device
from spherobot_hw.drive.odometry import Motion
from spherobot_hw.imu.chips import ImuReading
from spherobot_hw.lidar.scans import Revolution

Output = Motion | Echo | Revolution | ImuReading

_LIDAR_PERIOD = 0.02
_BOARD_PATIENCE = 0.03
_FRAME_TIME = 0.003  # lets a frame that has begun to arrive come in whole
_JOIN_TIME = 2.0


class Runner:
    """Hands each output to `consume`, from the device's thread."""

    def __init__(
        self,
        bridge: Bridge,
        consume: Callable[[Output], None],
        clock: Callable[[], float] = time.monotonic,
        fetch_command: Callable[[], None] = lambda: None,
    ) -> None:
        self._clock, self._fetch_command = clock, fetch_command
        self._bridge, self._consume, config = bridge, consume, bridge.config
        self._stopping = threading.Event()
        self._failure: BaseException | None = None
        jobs = (
            (config.board.enabled, bridge.board, bridge.step_board, self._await_board),
            (config.lidar.enabled, bridge.lidar, bridge.step_lidar, _every(_LIDAR_PERIOD)),
            (config.imu.enabled, bridge.imu, bridge.step_imu, _every(1 / config.imu.rate)),
        )
        self._threads = [
            threading.Thread(target=self._serve, args=job, daemon=True)
            for enabled, *job in jobs
            if enabled
        ]
        for thread in self._threads:
            thread.start()

    def check(self) -> None:
        """Raise whatever ended a thread. The motors have been stopped by then."""
        if self._failure is not None:
            raise self._failure

    def close(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join(_JOIN_TIME)

    def _serve(
        self,
        device: Device[Any],
        step: Callable[[float], Sequence[Output]],
        wait: Callable[[], None],
    ) -> None:
        try:
            while not self._stopping.is_set():
                for output in step(self._clock()):
                    self._consume(output)
                wait()
        except Exception as defect:
            self._failure = defect
            self._stopping.set()
        finally:
            device.close()

    def _await_board(self) -> None:
        line = self._bridge.board.line
        select.select([line] if line else [], [], [], _BOARD_PATIENCE)
        time.sleep(_FRAME_TIME)
        self._fetch_command()


def _every(period: float) -> Callable[[], None]:
    return lambda: time.sleep(period - time.monotonic() % period)
