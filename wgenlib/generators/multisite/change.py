"""A scenario's monthly changes, made to the multi-site generator's curves and cycles.

Each change is solved for on the curves themselves, so that it comes out whatever the others are.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from wgenlib import solar
from wgenlib.generators.delivery import change_of
from wgenlib.generators.multisite.quantities import LEAST_RANGE, positive_with_mean_one
from wgenlib.generators.radiation import BRIGHTEST, top_of_atmosphere
from wgenlib.scenario import HEAVY_RAIN_LEVEL, Scenario
from wgenlib.stats.harmonics import daily_from_monthly, monthly_from_daily
from wgenlib.stats.marginals import WET_MM, Z_WEIGHT, Z, with_frequency

_WETTEST_SHARE = 0.97  # No month can be wet on more than every day.
_POWERS = 0.3, 5.0  # Wet days' amounts are bent by a power between these.
_LOWEST_PIVOT = 0.95  # Of a month's wet days: the rest must be left to make up the total.
_AIM_LIMITS = 0.9, 1.1  # Aiming off mends a small error, and must not make a large one.
_AIMS, _HALVINGS, _GAIN_STEPS = 3, 12, 6  # Steps of the three searches.

_Changes = dict[str, np.ndarray]  # Each is `(month, 1)`, and so holds for every station.


def changed(p: xr.Dataset, scenario: Scenario) -> xr.Dataset:
    """The parameters `p` under `scenario`."""
    change = {str(name): column.to_numpy()[:, None] for name, column in scenario.monthly.items()}
    new = p.assign({n: p.variables[n].copy() for n in ("curve", "offset", "scale", "wet_share")})
    _change_rain(new, change, scenario.frequency_factor)
    if "tmean" in _quantities(p):
        _change_temperature(new, change)

    # Estimated radiation follows the range, and all of it has a ceiling: the gain undoes both.
    wanted = change["srad_factor"] * _mean_radiation(p)
    gain, (srad, ceiling) = np.ones(wanted.shape), _radiation(new)
    for _ in range(_GAIN_STEPS):
        mean = np.minimum(srad * gain[..., None], ceiling) @ Z_WEIGHT
        gain *= np.where(wanted > 0, wanted / (mean + 1e-12), 1)
    new["srad_gain"] = ("month", "station"), gain
    return new


def _change_rain(p: xr.Dataset, change: _Changes, frequency: np.ndarray) -> None:
    old, share = p.curve.values[:, 0].astype(float), p.wet_share.values
    factor = change["precip_factor"]
    frequency = np.minimum(frequency[:, None], np.maximum(_WETTEST_SHARE / (share + 1e-9), 1))
    heavy = factor / np.maximum(frequency, 1e-9)
    if "extreme_rain_factor" in change:
        heavy = change["extreme_rain_factor"]
    total, wanted, shift = factor * (old @ Z_WEIGHT), frequency * _wet_share(old), frequency
    # The curves are read between grid points, which moves their 1 mm a little: aim off for that.
    for _ in range(_AIMS):
        new = _with_total(with_frequency(old, shift), share * frequency, heavy, total)
        aim = shift * (wanted + 1e-9) / (_wet_share(new) + 1e-9)
        least, most = (limit * frequency for limit in _AIM_LIMITS)
        shift = np.clip(aim, least, np.minimum(most, 1 / (share + 1e-9)))
    untouched = (factor == 1) & (frequency == 1) & (heavy == 1)
    p.curve.values[:, 0] = np.where(untouched[..., None], old, new)
    p.wet_share.values *= frequency


def _with_total(
    curves: np.ndarray, wet_share: np.ndarray, heavy: np.ndarray, total: np.ndarray
) -> np.ndarray:
    """Multiply heavy rain by `heavy`, and bend the other wet days' amounts to give the mean."""
    pivot = np.maximum(_pivot(curves, wet_share), WET_MM + 1e-6)[..., None]
    new_pivot = np.maximum(heavy[..., None] * pivot, WET_MM)
    # Drizzle stays, 1 mm stays 1 mm, and rain beyond the pivot grows as the pivot does.
    fixed = np.where(curves > pivot, curves * new_pivot / pivot, np.minimum(curves, WET_MM))
    position, body = (curves - WET_MM) / (pivot - WET_MM), (curves > WET_MM) & (curves <= pivot)

    def bent(power: np.ndarray) -> np.ndarray:
        shape = np.power(position, power[..., None], out=np.zeros(curves.shape), where=body)
        return fixed + (new_pivot - WET_MM) * shape

    low, high = (np.full(total.shape, np.log(power)) for power in _POWERS)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        too_wet = bent(np.exp(middle)) @ Z_WEIGHT > total
        low, high = np.where(too_wet, middle, low), np.where(too_wet, high, middle)
    new = bent(np.exp((low + high) / 2))
    # Where the three cannot all be had, the total wins.
    return new * (total / np.maximum(new @ Z_WEIGHT, 1e-12))[..., None]


def _wet_share(curves: np.ndarray) -> np.ndarray:
    z = [np.interp(WET_MM, curve, Z, right=np.inf) for curve in curves.reshape(-1, len(Z))]
    return special.ndtr(-np.reshape(z, curves.shape[:-1]))


