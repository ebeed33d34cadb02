"""Estimating the multi-site generator's parameters from a network with gaps.

Each quantity at each station is a curve of a hidden standard normal series, and those series
together are one autoregression with a matrix A for each month:

    weather[t] = offset[day] + scale[day] * curve(z[t])
    z[t] = A z[t-1] + noise[t]

Lesson 16 builds the first line for two rain gauges, and lesson 13 the second.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import xarray as xr

from wgenlib.days import MONTH_LENGTHS, Days, lagged
from wgenlib.generators.multisite import amounts, slow, tails, trials
from wgenlib.generators.multisite.correlations import hidden_correlations
from wgenlib.generators.multisite.pairs import AllPairs, pairs_for
from wgenlib.generators.multisite.quantities import Quantity, fit_quantities
from wgenlib.stats import latent
from wgenlib.stats.correlation import paired_correlation
from wgenlib.stats.marginals import WET_MM, Z_WEIGHT, Z
from wgenlib.stats.variability import calendar_means
from wgenlib.weather import wet_or_dry

CURES = "flexible amounts", "storm shape", "hidden correlations", "slow variation"
_UNTIED_CORE = -2.5  # Every wet station is in the core, so depth plays no part in the amount.
# Under blocking highs, dry weather persists more than wet, which a Gaussian process cannot show.
# Where that cuts dry spells short, rain's persistence is set this much higher, as a compromise.
_DRY_PERSISTENCE = 1.06
_AXES = {
    "memory": ("month", "series", "other_series"),
    "noise": ("month", "series", "other_series"),
    "weights": ("month", "station", "quantity", "other_quantity", "partner"),
    "own_memory": ("month", "station", "quantity", "other_quantity"),
    "own_noise": ("month", "station", "quantity", "other_quantity"),
    "fast_share": ("month", "quantity", "station"),
    "slow_share": ("month", "quantity", "station"),
    "carry": ("quantity",),
    "renewal": ("quantity",),
    "coupling": ("month", "station", "quantity", "other_quantity"),
}


class _Amounts(NamedTuple):
    """How much rain falls where it is wet; `amounts.py` has the equations."""

    tables: amounts.RainTables
    terms: np.ndarray  # The Hermite coefficients of rain, in z and in g.
    noise: dict[str, tuple]  # What gives g and e their correlations between stations.
    memory: np.ndarray  # g's, from day to day.
    lag_one: np.ndarray  # What g adds to rain's lag-1 correlation.


def fit_multisite(weather: xr.Dataset, without: Collection[str]) -> xr.Dataset:
    """`weather` has each variable either well recorded at a station, or wholly missing there."""
    days = Days.of(weather.time)

    # 1. Each station's distributions, as curves of z.
    quantities = fit_quantities(weather, gamma_rain="flexible amounts" in without)
    rain = quantities["precip"]
    wet = wet_or_dry(rain.series, WET_MM)
    wet_share = calendar_means(wet, days)

    # 2. z's correlations, between series and with yesterday: from temperatures and wet days.
    pairs = pairs_for([quantity.series for quantity in quantities.values()])
    unbend = "hidden correlations" not in without
    same_day, next_day = hidden_correlations(quantities, wet, wet_share, days, pairs, unbend)

    # 3. How amounts hang together. This also adjusts rain's part of `same_day`.
    storms = _fit_amounts(rain, wet_share, same_day, next_day, days, pairs, without)

    # 4. z's memory from day to day, and its slow variation from month to month.
    is_slow = "slow variation" not in without
    process = _fit_memory(quantities, storms, same_day, next_day, days, pairs, is_slow)

    # 5. The tails of Tmax and Tmin.
    parameters = _labelled(process, quantities, wet_share, storms)
    return tails.fit_tails(weather, parameters) if "tmean" in quantities else parameters


def _fit_amounts(
    rain: Quantity,
    wet_share: np.ndarray,
    same_day: np.ndarray,
    next_day: np.ndarray,
    days: Days,
    pairs: AllPairs,
    without: Collection[str],
) -> _Amounts:
    unbend = "hidden correlations" not in without
    storm = same_day[:, *pairs.rain]  # A view, which `_move_storms` changes.
    seen = _by_month(pairs.measure, days, rain.series**0.5)

    # In space: the storm's core, and then the correlation of g that gives the root of rain its own.
    core = _UNTIED_CORE if "storm shape" in without else trials.USUAL_CORE
    if unbend:
        _move_storms(same_day, amounts.RainTables.of(rain.curves, wet_share, core), seen, pairs)
    if "storm shape" not in without:
        core = trials.storm_core(rain, wet_share, storm, seen, days, pairs)
    tables = amounts.RainTables.of(rain.curves, wet_share, core)
    if unbend and core < trials.USUAL_CORE:  # A small core leaves g less to work with.
        _move_storms(same_day, tables, seen, pairs)
    root_terms, terms = (amounts.rain_terms(tables, power) for power in (0.5, 1))
    generosity = map(amounts.generosity_correlation, root_terms, storm, seen, [pairs] * 12)
    noise = pairs.labelled(
        amount_noise=np.array([pairs.factor(amounts.luck_correlation(r)) for r in storm]),
        generosity_noise=np.array([pairs.factor(r) for r in generosity]),
    )

    # In time: the memory of g that gives rain its lag-1 correlation.
    lag_terms = amounts.lag_one_terms(terms, next_day[:, *pairs.rain][:, pairs.own(1)])
    seen_lag_one = _by_month(paired_correlation, days, rain.series, lagged(rain.series))
    memory = amounts.generosity_memory(lag_terms, seen_lag_one, wet_share)
    return _Amounts(tables, terms, noise, memory, lag_terms[..., 1] * memory[:, None])


def _fit_memory(
    quantities: dict[str, Quantity],
    storms: _Amounts,
    same_day: np.ndarray,
    next_day: np.ndarray,
    days: Days,
    pairs: AllPairs,
    is_slow: bool,
) -> xr.Dataset:
    rain, record = quantities["precip"], _variability(quantities, storms, days)

    # Slow variation alters the correlations a little, so fit once, and correct by what came out.
    shift = _fit_process(same_day, next_day, record, pairs, is_slow)[1]
    same_day = np.array([pairs.complete(r) for r in same_day - shift[:, 0]])
    next_day = next_day - shift[:, 1]

    def fitted() -> xr.Dataset:
        return _fit_process(same_day, next_day, record, pairs, is_slow)[0].assign(storms.noise)

    process = fitted()
    if is_slow and trials.dry_spells_are_short(process, rain.series, storms.tables.threshold, days):
        next_day[:, *pairs.rain] *= _DRY_PERSISTENCE
        process = fitted()
    return process


def _variability(quantities: dict[str, Quantity], storms: _Amounts, days: Days) -> slow.Variability:
    """The record's spread of months and years, with what is needed to trace it back to z."""
    curves = _stacked(quantities, "curves")
    terms = latent.hermite_terms(curves)
    terms[:, 0] = latent.with_remainder(storms.terms[:, :, 1:, 0])
    daily_sd = np.sqrt(np.maximum(curves**2 @ Z_WEIGHT - (curves @ Z_WEIGHT) ** 2, 0))
    from_generosity = np.zeros(daily_sd.shape)
    from_generosity[:, 0] = storms.lag_one
    series = _stacked(quantities, "series")
    return slow.Variability.of(series, daily_sd, terms, from_generosity, days)


