"""From simulated years to an ensemble's members: one change for each combination of choices."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import stats

from wgenlib.assessment.plan import STRETCH_YEARS
from wgenlib.assessment.work import Arrays
from wgenlib.days import MONTH_LENGTHS

REGION = "region"
CLIMATE_DIMS = "climate_model", "run_noise", "weather"
CROP_DIMS = "climate_model", "run_noise", "crop_model", "management", "co2", "weather"
SEASONS = {"DJF": [11, 0, 1], "MAM": [2, 3, 4], "JJA": [5, 6, 7], "SON": [8, 9, 10]}
RANGE = 0.1, 0.9  # The quantiles that hold eight outcomes in ten.
_BAD_YEAR = 0.1  # The quantile of the worst harvest in ten.
_TWENTY_YEARS = 0.95  # The quantile that one year in twenty exceeds.


class Index(NamedTuple):
    """A `relative` index changes by a factor, and any other by a difference."""

    description: str
    unit: str
    relative: bool = False


_PERIODS = {"": "year", "_DJF": "Dec-Feb", "_MAM": "Mar-May", "_JJA": "Jun-Aug", "_SON": "Sep-Nov"}
INDICES = {
    **{f"tmean{key}": Index(f"Mean temperature, {name}", "°C") for key, name in _PERIODS.items()},
    **{f"rain{key}": Index(f"Rain, {name}", "mm", True) for key, name in _PERIODS.items()},
    "SU": Index("Days above 25 °C", "days"),
    **{f"TX{limit}": Index(f"Days above {limit} °C", "days") for limit in (30, 35, 40)},
    "TXx": Index("Hottest day of the year", "°C"),
    "TR": Index("Nights above 20 °C", "days"),
    "FD": Index("Days with frost", "days"),
    "GSL": Index("Season warm enough for growth", "days"),
    "R1mm": Index("Days with 1 mm of rain or more", "days"),
    "CDD": Index("Longest dry spell of the year", "days"),
    "Rx1day": Index("Wettest day of the year", "mm", True),
    "Rx5day": Index("Wettest five days of the year", "mm", True),
    "Rx1day_20yr": Index("Wettest day in 20 years", "mm", True),
    **{f"tmean_{m:02}": Index(f"Mean temperature, month {m}", "°C") for m in range(1, 13)},
    **{f"rain_{m:02}": Index(f"Rain, month {m}", "mm", True) for m in range(1, 13)},
}


class Spread(NamedTuple):
    """`middle` is the mean of the middle fifth of the climate models.

    `low` to `high` holds 80 % of all members. `agree` counts the climate models whose mean lies on
    the middle's side of no change, and `below` is the share of members under no change.
    """

    middle: float
    low: float
    high: float
    agree: int
    below: float

    @classmethod
    def of(cls, members: np.ndarray, no_change: float) -> "Spread":
        """`members` has the climate models along its first axis."""
        return cls.by_place(members[..., None], no_change)[0]

    @classmethod
    def by_place(cls, members: np.ndarray, no_change: float) -> list["Spread"]:
        """One for each place along the last axis."""
        means = _model_means(members)
        # The median alone would carry one model's luck with the weather.
        middle, pooled = stats.trim_mean(means, 0.4), members.reshape(-1, members.shape[-1])
        low, high = np.quantile(pooled, RANGE, axis=0)
        agree = np.sum(np.sign(means - no_change) == np.sign(middle - no_change), axis=0)
        below = np.mean(pooled < no_change, axis=0)
        columns = middle, np.minimum(low, middle), np.maximum(high, middle), agree, below
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [
            cls(*row) if known else cls(np.nan, np.nan, np.nan, 0, np.nan)
            for row, known in zip(rows, np.isfinite(pooled).all(axis=0), strict=True)
        ]


def _model_means(members: np.ndarray) -> np.ndarray:
    """`(model, place)`. One model's redrawn runs can be lopsided, so their median stands for it."""
    runs = members.reshape(*members.shape[:2], -1, members.shape[-1])
    return np.median(runs.mean(axis=2), axis=1)


