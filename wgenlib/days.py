"""Calendar dates as the integer arrays that daily loops index with."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTH_LENGTHS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True)
class Days:
    """A run of dates. `month` (0-11) and `day` (0-365, within the year) count from zero."""

    time: np.ndarray
    year: np.ndarray
    month: np.ndarray
    day: np.ndarray

    @classmethod
    def of(cls, time: ArrayLike) -> "Days":
        """Split dates, such as `weather.time`."""
        dates = np.asarray(time).astype("datetime64[D]")
        if dates.ndim == 1 and dates.size > 1 and (np.diff(dates.view(np.int64)) == 1).all():
            first, last = dates[[0, -1]].astype("datetime64[Y]").astype(int)
            whole = cls.whole_years(first + 1970, last - first + 1)  # Many times quicker.
            start = int(np.searchsorted(whole.time, dates[0]))
            kept = slice(start, start + len(dates))
            return cls(whole.time[kept], whole.year[kept], whole.month[kept], whole.day[kept])
        years = dates.astype("datetime64[Y]")
        return cls(
            # Seconds, because nanosecond dates end in 2262.
            time=dates.astype("datetime64[s]"),
            year=years.astype(np.int64) + 1970,
            month=dates.astype("datetime64[M]").astype(np.int64) % 12,
            day=(dates - years).astype(np.int64),
        )

    @classmethod
    def whole_years(cls, first: int, count: int) -> "Days":
        """Every day of `count` calendar years, starting on 1 January of `first`."""
        # Repeating each month is far quicker than splitting every date.
        months = np.arange(12 * count + 1)
        starts = (months + 12 * (first - 1970)).astype("datetime64[M]").astype("datetime64[D]")
        starts = starts.astype(np.int64)
        year_lengths, dates = np.diff(starts[::12]), np.arange(starts[0], starts[-1])
        return cls(
            time=(dates * 86400).view("datetime64[s]"),
            year=np.repeat(np.arange(first, first + count), year_lengths),
            month=np.repeat(months[:-1] % 12, np.diff(starts)),
            day=dates - np.repeat(starts[:-1:12], year_lengths),
        )

    def __len__(self) -> int:
        return len(self.time)


def lagged(values: np.ndarray, lag: int = 1) -> np.ndarray:
    """Each day's value from `lag` days earlier, along the first axis; NaN at the start."""
    earlier = np.full(values.shape, np.nan)
    earlier[lag:] = values[: len(values) - lag]
    return earlier
