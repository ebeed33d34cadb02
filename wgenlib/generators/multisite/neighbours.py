"""The hidden process of a large network, where whole matrices would be too slow.

A few stations far apart, the frame, get the usual autoregression. Every other station then takes
its turn, the loneliest first, and is made from its partners: the stations most like it among those
already made (a Vecchia approximation). What they cannot explain is its own small autoregression:

    z[t] = B z_partners[t] + u[t]
    u[t] = P u[t-1] + noise[t]

B gives the station its correlations with its partners, and P those with its own yesterday. Both
are solved against the process as built so far, so errors do not add up and every variance is 1.
"""

import numpy as np
import xarray as xr

from wgenlib.compiled import compiled
from wgenlib.stats import latent
from wgenlib.stats.correlation import pairwise_correlation, positive_definite

PARTNERS = 24  # With the station itself; also the size of the frame.
_RIDGE = 0.1  # Of what the best partner leaves unexplained. Keeps B from fitting sampling noise.
_SHARED_DAYS = 365  # With fewer in common, two stations are not taken to be alike.
_LEAST_RIDGE = 0.002
_MOST_EXPLAINED = 0.998
_MOST_MEMORY = 0.95  # P's strength, so that u forgets.
_BLOCK_DAYS = 32  # Any month fits.