def _change_temperature(p: xr.Dataset, change: _Changes) -> None:
    high, low = (daily_from_monthly(change[f"{t}_change"]) for t in ("tmax", "tmin"))
    offset, scale = _part(p, "offset", "tmean"), _part(p, "scale", "range")
    usual_range = scale.copy()
    new_range = np.maximum(usual_range + high - low, LEAST_RANGE)
    offset += (high + low) / 2
    scale[:] = new_range

    spread = change["temperature_sd_factor"][..., None]
    mean_curve, range_curve = _part(p, "curve", "tmean"), _part(p, "curve", "range")
    mean_curve *= spread
    # The range's curve is a ratio, so a wider range would otherwise vary more as well.
    widening = np.nan_to_num(monthly_from_daily(new_range) / monthly_from_daily(usual_range), nan=1)
    departure = (range_curve - 1) * spread / widening[..., None]
    if (spread != 1).any() or (high != low).any():
        range_curve[:] = positive_with_mean_one(1 + departure)


def _quantities(p: xr.Dataset) -> list[str]:
    return p.variables["quantity"].values.tolist()


def _part(p: xr.Dataset, name: str, quantity: str) -> np.ndarray:
    """A view of one quantity's `curve`, `offset` or `scale`, without the cost of xarray's `loc`."""
    return p.variables[name].values[:, _quantities(p).index(quantity)]


def _pivot(curves: np.ndarray, wet_share: np.ndarray) -> np.ndarray:
    """The amount from which rain is heavy: for the month, the station's year, or the network's.

    Taking the least of the three makes the factor come out however the days are pooled.
    """
    by_station = _heavy_amount(curves.swapaxes(0, 1))
    of_network = _heavy_amount(curves[None])
    monthly = (_wet_quantile(curves, wet_share, q) for q in (_LOWEST_PIVOT, HEAVY_RAIN_LEVEL))
    return np.clip(np.minimum(by_station, of_network), *monthly)


def _heavy_amount(groups: np.ndarray) -> np.ndarray:
    """For each group of curves on the first axis, the heavy quantile of all its wet days."""
    chances = Z_WEIGHT * (groups >= WET_MM) + 1e-30
    found = []
    for amounts, chance in zip(groups, chances, strict=True):
        order = amounts.argsort(axis=None, kind="stable")  # Quick, as each curve is in order.
        below = chance.ravel()[order].cumsum()
        found.append(amounts.flat[order[np.searchsorted(below, HEAVY_RAIN_LEVEL * below[-1])]])
    return np.array(found)


def _wet_quantile(curves: np.ndarray, wet_share: np.ndarray, level: float) -> np.ndarray:
    z = -special.ndtri((1 - level) * wet_share)
    rows = zip(z.ravel(), curves.reshape(-1, len(Z)), strict=True)
    return np.reshape([np.interp(at, Z, curve) for at, curve in rows], z.shape)


def _departures(p: xr.Dataset, quantity: str) -> np.ndarray:
    """`(month, station, z)`: a quantity's curves in its own units, less any offset."""
    scale = monthly_from_daily(_part(p, "scale", quantity))
    return scale[..., None] * _part(p, "curve", quantity)


def _radiation(p: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Its curves before any gain, NaN where none is generated; and their ceiling."""
    top = monthly_from_daily(top_of_atmosphere(p.lat.values))[..., None]
    srad = np.full((*top.shape[:2], len(Z)), np.nan)
    if "range" in _quantities(p):
        estimate = solar.clearness_from_range(_departures(p, "range"), 0) * top
        srad = np.where(p.lat.notnull().values[:, None], estimate, np.nan)
    if "srad" in _quantities(p):
        recorded = _departures(p, "srad")
        srad = np.where(np.isnan(recorded), srad, recorded)
    return srad, BRIGHTEST * top


def _mean_radiation(p: xr.Dataset) -> np.ndarray:
    """`(month, station)`."""
    srad, ceiling = _radiation(p)
    gain = p.srad_gain.values[..., None] if "srad_gain" in p else 1
    return np.minimum(srad * gain, ceiling) @ Z_WEIGHT


def change_between(before: xr.Dataset, after: xr.Dataset) -> pd.DataFrame:
    """The monthly changes of the network's mean, from the two sets of parameters."""
    old, new = _climate(before), _climate(after)
    # Heavy rain is judged where there are wet days in both climates, and enough to matter.
    both = old["extreme_rain_factor"] + new["extreme_rain_factor"]
    old["extreme_rain_factor"] += 0 * both
    new["extreme_rain_factor"] += 0 * both
    change = change_of(*(_over_stations(climate) for climate in (old, new)))
    change["extreme_rain_factor"] += 0 * change["precip_factor"]
    return change


def _over_stations(climate: dict[str, np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.DataFrame(v).mean(axis=1) for name, v in climate.items()})


def _climate(p: xr.Dataset) -> dict[str, np.ndarray]:
    rain = p.curve.values[:, 0]
    share = _wet_share(rain)
    heavy = _wet_quantile(rain, share, HEAVY_RAIN_LEVEL)
    climate = {
        "precip_factor": rain @ Z_WEIGHT,
        "wet_day_factor": share,
        "extreme_rain_factor": np.where(share > 0, heavy, np.nan),
        "srad_factor": _mean_radiation(p),
    }
    if "tmean" in _quantities(p):
        mean = monthly_from_daily(_part(p, "offset", "tmean"))
        half = _departures(p, "range") / 2
        usual = half @ Z_WEIGHT
        variance = (_departures(p, "tmean") ** 2 + (half - usual[..., None]) ** 2) @ Z_WEIGHT
        climate |= {"tmax_change": mean + usual, "tmin_change": mean - usual}
        climate["temperature_sd_factor"] = np.sqrt(variance)
    return climate
