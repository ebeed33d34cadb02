"""Values that were copied and not measured: repeated months, and instruments that stuck."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from wgenlib.days import Days
from wgenlib.screening.limits import TEMPERATURES, Fault

_STUCK_DAYS = 20  # Durre et al.'s streak check.
_STUCK_HEAVY_DAYS, _HEAVY_MM = 5, 10.0
_SHORTEST_MONTH = 28
# With fewer different values than this, two real months could match by chance.
_VARIED = {"tmax": 5, "tmin": 5, "tmean": 5, "precip": 5, "srad": 15}
_EQUAL_DAYS = 10  # In a month, of Tmax equal to Tmin.


def find(values: dict[str, np.ndarray], days: Days) -> Iterator[Fault]:
    """Each kind of copy. A record that is mostly copies was built so, and is left to `doubts`."""
    for name, series in values.items():
        for fault, found in copied(name, series, days).items():
            yield fault, (name,), found & ~mostly(found, series)
    if "tmax" in values and "tmin" in values:
        equal = values["tmax"] == values["tmin"]
        starts, month = _months(days)
        found = equal & (np.add.reduceat(equal, starts, dtype=np.int8)[month] >= _EQUAL_DAYS)
        yield "Tmin copied from Tmax", ("tmax", "tmin"), found & ~mostly(found, values["tmax"])


def copied(name: str, series: np.ndarray, days: Days) -> dict[str, np.ndarray]:
    """The `(time, station)` masks of one variable's stuck values and repeated months."""
    stuck = np.column_stack([_stuck(name, column) for column in series.T])
    return {"stuck values": stuck, "a repeated month": _repeated(series, days, _VARIED[name])}


def mostly(found: np.ndarray, series: np.ndarray) -> np.ndarray:
    """For each station, whether over half of its values other than zero were found."""
    counted = np.abs(series) > 0
    return (found & counted).sum(axis=0) > counted.sum(axis=0) / 2


def _months(days: Days) -> tuple[np.ndarray, np.ndarray]:
    """The first day of each month of the record, and the month that each day is in."""
    new = np.diff(days.month, prepend=-1) != 0
    return np.flatnonzero(new), np.cumsum(new) - 1


def _stuck(name: str, column: np.ndarray) -> np.ndarray:
    """Runs of one value. Gaps do not break a run, nor do days without rain or sun."""
    counted = np.flatnonzero(np.isfinite(column) if name in TEMPERATURES else column >= 1)
    seen = column[counted]
    run = np.cumsum(np.diff(seen, prepend=np.nan) != 0)
    length = np.bincount(run)[run]
    found = np.zeros(len(column), bool)
    found[counted] = length >= _STUCK_DAYS
    if name == "precip":
        found[counted] |= (length >= _STUCK_HEAVY_DAYS) & (seen >= _HEAVY_MM)
    return found


def _repeated(series: np.ndarray, days: Days, varied: int) -> np.ndarray:
    """Months whose first 28 days equal another's. Both go, as either could be the copy."""
    starts, month = _months(days)
    whole = np.diff(starts, append=len(series)) >= _SHORTEST_MONTH
    blocks = series[starts[whole, None] + np.arange(_SHORTEST_MONTH)]  # (month, day, station)
    # Equal months, and in practice no others, have equal sums under weights with no pattern.
    weights = np.sqrt(np.arange(_SHORTEST_MONTH) + np.pi)[:, None]
    sums = pd.DataFrame((np.nan_to_num(blocks, nan=-999) * weights).sum(axis=1))
    twice = np.zeros((len(starts), series.shape[1]), bool)
    twice[whole] = (sums.rank(method="min") != sums.rank(method="max")).to_numpy()
    alike = blocks.transpose(0, 2, 1)[twice[whole]]
    different = (np.diff(np.sort(alike)) > 0).sum(axis=1) + 1
    twice[np.nonzero(twice)] = (different >= varied) & (np.isfinite(alike).sum(axis=1) >= 20)
    return twice[month] & np.isfinite(series)
