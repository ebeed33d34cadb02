"""Synthetic stand-ins for the thesis's station records, which cannot ship.

They come from their own small model, not from the climate inverse that the lessons test on them.
`scripts/make_standins.py` derives its parameters; `data/README.md` lists the assumptions.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from wgenlib.builtin.thesis import THESIS_BOXES, published_autoregression, thesis_stations
from wgenlib.days import MONTH_LENGTHS, Days
from wgenlib.downscale.average import station_weights
from wgenlib.io.bundled import published_table
from wgenlib.remember import remembered
from wgenlib.stats.autoregression import red_noise
from wgenlib.stats.distance import distances_km
from wgenlib.stats.harmonics import daily_from_monthly
from wgenlib.weather import TRACE_MM, make_weather

_LOCAL_RANGE_KM = 400.0  # How far a station's departure from the box is shared,
_LOCAL_NUGGET = 0.25  # the part of it that is the station's alone,
_LOCAL_PERSISTENCE = 0.3  # its lag-1 correlation,
_LOCAL_COUPLING = 0.3  # and its correlation between Tmax and Tmin.
_COOLING_PER_ROOT_MM = 0.4  # Of Tmax, where more rain fell than over the box.
_STRAY_GAP_SHARE = 0.003


@remembered
def standin_weather(box: int) -> xr.Dataset:
    """Thirty-six seeded years, dated 1948-1983, at the stations of thesis box 1, 2 or 3."""
    rng = np.random.default_rng([1986, box])
    days, stations = Days.whole_years(1948, 36), thesis_stations(box)
    monthly = published_table("standins/monthly").query("box == @box")
    climate = published_table("standins/station_means").query("box == @box")
    means = {
        name: climate.pivot(index="month", columns="station", values=name).to_numpy()
        for name in ("tmax", "tmin", "precip_total")
    }
    distance = distances_km(stations["lat"], stations["lon"])
    weights = station_weights(stations, THESIS_BOXES[box].bounds).to_numpy()

    rain = _rain(rng, days, distance, monthly, means["precip_total"])
    box_wet = (rain @ weights >= TRACE_MM).astype(int)
    anomaly = _box_anomaly(rng, days, box_wet, box, monthly)[:, :, None]
    anomaly = anomaly + _local_anomaly(rng, days, distance, weights, monthly)
    root = np.sqrt(rain)
    anomaly[:, 0] -= _COOLING_PER_ROOT_MM * (root - (root @ weights)[:, None])
    for m in range(12):  # So that the sample has the published means.
        anomaly[days.month == m] -= anomaly[days.month == m].mean(axis=0)
    tmax = daily_from_monthly(means["tmax"])[days.day] + anomaly[:, 0]
    tmin = np.minimum(daily_from_monthly(means["tmin"])[days.day] + anomaly[:, 1], tmax - 0.5)

    values = np.round([tmax, tmin, rain], 1)
    values[:, rng.random(rain.shape) < _STRAY_GAP_SHARE] = np.nan
    periods = published_table("wilks1986/observer_periods").query("box == @box")
    for _, station, start, end, status in periods.itertuples(index=False):
        inside = (days.time >= np.datetime64(start)) & (days.time <= np.datetime64(end))
        values[0 if status == "missing" else 2 :, inside, station - 1] = np.nan
    source = f"the synthetic stand-in for Box {box}"
    tmax, tmin, rain = values
    return make_weather(
        days.time, stations, source=source, synthetic=True, tmax=tmax, tmin=tmin, precip=rain
    )


def _rain(
    rng: np.random.Generator,
    days: Days,
    distance: np.ndarray,
    monthly: pd.DataFrame,
    totals: np.ndarray,
) -> np.ndarray:
    """It rains where a correlated Gaussian field is high, and more the higher it is."""
    noise = red_noise(rng, monthly["persistence"].mean(), (len(days), len(distance)))
    rain = np.zeros_like(noise)
    for m, (wet_share, shape, range_km) in enumerate(
        monthly[["wet_share", "gamma_shape", "range_km"]].to_numpy()
    ):
        field = noise[days.month == m] @ np.linalg.cholesky(np.exp(-distance / range_km)).T
        depth = 1 - special.ndtr(-field) / wet_share
        amount = np.zeros_like(depth)
        amount[depth > 0] = special.gammaincinv(shape, depth[depth > 0])
        amount *= totals[m] / MONTH_LENGTHS[m] / amount.mean(axis=0)
        rain[days.month == m] = np.where(depth > 0, np.maximum(amount, TRACE_MM), 0)
    return rain


def _box_anomaly(
    rng: np.random.Generator, days: Days, wet: np.ndarray, box: int, monthly: pd.DataFrame
) -> np.ndarray:
    """The published autoregression of Tables 21-23, `(time, variable)`."""
    phi, covariance, _ = published_autoregression(box)
    noise = np.linalg.cholesky(covariance)[days.month, wet] @ rng.standard_normal((len(days), 2, 1))
    anomaly = noise[..., 0]
    weights = np.concatenate([phi[:, :, 1], phi[:, :, 0]], axis=-1)[days.month, wet]
    for t in range(2, len(days)):
        anomaly[t] += weights[t] @ anomaly[t - 2 : t].ravel()
    contrast = monthly[["tmax_wet_less_dry", "tmin_wet_less_dry"]].to_numpy()
    return anomaly + wet[:, None] * contrast[days.month]


def _local_anomaly(
    rng: np.random.Generator,
    days: Days,
    distance: np.ndarray,
    weights: np.ndarray,
    monthly: pd.DataFrame,
) -> np.ndarray:
    """Each station's departure from the box, `(time, variable, station)`."""
    shared = (1 - _LOCAL_NUGGET) * np.exp(-((distance / _LOCAL_RANGE_KM) ** 1.5))
    np.fill_diagonal(shared, 1.0)
    field = red_noise(rng, _LOCAL_PERSISTENCE, (len(days), 2, len(distance)))
    field = field @ np.linalg.cholesky(shared).T
    field[:, 1] = _LOCAL_COUPLING * field[:, 0] + np.sqrt(1 - _LOCAL_COUPLING**2) * field[:, 1]
    field -= (field @ weights)[..., None]
    spread = monthly[["tmax_local_sd", "tmin_local_sd"]].to_numpy()[days.month]
    return field / field.std() * spread[..., None]
