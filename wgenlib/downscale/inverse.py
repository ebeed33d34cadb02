"""The climate inverse of Wilks (1986), section 2.4: station weather from a box's weather."""

from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib.days import Days
from wgenlib.downscale.average import Bounds, box_series, station_cycles, station_weights
from wgenlib.downscale.base import PREDICTORS, Downscaler, Inverse, box_predictors
from wgenlib.downscale.modes import ELEMENTS, Modes, Scaling
from wgenlib.downscale.regression import (
    PREDICTABLE_R2,
    regress_amplitudes,
)
from wgenlib.errors import InputError
from wgenlib.remember import remembered
from wgenlib.screening import screen_weather
from wgenlib.weather import (
    TRACE_MM,
    fittable_stations,
    require_record,
    station_coords,
    station_table,
)

_DOMINANT_LOADING = 0.15


class ClimateInverse(Inverse):
    """As published, with its known faults: rare impossible storms, and stations too alike.

    `downscale` is the stochastic specification of section 2.4.2.
    """

    kind = "wilks1986-inverse"

    @classmethod
    @remembered
    def fit(
        cls, weather: xr.Dataset, bounds: Bounds | None = None, height: float | None = None
    ) -> Self:
        """Fit to a network. To withhold years, blank them first: `weather.where(training)`.

        `bounds` and `height` define the box, as in `box_series`.
        """
        weather = screen_weather(weather)
        require_record(weather)
        weather = fittable_stations(weather)
        if weather.sizes["station"] < 2:
            raise InputError("The climate inverse needs two or more stations with full records.")
        stations = station_table(weather)
        box = box_series(weather, bounds, height)
        box_cycle = np.hstack([station_cycles(box, name) for name in ("tmax", "tmin")])
        predictors = box_predictors(box, box_cycle)
        scaling = Scaling.of(weather)
        z, month = scaling.standardise(weather), Days.of(weather.time).month
        usable = np.isfinite(predictors).all(axis=1)

        pools: list[np.ndarray] = []
        months = [
            _fit_month(z[use], predictors[use], pools)
            for use in (usable & (month == m) for m in range(12))
        ]
        parameters = xr.concat(months, "month", join="outer", fill_value=_PADDING).assign(
            pool=("draw", np.concatenate(pools)),
            weight=("station", station_weights(stations, bounds).to_numpy()),
            box_cycle=(("day", "variable"), box_cycle),
            station_cycle=(("day", "variable", "station"), scaling.cycle.reshape(366, 2, -1)),
            root_mean=(("month", "station"), scaling.root_mean),
            spread=(("month", "element", "station"), scaling.spread.reshape(12, 3, -1)),
        )
        coords = {"month": np.arange(1, 13), "day": np.arange(1, 367), "variable": ELEMENTS[:2]}
        parameters = parameters.assign_coords(coords | station_coords(stations))
        return cls(parameters.assign_attrs({"source": "station records", **weather.attrs}))

    def modes(self, month: int) -> Modes:
        """The rotated modes of a month (1-12)."""
        p = self.parameters
        variance = p.mode_variance.values[month - 1]
        count = np.sum(variance > 0)
        return Modes(p.loadings.values[month - 1, :count].reshape(count, -1).T, variance[:count])

    @property
    def scaling(self) -> Scaling:
        """The stations' means and standard deviations."""
        p = self.parameters
        cycle, spread = p.station_cycle.values.reshape(366, -1), p.spread.values.reshape(12, -1)
        return Scaling(cycle, p.root_mean.values, spread)

    def regression_table(self, month: int) -> pd.DataFrame:
        """Table 5: coefficients, r2, and the share of each element's variance described (2.8)."""
        modes = self.modes(month)
        p = self.parameters.sel(month=month).isel(mode=slice(len(modes.variance)))
        table = p.coefficients.to_pandas().rename_axis(columns=None)
        table = table.where(table != 0).assign(r2=p.r2.values)
        described = 3 * (p.r2.values * modes.share)[:, None] * modes.partition
        table[[f"{name} described" for name in ELEMENTS]] = described
        return table.assign(predictable=p.predictable.values)

    def regress(self, box: xr.Dataset) -> xr.Dataset:
        """Section 2.4.1: the expected weather at each station, given a `box_series`."""
        p, days = self.parameters, Days.of(box.time)
        predictors = box_predictors(box, p.box_cycle.values)
        coefficients = p.coefficients.values * p.predictable.values[..., None]
        loadings = p.loadings.values.reshape(12, p.sizes["mode"], -1)
        z = np.empty((len(days), loadings.shape[2]))
        for m in range(12):
            z[days.month == m] = predictors[days.month == m] @ (coefficients[m].T @ loadings[m])
        scaling = self.scaling
        tmax, tmin, root = np.hsplit(scaling.mean(days) + z * scaling.spread[days.month], 3)
        rain = np.maximum(root, 0) ** 2
        rain[rain < TRACE_MM] = 0
        rain[rain @ p.weight.values == 0] = 1  # No wet station to scale: spread the rain evenly.
        rain *= box.precip.values / (rain @ p.weight.values)[:, None]
        return self._as_weather(box, "regression inverse", tmax, tmin, rain)

    def simple(self, box: xr.Dataset) -> xr.Dataset:
        """The thesis's baseline: every station gets the box's anomalies and the box's rain."""
        p = self.parameters
        anomaly = box_predictors(box, p.box_cycle.values)[:, 1:3, None]
        temperature = p.station_cycle.values[Days.of(box.time).day] + anomaly
        rain = np.repeat(box.precip.values, p.sizes["station"], axis=1)
        return self._as_weather(box, "simple inverse", temperature[:, 0], temperature[:, 1], rain)

    def _downscaler(self, rng: np.random.Generator) -> Downscaler:
        from wgenlib.downscale.stochastic import downscale_days, plan_months  # Starts numba.

        p = self.parameters
        plan = plan_months(p, [self.modes(month) for month in range(1, 13)])
        pool, weights = np.array(p.pool), np.array(p.weight)
        memory = rng.standard_normal(p.sizes["mode"])
        return lambda days, terms: downscale_days(
            rng, plan, pool, weights, days.month, terms, memory
        )


