"""Places and energies as messages write them. The command line imports this before numpy."""

from collections.abc import Iterable


def place_text(point: Iterable[float]) -> str:
    """A place that the user gave, as they would recognise it: to the millimetre at most."""
    x, y = point
    return f"({round(x, 3):.10g}, {round(y, 3):.10g})"


def position_text(point: Iterable[float]) -> str:
    """A computed position, to the centimetre."""
    return "({:.2f}, {:.2f})".format(*point)


def joules_text(joules: float) -> str:
    return f"{joules:,.0f} J" if joules >= 100 else f"{joules:.3g} J"
