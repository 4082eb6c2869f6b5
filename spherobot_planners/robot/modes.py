"""The ways in which an amphibious robot can move."""

from dataclasses import dataclass, field

from spherobot_planners.errors import InputError
from spherobot_planners.settings import Settings, setting

MOST_MODES = 8


@dataclass(frozen=True)
class Mode(Settings):
    """Such as wheels, legs or jets. Gait and thrust are the base's job."""

    name: str = field()
    surfaces: tuple[str, ...] = setting(("floor",), "The surfaces on which it works.")
    max_speed: float = setting(10.0, "Its fastest speed, if below the robot's.", "m/s", 0.01, 10)
    energy_per_metre: float = setting(
        0.0, "Its draw on level ground; 0 means that it rolls as the drive does.", "J/m", 0, 1e6
    )
    change_time: float = setting(0.0, "How long a change into it takes.", "s", 0, 3600)
    change_energy: float = setting(0.0, "What a change into it draws.", "J", 0, 1e9)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"a mode needs a name, not {self.name!r}")
        if not self.surfaces:
            raise InputError(f"the mode {self.name} lists no surfaces")


def checked_modes(modes: tuple[Mode, ...]) -> tuple[Mode, ...]:
    if not all(isinstance(mode, Mode) for mode in modes):
        raise InputError("modes must be a list of Mode")
    names = [mode.name for mode in modes]
    if len(names) > MOST_MODES:
        raise InputError(f"a robot may have {MOST_MODES} modes, not {len(names)}")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two modes are called {twice}")
    return tuple(modes)
