"""Values that cannot be weather anywhere, or that contradict the same day's others."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from wgenlib.days import Days

Fault = tuple[str, tuple[str, ...], np.ndarray]

# Chosen to lie just beyond anything measured on Earth, in the data model's units.
POSSIBLE = {
    "tmax": (-90.0, 60.0),
    "tmin": (-95.0, 45.0),
    "tmean": (-90.0, 50.0),
    "precip": (0.0, 1900.0),
    "srad": (0.0, 50.0),
}
RAIN_ROUNDING_MM = 0.05  # Models' arithmetic leaves rain this far below zero on dry days.
TEMPERATURES = "tmax", "tmin", "tmean"
_WRONG_UNIT_DAYS = 20
_ZERO_DEGF = -17.78
_FILLER_DEGC = 10.0


def impossible(values: dict[str, np.ndarray], days: Days) -> Iterator[Fault]:
    """Wrong units, negative rain, and values beyond the world's records."""
    if temperatures := tuple(name for name in TEMPERATURES if name in values):
        # A year in degF has believable winter values too, so the whole year has to go.
        wild = np.any([_beyond(name, values[name]) for name in temperatures], axis=0)
        spoilt = _count_in_year(wild, days) >= _WRONG_UNIT_DAYS
        reported = np.any([~np.isnan(values[name]) for name in temperatures], axis=0)
        yield "implausible units", temperatures, spoilt & reported
    if "precip" in values:
        yield "negative rain", ("precip",), values["precip"] < -RAIN_ROUNDING_MM
        values["precip"] = np.maximum(values["precip"], 0)
    for name in values:
        yield "impossible values", (name,), _beyond(name, values[name])


def inconsistent(values: dict[str, np.ndarray], days: Days) -> Iterator[Fault]:
    """Days on which Tmax and Tmin cannot both be right."""
    if "tmax" not in values or "tmin" not in values:
        return
    both, tmax, tmin = ("tmax", "tmin"), values["tmax"], values["tmin"]
    crossed = tmin > tmax + 1e-6
    usual = _count_in_year(crossed, days) > np.maximum(_count_in_year(tmin < tmax, days), 20)
    yield "tmax and tmin that look swapped", both, crossed & usual
    yield "Tmin above Tmax", both, crossed & ~usual
    for zero in (0.0, _ZERO_DEGF):
        yield "filler values", both, _fillers(tmax - zero, tmin - zero, days.month)


def _count_in_year(found: np.ndarray, days: Days) -> np.ndarray:
    """For each station-day, how many were found in its calendar year."""
    _, starts, year = np.unique(days.year, return_index=True, return_inverse=True)
    return np.add.reduceat(found, starts, dtype=np.int16)[year]


def _beyond(name: str, values: np.ndarray) -> np.ndarray:
    low, high = POSSIBLE[name]
    return (values < low) | (values > high)


def _fillers(tmax: np.ndarray, tmin: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Days with both temperatures at zero, where the month is far from that: unmarked gaps."""
    zero = (np.abs(tmax) < 0.03) & (np.abs(tmin) < 0.03)
    if not zero.any():
        return zero
    some = zero.any(axis=0)
    usual = pd.DataFrame(np.where(zero, np.nan, tmax)[:, some]).groupby(month).transform("median")
    found = zero.copy()
    found[:, some] &= np.abs(usual.to_numpy()) > _FILLER_DEGC
    # A run of them is no weather, even in a month that is near zero.
    three = zero[:-2] & zero[1:-1] & zero[2:]
    for day in range(3):
        found[day : day + len(three)] |= three
    return found
