"""Constant-velocity Kalman filters, one a track. Both axes of a track share one covariance."""

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats, Indices

_WANDER = 0.35  # spectral density of a walker's acceleration, m2/s3
_UNKNOWN_SPEED = 1.2

TRACK = np.dtype(
    [
        ("id", np.intp),
        ("position", np.float64, 2),
        ("velocity", np.float64, 2),
        ("position_variance", np.float64),
        ("covariance", np.float64),
        ("velocity_variance", np.float64),
        ("radius", np.float64),
        ("legs", np.float64),  # the recent share of sightings as two legs
        ("sightings", np.intp),
        ("seen_at", np.float64),
        ("doubts", np.intp),  # scans in a row that saw empty space in its place
        ("evidence", np.float64),  # scans that showed it in new space, fading with time
        ("moved_at", np.float64),
        ("walked", np.float64),  # metres, while it was seen to move
        ("settled", np.bool_),  # it stands where earlier scans saw a surface too
    ]
)
Tracks = NDArray[np.void]


def new_tracks(first_id: int, time: float, positions: Floats, radii: Floats) -> Tracks:
    tracks = np.zeros(len(positions), TRACK)
    tracks["id"] = first_id + np.arange(len(positions))
    tracks["position"], tracks["radius"] = positions, radii
    tracks["position_variance"], tracks["velocity_variance"] = 0.06**2, _UNKNOWN_SPEED**2
    tracks["sightings"], tracks["seen_at"], tracks["moved_at"] = 1, time, -np.inf
    return tracks


def predict(tracks: Tracks, dt: float) -> None:
    covariance, velocity_variance = tracks["covariance"], tracks["velocity_variance"]
    tracks["position"] += tracks["velocity"] * dt
    tracks["position_variance"] += dt * (2 * covariance + dt * velocity_variance)
    tracks["position_variance"] += _WANDER * dt**3 / 3
    covariance += dt * velocity_variance + _WANDER * dt**2 / 2
    velocity_variance += _WANDER * dt


def correct(tracks: Tracks, rows: Indices, positions: Floats, variances: Floats) -> None:
    position_variance, covariance = tracks["position_variance"][rows], tracks["covariance"][rows]
    total = position_variance + variances
    surprise = (positions - tracks["position"][rows]) / total[:, None]
    tracks["position"][rows] += position_variance[:, None] * surprise
    tracks["velocity"][rows] += covariance[:, None] * surprise
    tracks["velocity_variance"][rows] -= covariance**2 / total
    tracks["covariance"][rows] = covariance * variances / total
    tracks["position_variance"][rows] = position_variance * variances / total
