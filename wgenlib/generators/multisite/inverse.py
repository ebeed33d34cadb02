"""A climate inverse without the published one's faults.

It draws a day from the multi-site generator, then slides that day along the network's main
pattern until it averages to the box. A wetter box therefore gets *wider* rain, not just deeper.
"""

from collections.abc import Callable
from typing import Self

import numpy as np
import xarray as xr

from wgenlib.days import Days
from wgenlib.downscale.average import (
    LAPSE_RATE,
    Bounds,
    box_series,
    mean_height,
    station_cycles,
    station_weights,
)
from wgenlib.downscale.base import Downscaler, Inverse
from wgenlib.errors import InputError
from wgenlib.generators.multisite import Multisite
from wgenlib.generators.multisite.amounts import RainTables
from wgenlib.generators.multisite.hidden import daily_covariance, hidden_process
from wgenlib.generators.multisite.sliding import match_mean, match_rain
from wgenlib.screening import screen_weather
from wgenlib.stats.variability import calendar_means
from wgenlib.weather import require_record, station_table

_TRIAL_DRAWS = 10


class RepairedInverse(Inverse):
    """Reproduces a box series exactly. Stations that record only rain get only rain."""

    kind = "repaired-inverse"

    @classmethod
    def fit(
        cls, weather: xr.Dataset, bounds: Bounds | None = None, height: float | None = None
    ) -> Self:
        """Fit to a network; `bounds` and `height` define the box, as in `box_series`."""
        weather = screen_weather(weather)
        require_record(weather)
        p = Multisite.fit(weather[["tmax", "tmin", "precip"]]).parameters
        if p.sizes["station"] < 2 or "tmean" not in p["quantity"]:
            raise InputError("The climate inverse needs two stations, one with temperatures.")
        weather = with_thermometers(weather, p)
        stations = station_table(p)
        height = mean_height(stations, bounds) if height is None else height
        box = box_series(weather, bounds, height)
        cycles = [[station_cycles(w, name) for name in ("tmax", "tmin")] for w in (box, weather)]
        p = p.assign(
            weight=("station", station_weights(stations, bounds).to_numpy()),
            lapse=("station", LAPSE_RATE * (stations["elevation"].fillna(height) - height).values),
            box_cycle=(("day", "variable"), np.hstack(cycles[0])),
            station_cycle=(("day", "variable", "station"), np.stack(cycles[1], axis=1)),
        )
        return cls(_without_station_bias(p.assign_coords(variable=["tmax", "tmin"]), weather, box))

    def _downscaler(self, rng: np.random.Generator) -> Downscaler:
        p = self.parameters
        advance, weights = hidden_process(p, rng), np.array(p.weight)
        tables = RainTables.of_model(p)
        curves = [np.array(p.curve[:, q], order="C") for q in (1, 2)]
        offset, scale = p.offset.values, p.scale.values
        thermometers = np.where(np.isnan(offset[0, 1]), 0, weights)
        thermometers /= thermometers.sum()
        patterns = _main_patterns(p, np.array([weights, thermometers, thermometers]))
        box_cycle = p.box_cycle.values - thermometers @ p.lapse.values

        def downscale(days: Days, predictors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            z, g, e = _draw(advance, days)
            box_rain = np.nan_to_num(predictors[:, -1])
            rain = match_rain(z, g, e, days.month, box_rain, weights, patterns[0], tables)

            high, low = (predictors[:, 1:3] + box_cycle[days.day]).T
            made = []
            for q, target in ((1, (high + low) / 2), (2, high - low)):
                cycle = offset[days.day, q], scale[days.day, q]
                match = days.month, target, thermometers, patterns[q], curves[q - 1], *cycle
                made.append(match_mean(z, q, *match))
            mean, spread = made
            # What the search leaves over. Scaling a range keeps it positive.
            mean += ((high + low) / 2 - np.nan_to_num(mean) @ thermometers)[:, None]
            spread *= ((high - low) / np.maximum(np.nan_to_num(spread) @ thermometers, 1e-9))[
                :, None
            ]
            temperature = np.hstack([mean + spread / 2, mean - spread / 2])
            return temperature - p.station_cycle.values.reshape(366, -1)[days.day], rain

        return downscale


def _without_station_bias(p: xr.Dataset, weather: xr.Dataset, box: xr.Dataset) -> xr.Dataset:
    """Sliding favours some stations a little. Measure that on the record, and take it off."""
    days, observed = Days.of(weather.time), weather.precip.values
    advance, weights = hidden_process(p, np.random.default_rng(0)), np.array(p.weight)
    tables = RainTables.of_model(p)
    pattern = _main_patterns(p, np.array([weights] * 3))[0]
    box_rain, total = np.nan_to_num(box.precip.values[:, 0]), 0 * observed
    for _ in range(_TRIAL_DRAWS):
        z, g, e = _draw(advance, days)
        total += match_rain(z, g, e, days.month, box_rain, weights, pattern, tables)
    wanted, made = calendar_means(observed, days), calendar_means(total / _TRIAL_DRAWS, days)
    curve = p.curve.copy()
    curve[:, 0] *= np.clip(wanted / np.maximum(made, 1e-9), 0.7, 1.4)[..., None]
    return p.assign(curve=curve)


def _draw(advance: Callable, days: Days) -> list[np.ndarray]:
    """z, g and e for `days`. The hidden process runs in whole years, wherever they start."""
    whole = Days.whole_years(int(days.year[0]), int(days.year[-1] - days.year[0]) + 1)
    return [hidden[days.day[0] :][: len(days)] for hidden in advance(whole)]


def with_thermometers(weather: xr.Dataset, p: xr.Dataset) -> xr.Dataset:
    """The stations of the parameters `p`, with temperatures only where `p` can make them."""
    weather = weather.sel(station=p.station.values)
    fitted = xr.DataArray(np.isfinite(p.offset.values[0, 1]), dims="station")
    return weather.assign(tmax=weather.tmax.where(fitted), tmin=weather.tmin.where(fitted))


def _main_patterns(p: xr.Dataset, weights: np.ndarray) -> np.ndarray:
    """`(quantity, month, quantity, station)`: how every series moves with one quantity's box mean.

    Each is taken with the earlier quantities' means held fixed.
    """
    patterns = np.empty((3, 12, *weights.shape))
    for m in range(12):
        covariance = daily_covariance(p, m)
        for q in range(3):
            box_mean = (weights * (np.arange(3) == q)[:, None]).ravel()
            with_box = covariance @ box_mean
            covariance = covariance - np.outer(with_box, with_box) / (box_mean @ with_box)
            patterns[q, m] = (with_box / (box_mean @ with_box)).reshape(weights.shape)
            patterns[q, m, q] = np.maximum(patterns[q, m, q], 0.1)  # So that the mean must rise.
    return patterns
