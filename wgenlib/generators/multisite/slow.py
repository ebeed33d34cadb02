"""Slow variation, so that the multi-site generator's months and years vary as observed.

A daily autoregression forgets too quickly. The generator therefore splits its hidden process into
each month's mean and the rest. The mean gets a `slow_share` of the variance, keeps `carry` of the
month before's, and is coupled across quantities, so that dry summers are hot as well. Thirty years
pin these down poorly, so each is pooled over the network and over neighbouring months.

With m the daily process's mean over the month, whose share of the variance is `fast`:

    state = carry * last month's state + renewal * coupling @ (m / sqrt(fast))
    z_new = sqrt(slow) * state + sqrt((1 - slow) / (1 - fast)) * (z - m)
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from wgenlib.days import MONTH_LENGTHS, Days
from wgenlib.generators.multisite.pairs import AllPairs
from wgenlib.stats import variability
from wgenlib.stats.correlation import matrix_power, pairwise_correlation
from wgenlib.stats.harmonics import smooth_months
from wgenlib.stats.latent import products_of

_COMPLETE_ENOUGH = 0.75
_USUAL_CARRY = 0.2  # Assumed, where no station has five years that are complete enough.
# Limits that keep a short or odd record from asking for a process that hardly exists.
_STRETCH, _MOST_SLOW, _CARRY, _MOST_SPILL = (0.2, 5), 0.7, (-0.5, 0.8), 0.2
_ROUNDS = 5  # Of rescaling. The s.d. goes nearly as the root of the share, so few are needed.
_DAYS = MONTH_LENGTHS.mean()
_LAGS = np.arange(1, 30)
_LAG_WEIGHT = 2 * (_DAYS - _LAGS) / _DAYS**2  # Their part in the variance of a month's mean.


class Variability(NamedTuple):
    """The record's. Arrays are `(month, quantity, station)`, and NaN where it cannot tell."""

    daily_sd: np.ndarray
    terms: np.ndarray  # With a last axis: each curve's Hermite coefficients.
    monthly_sd: np.ndarray
    annual_sd: np.ndarray  # (quantity, station)
    monthly_correlation: np.ndarray  # (month, quantity, quantity), over all stations
    other_variance: np.ndarray  # A share of the daily variance that reaches a month's mean besides.

    @classmethod
    def of(
        cls,
        series: np.ndarray,
        daily_sd: np.ndarray,
        terms: np.ndarray,
        other_lag_one: np.ndarray,
        days: Days,
    ) -> "Variability":
        """`series` is `(time, quantity, station)`; `other_lag_one` is what g adds to rain's."""
        flat, shape = series.reshape(len(days), -1), series.shape[1:]
        month, means = variability.monthly_means(flat, days, _COMPLETE_ENOUGH)
        means = (means - variability.calendar_means(flat, days)[month]).reshape(-1, *shape)
        pooled = [means[month == m].transpose(0, 2, 1).reshape(-1, shape[0]) for m in range(12)]
        return cls(
            daily_sd,
            terms,
            _spread(variability.monthly_spread, flat, days).reshape(12, *shape),
            _spread(variability.annual_spread, flat, days).reshape(shape),
            np.array([pairwise_correlation(sample) for sample in pooled]),
            other_lag_one * _LAG_WEIGHT[0],
        )


def _spread(statistic: Callable[..., np.ndarray], series: np.ndarray, days: Days) -> np.ndarray:
    """From nearly complete periods; but where gaps leave few of those, from patchier ones."""
    strict, loose = statistic(series, days), statistic(series, days, _COMPLETE_ENOUGH)
    present = pd.DataFrame(np.isfinite(series)).groupby(days.year).mean()
    patchy = (present >= 0.95).sum() < 0.5 * (present >= _COMPLETE_ENOUGH).sum()
    return np.where(patchy | np.isnan(strict).all(axis=0), loose, strict)