def _stacked(quantities: dict[str, Quantity], part: str) -> np.ndarray:
    return np.stack([getattr(quantity, part) for quantity in quantities.values()], axis=1)


def _labelled(
    process: xr.Dataset, quantities: dict[str, Quantity], wet_share: np.ndarray, storms: _Amounts
) -> xr.Dataset:
    by_day, curves = ("day", "quantity", "station"), _stacked(quantities, "curves")
    return process.assign(
        curve=(("month", "quantity", "station", "z"), curves.astype(np.float32)),
        offset=(by_day, _stacked(quantities, "offset")),
        scale=(by_day, _stacked(quantities, "scale")),
        wet_share=(("month", "station"), wet_share),
        core=storms.tables.core,
        generosity=amounts.GENEROSITY,
        generosity_memory=("month", storms.memory),
    ).assign_coords(month=np.arange(1, 13), day=np.arange(1, 367), quantity=list(quantities), z=Z)


def _move_storms(
    same_day: np.ndarray, tables: amounts.RainTables, seen: np.ndarray, pairs: AllPairs
) -> None:
    """Apply `amounts.storm_correlation` to each month's rain, in place."""
    terms = amounts.rain_terms(tables, power=0.5)
    for m, month in enumerate(same_day):
        month[pairs.rain] = amounts.storm_correlation(terms[m], month[pairs.rain], seen[m], pairs)
        month[:] = pairs.complete(month)


def _by_month(statistic: Callable[..., np.ndarray], days: Days, *series: np.ndarray) -> np.ndarray:
    return np.array([statistic(*(x[days.month == m] for x in series)) for m in range(12)])


def _fit_process(
    same_day: np.ndarray,
    next_day: np.ndarray,
    record: slow.Variability,
    pairs: AllPairs,
    is_slow: bool,
) -> tuple[xr.Dataset, np.ndarray]:
    """The hidden process's parameters; and by month and lag, how far its correlations are off."""
    months = list(map(pairs.process, same_day, next_day, MONTH_LENGTHS.astype(int)))
    daily = np.array([[month.same_day, month.next_day] for month in months], float)
    of_means = np.array([month.of_means for month in months], float)
    own = pairs.own(record.daily_sd.shape[1])
    lag_one, at_station = (
        daily[:, 1, own].reshape(record.daily_sd.shape),
        pairs.at_station(of_means),
    )
    if is_slow:
        variation = slow.fit_slow_variation(record, lag_one, at_station)
    else:
        variation = slow.no_slow_variation(lag_one, at_station)
    parameters = {
        name: np.array([month.parameters[name] for month in months], np.float32)
        for name in months[0].parameters
    } | variation._asdict()
    shift = slow.correlations_with(variation, daily, of_means, pairs) - daily
    # The fit of the memory is cautious, so each series also falls a little short of its own.
    shift[:, 1, own] += (daily[:, 1] - next_day)[:, own]
    return xr.Dataset({name: (_AXES[name], v) for name, v in parameters.items()}), shift
