"""Distances between places."""

import numpy as np
from numpy.typing import ArrayLike

_EARTH_RADIUS_KM = 6371.0


def distance_km(lat: np.ndarray, lon: np.ndarray, to: tuple[float, float]) -> np.ndarray:
    """The great-circle distance from each point to one place, in either convention of longitude."""
    return _haversine(np.radians(lat), np.radians(to[0]), np.radians(lon - to[1]))


def distances_km(lat: ArrayLike, lon: ArrayLike) -> np.ndarray:
    """The matrix of great-circle distances between points given in degrees."""
    phi, lam = np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))
    return _haversine(phi[:, None], phi, lam[:, None] - lam)


def _haversine(phi: np.ndarray, other_phi: np.ndarray, across: np.ndarray) -> np.ndarray:
    along = np.sin((phi - other_phi) / 2) ** 2
    haversine = along + np.cos(phi) * np.cos(other_phi) * np.sin(across / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
