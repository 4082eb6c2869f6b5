"""What a command has to say, both to a person and to a program."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from spherobot_planners.errors import GoalOutsideMap, SpherobotError

if TYPE_CHECKING:
    from spherobot_planners.world.pose import Goal


class GoalsMissed(SpherobotError):
    """A tour leaves out some of its goals."""


class MissionFailed(SpherobotError):
    """A run did not end as `succeeded`."""


@dataclass(frozen=True)
class Outcome:
    lines: Sequence[str] = ()
    fields: dict[str, Any] = field(default_factory=dict)
    """Members of the JSON object. `status` is needed only where it can be `partial`."""
    error: BaseException | None = None

    @property
    def message(self) -> str:
        return str(self.error) or type(self.error).__name__

    def to_json(self, warnings: Sequence[str]) -> str:
        head = {"status": "succeeded"}
        if self.error is not None:
            head = {"status": "failed", "error": type(self.error).__name__, "message": self.message}
        text = json.dumps({**head, "warnings": list(warnings), **self.fields}, default=_plain)
        # JSON has no NaN or infinity; they become null.
        return json.dumps(json.loads(text, parse_constant=lambda _: None))


def missed_fields(
    missed: Iterable[tuple[int, SpherobotError]], goals: Sequence[Goal]
) -> list[dict[str, Any]]:
    return [
        {"index": i, "name": goals[i].name, "error": type(error).__name__, "reason": str(error)}
        for i, error in missed
    ]


def all_off_map(errors: Sequence[SpherobotError], goal_count: int) -> GoalOutsideMap | None:
    """One goal off the map is a miss; all of them is bad input, such as the wrong map."""
    if errors and sum(isinstance(error, GoalOutsideMap) for error in errors) == goal_count:
        return GoalOutsideMap(f"no goal is on the map: {errors[0]}")
    return None


def _plain(value: Any) -> Any:
    """A numpy array or scalar as built-in values."""
    return value.tolist()
