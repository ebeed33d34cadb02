"""Annual cycles: Fourier fits to daily data, and smooth curves through monthly means.

`day` counts from zero on 1 January. A cycle is an array of 366 values, one for each `day`.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wgenlib.days import Days

YEAR_DAYS = 365.25


def harmonic_basis(day: ArrayLike, harmonics: int) -> np.ndarray:
    """Columns 1, cos(wt), sin(wt), cos(2wt), sin(2wt), ... for a period of one year."""
    angle = 2 * np.pi * np.outer(np.asarray(day) + 1, np.arange(1, harmonics + 1)) / YEAR_DAYS
    waves = np.stack([np.cos(angle), np.sin(angle)], axis=-1).reshape(len(angle), -1)
    return np.column_stack([np.ones(len(angle)), waves])


@dataclass(frozen=True)
class AnnualCycle:
    """A fitted cycle, with the amplitude and F-test of every harmonic that was tried."""

    curve: np.ndarray
    amplitude: np.ndarray
    p_value: np.ndarray
    kept: np.ndarray


def fit_annual_cycle(
    day: np.ndarray, values: np.ndarray, harmonics: int = 6, level: float = 0.05
) -> AnnualCycle:
    """Mean, first harmonic, and each higher one that passes an F-test at `level / harmonics`.

    Wilks (1986), (2.4a). NaNs are skipped. The test assumes independent days, so on real
    weather it keeps more harmonics than its level says.
    """
    present = np.isfinite(values)
    day, values = day[present], values[present]
    # Days of the same date share a row of the design, so the fit needs only 366 sums.
    count = np.bincount(day, minlength=366)
    basis = harmonic_basis(np.arange(366), harmonics)
    normal = basis.T @ (basis * count[:, None])
    moment = basis.T @ np.bincount(day, weights=values, minlength=366)

    inverse = np.linalg.pinv(normal)
    full = inverse @ moment
    freedom = max(len(values) - len(full), 1)
    noise = max(np.sum((values - (basis @ full)[day]) ** 2) / freedom, 1e-12)
    pairs = [slice(2 * m + 1, 2 * m + 3) for m in range(harmonics)]
    gain = np.array([full[p] @ np.linalg.pinv(inverse[p, p]) @ full[p] for p in pairs])
    p_value = scipy.special.fdtrc(2, freedom, np.maximum(gain, 0) / 2 / noise)  # The F-test.

    kept = p_value < level / harmonics
    kept[0] = True
    columns = np.concatenate([[True], np.repeat(kept, 2)])
    final = np.linalg.lstsq(normal[np.ix_(columns, columns)], moment[columns], rcond=None)[0]
    return AnnualCycle(basis[:, columns] @ final, np.hypot(full[1::2], full[2::2]), p_value, kept)


@cache
def _month_averaging() -> np.ndarray:
    days = Days.whole_years(2001, 4)
    weights = np.zeros((12, 366))
    np.add.at(weights, (days.month, days.day), 1.0)
    return weights / weights.sum(axis=1, keepdims=True)


def monthly_from_daily(cycle: np.ndarray) -> np.ndarray:
    """Monthly means `(12, ...)` of a cycle `(366, ...)`, over leap and common years."""
    return np.tensordot(_month_averaging(), cycle, axes=1)


def smooth_months(monthly: np.ndarray, axis: int = 0) -> np.ndarray:
    """Each month averaged with its neighbours, by weights of 1, 2 and 1, around the year."""
    return (np.roll(monthly, 1, axis) + 2 * monthly + np.roll(monthly, -1, axis)) / 4


@cache
def _month_spreading() -> np.ndarray:
    middles = _month_averaging() @ np.arange(366)
    tents = np.column_stack(
        [np.interp(np.arange(366), middles, unit, period=YEAR_DAYS) for unit in np.eye(12)]
    )
    return tents @ np.linalg.inv(_month_averaging() @ tents)


def daily_from_monthly(means: ArrayLike) -> np.ndarray:
    """A continuous cycle `(366, ...)` whose monthly means are exactly `means` `(12, ...)`."""
    return np.tensordot(_month_spreading(), np.asarray(means), 1)
