"""The hidden Gaussian process that, seen through curves, has the correlations of a record.

Bending two normal variables weakens their correlation. By Mehler's formula, a hidden correlation
r becomes `sum(a[n] * b[n] * r ** n)`, where a and b are the curves' Hermite coefficients.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from wgenlib.stats.correlation import fill_by_block, positive_definite
from wgenlib.stats.marginals import Z_WEIGHT, Z

TERMS = 20
SHARED_DAYS = 60  # With fewer in common, a pair's correlation is inferred from the others'.
_ANGLES = 24
_REGIONAL_PATTERNS = 10
_RIDGE = 0.05  # Keeps the memory from leaning on small differences between near-twin series.


def hermite_basis(z: np.ndarray, count: int) -> np.ndarray:
    """`(z, order)`: polynomials of order 0 to `count - 1`, orthonormal for a standard normal z."""
    order = np.arange(count)
    return special.eval_hermitenorm(order, z[:, None]) / np.sqrt(special.factorial(order))


def hermite_terms(curves: np.ndarray) -> np.ndarray:
    """Coefficients `(..., order)` from order 1, whose squares add to 1. A flat curve is a line."""
    centred = curves - (curves @ Z_WEIGHT)[..., None]
    variance = (centred**2 @ Z_WEIGHT)[..., None]
    terms = (centred * Z_WEIGHT) @ hermite_basis(Z, TERMS + 1)[:, 1:]
    terms = with_remainder(terms / np.sqrt(np.maximum(variance, 1e-12)))
    return np.where(variance > 1e-12, terms, np.arange(TERMS) == 0)


def with_remainder(terms: np.ndarray) -> np.ndarray:
    """Let the last term stand for all the variance that the earlier ones miss."""
    missed = np.maximum(1 - np.sum(terms[..., :-1] ** 2, axis=-1, keepdims=True), 0)
    return np.concatenate([terms[..., :-1], np.sqrt(missed)], axis=-1)


def solve_polynomial(
    coefficients: np.ndarray | list[np.ndarray], target: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Newton's method, element by element, for a correlation r: `sum(c[n] * r ** n) = target`."""
    r = np.clip(start, -0.9, 0.99)
    for _ in range(6):
        value, slope = np.zeros((2, *r.shape))
        for coefficient in coefficients[::-1]:  # Horner's rule.
            value, slope = value * r + coefficient, slope * r + value
        r = np.clip(r - (value - target) / np.maximum(slope, 0.02), -0.9, 0.999)
    return r


