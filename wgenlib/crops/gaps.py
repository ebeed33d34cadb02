"""Making a record fit for a crop model, which needs every variable on every day."""

import numpy as np
import xarray as xr

from wgenlib import solar
from wgenlib.days import Days
from wgenlib.errors import InputError
from wgenlib.stats.distance import distances_km
from wgenlib.weather import require_daily, with_notes

LONGEST_FILLED_GAP = 5  # days
_NEIGHBOUR_KM = 100.0
_RARE = 0.001  # The thesis's generator makes a rare impossible day, which the crop has to take.
_LIMITS = {"tmax": (-90, 70), "tmin": (-90, 70), "precip": (0, 1e5), "srad": (0, 60)}


def crop_weather(weather: xr.Dataset) -> xr.Dataset:
    """`weather` with short gaps filled and radiation estimated; its notes say what was done.

    Longer gaps stay, and cost the seasons that meet them.
    """
    _check(weather)
    days, notes = Days.of(weather.time), []
    values = {name: weather[name].values for name in _LIMITS if name in weather}
    filled = 0
    for name in ("tmax", "tmin", "precip"):
        if not np.isnan(values[name]).any():
            continue
        short = _short_gaps(values[name])
        if name == "precip":
            guess = _nearby_rain(values[name], weather, days)
        else:
            guess = np.column_stack([_interpolated(series) for series in values[name].T])
        values[name] = np.where(short, guess, values[name])
        filled += int(short.sum())
    if filled:
        notes.append(
            f"Filled {filled:,} value(s) in gaps of up to {LONGEST_FILLED_GAP} days: temperature "
            f"by interpolation, rain from the nearest station within {_NEIGHBOUR_KM:.0f} km or "
            "else as the month's daily mean."
        )

    if crossed := np.count_nonzero(values["tmin"] > values["tmax"]):  # `sites_of` swaps them.
        notes.append(f"Swapped Tmax and Tmin on {crossed:,} day(s) when Tmin was the higher.")

    recorded = values.get("srad", np.nan)
    if np.isnan(recorded).any():
        top = solar.extraterrestrial(np.arange(366)[:, None], weather.lat.values)[days.day]
        estimate = top * solar.clearness_from_range(abs(values["tmax"] - values["tmin"]), 0)
        absent = np.isnan(recorded) & np.isfinite(estimate)
        values["srad"] = np.where(absent, estimate, recorded)
        if absent.any():
            notes.append(
                f"Estimated radiation from the daily temperature range on {absent.sum():,} day(s)."
            )
    ready = weather.assign({name: (("time", "station"), array) for name, array in values.items()})
    return with_notes(ready, *notes)


def _check(weather: xr.Dataset) -> None:
    if not isinstance(weather, xr.Dataset):
        raise InputError(
            "A crop needs a weather dataset, such as box.weather or read_weather(...)."
        )
    source = weather.attrs.get("source", "The weather")
    for name, (low, high) in _LIMITS.items():
        if name not in weather or (name != "srad" and weather[name].isnull().all()):
            if name == "srad":
                continue
            raise InputError(f"{source} has no {name}; a crop needs tmax, tmin and precip.")
        require_daily(weather[[name]])
        values = weather[name].values
        if low <= values.min() and values.max() <= high:
            continue
        wrong = (values < low) | (values > high)
        if np.count_nonzero(wrong) > (_RARE * wrong.size if weather.attrs.get("synthetic") else 0):
            raise InputError(f"{source} has a {name} of {values[wrong][0]:g}; check its units.")
    if (unplaced := weather.lat.isnull().values).any():
        raise InputError(
            f"{source}: station {weather.station.values[unplaced][0]} has no latitude, which a "
            "crop needs for day length and radiation. Give it in the file or in stations.csv."
        )


def _short_gaps(values: np.ndarray) -> np.ndarray:
    """The missing days that have a report close enough on both sides."""
    present, position = np.isfinite(values), np.arange(len(values), dtype=float)[:, None]
    before = np.maximum.accumulate(np.where(present, position, -np.inf))
    after = np.minimum.accumulate(np.where(present, position, np.inf)[::-1])[::-1]
    return ~present & (after - before - 1 <= LONGEST_FILLED_GAP)


def _interpolated(series: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(series))
    return np.interp(np.arange(len(series)), known, series[known]) if len(known) else series


def _nearby_rain(rain: np.ndarray, weather: xr.Dataset, days: Days) -> np.ndarray:
    guess = rain.copy()
    for j, distances in enumerate(distances_km(weather.lat, weather.lon)):
        series = guess[:, j]
        for other in np.argsort(distances)[: np.sum(distances <= _NEIGHBOUR_KM)]:
            np.copyto(series, rain[:, other], where=np.isnan(series))
        known = np.isfinite(rain[:, j])
        totals = np.bincount(days.month[known], rain[known, j], 12)
        counts = np.bincount(days.month[known], minlength=12)
        monthly = np.divide(totals, counts, out=np.full(12, np.nan), where=counts > 0)
        np.copyto(series, monthly[days.month], where=np.isnan(series))
    return guess
