"""Statistics that need whole months or whole years, from `(time, station)` arrays with gaps."""

import numpy as np
import pandas as pd
import scipy

from wgenlib.days import Days

_COMPLETE_MONTH, _COMPLETE_YEAR, _COMPLETE_FOR_SPELLS = 0.90, 0.95, 0.97
_FEWEST_YEARS = 5  # For a standard deviation.


def _period_sums(values: np.ndarray, period: np.ndarray) -> tuple[np.ndarray, ...]:
    """Where each run of equal `period` starts; the sum of its values; and their count."""
    starts = np.flatnonzero(np.diff(period, prepend=period[0] - 1))
    present = np.isfinite(values)
    # A matrix of ones adds whole rows, twice as fast as `np.add.reduceat`.
    ones = np.ones(len(period)), np.arange(len(period)), np.append(starts, len(period))
    adding = scipy.sparse.csr_array(ones)
    return starts, adding @ np.where(present, values, 0.0), adding @ present.astype(float)


def calendar_means(values: np.ndarray, days: Days) -> np.ndarray:
    """`(12, station)`: the mean of all the days of each calendar month."""
    starts, total, count = _period_sums(values, days.month)
    member = days.month[starts] == np.arange(12)[:, None]
    count = member @ count.astype(float)
    return member @ total / np.where(count > 0, count, np.nan)


def monthly_means(
    values: np.ndarray, days: Days, complete: float = _COMPLETE_MONTH
) -> tuple[np.ndarray, np.ndarray]:
    """For every month of the series: which calendar month it is, and each station's mean."""
    starts, total, count = _period_sums(values, days.month)
    month = days.time[starts].astype("datetime64[M]")
    length = ((month + np.timedelta64(1, "M")).astype("datetime64[D]") - month).astype(int)
    return days.month[starts], total / np.where(count >= complete * length[:, None], count, np.nan)


def monthly_spread(values: np.ndarray, days: Days, complete: float = _COMPLETE_MONTH) -> np.ndarray:
    """`(12, station)`: the year-to-year standard deviation of each month's mean."""
    month, means = monthly_means(values, days, complete)
    return np.array([_spread(means[month == m]) for m in range(12)])


def annual_spread(values: np.ndarray, days: Days, complete: float = _COMPLETE_YEAR) -> np.ndarray:
    """The standard deviation of annual means. Anomalies keep a winter gap from warming a year."""
    _, total, count = _period_sums(values - calendar_means(values, days)[days.month], days.year)
    return _spread(total / np.where(count >= complete * 365, count, np.nan))


def _spread(means: np.ndarray) -> np.ndarray:
    table = pd.DataFrame(means)
    return table.std().where(table.count() >= _FEWEST_YEARS).to_numpy()


def repeated_gaps(reported: np.ndarray, days: Days, other: Days) -> np.ndarray:
    """A record's `reported` mask, laid over `other` days by repeating its years.

    Gaps cut spells short and sharpen an average, so a fair comparison gives both sides the same.
    """
    by_year = np.zeros((days.year[-1] - days.year[0] + 1, 366, reported.shape[1]), bool)
    by_year[days.year - days.year[0], days.day] = reported
    is_common = np.bincount(days.year - days.year[0], days.day == 365) == 0
    by_year[is_common, 365] = by_year[is_common, 364]
    blank = ~by_year.any(axis=(1, 2))
    if not blank.all():  # A year that was left out altogether says nothing about the gaps.
        by_year[blank] = by_year[np.resize(np.flatnonzero(~blank), blank.sum())]
    return by_year[(other.year - days.year[0]) % len(by_year), other.day]


def network_average(values: np.ndarray) -> np.ndarray:
    """`(time, 1)`, on days when half the stations report: a few would have a station's extremes."""
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    enough = np.where(count >= values.shape[1] / 2, count, np.nan)
    return np.nansum(values, axis=1, keepdims=True) / enough


def mean_annual_maximum(values: np.ndarray, days: Days) -> np.ndarray:
    """The mean of each year's largest value."""
    starts, _, count = _period_sums(values, days.year)
    largest = np.where(count >= _COMPLETE_YEAR * 365, np.fmax.reduceat(values, starts), np.nan)
    return pd.DataFrame(largest).mean().to_numpy()


def mean_annual_total(values: np.ndarray, days: Days) -> np.ndarray:
    """The mean of each year's sum."""
    _, total, count = _period_sums(values, days.year)
    return pd.DataFrame(np.where(count >= _COMPLETE_YEAR * 365, total, np.nan)).mean().to_numpy()


def mean_wettest_days(rain: np.ndarray, days: Days, length: int) -> np.ndarray:
    """The mean of each year's largest total over `length` days; a gap adds nothing to one."""
    running = np.cumsum(np.nan_to_num(rain), axis=0)
    running[length:] -= running[:-length].copy()
    return mean_annual_maximum(np.where(np.isnan(rain), np.nan, running), days)


def mean_longest_spell(
    inside: np.ndarray, reported: np.ndarray, days: Days, complete: float = _COMPLETE_FOR_SPELLS
) -> np.ndarray:
    """The mean of each year's longest run of `inside` days. A gap, or New Year, ends a run."""
    starts = np.flatnonzero(np.diff(days.year, prepend=days.year[0] - 1))
    number = np.arange(1, len(days) + 1, dtype=np.int32)[:, None]
    last_break = np.where(inside & reported, 0, number)
    last_break[starts] = np.maximum(last_break[starts], number[starts] - 1)
    longest = np.maximum.reduceat(number - np.maximum.accumulate(last_break), starts)
    counted = np.add.reduceat(reported, starts, dtype=int) >= complete * 365
    return pd.DataFrame(np.where(counted, longest, np.nan)).mean().to_numpy()