def products_of(values: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray:
    """Each of the `values` along the last axis times every other, or times its own `columns`."""
    return values[..., None] * (values[..., None, :] if columns is None else values[..., columns])


def hidden_correlation(
    seen: np.ndarray, terms: np.ndarray, columns: np.ndarray | None = None
) -> np.ndarray:
    """Invert Mehler's formula for a matrix of correlations; `terms` is `(series, order)`."""
    products = [np.zeros_like(seen), *(products_of(order, columns) for order in terms.T)]
    return solve_polynomial(products, seen, start=seen / np.maximum(products[1], 0.01))


def threshold_correlation(
    seen: np.ndarray, share: np.ndarray, columns: np.ndarray | None = None
) -> np.ndarray:
    """The hidden correlations that give `seen` ones between yes-or-no series, such as wet days.

    `share` is each series' chance of yes. A step has too many Hermite terms, so this integrates
    the covariance's slope in r = sin(angle), which is the bivariate normal density at the steps.
    """
    share = np.clip(share, 1e-6, 1 - 1e-6)
    step, spread = special.ndtri(share), np.sqrt(share * (1 - share))
    other = step if columns is None else step[columns]
    squares, products = (step[:, None] ** 2 + other**2) / 2, step[:, None] * other
    left, sign = np.abs(seen) * products_of(spread, columns), np.sign(seen)
    angle, width = np.zeros_like(seen), np.pi / 2 / _ANGLES
    for middle in (np.arange(_ANGLES) + 0.5) * width:
        density = np.exp((sign * products * np.sin(middle) - squares) / np.cos(middle) ** 2)
        gain = width * density / (2 * np.pi) + 1e-300
        angle += width * np.clip(left, 0, gain) / gain
        left = left - gain
    return np.clip(sign * np.sin(angle), -0.9, 0.999)


def complete_correlation(correlation: np.ndarray, variables: int) -> np.ndarray:
    """A valid correlation matrix near one that has gaps (NaN) and was estimated pair by pair.

    A gap starts at the mean for its two variables, and is then refined from the leading patterns.
    """
    unknown = np.isnan(correlation) & ~np.eye(len(correlation), dtype=bool)
    matrix = fill_by_block(correlation, variables)
    np.fill_diagonal(matrix, 1.0)
    for _ in range(10 if unknown.any() else 0):
        values, vectors = np.linalg.eigh(matrix)
        leading = slice(-min(_REGIONAL_PATTERNS, max(len(matrix) // 4, 1)), None)
        matrix[unknown] = ((vectors * values)[:, leading] @ vectors[:, leading].T)[unknown]
    # Alternate between a positive matrix and a unit diagonal, which moves the rest least.
    for _ in range(8):
        values, vectors = np.linalg.eigh(matrix)
        if values[0] > 0:
            break
        matrix = (vectors * np.maximum(values, 0.005)) @ vectors.T
        np.fill_diagonal(matrix, 1.0)
    return positive_definite(matrix)


class Process(NamedTuple):
    """A fitted autoregression, with the covariances that it really has."""

    parameters: dict[str, np.ndarray]
    same_day: np.ndarray
    next_day: np.ndarray
    of_means: np.ndarray  # Of its means over a month.


def fit_process(same_day: np.ndarray, next_day: np.ndarray, variables: int, days: int) -> Process:
    """`z[t] = memory z[t-1] + noise e[t]`, for independent standard normals e."""
    memory = fit_memory(same_day, next_day, variables)
    memory, noise, same_day = stationary_process(memory, same_day)
    parameters = {"memory": memory, "noise": np.linalg.cholesky(noise)}
    of_means = covariance_of_mean(memory, same_day, days)
    return Process(parameters, same_day, memory @ same_day, of_means)


def fit_memory(same_day: np.ndarray, next_day: np.ndarray, variables: int) -> np.ndarray:
    """A of `z[t] = A z[t-1] + noise`, for series ordered by variable and then by station.

    `next_day[i, j]` is the correlation of series i with series j on the day before. A full A would
    fit noise, so each series listens only to its own station and to a few regional patterns.
    """
    size = len(same_day)
    stations = size // variables
    regional = np.linalg.eigh(same_day)[1][:, ::-1][:, : min(_REGIONAL_PATTERNS, size // 4)].T
    regional_covariance = regional @ same_day
    memory = np.empty((size, size))
    for station in range(stations):
        own = np.arange(station, size, stations)
        heard = np.vstack([np.equal.outer(own, np.arange(size)), regional])
        normal = np.vstack([same_day[own], regional_covariance]) @ heard.T
        normal += _RIDGE * np.eye(len(heard))
        memory[own] = np.linalg.solve(normal, heard @ next_day[own].T).T @ heard
    return memory


def stationary_covariance(memory: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, bool]:
    """The covariance that builds up from noise of covariance `noise`; and whether it settles."""
    covariance, power = noise, memory
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(7):  # Each step doubles the days.
            covariance, power = covariance + power @ covariance @ power.mT, power @ power
    return covariance, bool(np.abs(power).max() < 0.01)


def stationary_process(memory: np.ndarray, same_day: np.ndarray) -> tuple[np.ndarray, ...]:
    """A, the noise's covariance and z's correlation matrix, for a process that really exists.

    Estimates made pair by pair can ask for noise of negative variance. That is set to zero, and
    the process is scaled back to unit variances.
    """
    # Yesterday cannot explain all of any combination of today's series. The ridge keeps this
    # limit from biting on combinations that hardly vary.
    root = np.linalg.cholesky(same_day + _RIDGE * np.eye(len(memory)))
    left, strength, right = np.linalg.svd(np.linalg.solve(root, memory @ root))
    limit = 0.95 + np.sqrt(len(memory)) / 60  # Sampling noise alone grows with the matrix.
    limited = root @ (left * np.minimum(strength, limit)) @ right
    memory = np.linalg.solve(root.T, limited.T).T

    while True:
        values, vectors = np.linalg.eigh(same_day - memory @ same_day @ memory.T)
        noise = (vectors * np.maximum(values, 1e-4)) @ vectors.T
        covariance, forgets = stationary_covariance(memory, noise)
        if forgets:
            break
        # Damp only the patterns that would never die away, and leave the others alone.
        rates, patterns = np.linalg.eig(memory)
        excess = rates * np.maximum(1 - 0.9 / np.maximum(np.abs(rates), 1e-9), 0)
        memory = 0.995 * (memory - np.real((patterns * excess) @ np.linalg.inv(patterns)))
    spread = np.sqrt(np.diag(covariance))
    scale = np.outer(spread, spread)
    return memory * spread / spread[:, None], noise / scale, covariance / scale


def covariance_of_mean(memory: np.ndarray, same_day: np.ndarray, days: int) -> np.ndarray:
    """The covariance matrix of the process's mean over `days`."""
    identity = np.eye(len(memory))
    decay = np.linalg.inv(identity - memory)
    forgotten = identity - np.linalg.matrix_power(memory, days)
    # The sum over lags l of (days - l) A^l, in closed form.
    lagged = memory @ decay @ (days * identity - forgotten @ decay) @ same_day
    return (days * same_day + lagged + lagged.T) / days**2