# Months have different numbers of modes; the shorter ones are padded with empty modes.
_PADDING = dict.fromkeys(
    ["loadings", "mode_variance", "coefficients", "r2", "residual_sd", "pool_start", "pool_size"], 0
) | {"predictable": False}


def _fit_month(z: np.ndarray, predictors: np.ndarray, pools: list[np.ndarray]) -> xr.Dataset:
    """One month's modes and regressions. The rain modes' amplitudes are appended to `pools`."""
    modes = Modes.of(z)
    amplitudes = modes.amplitudes(z)
    coefficients, r2, residual_sd = regress_amplitudes(amplitudes, predictors)

    rain_missing, box_wet = np.isnan(np.hsplit(z, 3)[2]), predictors[:, -1] > 0
    samples = []
    for amplitude, pattern, is_rain in zip(
        amplitudes.T, modes.patterns, modes.is_rain, strict=True
    ):
        reported = ~rain_missing[:, np.abs(pattern[2]) >= _DOMINANT_LOADING].any(axis=1)
        samples.append(amplitude[box_wet & reported & is_rain])
    size = np.array([len(sample) for sample in samples])
    start = sum(map(len, pools)) + np.cumsum(size) - size
    pools.append(np.concatenate(samples))
    return xr.Dataset(
        {
            "loadings": (("mode", "element", "station"), modes.patterns),
            "mode_variance": ("mode", modes.variance),
            "coefficients": (("mode", "predictor"), coefficients),
            "r2": ("mode", r2),
            "residual_sd": ("mode", residual_sd),
            "predictable": ("mode", r2 >= PREDICTABLE_R2),
            "pool_start": ("mode", start),
            "pool_size": ("mode", size),
        },
        coords={"mode": np.arange(1, len(r2) + 1), "element": ELEMENTS, "predictor": PREDICTORS},
    )