class SlowVariation(NamedTuple):
    """`fast_share` is the monthly mean's share of the variance in the daily process alone."""

    fast_share: np.ndarray
    slow_share: np.ndarray
    carry: np.ndarray
    renewal: np.ndarray  # The weight of this month's own mean, beside `carry`.
    coupling: np.ndarray  # (month, station, quantity, quantity)


def no_slow_variation(lag_one: np.ndarray, mean_covariance: np.ndarray) -> SlowVariation:
    """The settings that leave the daily process as it is."""
    fast, count = np.einsum("mjqq->mqj", mean_covariance), lag_one.shape[1]
    uncoupled = np.zeros_like(mean_covariance) + np.eye(count)
    return SlowVariation(fast, fast, np.zeros(count), np.ones(count), uncoupled)


def fit_slow_variation(
    record: Variability, lag_one: np.ndarray, mean_covariance: np.ndarray
) -> SlowVariation:
    """Solve for it, without simulating.

    `lag_one` and `mean_covariance` describe the daily process: its lag-1 correlations, and the
    covariance `(month, station, quantity, quantity)` of its monthly means.
    """
    fast = np.einsum("mjqq->mqj", mean_covariance)
    share = _slow_share(record, lag_one, fast)

    # Only the part of a month's mean that is linear in z can carry over to the next.
    whole = _monthly_sd(record, lag_one, fast, share)
    linked = record.daily_sd * np.sqrt(record.terms[..., 0] ** 2 * share)
    # The daily process alone already links the end of one month to the start of the next.
    spill = np.mean(lag_one / ((1 - lag_one) * _DAYS) ** 2 / fast, axis=(0, 2)).clip(0, _MOST_SPILL)
    weight = (MONTH_LENGTHS / MONTH_LENGTHS.sum())[:, None, None]
    carry = np.array(
        [
            _solve_carry((weight * whole)[:, q], (weight * linked)[:, q], spill[q], annual_sd)
            for q, annual_sd in enumerate(record.annual_sd)
        ]
    )
    renewal = np.sqrt((1 - carry**2) / (1 + 2 * carry * spill))  # Keeps the state's variance at 1.
    coupling = _coupling(record, mean_covariance, linked.sum(axis=2) / (whole.sum(axis=2) + 1e-9))
    return SlowVariation(fast, share, carry, renewal, coupling)


def _monthly_sd(
    record: Variability, lag_one: np.ndarray, fast: np.ndarray, share: np.ndarray
) -> np.ndarray:
    """The s.d. of the output's monthly mean, if z's has this `share` of the variance.

    It is lesson 07's variance of a mean, with lesson 16's sum of a[n]^2 r^n at every lag.
    """
    rest = ((1 - share) / (1 - fast))[..., None]
    r = rest * (lag_one[..., None] ** _LAGS - fast[..., None]) + share[..., None]
    variance, power = record.terms[..., 0] ** 2 * share + record.other_variance, r
    for term in np.moveaxis(record.terms, -1, 0)[1:]:
        power = power * r
        variance = variance + term**2 * (1 / _DAYS + power @ _LAG_WEIGHT)
    return record.daily_sd * np.sqrt(np.maximum(variance, 1e-9))


def _slow_share(record: Variability, lag_one: np.ndarray, fast: np.ndarray) -> np.ndarray:
    """`fast` times the factor, by month and quantity, that gives the network its monthly s.d."""

    def total(sd: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(record.monthly_sd), sd, 0).sum(axis=2, keepdims=True) + 1e-9

    def stretched(factor: np.ndarray) -> np.ndarray:
        return np.minimum(fast * np.clip(factor, *_STRETCH), _MOST_SLOW)

    def made(factor: np.ndarray) -> np.ndarray:
        return total(_monthly_sd(record, lag_one, fast, stretched(factor)))

    target, factor = total(record.monthly_sd), np.ones((12, fast.shape[1], 1))
    for _ in range(_ROUNDS):
        factor = np.clip(factor * (target / made(factor)) ** 2, *_STRETCH)
    factor = _smooth(factor)
    for _ in range(_ROUNDS):  # Smoothing moved the year's total, so put that back.
        factor *= (target.sum(axis=0) / made(factor).sum(axis=0)) ** 2
    return stretched(factor)