def yearly(climate: Arrays, name: str) -> np.ndarray | None:
    """An index `(piece, year, station)`; None if the records lack what it needs."""
    kind, _, period = name.partition("_")
    if kind not in ("tmean", "rain"):
        return climate.get(kind)
    if (monthly := climate.get("monthly_warmth" if kind == "tmean" else "monthly_rain")) is None:
        return None
    months = SEASONS.get(period) or ([int(period) - 1] if period else list(range(12)))
    weights = MONTH_LENGTHS[months] / MONTH_LENGTHS[months].sum() if kind == "tmean" else 1.0
    return (monthly[:, :, months] * np.reshape(weights, (-1, 1))).sum(axis=2)


def usual(values: np.ndarray, name: str, axis: int | tuple[int, ...]) -> np.ndarray:
    """What some years amount to: their mean, or the level that one in twenty exceeds."""
    if name.endswith("_20yr"):
        return np.quantile(values, _TWENTY_YEARS, axis)
    return values.mean(axis, dtype=float)


def with_region(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The mean by area of the stations that have a value, put before them on the last axis."""
    known = np.isfinite(values)
    area = known @ weights
    mean = np.where(known, values, 0) @ weights / np.where(area > 0, area, np.nan)
    return np.concatenate([mean[..., None], values], axis=-1)


def climate_changes(
    present: np.ndarray, future: np.ndarray, name: str, models: int, weights: np.ndarray
) -> np.ndarray:
    """Over `CLIMATE_DIMS`, then the region and its stations."""
    shape = models, len(present) // models, -1, STRETCH_YEARS, present.shape[-1]
    old, new = (with_region(usual(x.reshape(shape), name, 3), weights) for x in (present, future))
    return _ratio(new, old) if INDICES[name].relative else new - old


def crop_years(present: Arrays, future: Arrays, row: int) -> tuple[np.ndarray, np.ndarray]:
    """One crop's yields in both climates, `(piece, crop_model, management, co2, year, station)`.

    The regression knows neither yields in kg/ha, nor CO2, nor management. It is scaled to the
    process model's present mean, and borrows its effect of CO2. Where it does not apply, the
    process model stands in for it; if it applies nowhere, there is one crop model.
    """
    old, new = (x["grain"][:, row, None].astype(float) for x in (present, future))
    applies = np.isfinite(present["relative"][0, row, 0])
    if not applies.any():
        return old, new
    scale = old.mean(axis=tuple(range(5))) / present["relative"][:, row].mean(axis=(0, 1))
    unchanged = new[:, :, :1].mean(axis=4, keepdims=True)
    co2 = _ratio(unchanged, unchanged[:, :, :, :1])
    second = [
        np.where(applies, scale * gain * x["relative"][:, row, None, None, None], own)
        for x, own, gain in ((present, old, 1.0), (future, new, co2))
    ]
    return np.concatenate([old, second[0]], axis=1), np.concatenate([new, second[1]], axis=1)


def crop_ratios(old: np.ndarray, new: np.ndarray, models: int) -> np.ndarray:
    """Each stretch's future yield over its present one: over `CROP_DIMS`, then the places."""
    means = [
        x.reshape(*x.shape[:4], -1, STRETCH_YEARS, x.shape[-1]).mean(axis=5) for x in (old, new)
    ]
    ratios = _ratio(means[1], means[0])
    return ratios.reshape(models, -1, *ratios.shape[1:])


def bad_years(old: np.ndarray, new: np.ndarray, models: int) -> tuple[float, np.ndarray]:
    """The share of years as bad as today's worst in ten: today, and over `CROP_DIMS` but the last.

    `old` and `new` are of one place. Today's share is over a tenth if more years than that fail.
    """
    limit = np.quantile(old, _BAD_YEAR, axis=(0, 2, 3, 4), keepdims=True)
    if limit.min() <= 0:  # Harvests are lost outright, which the regression cannot do.
        old, new, limit = old[:, :1], new[:, :1], limit[:, :1]
    future = (new <= limit).mean(axis=-1)
    return float((old <= limit).mean()), future.reshape(models, -1, *future.shape[1:])


def labelled(ratios: np.ndarray) -> xr.DataArray:
    """One place's `crop_ratios`, with its dimensions named."""
    coords = {
        "crop_model": ["process", "regression"][: ratios.shape[2]],
        "management": ["unchanged", "adapted"],
        "co2": ["none", "raised"][: ratios.shape[4]],
    }
    return xr.DataArray(ratios, coords, CROP_DIMS, "ratio")


def _ratio(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """1 where there was nothing to change."""
    return np.where(old == 0, 1.0, new / np.where(old == 0, 1.0, old))
