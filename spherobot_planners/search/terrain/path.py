"""Paths with heights, torque and energy."""

from collections.abc import Sequence
from dataclasses import dataclass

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
    points = path.points
    if terrain is None:
        return along_track(path, np.column_stack([points, np.zeros(len(points))]), model)
    cells = np.abs(np.diff(terrain.to_cells(points), axis=0)).max(axis=1)
    marks = np.append(0, np.ceil(cells * SAMPLES_PER_CELL - 1e-5).clip(1).cumsum())
    samples = np.column_stack([np.interp(np.arange(marks[-1] + 1), marks, c) for c in points.T])
    heights = terrain.height_at(samples)
    known = np.flatnonzero(~np.isnan(heights))
    # Only a robot that has strayed is on no-data; that stretch is bridged.
    heights = (
        np.interp(np.arange(len(heights)), known, heights[known])
        if len(known)
        else 0 * samples[:, 0]
    )
    return along_track(path, np.column_stack([samples, heights]), model)


def joined(legs: Sequence[TerrainPath]) -> TerrainPath:
    """Paths that each begin where the last ended, as one."""
    first, rest = legs[0], legs[1:]
    return TerrainPath(
        np.vstack([first.points, *(leg.points[1:] for leg in rest)]),
        track=np.vstack([first.track, *(leg.track[1:] for leg in rest)]),
        slopes=np.concatenate([leg.slopes for leg in legs]),
        torques=np.concatenate([leg.torques for leg in legs]),
        energies=np.concatenate([leg.energies for leg in legs]),
    )
