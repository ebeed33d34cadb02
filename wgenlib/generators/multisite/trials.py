"""The two settings that no formula gives, found by short trial runs with fixed draws."""

import numpy as np
import xarray as xr

from wgenlib.days import MONTH_LENGTHS, Days
from wgenlib.generators.multisite import amounts
from wgenlib.generators.multisite.hidden import hidden_process
from wgenlib.generators.multisite.pairs import MOST_FOR_ALL_PAIRS, AllPairs
from wgenlib.generators.multisite.quantities import Quantity
from wgenlib.stats import variability
from wgenlib.stats.marginals import WET_MM
from wgenlib.weather import is_wet

_YEARS = 300
_YEARS_IF_LARGE = 90  # Still three times a usual record, and their cost grows with the stations.
_SPELL_TOLERANCE = 0.04
_CORES, USUAL_CORE = (1.0, 1.5, 2.0, 3.0), 2.0


def _years(stations: int) -> int:
    return _YEARS if stations <= MOST_FOR_ALL_PAIRS else _YEARS_IF_LARGE


def storm_core(
    rain: Quantity,
    wet_share: np.ndarray,
    storm: np.ndarray,
    seen: np.ndarray,
    days: Days,
    pairs: AllPairs,
) -> float:
    """The core that gives the mean annual maximum of the network's average its observed size.

    By month, `storm` is z's correlation between stations, and `seen` that of the root of rain.
    """
    average = variability.network_average(rain.series)
    target = variability.mean_annual_maximum(average, days)[0]
    if wet_share.shape[1] == 1 or not target > 0:
        return USUAL_CORE
    trials = [amounts.RainTables.of(rain.curves, wet_share, core) for core in _CORES]
    terms = [amounts.rain_terms(tables, power=0.5) for tables in trials]
    rng = np.random.default_rng(0)
    years = _years(wet_share.shape[1])
    wettest = np.zeros((len(trials), years))
    reported, usable = np.isfinite(rain.series), np.isfinite(average[:, 0])
    for m, length in enumerate(MONTH_LENGTHS.astype(int)):
        z, white, e = rng.standard_normal((3, years * length, len(seen[m])), np.float32)
        z, e = (
            pairs.correlated(z, storm[m]),
            pairs.correlated(e, amounts.luck_correlation(storm[m])),
        )
        # The trial's average is over the same stations as the record's.
        reporting = np.resize(reported[usable & (days.month == m)], z.shape)
        for tables, own, maxima in zip(trials, terms, wettest, strict=True):
            generosity = amounts.generosity_correlation(own[m], storm[m], seen[m], pairs)
            g = pairs.correlated(white, generosity)
            made = amounts.rain_field(tables, np.full(len(z), m), z, g, e)
            made = made.mean(axis=1, where=reporting)
            np.maximum(maxima, made.reshape(years, length).max(axis=1), out=maxima)
    return float(np.interp(target, np.maximum.accumulate(wettest.mean(axis=1)), _CORES))


def dry_spells_are_short(
    p: xr.Dataset, rain: np.ndarray, threshold: np.ndarray, days: Days
) -> bool:
    """Whether the hidden process `p` clearly cuts the year's longest dry spell short."""
    # The trial gets the record's gaps, so patchy years can count too.
    observed = variability.mean_longest_spell(~is_wet(rain, WET_MM), np.isfinite(rain), days, 0.75)
    if not np.any(observed > 0):
        return False
    advance, spells = hidden_process(p, np.random.default_rng(0)), []
    span = days.year[-1] - days.year[0] + 1
    for repeat in range(-(-_years(rain.shape[1]) // span)):
        trial = Days.whole_years(days.year[0] + repeat * span, span)
        dry = advance(trial)[0][:, 0] <= threshold[trial.month]
        gaps = variability.repeated_gaps(np.isfinite(rain), days, trial)
        spells.append(variability.mean_longest_spell(dry, gaps, trial, 0.75))
    return bool(np.nanmean(spells) < (1 - _SPELL_TOLERANCE) * np.nanmean(observed))
