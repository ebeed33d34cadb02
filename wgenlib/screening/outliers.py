"""Single days that are far from the season's usual weather, or from the neighbours'."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from wgenlib.days import Days
from wgenlib.screening.limits import TEMPERATURES, Fault
from wgenlib.screening.neighbours import around, best_neighbours, close_by, seasonal_mean

_SPIKE_DEGC, _SPIKE_SD = 25.0, 8.0
# Durre et al.'s limits, except where a reason is given.
_OUTLIER_SD = 6.0
_OUTLIER_DEGC = 10.0  # Ours: in the tropics, six deviations are only a wet afternoon.
_APART_DEGC, _APART_SD = 8.0, 4.0
_ALONE_DEGC, _ALONE_SD = 6.0, 2.5  # Ours: beyond even the nearest value, a day either side.
_LEAST_NEIGHBOURS = 3
_RAIN_OUTLIER, _FROZEN_OUTLIER = 9.0, 5.0  # Times the season's 95th percentile of wet days.
_ALIKE = {"temperature": 0.6, "precip": 0.3}  # The least correlation of a neighbour.
_HALF_INCH_MM = 12.7
_SNOW_DEGC = 1.0
_COOLING_RAIN_MM = 5.0


def find(values: dict[str, np.ndarray], days: Days, weather: xr.Dataset) -> Iterator[Fault]:
    """Each kind of outlier, among the temperatures and then the rain."""
    temperatures = [name for name in TEMPERATURES if name in values]
    for name in temperatures:
        yield "spikes", (name,), _spikes(values[name], days.month)
    anomaly = {name: values[name] - seasonal_mean(values[name], days) for name in temperatures}
    spread = {name: np.sqrt(seasonal_mean(anomaly[name] ** 2, days)) for name in temperatures}
    close = close_by(weather)
    wet = values["precip"] >= _COOLING_RAIN_MM if "precip" in values else np.zeros((1, 1), bool)
    rained = wet | np.roll(wet, -1, axis=0)  # A morning observer books it a day late.
    for name in temperatures:
        partners = [(anomaly[other], spread[other]) for other in anomaly if other != name]
        # A day of steady rain can be ten degrees cool, even where nothing else ever is.
        spared = (
            rained & (name != "tmin") & (anomaly[name] < 0) & (anomaly[name] > -1.5 * _OUTLIER_DEGC)
        )
        unseasonal, apart = _temperature(anomaly[name], spread[name], partners, days, close)
        yield "values far outside the season", (name,), unseasonal & ~spared
        yield "values far from the neighbours'", (name,), apart & ~unseasonal & ~spared
    if "precip" in values:
        warmth = np.mean([values[name] for name in temperatures], axis=0) if temperatures else None
        snow, unseasonal = _rain(values["precip"], warmth, days)
        yield "snow depths entered as rain", ("precip",), snow
        yield "values far outside the season", ("precip",), unseasonal & ~snow


def _spikes(values: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Gross errors, which need no more than the month's own mean and spread to be seen."""
    found = np.zeros(values.shape, bool)
    for m in np.unique(month):
        sample = values[month == m]
        count = np.maximum(np.isfinite(sample).sum(axis=0), 1)
        departure = np.nan_to_num(sample - np.nansum(sample, axis=0) / count)
        spread = np.sqrt((departure**2).sum(axis=0) / count)
        found[month == m] = np.abs(departure) > np.maximum(_SPIKE_DEGC, _SPIKE_SD * spread)
    return found