def choose_partners(fields: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The stations in their turn, and each one's partners, from records `(time, station)`.

    Going by the weather and not by the map keeps a summit from being made from its valleys.
    """
    likeness = pairwise_correlation(fields[0] ** 0.5, _SHARED_DAYS)
    if len(fields) > 1:
        with_temperature = (likeness + pairwise_correlation(fields[1], _SHARED_DAYS)) / 2
        likeness = np.where(np.isnan(with_temperature), likeness, with_temperature)
    likeness = np.nan_to_num(likeness)
    # Stations with more variables go first, so that none is made from one that lacks them.
    variables = sum(np.isfinite(field).any(axis=0) for field in fields)
    length = np.isfinite(fields[0]).mean(axis=0)

    stations = len(likeness)
    order, partners = np.empty(stations, np.int32), np.empty((stations, PARTNERS), np.int32)
    nearest, waiting = np.zeros(stations), np.ones(stations, bool)
    for turn in range(stations):
        j = order[turn] = np.argmax(waiting * (variables + length * (1 - nearest)))
        if turn >= PARTNERS:
            best = np.argsort(-likeness[j, order[:turn]], kind="stable")[: PARTNERS - 1]
            partners[j] = *order[best], j
        nearest, waiting[j] = np.maximum(nearest, likeness[j]), False
    partners[order[:PARTNERS]] = order[:PARTNERS]
    return order, partners


def fit_field(order: np.ndarray, partners: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Weights `(station, partner)` for noise with no memory. A station's own is that of its u."""
    turn, size = np.argsort(order), partners.shape[1]
    weights, made = np.zeros(table.shape, np.float32), np.eye(len(order))
    frame = made[:size, :size] = latent.complete_correlation(table[order[:size]], 1)
    # The same form as the rest: each from those before it, and from its own noise.
    root = np.linalg.cholesky(frame)
    own = np.diag(root)
    weights[order[:size]] = np.tril(-own[:, None] * np.linalg.inv(root), -1) + np.diag(own)
    for n in range(size, len(order)):
        j = order[n]
        heard = turn[partners[j, :-1]]
        rows = made[heard, :n]
        b, explained = _regression(rows[:, heard], table[j, None, :-1])
        weights[j] = *b[0], np.sqrt(1 - explained[0, 0])
        made[n, :n] = made[:n, n] = b[0] @ rows
    return weights


def fit_process(
    order: np.ndarray, partners: np.ndarray, same_day: np.ndarray, next_day: np.ndarray, days: int
) -> latent.Process:
    """The frame's autoregression and each other station's B and P, from tables of pairs."""
    stations, size = partners.shape
    count = len(same_day) // stations
    # Each series' place in the matrices below, which grow by one station at a time.
    place = count * np.argsort(order) + np.arange(count)[:, None]
    series = np.arange(count * stations).reshape(count, stations)

    rows = series[:, order[:size]].ravel()
    valid = latent.complete_correlation(same_day[rows], count)
    frame = latent.fit_process(valid, next_day[rows], count, days)
    made = np.zeros((4, place.size, place.size), np.float32)  # M0, the means', M1 and M1 turned.
    first = place[:, order[:size]].ravel()
    made[:, first[:, None], first] = (
        frame.same_day,
        frame.of_means,
        frame.next_day,
        frame.next_day.T,
    )

    weights = np.zeros((stations, count, count, size), np.float32)
    weights[order[:size], :, :, np.arange(size)] = np.eye(count)
    memory, noise = np.zeros((2, stations, count, count), np.float32)
    for j in order[size:]:
        heard, n = place[:, partners[j, :-1]].ravel(), place[0, j]
        today, lagged = (t[series[:, j]].reshape(count, count, size) for t in (same_day, next_day))
        known = made[:, heard, :n]
        b, explained = _regression(known[0][:, heard], today[..., :-1].reshape(count, -1))
        passed = b.astype(np.float32) @ known
        within = passed[..., heard] @ b.T

        own = _own_process(today[..., -1] - explained, lagged[..., -1] - within[2], days)
        weights[j] = np.dstack([b.reshape(count, count, -1), np.eye(count)])
        memory[j], noise[j] = own.parameters["memory"], own.parameters["noise"]
        new = slice(n, n + count)
        made[:, new, :n], made[:, :n, new] = passed, passed[[0, 1, 3, 2]].mT
        made[:, new, new] = within + [own.same_day, own.of_means, own.next_day, own.next_day.T]

    cells = place.reshape(-1, 1), np.tile(np.hstack(place[:, partners]), (count, 1))
    parameters = frame.parameters | {"weights": weights, "own_memory": memory, "own_noise": noise}
    return latent.Process(parameters, made[0][cells], made[2][cells], made[1][cells])


def _regression(among: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """B, and the covariance that it explains, for partners whose own covariance is `among`."""
    among = np.array(among, float, order="C")
    b = np.array([_weights(among, row) for row in np.array(wanted, order="C")])
    return b, b @ among @ b.T


@compiled
def _weights(among: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    ridge = _RIDGE * (1 - np.max(wanted**2)) + _LEAST_RIDGE
    while True:
        b = np.linalg.solve(among + ridge * np.eye(len(among)), wanted)
        if b @ among @ b <= _MOST_EXPLAINED:
            return b
        ridge *= 2  # Estimates made pair by pair can ask for more than all of the variance.


def _own_process(same_day: np.ndarray, next_day: np.ndarray, days: int) -> latent.Process:
    """The nearest u that exists. It keeps the variances, whatever else must give."""
    spread = np.sqrt(np.diag(same_day))
    root = spread[:, None] * np.linalg.cholesky(
        positive_definite(same_day / np.outer(spread, spread), floor=0.2)
    )
    inverse = np.linalg.inv(root)
    left, strength, right = np.linalg.svd(inverse @ next_day @ inverse.T)
    strength = np.minimum(strength, _MOST_MEMORY)
    memory, same_day = root @ (left * strength) @ right @ inverse, root @ root.T
    parameters = {"memory": memory, "noise": root @ (left * np.sqrt(1 - strength**2))}
    of_means = latent.covariance_of_mean(memory, same_day, days)
    return latent.Process(parameters, same_day, memory @ same_day, of_means)


def covariance(p: xr.Dataset, month: int, frame: np.ndarray, own: np.ndarray) -> np.ndarray:
    """z's covariance matrix, given the frame's and that of each station's u."""
    order, partners, weights = (np.array(p[n], order="C") for n in ("order", "partners", "weights"))
    stations, count, _ = own.shape
    series = np.arange(count * stations).reshape(count, stations)
    matrix = np.zeros((series.size, series.size), np.float32)
    matrix[series.T[:, :, None], series.T[:, None]] = own
    first = series[:, order[: partners.shape[1]]].ravel()
    matrix[first[:, None], first] = frame
    for _ in range(2):  # Its rows, and then its columns.
        rows = matrix.reshape(-1, count, stations)
        spread(rows, np.full(len(rows), month), order, partners, weights)
        matrix = matrix.T.copy()
    return matrix


@compiled
def own_parts(
    rng: np.random.Generator,
    month: np.ndarray,
    memory: np.ndarray,
    noise: np.ndarray,
    yesterday: np.ndarray,
) -> np.ndarray:
    """u `(time, quantity, station)`. The matrices are `(month, quantity, quantity, station)`."""
    count, stations = yesterday.shape
    u, white = np.zeros((len(month), count, stations), np.float32), np.empty_like(yesterday)
    for t, m in enumerate(month):
        for q, j in np.ndindex(white.shape):
            white[q, j] = rng.standard_normal()
        for q, k in np.ndindex(count, count):
            for j in range(stations):
                u[t, q, j] += memory[m, q, k, j] * yesterday[k, j] + noise[m, q, k, j] * white[k, j]
        for q, j in np.ndindex(white.shape):
            yesterday[q, j] = u[t, q, j]
    return u


@compiled
def spread(
    z: np.ndarray, month: np.ndarray, order: np.ndarray, partners: np.ndarray, weights: np.ndarray
) -> None:
    """Turn u `(time, quantity, station)` into z, in place. `weights` is B, by month."""
    _, count, stations = z.shape
    block = np.zeros((count, stations, _BLOCK_DAYS), np.float32)
    new = np.empty((count, _BLOCK_DAYS), np.float32)
    first = 0
    while first < len(z):
        m, days = month[first], 1
        while days < min(_BLOCK_DAYS, len(z) - first) and month[first + days] == m:
            days += 1
        # With days last, the processor takes many at once; an odd few it would take one by one.
        block[:], padded = 0, (days + 15) // 16 * 16
        for t in range(days):
            for q in range(count):
                for j in range(stations):
                    block[q, j, t] = z[first + t, q, j]
        for j in order:
            new[:] = 0
            for k in range(count):
                for slot in range(partners.shape[1]):
                    partner = partners[j, slot]
                    for q in range(count):
                        weight = weights[m, j, q, k, slot]
                        for t in range(padded):
                            new[q, t] += weight * block[k, partner, t]
            for q in range(count):
                for t in range(_BLOCK_DAYS):
                    block[q, j, t] = new[q, t]
        for t in range(days):
            for q in range(count):
                for j in range(stations):
                    z[first + t, q, j] = block[q, j, t]
        first += days
