"""What is usual at a station for the time of year, and which stations share its weather."""

import numpy as np
import xarray as xr

from wgenlib.days import Days
from wgenlib.stats.distance import distances_km

_WINDOW_DAYS = 21
_LEAST_VALUES = 100  # In that window, over all years: about five years of record.
_MOST_NEIGHBOURS = 7
_SHARED_DAYS = 365
_CLOSE_KM = 150  # Twice Durre et al.'s. Any further, and a front can stand between for days.


def seasonal_mean(series: np.ndarray, days: Days) -> np.ndarray:
    """For each station-day, the mean of three weeks around that date; NaN with too few years."""
    known = np.isfinite(series)
    total, count = np.zeros((2, 366, series.shape[1]))
    first_days = np.flatnonzero(np.diff(days.year, prepend=-1))
    for year in np.split(np.arange(len(days)), first_days[1:]):
        total[days.day[year]] += np.where(known[year], series[year], 0)
        count[days.day[year]] += known[year]
    window = (np.arange(366)[:, None] + np.arange(_WINDOW_DAYS) - _WINDOW_DAYS // 2) % 366
    total, count = total[window].sum(axis=1), count[window].sum(axis=1)
    return (total / np.where(count >= _LEAST_VALUES, count, np.nan))[days.day]


def best_neighbours(anomaly: np.ndarray, least: float) -> list[np.ndarray]:
    """For each station, up to seven that correlate with it by `least` or more, the best first.

    Going by the weather and not by the map keeps a summit from being judged by its valleys.
    """
    known = np.isfinite(anomaly).astype(np.float32)
    x = np.nan_to_num(anomaly).astype(np.float32)
    squares = (x * x).T @ known
    correlation = x.T @ x / np.sqrt(squares * squares.T + 1e-9)
    correlation[known.T @ known < _SHARED_DAYS] = -1
    np.fill_diagonal(correlation, -1)
    order = np.argsort(-correlation, axis=1, kind="stable")[:, :_MOST_NEIGHBOURS]
    return [best[correlation[k, best] >= least] for k, best in enumerate(order)]


def close_by(weather: xr.Dataset) -> np.ndarray:
    """`(station, station)`: which are near enough to contradict each other, as far as is known."""
    if "lat" not in weather.coords:
        return np.ones((weather.sizes["station"],) * 2, bool)
    return ~(distances_km(weather.lat, weather.lon) > _CLOSE_KM)


def around(series: np.ndarray, day: np.ndarray | np.integer, stations: np.ndarray) -> np.ndarray:
    """The stations' values from the day before to the day after, as observers' hours differ."""
    window = np.clip(np.add.outer(day, [-1, 0, 1]), 0, len(series) - 1)
    return series[window[..., None], stations]