def correlations_with(
    variation: SlowVariation, daily: np.ndarray, of_means: np.ndarray, pairs: AllPairs
) -> np.ndarray:
    """By month, the correlations of the `pairs` once the slow variation is in.

    `daily` holds the daily process's, by month and lag, and `of_means` the covariance of its
    monthly means.
    """
    _, count, stations = variation.fast_share.shape
    paired, own = partial(products_of, columns=pairs.columns(count)), pairs.own(count)
    carry, renewal = (paired(np.repeat(v, stations)) for v in (variation.carry, variation.renewal))
    result, state = np.empty_like(daily), np.zeros(of_means.shape[1:])
    for m in [*range(6, 12), *range(12)]:  # Half a year first, to forget the start.
        fast, share = variation.fast_share[m].ravel(), variation.slow_share[m].ravel()
        means = (of_means[m] / np.sqrt(paired(fast))).reshape(count, stations, count, -1)
        coupling = variation.coupling[m]
        news = np.einsum("iak,kilj->ailj", coupling, means)
        news = np.einsum("ailj,ijbl->aibj", news, coupling[pairs.partners]).reshape(state.shape)
        state = carry * state + renewal * news
        weight, rest = np.sqrt(share / state[own]), np.sqrt((1 - share) / (1 - fast))
        result[m] = paired(weight) * state + paired(rest) * (daily[m] - of_means[m])
    return result


def _smooth(monthly: np.ndarray) -> np.ndarray:
    return smooth_months(smooth_months(monthly))


def _solve_carry(
    whole: np.ndarray, linked: np.ndarray, spill: float, annual_sd: np.ndarray
) -> float:
    """`whole` is each month's part in the annual mean's s.d.; only `linked` can carry over."""
    known = np.isfinite(annual_sd) & (annual_sd > 0)
    apart = np.abs(np.subtract.outer(np.arange(12), np.arange(12)))

    def excess(carry: float) -> float:
        next_month = (carry + spill * (1 + carry**2)) / (1 + 2 * carry * spill)
        between = np.where(apart > 0, next_month * carry ** np.maximum(apart - 1, 0), 0)
        variance = (whole**2).sum(axis=0) + np.einsum("mj,mn,nj->j", linked, between, linked)
        return float(np.sum(np.sqrt(np.maximum(variance[known], 0)) - annual_sd[known]))

    low, high = _CARRY
    if not known.any():
        return _USUAL_CARRY
    if excess(low) * excess(high) > 0:
        return low if excess(low) > 0 else high
    return float(optimize.brentq(excess, low, high))


def _coupling(record: Variability, mean_covariance: np.ndarray, fidelity: np.ndarray) -> np.ndarray:
    """Matrices that give a station's standardised monthly means the record's correlations.

    `fidelity` `(month, quantity)` is how closely an output's monthly mean follows its hidden one.
    """
    spread = np.sqrt(np.einsum("mjqq->mjq", mean_covariance))
    natural = mean_covariance / spread[..., None] / spread[..., None, :]
    wanted = record.monthly_correlation / np.maximum(fidelity[:, None] * fidelity[..., None], 0.3)
    change = _smooth(np.nan_to_num(np.clip(wanted, -0.95, 0.95) - natural.mean(axis=1)))
    change *= 1 - np.eye(change.shape[-1])
    root = matrix_power(natural + change[:, None], 0.5)
    root /= np.linalg.norm(root, axis=-1, keepdims=True)
    return root @ matrix_power(natural, -0.5)
