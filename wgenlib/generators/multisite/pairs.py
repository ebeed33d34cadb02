"""Which pairs of stations have their correlations fitted: all of them, or each with a few partners.

A table of pairs has a row for each series, and a column for each variable at each of its station's
partners. With all pairs, that is the correlation matrix.
"""

import numpy as np

from wgenlib.compiled import compiled
from wgenlib.generators.multisite import neighbours
from wgenlib.stats import latent
from wgenlib.stats.correlation import CONSTANT, fill_by_block, pairwise_correlation

# Up to here, whole matrices cost little more than near pairs do; but they grow with the cube.
MOST_FOR_ALL_PAIRS = 150


class AllPairs:
    """Every station with every other."""

    def __init__(self, stations: int) -> None:
        self.partners = np.tile(np.arange(stations), (stations, 1))

    @property
    def rain(self) -> tuple[slice, ...]:
        """Where a table holds rain with rain."""
        return tuple(map(slice, self.partners.shape))

    def columns(self, variables: int) -> np.ndarray:
        """The other series in each cell of a table."""
        stations = len(self.partners)
        row = np.hstack([self.partners + q * stations for q in range(variables)])
        return np.tile(row, (variables, 1))

    def own(self, variables: int) -> np.ndarray:
        """A mask of the cells that pair a series with itself."""
        columns = self.columns(variables)
        return columns == np.arange(len(columns))[:, None]

    def at_station(self, tables: np.ndarray) -> np.ndarray:
        """`(month, station, variable, variable)`: the pairs within each station."""
        stations, partners = self.partners.shape
        count = tables.shape[1] // stations
        station, own = np.nonzero(self.own(1))
        blocks = tables.reshape(-1, count, stations, count, partners)
        return blocks[:, :, station, :, own].swapaxes(0, 1)

    def measure(self, today: np.ndarray, other: np.ndarray | None = None) -> np.ndarray:
        """The correlations of series `(day, series)`, among themselves or with `other`."""
        return pairwise_correlation(today, latent.SHARED_DAYS, other)

    def complete(self, table: np.ndarray) -> np.ndarray:
        """Same-day correlations without gaps."""
        return latent.complete_correlation(table, len(table) // len(self.partners))

    def factor(self, table: np.ndarray) -> np.ndarray:
        """What gives independent noise these correlations between stations."""
        return np.linalg.cholesky(table).astype(np.float32)

    def correlated(self, white: np.ndarray, table: np.ndarray) -> np.ndarray:
        """Independent noise `(day, station)`, given these correlations."""
        return white @ self.factor(table).T

    def labelled(self, **factors: np.ndarray) -> dict[str, tuple]:
        """Each month's `factor`, as parameters of the generator."""
        return {name: (("month", "station", "other_station"), f) for name, f in factors.items()}

    def process(self, same_day: np.ndarray, next_day: np.ndarray, days: int) -> latent.Process:
        """The autoregression nearest to these correlations, in a month of so many days."""
        return latent.fit_process(same_day, next_day, len(same_day) // len(self.partners), days)


class NearPairs(AllPairs):
    """Each station with those that it is made from; `neighbours.py` has the equations."""

    def __init__(self, fields: list[np.ndarray]) -> None:
        self.order, self.partners = neighbours.choose_partners(fields)

    def measure(self, today: np.ndarray, other: np.ndarray | None = None) -> np.ndarray:
        columns = self.columns(today.shape[1] // len(self.partners))
        other = today if other is None else other
        return chosen_correlation(today.T.copy(), other.T.copy(), columns, latent.SHARED_DAYS)

    def complete(self, table: np.ndarray) -> np.ndarray:
        variables = len(table) // len(self.partners)
        return np.where(self.own(variables), 1.0, fill_by_block(table, variables))

    def factor(self, table: np.ndarray) -> np.ndarray:
        return neighbours.fit_field(self.order, self.partners, table)

    def correlated(self, white: np.ndarray, table: np.ndarray) -> np.ndarray:
        field, weights = white[:, None].copy(), self.factor(table)[None, :, None, None]
        neighbours.spread(field, np.zeros(len(white), int), self.order, self.partners, weights)
        return field[:, 0]

    def labelled(self, **factors: np.ndarray) -> dict[str, tuple]:
        placing = {
            "order": ("turn", self.order),
            "partners": (("station", "partner"), self.partners),
        }
        return placing | {name: (("month", "station", "partner"), f) for name, f in factors.items()}

    def process(self, same_day: np.ndarray, next_day: np.ndarray, days: int) -> latent.Process:
        return neighbours.fit_process(self.order, self.partners, same_day, next_day, days)


def pairs_for(fields: list[np.ndarray]) -> AllPairs:
    """The pairs that suit a network; `fields` holds each quantity's record, rain's first."""
    stations = fields[0].shape[1]
    return AllPairs(stations) if stations <= MOST_FOR_ALL_PAIRS else NearPairs(fields)


@compiled
def chosen_correlation(
    first: np.ndarray, second: np.ndarray, chosen: np.ndarray, min_days: int
) -> np.ndarray:
    """Like `pairwise_correlation`, of `first[i]` with `second[chosen[i]]`; both `(series, day)`."""
    r = np.full(chosen.shape, np.nan)
    for i, k in np.ndindex(chosen.shape):
        n = sx = sy = sxx = syy = sxy = 0.0
        one, other = first[i], second[chosen[i, k]]
        for t in range(len(one)):
            both = not np.isnan(one[t] + other[t])
            x, y = (one[t], other[t]) if both else (0.0, 0.0)
            n, sx, sy = n + both, sx + x, sy + y
            sxx, syy, sxy = sxx + x * x, syy + y * y, sxy + x * y
        vx, vy = sxx / n - (sx / n) ** 2, syy / n - (sy / n) ** 2
        if n >= min_days and min(vx, vy) > CONSTANT:
            r[i, k] = min(max((sxy / n - sx * sy / n**2) / np.sqrt(vx * vy), -1.0), 1.0)
    return r
