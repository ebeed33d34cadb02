"""Vector autoregression on chosen days of a series with gaps: Wilks (1986), section 3.3.2."""

from dataclasses import dataclass

import numpy as np
import scipy

from wgenlib.days import lagged


@dataclass(frozen=True)
class Autoregression:
    """`phi[lag - 1, i, j]` is the weight of variable j, `lag` days ago, in today's variable i."""

    phi: np.ndarray
    covariance: np.ndarray
    residuals: np.ndarray

    @property
    def is_stable(self) -> bool:
        """Whether a departure dies away."""
        order, size, _ = self.phi.shape
        if order == 0:
            return True
        companion = np.eye(order * size, k=-size)
        companion[:size] = np.hstack(list(self.phi))
        return bool(np.abs(np.linalg.eigvals(companion)).max() < 0.995)


def lag_windows(series: np.ndarray, order: int) -> np.ndarray:
    """`(day, lag, variable)`: each day of a `(day, variable)` series with the `order` before it."""
    return np.stack([lagged(series, lag) for lag in range(order + 1)], axis=1)


def fit_autoregression(windows: np.ndarray) -> Autoregression:
    """Least squares without a constant (3.5), over those of `lag_windows` that have no gap."""
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    count, lags, size = windows.shape
    today, past = windows[:, 0], windows[:, 1:].reshape(count, (lags - 1) * size)
    weights = np.linalg.lstsq(past, today, rcond=None)[0]
    residuals = today - past @ weights
    phi = weights.reshape(lags - 1, size, size).transpose(0, 2, 1)
    return Autoregression(phi, residuals.T @ residuals / max(count, 1), residuals)


def order_scores(windows: np.ndarray) -> np.ndarray:
    """BIC of every order that `windows` allows, on the same days; the largest wins.

    Equation (3.8), for two variables, reconstructed from the thesis's prose.
    """
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    count, lags, _ = windows.shape
    fits = [fit_autoregression(windows[:, : order + 1]) for order in range(lags)]
    misfit = np.array([np.linalg.slogdet(fit.covariance)[1] for fit in fits])
    return -count / 2 * misfit - (4 * np.arange(lags) + 4) * np.log(max(count, 1)) / 2


def sequential_f_tests(windows: np.ndarray) -> np.ndarray:
    """For each order from 1, the p-value that its last lag adds nothing to the order before.

    Wilks's lambda, the ratio of the two noise covariances' determinants, gives an F statistic for
    two variables (Anderson, 1958). The thesis names the test, and gives no formula.
    """
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    count, lags, _ = windows.shape
    fits = [fit_autoregression(windows[:, : order + 1]) for order in range(lags)]
    noise = np.array([np.linalg.det(fit.covariance) for fit in fits])
    freedom = count - 2 * np.arange(1, lags) - 1
    return scipy.stats.f.sf((np.sqrt(noise[:-1] / noise[1:]) - 1) * freedom / 2, 4, 2 * freedom)


def red_noise(rng: np.random.Generator, persistence: float, shape: tuple[int, ...]) -> np.ndarray:
    """AR(1) series of unit variance along the first axis, with lag-1 correlation `persistence`."""
    noise = np.sqrt(1 - persistence**2) * rng.standard_normal(shape)
    for t in range(1, len(noise)):
        noise[t] += persistence * noise[t - 1]
    return noise
