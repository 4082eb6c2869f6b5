"""Localisation by satellite: fixes and odometry in, the transform from map to odometry out."""

import json
import math
from typing import Any

from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from spherobot_planners.errors import InputError
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.channels import SATELLITES, SatelliteState
from spherobot_planners.nodes.common.codes import NoTransform
from spherobot_planners.nodes.common.frames import Frames, clock_trouble
from spherobot_planners.nodes.common.node import OK, WARN, NavigationNode, diagnosis
from spherobot_planners.nodes.common.ticker import Ticker
from spherobot_planners.nodes.common.topics import ChangePublisher, best_effort, latched
from spherobot_planners.nodes.common.world import NO_DATUM
from spherobot_planners.nodes.settings import ReceiverDefaults
from spherobot_planners.perception.satellite import SatelliteFilter, SatelliteSettings, fix_on

_FREQUENCY = 10.0
_OLDEST_FIX = 5.0  # seconds; tf keeps odometry for twice as long


class GnssLocalizer(NavigationNode):
    def __init__(self) -> None:
        super().__init__("gnss_localizer")
        self._settings = self.parameters.fixed(SatelliteSettings())
        self._receiver = self.parameters.fixed(ReceiverDefaults())
        world = self.files.placed
        if world is None or world.georeference is None:
            raise InputError(f"gnss_localizer: {NO_DATUM}")
        self._world = world
        self._frames = Frames(self, self.patience.localization_timeout)
        self._fixes = self.inbox(NavSatFix, "fix", best_effort(10))
        self._tf = self.publisher(TFMessage, "/tf", 100)
        self._state = ChangePublisher(self.publisher(String, SATELLITES, latched()))
        self._filter, self._ticked = SatelliteFilter(self._settings), 0.0
        self._trouble, self._first_error = "waiting for odometry", 0.0
        Ticker(self, _FREQUENCY, self.now, self._tick)

    def diagnoses(self) -> list[Any]:
        if self._trouble:
            return [diagnosis(WARN, self._trouble)]
        errors = {
            key: f"{getattr(self._filter, key):.2f}" for key in ("position_error", "heading_error")
        }
        doing = "located" if self._filter.has_heading else "the heading is found by driving"
        return [diagnosis(OK, doing, "state", **errors)]

    def _tick(self, now: float) -> None:
        if now < self._ticked:
            self._filter = SatelliteFilter(self._settings)
        self._ticked, common = now, self.common
        self._frames.update(now)
        try:
            odometry, time = self._frames.robot(
                common.odom_frame, self.patience.localization_timeout
            )
            self._filter.move(time, odometry)
            for fix in self._fixes:
                self._take(fix, now)
        except NoTransform as error:
            self._trouble = str(error)
            return
        self._trouble = self._filter.trouble(now)
        if not self.active:
            return
        patience, has_heading = self._settings.fix_timeout, self._filter.has_heading
        state = SatelliteState(self._trouble, patience, self._first_error, bool(has_heading))
        self._state.publish(json.dumps(state._asdict()))
        if frame := self._filter.frame:
            head = messages.header(common.global_frame, time)
            transform = messages.transform_message(head, common.odom_frame, frame)
            self._tf.publish(TFMessage(transforms=[transform]))

    def _take(self, fix: NavSatFix, now: float) -> None:
        time, error = messages.seconds(fix.header.stamp) or now, self._error_of(fix)
        place = fix_on(self._world, fix.latitude, fix.longitude, error)
        if fix.status.status == NavSatStatus.STATUS_NO_FIX:
            place = 'the receiver says "no fix"'
        elif abs(now - time) > _OLDEST_FIX:
            place = clock_trouble("the fix", now - time)
        if isinstance(place, str):
            self._filter.refuse(place)
            return
        odometry, _ = self._frames.robot(self.common.odom_frame, math.inf, time)
        self._filter.add_fix(min(time, now), place, error, odometry)
        self._first_error = self._first_error or error

    def _error_of(self, fix: NavSatFix) -> float:
        """One standard deviation. Many drivers give no covariance."""
        variance = max(fix.position_covariance[0], fix.position_covariance[4])
        if fix.position_covariance_type == NavSatFix.COVARIANCE_TYPE_UNKNOWN or not variance > 0:
            return self._receiver.default_fix_error
        return max(math.sqrt(variance), 0.01)
