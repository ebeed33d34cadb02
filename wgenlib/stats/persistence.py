"""T0, the time between effectively independent samples: Wilks (1986), Appendix A."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

MAX_LAG = 30
MAX_ORDER = 5


def autocorrelations(phi: ArrayLike) -> np.ndarray:
    """Lags 1 to 30 of an autoregression with coefficients `phi`: (A.3) and (A.4)."""
    phi = np.atleast_1d(np.asarray(phi, float))
    order = len(phi)
    # Yule-Walker, r_k = sum(phi_l r_|k-l|), as a linear system in r_1 ... r_order.
    system = np.eye(order)
    for k, lag in np.ndindex(order, order):
        if k != lag:
            system[k, abs(k - lag) - 1] -= phi[lag]
    r = [1.0, *np.linalg.solve(system, phi)]
    while len(r) <= MAX_LAG:
        r.append(float(phi @ r[: -order - 1 : -1]))
    return np.array(r[1:])


def t0_from_autocorrelations(r: np.ndarray, n: ArrayLike = np.inf) -> np.ndarray:
    """(A.2), from lags 1 to 30 along the last axis, for a sample of `n` values."""
    taper = np.maximum(1 - np.arange(1, MAX_LAG + 1) / np.asarray(n, float)[..., None], 0)
    return 1 + 2 * np.sum(taper * r, axis=-1)


def estimate_t0(series: np.ndarray) -> np.ndarray:
    """The estimator (A.5), for each series along the last axis.

    BIC picks an autoregression of order 0 to 5; that many sample autocorrelations are kept, and
    its recursion gives the rest. Each lagged sum is divided by its own number of pairs: (A.6a),
    reconstructed. To take one month of every year, set the other days to NaN; no pair then spans
    the gap between years.
    """
    rows = np.atleast_2d(series)
    n = np.isfinite(rows).sum(axis=1)
    x = rows - np.nanmean(rows, axis=1, keepdims=True)
    length = x.shape[1]
    lagged = [np.nanmean(x[:, k:] * x[:, : length - k], axis=1) for k in range(MAX_ORDER + 1)]
    return t0_from_covariances(np.transpose(lagged), n).reshape(np.shape(series)[:-1])


def t0_from_covariances(covariances: np.ndarray, n: np.ndarray) -> np.ndarray:
    """`estimate_t0`, from each series' autocovariances at lags 0 to 5 and its count of values."""
    r = np.zeros((len(n), MAX_LAG + 1))
    r[:, : MAX_ORDER + 1] = covariances / covariances[:, :1]

    # The Levinson-Durbin recursion solves the Yule-Walker equations, one order after another.
    phi, best_phi = np.zeros((2, len(n), MAX_ORDER))
    noise, best_bic, best_order = np.ones(len(n)), np.zeros(len(n)), np.zeros(len(n), int)
    valid = np.ones(len(n), bool)
    for order in range(1, MAX_ORDER + 1):
        earlier = phi[:, : order - 1].copy()
        partial = (r[:, order] - np.sum(earlier * r[:, order - 1 : 0 : -1], axis=1)) / noise
        valid &= np.abs(partial) < 1  # Dividing by the pairs can break this in a short series.
        partial = np.where(valid, partial, 0)
        phi[:, : order - 1] = earlier - partial[:, None] * earlier[:, ::-1]
        phi[:, order - 1] = partial
        noise = noise * (1 - partial**2)
        bic = n * np.log(noise * (n - 1) / (n - order - 1)) + order * np.log(n)
        better = valid & (bic < best_bic)
        best_phi[better], best_bic[better], best_order[better] = phi[better], bic[better], order

    for k in range(1, MAX_LAG + 1):  # (A.6b)
        recursion = np.sum(best_phi * r[:, np.abs(k - np.arange(1, MAX_ORDER + 1))], axis=1)
        r[:, k] = np.where(k <= best_order, r[:, k], recursion)
    return t0_from_autocorrelations(r[:, 1:], n)


def t0_variance(t0: ArrayLike, n: ArrayLike) -> np.ndarray:
    """The sampling variance of an estimate from `n` values: (A.7), with the constants of (A.8)."""
    return 11.8 * np.maximum(t0, 1.0) ** 2.24 / np.asarray(n)


def t0_difference_p_value(
    first: ArrayLike, first_n: ArrayLike, second: ArrayLike, second_n: ArrayLike
) -> np.ndarray:
    """Two-sided test that two independent estimates share one T0. Meant for n near 1,000."""
    spread = np.sqrt(t0_variance(first, first_n) + t0_variance(second, second_n))
    return 2 * scipy.stats.norm.sf(np.abs(np.subtract(first, second)) / spread)


def simulate_autoregression(phi: ArrayLike, n: int, count: int, seed: int = 0) -> np.ndarray:
    """`count` independent series of `n` values from (A.1), after a start-up that is discarded."""
    start_up = 100
    noise = np.random.default_rng(seed).standard_normal((count, n + start_up))
    return scipy.signal.lfilter([1.0], np.append(1.0, -np.asarray(phi, float)), noise)[:, start_up:]
