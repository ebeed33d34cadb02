"""Slow change in a series of annual values."""

from typing import NamedTuple

import numpy as np
import scipy


class Trend(NamedTuple):
    """The least-squares change per year, its standard error, and the p-value of no change."""

    slope: float
    error: float
    p_value: float


def linear_trend(years: np.ndarray, values: np.ndarray) -> Trend:
    """NaNs are skipped. Years that resemble their neighbours count for fewer."""
    known = np.isfinite(values)
    if known.sum() < 5 or np.ptp(values[known]) == 0:
        return Trend(0.0, np.inf, 1.0)
    line = scipy.stats.linregress(years[known], values[known])
    rest = values - line.intercept - line.slope * years
    memory = np.clip(np.nansum(rest[1:] * rest[:-1]) / (np.nansum(rest**2) + 1e-300), 0, 0.7)
    freedom = max(known.sum() * (1 - memory) / (1 + memory) - 2, 1)
    error = line.stderr * np.sqrt((known.sum() - 2) / freedom) + 1e-300
    return Trend(line.slope, error, 2 * scipy.stats.t.sf(abs(line.slope) / error, freedom))


def local_line(
    years: np.ndarray, values: np.ndarray, weights: np.ndarray, at: np.ndarray, width: float
) -> np.ndarray:
    """At each of `at`, a line fitted with Gaussian weights that are `width` years wide.

    A straight trend comes back exactly, and a long record's curve is followed.
    """
    known = np.isfinite(values)
    apart = years[known] - at[:, None]
    near = weights[known] * (np.exp(-((apart / width) ** 2) / 2) + 1e-9)
    s0, s1, s2 = (np.sum(near * apart**k, axis=1) for k in range(3))
    return (near * (s2[:, None] - s1[:, None] * apart)) @ values[known] / (s0 * s2 - s1**2)
