"""Where a mission and an amphibious base tell each other about modes."""

from dataclasses import dataclass, field


@dataclass
class ModeSwitch:
    """Gait and thrust are the base's job: the mission only asks, stands still and waits."""

    change_times: dict[str, float] = field(default_factory=dict)
    """Seconds that a change into each mode should take."""
    requested: str | None = None
    """Set by the mission for as long as it waits for the base."""
    current: str | None = None
    """Set by whoever hears the base; None until it has spoken."""
