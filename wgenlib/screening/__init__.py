"""Find values that cannot be trusted, and turn them into gaps before anything is fitted.

The checks follow Durre et al. (2010), who wrote those of GHCN-Daily, and err towards keeping.
A generator that never saw the real extremes is worse than one that saw a few mistakes.
"""

import hashlib
from collections import deque
from collections.abc import Iterator

import numpy as np
import xarray as xr

from wgenlib.days import Days
from wgenlib.remember import remembered
from wgenlib.screening import copies, limits, outliers
from wgenlib.screening.doubts import doubts_about
from wgenlib.screening.limits import POSSIBLE, RAIN_ROUNDING_MM, Fault
from wgenlib.weather import with_notes

__all__ = ["POSSIBLE", "RAIN_ROUNDING_MM", "doubts_about", "find_faults", "screen_weather"]

# Every fit screens its input, which is usually a box that was screened a moment ago.
_SCREENED: deque[bytes] = deque(maxlen=32)


def find_faults(weather: xr.Dataset, crossed: bool = False) -> list[Fault]:
    """Each kind of fault: its name, the variables that it spoils, and a `(time, station)` mask.

    A value is counted once, under the first fault that it shows. `crossed` asks for Tmin above
    Tmax in synthetic weather too.
    """
    values = {name: weather[name].values.astype(float) for name in POSSIBLE if name in weather}
    faults: dict[tuple[str, tuple[str, ...]], np.ndarray] = {}
    settled = False
    while not settled:  # A large error widens the spread, and can hide a smaller one.
        settled = True
        for fault, names, found in _checks(values, weather, crossed):
            if found.any():
                settled = False
                faults[fault, names] = faults.get((fault, names), False) | found
                for name in names:
                    values[name][found] = np.nan
    return [(fault, names, found) for (fault, names), found in faults.items()]


def screen_weather(weather: xr.Dataset) -> xr.Dataset:
    """`weather` with its faults turned into gaps, and a note on each kind and on each doubt.

    Screening twice changes nothing more. Synthetic weather loses only impossible values: the rest
    is a property of its generator and not a slip of the pen.
    """
    if any(weather[name].dims != ("time", "station") for name in POSSIBLE if name in weather):
        return weather  # `require_record` explains the shape.
    if _fingerprint(weather) in _SCREENED:
        return weather
    weather = _screened(weather)
    _SCREENED.append(_fingerprint(weather))
    return weather


@remembered
def _screened(weather: xr.Dataset) -> xr.Dataset:
    for fault, names, found in find_faults(weather):
        weather = weather.assign({name: weather[name].where(~found) for name in names})
        weather = with_notes(weather, _describe(weather, fault, names, found))
    if "precip" in weather and (weather.precip.values < 0).any():
        weather = weather.assign(precip=weather.precip.clip(min=0))
    doubts = doubts_about(weather)
    for kind in dict.fromkeys(doubt.kind for doubt in doubts):
        ids = dict.fromkeys(doubt.station for doubt in doubts if doubt.kind == kind)
        weather = with_notes(weather, f"Kept, but {kind}, at: {', '.join(ids)}.")
    return weather


def _fingerprint(weather: xr.Dataset) -> bytes:
    digest = hashlib.sha1(repr(weather.attrs).encode(), usedforsecurity=False)
    digest.update(repr(weather.station.values.tolist()).encode())
    for key in sorted({"time", "lat", "lon"} & set(weather.coords)):
        digest.update(weather[key].values.tobytes())
    for name in sorted(POSSIBLE.keys() & weather.keys()):
        digest.update(name.encode())
        digest.update(np.ascontiguousarray(weather[name].values).data)
    return digest.digest()


def _checks(values: dict[str, np.ndarray], weather: xr.Dataset, crossed: bool) -> Iterator[Fault]:
    """Each check sees `values` without what the earlier ones found."""
    days = Days.of(weather.time)
    yield from limits.impossible(values, days)
    if crossed or not weather.attrs.get("synthetic"):
        yield from limits.inconsistent(values, days)
    if not weather.attrs.get("synthetic"):
        yield from copies.find(values, days)
        yield from outliers.find(values, days, weather)


def _describe(weather: xr.Dataset, fault: str, names: tuple[str, ...], found: np.ndarray) -> str:
    day, station = np.argwhere(found)[0]
    first = f"{weather.station.values[station]} on {weather.time.values[day].astype('M8[D]')}"
    count = int(found.sum())
    days = f"1 day ({first})" if count == 1 else f"{count:,} station-days (first: {first})"
    return f"Set aside for {fault}: {' and '.join(names)} on {days}."
