"""Answers the navigator's requests, which come on one of the private `channels`."""

import json
import math
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

import numpy as np
from std_msgs.msg import String

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.errors import InputError, PlanningTimeout, SpherobotError
from spherobot_planners.mission.router import Router
from spherobot_planners.nodes.common import channels, messages
from spherobot_planners.nodes.common.codes import NotYet
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.ticker import call_later
from spherobot_planners.tour.budget import BudgetRequest
from spherobot_planners.world.terrain import Terrain

Submit = Callable[[Callable[[Router], Any], Callable[[Any], None]], None]
"""Does work on the planning thread, and passes on its finished future. May raise NotYet."""


class RequestServer:
    def __init__(
        self, node: StackNode, patience: float, submit: Submit, show: Callable[[Floats], None]
    ) -> None:
        self._node, self._patience, self._submit, self._show = node, patience, submit, show
        self._solvers: dict[str, Callable[..., Any]] = {
            "route": self._route,
            "order": _order,
            "is_clear": _is_clear,
            "fit": _fit,
        }
        self._open: set[str] = set()
        self._replies = node.publisher(String, channels.REPLIES, channels.REPLY_QOS)
        node.subscribe(String, channels.REQUESTS, self._on_request, channels.REQUEST_QOS)

    def abort(self, error: SpherobotError) -> None:
        for request_id in list(self._open):
            self._reply(request_id, error=channels.write_error(error))

    def _on_request(self, message: String) -> None:
        try:
            arguments = json.loads(message.data)
            request_id, kind = str(arguments.pop("id")), arguments.pop("kind")
            if kind == "cancel":
                self._open.discard(request_id)
                return
            solve = self._solvers[kind]
        except (ValueError, KeyError, TypeError, AttributeError):
            self._node.warn(f"a request on {channels.REQUESTS} cannot be read, and is ignored")
            return
        self._open.add(request_id)
        work = partial(solve, cancel=lambda: request_id not in self._open, **arguments)
        self._try(request_id, work, monotonic())

    def _try(self, request_id: str, work: Callable[[Router], Any], began: float) -> None:
        try:
            self._submit(work, partial(self._answer, request_id))
        except NotYet as error:
            if request_id in self._open and monotonic() - began < self._patience:
                call_later(self._node, 0.05, partial(self._try, request_id, work, began))
            else:
                self._reply(request_id, error=channels.write_error(PlanningTimeout(str(error))))

    def _answer(self, request_id: str, job: Any) -> None:
        try:
            self._reply(request_id, result=job.result())
        except SpherobotError as error:
            self._reply(request_id, error=channels.write_error(error))

    def _reply(self, request_id: str, **fields: Any) -> None:
        if request_id in self._open:
            self._open.remove(request_id)
            self._replies.publish(String(data=json.dumps({"id": request_id, **fields})))

    def _route(
        self, router: Router, cancel: CancelCheck, start: Any, targets: Any, mode: Any
    ) -> Any:
        route = router.route(start, targets, cancel, mode)
        self._show(route.points)
        points = route.points if route.mode_changes else messages.corners(route.points)
        changes = [(int(change.at), change.mode) for change in route.mode_changes]
        modes = {"first_mode": route.first_mode, "mode_changes": changes}
        return {"points": points.tolist(), "notes": route.notes, **modes}


def _order(router: Router, cancel: CancelCheck, start: Any, goals: Any, **options: Any) -> Any:
    places = [(x, y) for x, y in goals]
    order, missed = router.order(tuple(start), places, cancel=cancel, **options)
    return {"order": list(map(int, order)), "missed": channels.write_missed(missed)}


def _is_clear(router: Router, cancel: CancelCheck, points: Any) -> bool:
    return bool(router.is_clear(np.array(points, dtype=np.float64)))


def _fit(
    router: Router, cancel: CancelCheck, request: Any, available: Any, drain: Any, on_terrain: Any
) -> Any:
    if on_terrain != isinstance(router.planner.world, Terrain):
        raise InputError("give planner_server and bt_navigator the same `terrain`")
    available = math.inf if available is None else available
    asked, legs, way_home, left_out = router.fit(BudgetRequest(**request), available, drain, cancel)
    pairs = [(int(goal), joules) for goal, joules in legs.items()]
    missed = channels.write_missed(left_out)
    return {"asked": asked, "legs": pairs, "way_home": way_home, "missed": missed}
