"""The multi-site generator's daily loops: the hidden Gaussian process, and reading curves."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from wgenlib.compiled import compiled
from wgenlib.days import Days
from wgenlib.generators.multisite import neighbours
from wgenlib.stats.latent import stationary_covariance
from wgenlib.stats.marginals import Z_LOW, Z_STEP

Hidden = tuple[np.ndarray, np.ndarray, np.ndarray]
_Draw = Callable[[np.ndarray], np.ndarray]  # Given each day's month.


def hidden_process(p: xr.Dataset, rng: np.random.Generator) -> Callable[[Days], Hidden]:
    """A function that gives z `(time, quantity, station)`, and rain's g and e `(time, station)`.

    All are standard normal. Call it with consecutive whole months; its state carries over.
    """
    names = "fast_share", "slow_share", "carry", "renewal", "coupling"
    slow = [np.array(p[name], order="C") for name in names]
    last_month, last_g = np.zeros(slow[0].shape[1:]), np.zeros(p.sizes["station"], np.float32)
    has_g = "generosity" in p
    # With a stream each, a seed gives the same weather however the years are split between calls.
    e_rng, g_rng = rng.spawn(2) if has_g else (rng, rng)
    draw_z = _from_partners(p, rng) if "partners" in p else _autoregression(p, rng)
    draw_e = _field(p, "amount_noise", e_rng)
    if has_g:
        draw_g, g_memory = _field(p, "generosity_noise", g_rng), np.array(p.generosity_memory)

    def advance(days: Days) -> Hidden:
        z = draw_z(days.month).reshape(len(days), *last_month.shape)
        _slow_down(z, _starts(days.month), days.month, last_month, *slow)
        e = draw_e(days.month)
        if not has_g:
            return z, np.zeros_like(e), e
        g = draw_g(days.month)
        _persist(g, days.month, g_memory, last_g)
        return z, g, e

    advance(Days.whole_years(2000, 1))  # Forget the arbitrary starting state.
    return advance


def daily_covariance(p: xr.Dataset, month: int) -> np.ndarray:
    """The covariance matrix of z, before the slow variation."""

    def built_up(memory: str, noise: str) -> np.ndarray:
        root = p[noise].values[month].astype(float)
        return stationary_covariance(p[memory].values[month].astype(float), root @ root.mT)[0]

    if "partners" not in p:
        return built_up("memory", "noise")
    own = built_up("own_memory", "own_noise")
    return neighbours.covariance(p, month, built_up("memory", "noise"), own)


def _starts(month: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(month, prepend=-1, append=-1))


def _autoregression(p: xr.Dataset, rng: np.random.Generator) -> _Draw:
    memory, noise = np.array(p.memory, order="C"), np.array(p.noise.values.mT, order="C")
    yesterday = np.zeros(p.sizes["series"], np.float32)

    def draw(month: np.ndarray) -> np.ndarray:
        z = _correlated_noise(rng, _starts(month), month, noise)
        _remember(z, month, memory, yesterday)
        return z

    return draw


def _from_partners(p: xr.Dataset, rng: np.random.Generator) -> _Draw:
    """A large network's z. Only its frame follows the autoregression."""
    draw_frame = _autoregression(p, rng.spawn(1)[0])
    order, partners, weights = (np.array(p[n], order="C") for n in ("order", "partners", "weights"))
    memory, noise = (np.moveaxis(p[n].values, 1, -1).copy() for n in ("own_memory", "own_noise"))
    yesterday = np.zeros(memory.shape[2:], np.float32)

    def draw(month: np.ndarray) -> np.ndarray:
        z = neighbours.own_parts(rng, month, memory, noise, yesterday)
        z[..., order[: partners.shape[1]]] = draw_frame(month).reshape(*z.shape[:2], -1)
        neighbours.spread(z, month, order, partners, weights)
        return z

    return draw


def _field(p: xr.Dataset, name: str, rng: np.random.Generator) -> _Draw:
    """Noise that is correlated between stations, but not from day to day."""
    if "partners" not in p:
        factor = np.array(p[name].values.mT, order="C")
        return lambda month: _correlated_noise(rng, _starts(month), month, factor)
    order, partners, weights = (np.array(p[n], order="C") for n in ("order", "partners", name))

    def draw(month: np.ndarray) -> np.ndarray:
        noise = rng.standard_normal((len(month), 1, len(order)), np.float32)
        neighbours.spread(noise, month, order, partners, weights[:, :, None, None])
        return noise[:, 0]

    return draw


