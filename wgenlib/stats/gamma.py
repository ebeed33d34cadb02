"""The gamma distribution of wet-day amounts: maximum likelihood, and a test of two samples."""

import numpy as np
import scipy


def fit_gamma(amounts: np.ndarray) -> tuple[float, float]:
    """Maximum-likelihood shape and scale of positive amounts; their product is the mean.

    A sample with no spread (one value, or all equal) gets an exponential of the same mean.
    """
    mean = float(np.mean(amounts))
    if np.log(mean) - np.mean(np.log(amounts)) < 1e-6:
        return 1.0, mean
    shape, _, scale = scipy.stats.gamma.fit(amounts, floc=0)
    return float(shape), float(scale)


def gamma_log_likelihood(amounts: np.ndarray, shape: float, scale: float) -> float:
    """The log of Wilks's (3.4), summed over the sample."""
    density = (shape - 1) * np.log(amounts / scale) - amounts / scale
    return float(np.sum(density) - len(amounts) * (np.log(scale) + scipy.special.gammaln(shape)))


def gamma_difference_p_value(first: np.ndarray, second: np.ndarray, shared: str = "both") -> float:
    """Likelihood-ratio test that two samples share a `"shape"`, `"scale"`, `"mean"` or `"both"`."""
    fits = np.array([fit_gamma(first), fit_gamma(second)])
    pooled = np.array(fit_gamma(np.concatenate([first, second])))

    def cost(one: np.ndarray, other: np.ndarray) -> float:
        return -gamma_log_likelihood(first, *one) - gamma_log_likelihood(second, *other)

    if shared == "both":
        return float(scipy.stats.chi2.sf(2 * (cost(pooled, pooled) - cost(*fits)), 2))

    common = {"shape": 0, "scale": 1, "mean": 1}[shared]
    start = np.array([pooled[0], pooled.prod()]) if shared == "mean" else pooled

    def constrained(logs: np.ndarray) -> float:
        pairs = np.empty((2, 2))
        pairs[:, common], pairs[:, 1 - common] = np.exp(logs[0]), np.exp(logs[1:])
        if shared == "mean":
            pairs[:, 1] /= pairs[:, 0]
        return cost(*pairs)

    best = scipy.optimize.minimize(constrained, np.log(start[[common, 1 - common, 1 - common]]))
    return float(scipy.stats.chi2.sf(2 * (best.fun - cost(*fits)), 1))