def _temperature(
    anomaly: np.ndarray,
    spread: np.ndarray,
    partners: list[tuple[np.ndarray, np.ndarray]],
    days: Days,
    close: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Outliers for the season that nothing bears out, and days unlike every neighbour's.

    `partners` holds the anomaly and spread of the other temperatures.
    """
    unseasonal, apart = np.zeros((2, *anomaly.shape), bool)
    extreme = np.abs(anomaly) > np.maximum(_OUTLIER_SD * spread, _OUTLIER_DEGC)
    for k, near in enumerate(best_neighbours(anomaly, _ALIKE["temperature"])):
        for day in np.flatnonzero(extreme[:, k]):
            share = around(anomaly, day, near) / anomaly[day, k]
            if np.isfinite(share).any():
                unseasonal[day, k] = np.nanmax(share) < 0.5
            else:  # A real heat wave or cold snap shows in the station's other temperature too.
                z = [around(x, day, np.array([k])) / (sd[day, k] + 1e-9) for x, sd in partners]
                unseasonal[day, k] = not (np.sign(anomaly[day, k]) * np.array(z) > 3).any()
        if close[k, near].sum() < _LEAST_NEIGHBOURS:
            continue
        for day, excess in zip(*_alone(anomaly, k, near, days), strict=True):
            # A föhn, or a front that stops short of the neighbours, moves day and night alike.
            shared = any(_excess(x[[day]], k, near)[0] / excess > 1 / 3 for x, _ in partners)
            # A frost hollow or a lee slope only outdoes what the whole region is having.
            regional = np.sign(excess) * (anomaly[day, k] - excess) > spread[day, k]
            apart[day, k] = not (shared or regional)
    return unseasonal, apart


def _excess(anomaly: np.ndarray, k: int, near: np.ndarray) -> np.ndarray:
    """A station's anomaly less the mean of its neighbours', on days when three of them report."""
    theirs = anomaly[:, near]
    count = np.isfinite(theirs).sum(axis=1)
    mean = np.nansum(theirs, axis=1) / np.where(count >= _LEAST_NEIGHBOURS, count, np.nan)
    return anomaly[:, k] - mean


def _alone(
    anomaly: np.ndarray, k: int, near: np.ndarray, days: Days
) -> tuple[np.ndarray, np.ndarray]:
    """The days on which a station lies far beyond all its neighbours, and its excess on them."""
    excess = _excess(anomaly, k, near)
    # Inversions and sea breezes widen this spread in their own season, and so protect themselves.
    known = np.isfinite(excess)
    squares, count = (np.bincount(days.month[known], x, 12) for x in (excess[known] ** 2, None))
    usual = np.sqrt(squares / np.maximum(count, 1))[days.month]
    far = np.flatnonzero(np.abs(excess) > np.maximum(_APART_DEGC, _APART_SD * usual))
    side, own = np.sign(excess[far]), anomaly[far, k]
    beyond = side[:, None, None] * (own[:, None, None] - around(anomaly, far, near))
    alone = np.nanmin(beyond, axis=(1, 2)) >= np.maximum(_ALONE_DEGC, _ALONE_SD * usual[far])
    # A station that stays normal while the others do not is in fog, or above it.
    far = far[alone & (side * own > np.abs(excess[far]) / 2)]
    return far, excess[far]


def _rain(rain: np.ndarray, warmth: np.ndarray | None, days: Days) -> tuple[np.ndarray, np.ndarray]:
    """Snow depths, and amounts far beyond the season's. A neighbour's storm bears either out."""
    snow, unseasonal = np.zeros((2, *rain.shape), bool)
    frozen = np.zeros(rain.shape, bool) if warmth is None else warmth < _SNOW_DEGC
    heavy = _heavy_rain(rain, days)
    # Whole inches of snow are common, and whole inches of water are rare.
    halves = rain / _HALF_INCH_MM
    inches = (halves > 1.5) & (np.abs(halves - np.round(halves)) < 0.005)
    extreme = rain > heavy[days.month] * np.where(frozen, _FROZEN_OUTLIER, _RAIN_OUTLIER)
    # In a dry season, any storm is many times the usual. It must be a large one for the year too.
    extreme &= rain > np.fmax.reduce(heavy, axis=0) * np.where(frozen, 1, 3)
    suspect = extreme | (frozen & (rain > np.where(inches, 2, 3) * heavy[days.month]))
    if not suspect.any():
        return snow, unseasonal
    root = np.sqrt(rain)
    neighbours = best_neighbours(root - seasonal_mean(root, days), _ALIKE["precip"])
    for day, k in np.argwhere(suspect):
        theirs = around(rain, day, neighbours[k])
        totals = np.sort(np.nansum(theirs, axis=0)[np.isfinite(theirs[1])])
        if frozen[day, k] and len(totals) >= _LEAST_NEIGHBOURS:
            # The wettest neighbour is passed over, as it may have made the same mistake.
            snow[day, k] = rain[day, k] > totals[-2] * (2.5 if inches[day, k] else 7)
        unseasonal[day, k] = extreme[day, k] and not (totals > rain[day, k] / 4).any()
    return snow, unseasonal


def _heavy_rain(rain: np.ndarray, days: Days) -> np.ndarray:
    """`(12, station)`: the 95th percentile of wet days, in each month and the two beside it."""
    heavy = np.full((12, rain.shape[1]), np.nan)
    for k, column in enumerate(rain.T):
        wet = np.flatnonzero(column >= 1)
        wet = wet[np.argsort(column[wet])]
        amounts, months = column[wet], days.month[wet]
        for month in range(12):
            season = amounts[((np.arange(12) - month + 1) % 12 < 3)[months]]
            if len(season) >= 40:
                heavy[month, k] = season[int(0.95 * len(season))]
    return heavy