@compiled
def _correlated_noise(
    rng: np.random.Generator, starts: np.ndarray, month: np.ndarray, factor: np.ndarray
) -> np.ndarray:
    """Independent normals times each month's matrix. `starts` holds each month's first day."""
    size = factor.shape[1]
    noise, white = np.empty((len(month), size), np.float32), np.empty((31, size), np.float32)
    for block in range(len(starts) - 1):
        first, stop = starts[block], starts[block + 1]
        for t in range(stop - first):
            for i in range(size):
                white[t, i] = rng.standard_normal()
        np.dot(white[: stop - first], factor[month[first]], noise[first:stop])
    return noise


@compiled
def _remember(z: np.ndarray, month: np.ndarray, memory: np.ndarray, yesterday: np.ndarray) -> None:
    """Turn noise into the autoregression z[t] = memory z[t-1] + noise[t], in place."""
    size = len(yesterday)
    for t, m in enumerate(month):
        for i in range(size):
            total = z[t, i]
            for j in range(size):
                total += memory[m, i, j] * yesterday[j]
            z[t, i] = total
        for i in range(size):
            yesterday[i] = z[t, i]


@compiled
def _persist(g: np.ndarray, month: np.ndarray, memory: np.ndarray, yesterday: np.ndarray) -> None:
    """Give each station's noise a lag-1 correlation, in place, and keep its variance."""
    for t, m in enumerate(month):
        fresh = np.sqrt(1 - memory[m] ** 2)
        for j in range(len(yesterday)):
            yesterday[j] = g[t, j] = memory[m] * yesterday[j] + fresh * g[t, j]


@compiled
def _slow_down(
    z: np.ndarray,
    starts: np.ndarray,
    month: np.ndarray,
    last_month: np.ndarray,
    fast: np.ndarray,
    slow: np.ndarray,
    carry: np.ndarray,
    renewal: np.ndarray,
    coupling: np.ndarray,
) -> None:
    """Replace each month's mean by one with the observed slow variation, in place."""
    quantities, stations = last_month.shape
    mean, shrink, shift = np.empty((3, quantities, stations), np.float32)
    for block in range(len(starts) - 1):
        first, stop = starts[block], starts[block + 1]
        m = month[first]
        mean[:] = 0
        for t in range(first, stop):
            for q in range(quantities):
                for j in range(stations):
                    mean[q, j] += z[t, q, j] / (stop - first)
        for q in range(quantities):
            for j in range(stations):
                news = 0.0
                for k in range(quantities):
                    news += coupling[m, j, q, k] * mean[k, j] / np.sqrt(fast[m, k, j])
                last_month[q, j] = carry[q] * last_month[q, j] + renewal[q] * news
                # The rest shrinks to keep the daily variance at 1.
                shrink[q, j] = np.sqrt((1 - slow[m, q, j]) / (1 - fast[m, q, j]))
                shift[q, j] = np.sqrt(slow[m, q, j]) * last_month[q, j] - shrink[q, j] * mean[q, j]
        for t in range(first, stop):
            for q in range(quantities):
                for j in range(stations):
                    z[t, q, j] = shrink[q, j] * z[t, q, j] + shift[q, j]


@compiled
def curve_value(curves: np.ndarray, month: int, station: int, z: float) -> float:
    """Read `curves[month, station]` at `z`, by straight lines between its points."""
    position = min(max((z - Z_LOW) / Z_STEP, 0.0), curves.shape[2] - 1.001)
    below = int(position)
    low, high = curves[month, station, below], curves[month, station, below + 1]
    return low + (position - below) * (high - low)


@compiled
def read_curves(
    z: np.ndarray,
    month: np.ndarray,
    day: np.ndarray,
    curves: np.ndarray,
    offset: np.ndarray,
    scale: np.ndarray,
) -> np.ndarray:
    """One quantity `(time, station)` from its hidden values."""
    out = np.empty(z.shape)
    for t in range(len(z)):
        for j in range(z.shape[1]):
            value = curve_value(curves, month[t], j, z[t, j])
            out[t, j] = offset[day[t], j] + scale[day[t], j] * value
    return out
