"""The thesis's whole generator: box weather, then the climate inverse, then radiation."""

from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib.days import Days
from wgenlib.downscale.average import Bounds, box_series
from wgenlib.downscale.base import Inverse, stack_predictors
from wgenlib.downscale.inverse import ClimateInverse
from wgenlib.downscale.modes import Scaling
from wgenlib.generators import radiation
from wgenlib.generators.base import Generator, Simulator, record_attributes
from wgenlib.generators.multisite.inverse import RepairedInverse, with_thermometers
from wgenlib.generators.wilks1986.box import BoxGenerator
from wgenlib.remember import remembered
from wgenlib.scenario import Scenario
from wgenlib.screening import screen_weather
from wgenlib.weather import (
    fittable_stations,
    require_record,
    station_coords,
    station_table,
    with_notes,
)


class Wilks1986(Generator):
    """Rain, Tmax, Tmin and radiation at every station of a box, as in Wilks (1986).

    A single station is its own box, and needs no inverse.
    """

    kind = "wilks1986"

    @classmethod
    @remembered
    def fit(
        cls,
        weather: xr.Dataset,
        bounds: Bounds | None = None,
        height: float | None = None,
        radiation_table: pd.DataFrame | None = None,
        repaired: bool = False,
    ) -> Self:
        """`bounds` and `height` define the box, as in `box_series`.

        `radiation_table` is one box's rows of Table 27, for records that have no radiation.
        `Box.fit` supplies all three. `repaired` swaps the published inverse for `RepairedInverse`,
        which also keeps stations that record only rain.
        """
        weather = screen_weather(weather)
        require_record(weather)
        inverse: Inverse | None = None
        if repaired and fittable_stations(weather, ["precip"]).sizes["station"] > 1:
            inverse = RepairedInverse.fit(weather, bounds, height)
            weather = with_thermometers(fittable_stations(weather, ["precip"]), inverse.parameters)
        else:
            weather = fittable_stations(weather)
            if weather.sizes["station"] > 1:
                inverse = ClimateInverse.fit(weather, bounds, height)
        box = BoxGenerator.fit(box_series(weather, bounds, height) if inverse else weather)
        parameters = box.parameters.drop_dims("station")
        if inverse:
            parameters = parameters.merge(
                inverse.parameters.drop_vars("box_cycle"), compat="equals"
            )
        else:
            parameters["station_cycle"] = parameters.box_cycle.expand_dims("station", axis=2)
        scaling = Scaling.of(weather)
        parameters["spread"] = ("month", "element", "station"), scaling.spread.reshape(12, 3, -1)

        published = None
        if radiation_table is not None:
            published = radiation.regression_from_table(radiation_table)
        sunshine, note = radiation.fit_radiation(weather, scaling.standardise(weather), published)
        parameters = parameters.merge(sunshine, compat="equals")
        parameters = parameters.assign_coords(station_coords(station_table(weather)))
        parameters.attrs = record_attributes(weather)
        return cls(with_notes(parameters, *box.notes, note))

    @property
    def box_generator(self) -> BoxGenerator:
        """The generator of the box's own series."""
        box = station_coords(pd.DataFrame(index=["box"]))
        p = self.parameters.drop_dims(["station", "mode", "draw", "series"], errors="ignore")
        return BoxGenerator(p.assign_coords(box))

    @property
    def inverse(self) -> Inverse | None:
        """The step from the box to its stations; None for a single station."""
        if "curve" in self.parameters:
            return RepairedInverse(self.parameters)
        return ClimateInverse(self.parameters) if "loadings" in self.parameters else None

    def _simulator(self, rng: np.random.Generator, scenario: Scenario | None) -> Simulator:
        p = self.parameters
        box = self.box_generator.under(scenario)
        simulate_box = box._simulator(rng, None)
        downscale = self.inverse._downscaler(rng) if self.inverse else _same_place
        # Anomalies come from the warmed cycle, so the warming reaches the stations once: (3.24).
        box_cycle = box.parameters.box_cycle.values
        warming = box_cycle - p.box_cycle.values
        station_cycle = (p.station_cycle.values + warming[..., None]).reshape(366, -1)

        # Radiation follows the changed weather; only an imposed scenario scales it as well.
        imposed = scenario if scenario and "state_cycle_change" not in scenario.parameters else None
        top = radiation.top_of_atmosphere(p.lat.values)
        terms = self._radiation_terms(box if scenario else None) if "radiation" in p else None
        has_latitudes = bool(p.lat.notnull().all())

        def simulate(days: Days) -> dict[str, np.ndarray]:
            day = simulate_box(days)
            box_anomaly = np.hstack([day["tmax"], day["tmin"]]) - box_cycle.take(days.day, axis=0)
            anomaly, rain = downscale(days, stack_predictors(box_anomaly, day["precip"]))
            tmax, tmin = np.hsplit(anomaly + station_cycle.take(days.day, axis=0), 2)
            weather = {"tmax": tmax, "tmin": tmin, "precip": rain}
            if terms is not None:
                weather["srad"] = radiation.regression_radiation(
                    rng, terms, top, days.month, days.day, anomaly, rain
                )
                if imposed:
                    factor = imposed.parameters.srad_factor.values[days.month, None]
                    weather["srad"] = np.minimum(weather["srad"] * factor, top[days.day])
            elif has_latitudes:
                clearness = radiation.estimated_clearness(tmax, tmin, days, imposed)
                weather["srad"] = clearness * top[days.day]
            return weather

        return simulate

    @remembered
    def _delivered(self, scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame]:
        made, error = super()._delivered(scenario)
        # The stations average to the box, whose rain is known without the trial's noise.
        box = self.box_generator
        now, then = (g.rain_climate()["total_mm"] for g in (box, box.under(scenario)))
        exact = (then / now).where(made["precip_factor"].notna().to_numpy())
        return made.assign(precip_factor=exact.to_numpy()), error.assign(precip_factor=0.0)

    def _radiation_terms(self, changed: BoxGenerator | None) -> np.ndarray:
        """The regression per degC, with temperatures standardised within their own climate."""
        spread = self.parameters.spread.values[:, :2]
        if changed is not None:
            spread = spread * (_anomaly_sd(changed) / _anomaly_sd(self.box_generator))[..., None]
        terms = np.array(self.parameters.radiation, order="C")
        terms[:, 1:3] /= np.maximum(spread, 1e-9)
        return terms


def _anomaly_sd(box: BoxGenerator) -> np.ndarray:
    """`(month, variable)`, from a fixed trial run: the switching model has no simple formula."""
    days = Days.whole_years(2001, 60)
    trial = box._simulator(np.random.default_rng(0), None)(days)
    anomaly = np.hstack([trial["tmax"], trial["tmin"]]) - box.parameters.box_cycle.values[days.day]
    return np.array([anomaly[days.month == m].std(axis=0) for m in range(12)])


def _same_place(_days: Days, predictors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return predictors[:, 1:3].copy(), predictors[:, 4:].copy()
