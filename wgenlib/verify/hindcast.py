"""The scores of Baigorria et al. (2007), section 2.4. Gaps are skipped."""

import numpy as np
import pandas as pd
import scipy
import xarray as xr
from numpy.typing import ArrayLike

from wgenlib.days import Days
from wgenlib.stats.spells import spell_lengths
from wgenlib.weather import is_wet


def total_squared_error(sample: ArrayLike, observed: ArrayLike) -> float:
    """(1): the integral of the squared gap between two distribution functions.

    It has the units of the values, and the samples need not be paired.
    """
    first, second = (np.asarray(x, float)[np.isfinite(x)] for x in (sample, observed))
    if min(first.size, second.size) == 0:
        return np.nan
    return float(scipy.stats.energy_distance(first, second) ** 2 / 2)


def peirce_skill_score(forecast: ArrayLike, observed: ArrayLike) -> float:
    """(2), for daily rain in mm: the hit rate less the false alarm rate. Chance scores 0."""
    said, fell = is_wet(_paired(forecast, observed))
    return float(said[fell].mean() - said[~fell].mean()) if 0 < fell.sum() < fell.size else np.nan


def rmsd(forecast: ArrayLike, observed: ArrayLike) -> float:
    """The root mean squared deviation of paired values."""
    said, truth = _paired(forecast, observed)
    return float(np.sqrt(np.mean((said - truth) ** 2))) if said.size else np.nan


def skill_against_climatology(
    forecast: ArrayLike, observed: ArrayLike, climatology: ArrayLike
) -> float:
    """(3), with its misprint corrected: the percentage of climatology's squared error removed."""
    said, truth, usual = _paired(forecast, observed, climatology)
    reference = np.sum((usual - truth) ** 2)
    return float(100 * (1 - np.sum((said - truth) ** 2) / reference)) if reference else np.nan


def dry_spells(rain: np.ndarray) -> np.ndarray:
    """The lengths (days) of the dry spells that begin and end within a daily series."""
    return spell_lengths(~is_wet(rain), np.isfinite(rain))[1]


def distribution_errors(modelled: xr.Dataset, observed: xr.Dataset) -> pd.Series:
    """(1) for each shared variable, averaged over months, stations and members."""
    months = [Days.of(data.time).month for data in (modelled, observed)]
    observed, errors = observed.sel(station=modelled.station.values), {}
    for name in [name for name in modelled.data_vars if name in observed]:
        model = modelled[name].transpose(..., "time", "station").values
        truth = observed[name].values
        errors[name] = pd.Series(
            total_squared_error(member[months[0] == m, j], truth[months[1] == m, j])
            for member in model.reshape(-1, *model.shape[-2:])
            for m, j in np.ndindex(12, truth.shape[1])
        ).mean()
    return pd.Series(errors)


def monthly_rain(rain: xr.DataArray) -> dict[str, xr.DataArray]:
    """Totals (mm) and wet days over `(..., year, month)`; NaN unless 90 % of days are known."""
    days = Days.of(rain.time)
    years, values = np.arange(days.year[0], days.year[-1] + 1), rain.transpose(..., "time").values
    key = 12 * (days.year - years[0]) + days.month
    whole = Days.whole_years(years[0], len(years))
    length = np.bincount(12 * (whole.year - years[0]) + whole.month)

    def sums(daily: np.ndarray) -> np.ndarray:
        return np.apply_along_axis(lambda row: np.bincount(key, row, len(length)), -1, daily)

    known = sums(np.isfinite(values))
    scale = length / np.where(known >= 0.9 * length, known, np.nan)
    coords = {d: rain[d].values for d in rain.dims if d != "time"}
    coords |= {"year": years, "month": np.arange(1, 13)}
    return {
        name: xr.DataArray((scale * sums(daily)).reshape(*values.shape[:-1], -1, 12), coords)
        for name, daily in (("total", np.nan_to_num(values)), ("wet days", is_wet(values)))
    }


def rain_scores(hindcast: xr.DataArray, observed: xr.DataArray, past: xr.DataArray) -> pd.DataFrame:
    """Section 2.4.2 for each member of one station's rain, by month and for the whole "season".

    `past` is the record that gives the climatology. The season is a calendar year's hindcast
    months. Means, standard deviations and RMSD are over the years, in mm or days.
    """
    observed, month = observed.reindex(time=hindcast.time), Days.of(hindcast.time).month + 1
    months = np.unique(month[hindcast.notnull().any("member").values])
    monthly = [monthly_rain(rain) for rain in (hindcast, observed, past)]
    rows = {}
    for period, chosen in [*((int(m), np.array([m])) for m in months), ("season", months)]:
        days = np.isin(month, chosen)
        for member, daily in zip(hindcast.member.values, hindcast.values, strict=True):
            rows[period, member] = {"PSS": peirce_skill_score(daily[days], observed.values[days])}
        for name in ("total", "wet days"):
            said, truth, usual = (each[name].sel(month=chosen) for each in monthly)
            usual = usual.mean("year").values.sum()
            totals = truth.values.sum(axis=-1)
            for member, years in zip(said.member.values, said.values.sum(axis=-1), strict=True):
                rows[period, member] |= {
                    f"{name}: mean": pd.Series(years).mean(),
                    f"{name}: sd": pd.Series(years).std(),
                    f"{name}: RMSD": rmsd(years, totals),
                    f"{name}: skill (%)": skill_against_climatology(years, totals, usual),
                }
    return pd.DataFrame(
        list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["month", "member"])
    )


def _paired(*arrays: ArrayLike) -> np.ndarray:
    stacked = np.array(np.broadcast_arrays(*(np.asarray(a, float) for a in arrays)))
    return stacked[:, np.isfinite(stacked).all(axis=0)]
