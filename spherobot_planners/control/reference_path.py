"""A path, and how far along it the robot has come."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InvalidPath
from spherobot_planners.world.polyline import last_point
from spherobot_planners.world.pose import Pose

_SPACING = 0.05
_SEARCH_AHEAD = 0.6
_ALSO_CLOSE = 0.25
_CUSP_COSINE = math.cos(math.radians(130))
_CUSP_CHORD = 0.2
_LONGEST = 1e6


class ReferencePath:
    """The path is driven in sections that end where it doubles back, so that no tip is cut off."""

    def __init__(self, points: ArrayLike) -> None:
        vertices = np.asarray(points, dtype=np.float64)
        if vertices.ndim != 2 or vertices.shape[1] != 2 or not len(vertices):
            raise InvalidPath("the path has no points")
        if not (np.abs(vertices) < 1e9).all():
            raise InvalidPath("the path has a point that is not a finite position")
        moves = np.hypot(*np.diff(vertices, axis=0).T)
        self.points = vertices[np.append(True, moves > 1e-9)]
        self._along = np.append(0.0, np.cumsum(moves[moves > 1e-9]))
        self._places = self.points[:, 0] + 1j * self.points[:, 1]  # one interpolation for both
        self.length = float(self._along[-1])
        if self.length > _LONGEST:
            raise InvalidPath(f"the path is longer than {_LONGEST:.0f} m")
        self.end = last_point(vertices)
        self._stops = [0.0, *self._cusps(), self.length]
        self._section = 0
        self._joined = False
        self.progress = 0.0

    @property
    def remaining(self) -> float:
        return self.length - self.progress

    @property
    def in_last_section(self) -> bool:
        return self._section + 2 == len(self._stops)

    def beside(self) -> Point:
        """The point of the path that the robot has come to."""
        place = complex(np.interp(self.progress, self._along, self._places))
        return place.real, place.imag

    def pose_ahead(self, distance: float) -> Pose:
        """The point and direction of the path so much farther on, but within this section."""
        begin, stop = self._stops[self._section : self._section + 2]
        along = min(self.progress + distance, stop)
        before, here = self._at(np.array([max(along - _CUSP_CHORD, begin), along])).tolist()
        return Pose(here[0], here[1], math.atan2(here[1] - before[1], here[0] - before[0]))

    def ahead(self) -> Floats:
        """What is left of the path."""
        rest = self.points[self._along > self.progress]
        return np.vstack([self._at(self.progress), rest if len(rest) else self.end])

    def follow(self, position: Point, reach: float = _SEARCH_AHEAD) -> None:
        """Move on to the point beside `position`, looking only `reach` ahead of the last one."""
        if not self._joined:
            self._join(position)
        stop = self._stops[self._section + 1]
        along, distance = self._projections(
            position, self.progress, min(self.progress + reach, stop)
        )
        self.progress = float(along[distance.argmin()])
        if stop - self.progress < _CUSP_CHORD / 2 and not self.in_last_section:
            self._section += 1
            self.progress = stop

    def stations(self, span: float) -> tuple[Floats, float, int, float]:
        """Evenly spaced points round the robot, their spacing, its index, and the length beyond.

        They are counted back from the section's end, so they stay put from step to step.
        """
        begin, stop = self._stops[self._section : self._section + 2]
        spacing = max((stop - begin) / max(math.ceil((stop - begin) / _SPACING), 1), 1e-6)
        first = math.ceil((stop - max(self.progress - 0.5, begin)) / spacing - 1e-6)
        last = max(math.floor((stop - self.progress - span) / spacing), 0)
        along = stop - spacing * np.arange(max(first, last + 1), last - 1, -1, dtype=np.float64)
        here = min(max(int((self.progress - along[0]) / spacing) - 1, 0), len(along) - 2)
        return self._at(along), spacing, here, last * spacing

    def first_pass(self, point: Point, begin: float = 0.0) -> float:
        """How far along the path first comes nearest to `point`, from `begin` on."""
        along, distance = self._projections(point, begin, self.length)
        return float(along[np.argmax(distance <= distance.min() + 1e-3)])

    def _join(self, position: Point) -> None:
        """Search the whole path once, preferring the earliest of the places that are close."""
        along, distance = self._projections(position, 0.0, self.length)
        index = int(np.argmax(distance <= distance.min() + _ALSO_CLOSE))
        while index + 1 < len(distance) and distance[index + 1] < distance[index] - 1e-9:
            if along[index + 1] - along[index] > 2 * (distance[index] + _ALSO_CLOSE):
                break  # nearer, but on the way back
            index += 1
        self.progress = float(along[index])
        self._section = int(np.searchsorted(self._stops[1:-1], self.progress, side="left"))
        self._joined = True

    def _projections(self, position: Point, begin: float, end: float) -> tuple[Floats, Floats]:
        """For each segment between two distances: where it nears `position` most, and how near."""
        low, high = self._along.searchsorted((begin, end))
        along = np.concatenate([[begin], self._along[low:high], [end]])
        corners = np.interp(along, self._along, self._places) - complex(*position)
        steps = corners[1:] - corners[:-1]
        shares = np.minimum(np.maximum(-(corners[:-1] / (steps + 1e-30)).real, 0.0), 1.0)
        return along[:-1] + shares * (along[1:] - along[:-1]), np.abs(corners[:-1] + shares * steps)

    def _at(self, along: Floats | float) -> Floats:
        places = np.interp(along, self._along, self._places)
        return np.asarray(places)[..., None].view(np.float64)

    def _cusps(self) -> list[float]:
        along, corners = self._along[1:-1], self.points[1:-1]
        before = corners - self._at(along - _CUSP_CHORD)
        after = self._at(along + _CUSP_CHORD) - corners
        cosines = (before * after).sum(axis=1) / (np.hypot(*before.T) * np.hypot(*after.T) + 1e-18)
        # On a dense path several vertices look like the tip; the one with the longest chords is.
        chords = np.hypot(*before.T) + np.hypot(*after.T)
        cusps: list[float] = []
        for index in sorted(np.flatnonzero(cosines < _CUSP_COSINE), key=lambda i: -chords[i]):
            if all(abs(along[index] - cusp) > _CUSP_CHORD for cusp in cusps):
                cusps.append(float(along[index]))
        return sorted(cusps)
