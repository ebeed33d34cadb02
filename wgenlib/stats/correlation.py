"""Correlation matrices from series with gaps."""

import numpy as np

CONSTANT = 1e-10  # A variance this small is rounding.


def pairwise_correlation(
    series: np.ndarray, min_days: int = 10, other: np.ndarray | None = None
) -> np.ndarray:
    """Correlations between the columns of `(day, series)`, each over the days that both have.

    NaN where a pair shares fewer than `min_days`, or one of them is constant. The result need
    not be positive definite. With `other`, its columns are those of `other`.
    """
    x, has_x = np.nan_to_num(series), np.isfinite(series).astype(float)
    y, has_y = (x, has_x) if other is None else (np.nan_to_num(other), 1.0 * np.isfinite(other))
    shared = has_x.T @ has_y
    count = np.where(shared >= min_days, shared, np.nan)

    def moments(values: np.ndarray, present: np.ndarray, count: np.ndarray) -> np.ndarray:
        mean = values.T @ present / count
        variance = (values**2).T @ present / count - mean**2
        return np.array([mean, np.sqrt(np.where(variance > CONSTANT, variance, np.nan))])

    of_x = moments(x, has_y, count)
    mean, spread = of_x * (of_x if other is None else moments(y, has_x, count.T)).mT
    return np.clip((x.T @ y / count - mean) / spread, -1, 1)


def paired_correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Between each column of `first` and the same column of `second`; NaN if one is constant."""
    both = np.isfinite(first + second)
    x, y = (np.where(both, values, 0.0) for values in (first, second))
    count = np.maximum(both.sum(axis=0), 1)
    x, y = (both * (values - values.sum(axis=0) / count) for values in (x, y))
    spread = np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    return (x * y).sum(axis=0) / np.where(spread > 1e-10, spread, np.nan)


def positive_definite(correlation: np.ndarray, floor: float = 1e-3) -> np.ndarray:
    """A valid correlation matrix close by: eigenvalues raised to `floor`, diagonal put back."""
    values, vectors = np.linalg.eigh(correlation)
    repaired = (vectors * np.maximum(values, floor)) @ vectors.T
    spread = np.sqrt(np.diag(repaired))
    return repaired / np.outer(spread, spread)


def fill_by_expectation(z: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """Replace each gap in standardised `(day, series)` by its expectation given that day's rest."""
    # The floor keeps the noise in a pairwise matrix from being amplified.
    precision = np.linalg.inv(positive_definite(correlation, floor=0.02))
    filled = np.nan_to_num(z)
    pull = filled @ precision
    for day in np.flatnonzero(np.isnan(z).any(axis=1)):
        gaps = np.flatnonzero(np.isnan(z[day]))
        filled[day, gaps] = -np.linalg.solve(precision[gaps[:, None], gaps], pull[day, gaps])
    return filled


def fill_by_block(correlation: np.ndarray, variables: int) -> np.ndarray:
    """Replace each NaN by the mean of the known correlations between the same two variables.

    The series must be ordered by variable, and then by station.
    """
    blocks = correlation.reshape(variables, -1, variables, correlation.shape[1] // variables)
    typical = np.ma.masked_invalid(blocks).mean(axis=(1, 3), keepdims=True).filled(0)
    return np.where(np.isnan(blocks), typical, blocks).reshape(correlation.shape)


def matrix_power(symmetric: np.ndarray, power: float) -> np.ndarray:
    """A fractional power of each positive matrix along the last two axes."""
    values, vectors = np.linalg.eigh(symmetric)
    return (vectors * np.maximum(values, 1e-3)[..., None, :] ** power) @ vectors.swapaxes(-1, -2)
