"""The hidden series' correlations: M0 on the same day, and M1 with the day before.

Each is measured on the record, and then raised to the value that comes out right after the curves.
"""

import numpy as np

from wgenlib.days import Days, lagged
from wgenlib.generators.multisite.pairs import AllPairs
from wgenlib.generators.multisite.quantities import Quantity
from wgenlib.stats import latent
from wgenlib.stats.correlation import fill_by_block, paired_correlation
from wgenlib.stats.marginals import WET_MM

_TRUSTED_WET_DAYS = 20  # A month's correlations with rain count half when it has this many.


def hidden_correlations(
    quantities: dict[str, Quantity],
    wet: np.ndarray,
    wet_share: np.ndarray,
    days: Days,
    pairs: AllPairs,
    unbend: bool,
) -> np.ndarray:
    """By month, the hidden series' correlations on the same day, and with the day before.

    Rain's are matched for whether a day is `wet`.
    """
    series = np.hstack([q.series for q in quantities.values()])
    curves = np.hstack([q.curves for q in quantities.values()])
    gauges, rain, columns = slice(wet.shape[1]), pairs.rain, pairs.columns(len(quantities))
    series[:, gauges], curves[:, gauges] = wet, curves[:, gauges] >= WET_MM
    terms, yesterday = latent.hermite_terms(curves), lagged(series)
    hidden = np.empty((2, 12, *columns.shape))
    persistence = _persistence_all_year(wet, wet_share, days, unbend)
    for m in range(12):
        today = series[days.month == m]
        seen = pairs.measure(today), pairs.measure(today, yesterday[days.month == m])
        same_day, next_day = seen
        if unbend:
            same_day, next_day = (latent.hidden_correlation(r, terms[m], columns) for r in seen)
            for unbent, r in zip((same_day, next_day), seen, strict=True):
                unbent[rain] = latent.threshold_correlation(r[rain], wet_share[m], pairs.partners)

        # A handful of wet days says little. Rain's persistence then leans on the whole year's, and
        # its link to temperature, which changes sign with the season, on none.
        trust, wet_days = np.ones(len(columns)), np.nansum(today[:, gauges], axis=0)
        trust[gauges] = wet_days**2 / (wet_days**2 + _TRUSTED_WET_DAYS**2)
        trust = latent.products_of(trust, columns)
        next_day, linked = next_day * trust, same_day * trust
        linked[rain] = same_day[rain]
        hidden[0, m] = pairs.complete(linked)
        usual = np.sqrt(latent.products_of(persistence, pairs.partners)) * hidden[0, m][rain]
        next_day[rain] += (1 - trust[rain]) * usual
        hidden[1, m] = fill_by_block(next_day, len(quantities))
    return hidden


def _persistence_all_year(
    wet: np.ndarray, wet_share: np.ndarray, days: Days, unbend: bool
) -> np.ndarray:
    anomaly = wet - wet_share[days.month]
    seen = np.nan_to_num(paired_correlation(anomaly, lagged(anomaly))).clip(0)
    share = np.sqrt(np.mean(wet_share**2, axis=0))  # The wet months say the most.
    return np.diag(latent.threshold_correlation(np.diag(seen), share)) if unbend else seen
