"""The shapes of Tmax and Tmin themselves, and so the hottest days and the coldest nights.

The generator makes a daily mean and a range. Their sum has the right spread, but tails that are
too long: real heat meets a limit. So Tmax and Tmin are each finally bent, rank for rank, from the
shape that the sum has to the shape that the record has. Both shapes are in standard deviations,
so the bend leaves the mean and the spread alone, and holds under any scenario.
"""

import numpy as np
import xarray as xr
from scipy import special

from wgenlib.compiled import compiled
from wgenlib.days import Days
from wgenlib.generators.multisite.hidden import curve_value
from wgenlib.generators.multisite.quantities import LEAST_RANGE
from wgenlib.stats.harmonics import YEAR_DAYS, monthly_from_daily
from wgenlib.stats.marginals import Z_WEIGHT, Z, temperature_curve
from wgenlib.stats.variability import calendar_means

_MONTH = np.append(Days.whole_years(2001, 1).month, 11)
_MIDDLES = monthly_from_daily(np.arange(366))
# A shape is taken from the month itself, widened only until it holds this many days. The tails
# change quickly with the season: midwinter's cold is nearer its limit than December's.
_SAMPLE_DAYS = 1000
_SIGN = np.array([1, -1])  # Tmax adds half the range, and Tmin takes it off.
_COARSE = slice(0, -10, 3)  # Of the grid Z: fine enough for a sum of two.


def fit_tails(weather: xr.Dataset, p: xr.Dataset) -> xr.Dataset:
    """`p` with a `bend`, and with `range_link`, the correlation of the mean with the range."""
    days = Days.of(weather.time)
    tmax, tmin = weather.tmax.values, weather.tmin.values
    mean = (tmax + tmin) / 2 - p.offset.values[days.day, 1]
    mean, spread = (
        mean / p.scale.values[days.day, 1],
        (tmax - tmin) / p.scale.values[days.day, 2] - 1,
    )
    moments = [calendar_means(x, days) for x in (mean * spread, mean**2, spread**2)]
    link = np.clip(moments[0] / np.sqrt(moments[1] * moments[2] + 1e-12), -0.95, 0.95)
    p = p.assign(range_link=(("month", "station"), np.nan_to_num(link)))

    usual, sd = cycles(p)
    reach = max(_SAMPLE_DAYS / np.isfinite(tmax).sum(axis=0).max() * YEAR_DAYS / 2, 16)
    bend = np.zeros((2, *link.shape, len(Z)), np.float32) + Z.astype(np.float32)
    curves, scales, links = p.curve.values[:, 1:3], p.scale.values[:, 1:3], p.range_link.values
    for k, recorded in enumerate((tmax, tmin)):
        standard = (recorded - usual[k][days.day]) / sd[k][days.day]
        for m in range(12):
            apart = (days.day - _MIDDLES[m] + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2
            season = standard[np.abs(apart) <= reach]
            scale = scales[m == _MONTH].mean(axis=0)
            for j in np.flatnonzero(np.isfinite(season).any(axis=0)):
                real = temperature_curve(season[np.isfinite(season[:, j]), j])
                scores = _scores_of_sum(curves[m, :, j], scale[:, j], links[m, j], _SIGN[k])
                bend[k, m, j] = np.interp(scores, Z, real)
    return p.assign(bend=(("extreme", "month", "station", "z"), bend))


def _scores_of_sum(curve: np.ndarray, scale: np.ndarray, link: float, sign: int) -> np.ndarray:
    """The normal score of each value in `Z` of the unbent, standardised Tmax or Tmin.

    `curve` and `scale` are a station's in one month: the daily mean's, and then the range's.
    """
    z, weight = Z[_COARSE], Z_WEIGHT[_COARSE] / Z_WEIGHT[_COARSE].sum()
    # Given the range's hidden value, the mean's is normal, so one sum over the range is enough.
    half = sign * scale[1] * (curve[1, _COARSE] - 1) / 2
    mean = scale[0] * curve[0]
    mean_sd, half_sd = np.sqrt(mean**2 @ Z_WEIGHT), np.sqrt(half**2 @ weight)
    sd = np.sqrt(mean_sd**2 + half_sd**2 + 2 * sign * link * mean_sd * half_sd)
    needed = np.interp(sd * Z[:, None] - half, mean, Z, left=-8, right=8)
    below = special.ndtr((needed - link * z) / np.sqrt(1 - link**2)) @ weight
    return special.ndtri(np.clip(below, 1e-9, 1 - 1e-9))


def cycles(p: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the standard deviation of Tmax and Tmin, each `(extreme, day, station)`."""
    scale, curve, sign = p.scale.values, p.curve.values, _SIGN[:, None, None]
    mean_sd = scale[:, 1] * np.sqrt(curve[:, 1] ** 2 @ Z_WEIGHT)[_MONTH]
    half_sd = scale[:, 2] * np.sqrt((curve[:, 2] - 1) ** 2 @ Z_WEIGHT)[_MONTH] / 2
    variance = mean_sd**2 + half_sd**2 + 2 * sign * p.range_link.values[_MONTH] * mean_sd * half_sd
    return p.offset.values[:, 1] + sign * scale[:, 2] / 2, np.sqrt(variance + 1e-12)


@compiled
def bend_tails(
    tmax: np.ndarray,
    tmin: np.ndarray,
    month: np.ndarray,
    day: np.ndarray,
    usual: np.ndarray,
    sd: np.ndarray,
    bend: np.ndarray,
) -> None:
    """In place, on arrays `(time, station)`."""
    high_bend, low_bend = bend[0], bend[1]
    for t, m in enumerate(month):
        d = day[t]
        for j in range(tmax.shape[1]):
            if np.isnan(tmax[t, j]):
                continue
            high = curve_value(high_bend, m, j, (tmax[t, j] - usual[0, d, j]) / sd[0, d, j])
            low = curve_value(low_bend, m, j, (tmin[t, j] - usual[1, d, j]) / sd[1, d, j])
            high, low = usual[0, d, j] + sd[0, d, j] * high, usual[1, d, j] + sd[1, d, j] * low
            overlap = max(low + min(LEAST_RANGE, tmax[t, j] - tmin[t, j]) - high, 0.0) / 2
            tmax[t, j], tmin[t, j] = high + overlap, low - overlap
