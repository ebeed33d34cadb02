"""Distributions as curves: the value that a variable takes at each level of a standard normal z.

A curve is its values on the grid `Z`. Feeding it a standard normal gives the distribution.
"""

import numpy as np
from scipy import special

from wgenlib.stats.gamma import fit_gamma
from wgenlib.weather import TRACE_MM, is_wet

Z_LOW, Z_STEP = -5.0, 0.05
Z = Z_LOW + Z_STEP * np.arange(211)  # Up to 5.5: one day in 140,000 years.
Z_WEIGHT = np.exp(-(Z**2) / 2) / np.exp(-(Z**2) / 2).sum()  # `curve @ Z_WEIGHT` is the mean.

WET_MM = 1.0
_TAIL_SHAPE = 0.08  # Of the generalised Pareto tail of rain: a little heavier than exponential.
_TAIL_DAYS = 40
_FLATTENING_FROM = 2.0
_FLATTENING_SHAPE = -0.25  # Annual extremes of temperature have about this shape.
_STRAIGHT_FROM = 2.8  # Decades cannot show where a tail ends, so from here it flattens no more.


def _quantiles(sample: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The sample's values at these levels of z, made to rise. Quicker than `np.quantile`."""
    ranks = np.arange(len(sample))
    return np.interp(special.ndtr(z) * ranks[-1], ranks, np.sort(sample)) + 1e-6 * z


def standard_curve(sample: np.ndarray) -> np.ndarray:
    """A sample's shape, with mean 0 and variance 1, carried on straight beyond z = 2.4 each way."""
    knots = np.linspace(-2.4, 2.4, 9)
    values = _quantiles(sample, knots)
    below, above = (values[2] - values[0]) / 1.2, (values[-1] - values[-3]) / 1.2
    curve = np.interp(Z, knots, values)
    curve += below * np.minimum(Z - knots[0], 0) + above * np.maximum(Z - knots[-1], 0)
    curve -= curve @ Z_WEIGHT
    return curve / np.sqrt(curve**2 @ Z_WEIGHT)


def temperature_curve(sample: np.ndarray) -> np.ndarray:
    """A sample's shape, with mean 0 and variance 1, whose tails flatten beyond z = 2."""
    knots = np.linspace(-_FLATTENING_FROM, _FLATTENING_FROM, 9)
    values = _quantiles(sample, knots)
    curve = np.interp(Z, knots, values)
    for side, start in ((-1, values[0]), (1, values[-1])):
        excess = side * (sample - start)
        # A generalised Pareto tail, with the sample's mean excess.
        scale = (
            np.maximum(excess, 0).mean() / special.ndtr(-_FLATTENING_FROM) * (1 - _FLATTENING_SHAPE)
        )
        rarity = np.minimum(special.ndtr(-side * Z) / special.ndtr(-_FLATTENING_FROM), 1)
        curve += side * scale / _FLATTENING_SHAPE * (rarity**-_FLATTENING_SHAPE - 1)
    low, high = np.searchsorted(Z, [-_STRAIGHT_FROM, _STRAIGHT_FROM])
    slope = np.diff(curve)
    slope[:low], slope[high:] = slope[low], slope[high]
    curve = np.append(0, np.cumsum(slope))
    curve -= curve @ Z_WEIGHT
    return curve / np.sqrt(curve**2 @ Z_WEIGHT)


def excess_quantiles(sample: np.ndarray, exceedance: np.ndarray) -> np.ndarray:
    """The values exceeded with each probability: the sample's own, then a Pareto tail."""
    if len(sample) < 2 * _TAIL_DAYS:
        return -np.log(exceedance)
    tail_share = max(_TAIL_DAYS / len(sample), 0.005)
    threshold = np.quantile(sample, 1 - tail_share)
    scale = np.mean(sample[sample >= threshold] - threshold) * (1 - _TAIL_SHAPE)
    tail = threshold + scale / _TAIL_SHAPE * ((exceedance / tail_share) ** -_TAIL_SHAPE - 1)
    return np.where(exceedance < tail_share, tail, np.quantile(sample, 1 - exceedance))


def rain_curves(rain: np.ndarray, month: np.ndarray) -> np.ndarray:
    """`(month, station, z)` in mm: dry at low z, then drizzle, then wet days.

    Each station and month keeps its own mean and its own shares of dry and wet days. The *shape*
    of wet-day amounts needs more data than that, so it is pooled over the network and three
    months, and then bent by a power to suit each station.
    """
    stations = rain.shape[1]
    excess = np.where(is_wet(rain, WET_MM), np.maximum(rain - WET_MM, 0), np.nan)
    for m in range(12):
        part = excess[month == m]
        count = np.maximum(np.isfinite(part).sum(axis=0), 1)
        excess[month == m] = part / np.maximum(np.nansum(part, axis=0) / count, 1e-9)
    power = _station_powers(excess)

    levels = np.geomspace(1e-9, 1, 400)
    curves = np.zeros((12, stations, len(Z)))
    for m in range(12):
        pooled = excess[(month - m + 1) % 12 <= 2]
        shape = excess_quantiles(pooled[np.isfinite(pooled)], levels)
        for j in range(stations):
            days = rain[month == m, j]
            days = days[np.isfinite(days)]
            if np.any(days > 0):
                curves[m, j] = _rain_curve(days, levels, np.abs(shape) ** power[j])
    return curves


def gamma_rain_curves(rain: np.ndarray, month: np.ndarray) -> np.ndarray:
    """The same with the published generators' gamma for all amounts, for comparison."""
    curves = np.zeros((12, rain.shape[1], len(Z)))
    for m, j in np.ndindex(curves.shape[:2]):
        days = rain[month == m, j]
        if np.any(days > 0):
            shape, scale = fit_gamma(days[days > 0])
            share = np.sum(days > 0) / np.isfinite(days).sum()
            curves[m, j] = scale * special.gammainccinv(
                shape, np.minimum(special.ndtr(-Z) / share, 1)
            )
    return curves


def _station_powers(excess: np.ndarray) -> np.ndarray:
    """The power of the pooled amounts that gives each station its own mean square."""
    pooled = excess[np.isfinite(excess)]
    if len(pooled) < 2 * _TAIL_DAYS:
        return np.ones(excess.shape[1])
    powers = np.linspace(0.7, 1.3, 13)
    mean_squares = [np.mean(pooled ** (2 * p)) / np.mean(pooled**p) ** 2 for p in powers]
    count = np.isfinite(excess).sum(axis=0)
    own = np.interp(np.nansum(excess**2, axis=0) / np.maximum(count, 1), mean_squares, powers)
    return 1 + (own - 1) * count / (count + 500)  # A short record stays near the network's shape.


def _rain_curve(days: np.ndarray, levels: np.ndarray, shape: np.ndarray) -> np.ndarray:
    exceedance = special.ndtr(-Z)
    wet_share, damp_share = np.mean(is_wet(days, WET_MM)), np.mean(days > 0)
    # Drizzle is mostly light, so it rises geometrically from a trace to the wet threshold.
    depth = (damp_share - exceedance) / max(damp_share - wet_share, 1e-9)
    base = np.where(depth > 0, TRACE_MM * (WET_MM / TRACE_MM) ** np.clip(depth, 0, 1), 0)
    if wet_share == 0:
        return base * days.mean() / max(base @ Z_WEIGHT, 1e-12)
    excess = np.interp(np.log(exceedance / wet_share), np.log(levels), shape, right=0)
    scale = max(days.mean() - base @ Z_WEIGHT, 0) / max(excess @ Z_WEIGHT, 1e-12)
    return base + scale * excess


def with_frequency(curves: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Rain curves with every amount `factor` times as frequent; both are by month and station."""
    changed = curves.copy()
    for place in zip(*np.nonzero(factor != 1), strict=True):
        exceedance = np.minimum(special.ndtr(-Z) / max(factor[place], 1e-9), 1 - 1e-9)
        changed[place] = np.interp(-special.ndtri(exceedance), Z, curves[place])
    return changed
