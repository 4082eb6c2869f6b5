"""Paths with heights, torque and energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.robot.energy import EnergyModel
from spherobot_planners.search.path import Path
from spherobot_planners.world.terrain import Terrain

SAMPLES_PER_CELL = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainPath(Path):
    """`track` is the path as (M, 3) points on the ground; the other arrays have M - 1 steps."""

    track: Floats
    slopes: Floats
    torques: Floats
    energies: Floats

    @property
    def distances(self) -> Floats:
        """Metres along the ground to each point of the track."""
        return np.append(0.0, np.linalg.norm(np.diff(self.track, axis=0), axis=1).cumsum())

    @property
    def length(self) -> float:
        """Metres, in three dimensions."""
        return float(self.distances[-1])

    @property
    def energy(self) -> float:
        """Joules."""
        return float(self.energies.sum())


def slopes_and_lengths(steps: Floats) -> tuple[Floats, Floats]:
    """Of (N, 3) straight steps."""
    runs = np.hypot(steps[:, 0], steps[:, 1])
    return np.arctan2(steps[:, 2], runs), np.hypot(runs, steps[:, 2])


def along_track(path: Path, track: Floats, model: EnergyModel) -> TerrainPath:
    slopes, lengths = slopes_and_lengths(np.diff(track, axis=0))
    torques = model.quick_torque(slopes)
    energies = model.drive_energy(slopes, lengths, torques) + lengths * model.idle_rate
    return TerrainPath(
        path.points, path.notes, track=track, slopes=slopes, torques=torques, energies=energies
    )


def draped(path: Path, terrain: Terrain | None, model: EnergyModel) -> TerrainPath:
    """Any path, laid on the terrain's surface; with no terrain, on level ground."""
    places = points_at(path.points, sample_marks(path.points, terrain))
    return along_track(path, np.column_stack([places, heights_along(places, terrain)]), model)


def sample_marks(points: Floats, terrain: Terrain | None) -> Floats:
    """Where a line's height is taken; 2.5 is halfway from its point 2 to its point 3."""
    corners = np.arange(len(points), dtype=np.float64)
    if terrain is None:
        return corners
    cells = np.abs(np.diff(terrain.to_cells(points), axis=0)).max(axis=1)
    samples = np.append(0, np.ceil(cells * SAMPLES_PER_CELL - 1e-5).clip(1).cumsum())
    return np.interp(np.arange(samples[-1] + 1), samples, corners)


def points_at(points: Floats, marks: Floats) -> Floats:
    corners = np.arange(len(points))
    return np.column_stack([np.interp(marks, corners, axis) for axis in np.transpose(points)])


def heights_along(points: Floats, terrain: Terrain | None) -> Floats:
    """Only a robot that has strayed is on no-data; that stretch is bridged."""
    heights = terrain.height_at(points) if terrain else np.zeros(len(points))
    known = np.flatnonzero(~np.isnan(heights))
    if len(known) == len(heights):
        return heights
    return (
        np.interp(np.arange(len(heights)), known, heights[known])
        if len(known)
        else 0 * points[:, 0]
    )


def joined(legs: Sequence[TerrainPath]) -> TerrainPath:
    """Paths that each begin where the last ended, as one."""
    first, rest = legs[0], legs[1:]
    offsets = accumulate((len(leg.points) - 1 for leg in legs), initial=0)
    changes = [
        change._replace(at=offset + change.at)
        for leg, offset in zip(legs, offsets, strict=False)
        for change in leg.mode_changes
    ]
    return TerrainPath(
        np.vstack([first.points, *(leg.points[1:] for leg in rest)]),
        first_mode=first.first_mode,
        mode_changes=tuple(changes),
        track=np.vstack([first.track, *(leg.track[1:] for leg in rest)]),
        slopes=np.concatenate([leg.slopes for leg in legs]),
        torques=np.concatenate([leg.torques for leg in legs]),
        energies=np.concatenate([leg.energies for leg in legs]),
    )
