"""A generator for a whole network: one hidden Gaussian process, seen through each station's curves.

It follows Wilks (1998) in setting hidden correlations so that the *output's* match the record.
Rain falls where the hidden field is high. `amounts.py` says how much, and `slow.py` gives months
and years their observed variability.
"""

from collections.abc import Callable, Collection
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib import solar
from wgenlib.days import MONTH_NAMES, Days
from wgenlib.errors import InputError
from wgenlib.generators.base import Generator, Simulator, record_attributes
from wgenlib.generators.multisite import change, tails
from wgenlib.generators.multisite.amounts import RainTables, rain_field
from wgenlib.generators.multisite.fit import CURES, fit_multisite
from wgenlib.generators.multisite.hidden import Hidden, hidden_process, read_curves
from wgenlib.generators.radiation import BRIGHTEST, top_of_atmosphere, unrecorded_radiation_note
from wgenlib.scenario import Scenario
from wgenlib.screening import screen_weather
from wgenlib.weather import (
    fittable_stations,
    has_years,
    require_record,
    station_coords,
    station_table,
    with_notes,
)


class Multisite(Generator):
    """Rain, Tmax, Tmin and radiation at one station, or up to thousands.

    Every station needs rain. One without temperatures gets rain alone.
    """

    kind = "multisite"
    _changes_heavy_rain = True

    @classmethod
    def fit(cls, weather: xr.Dataset, without: Collection[str] = ()) -> Self:
        """Fit to daily records, which may have gaps. There is nothing to tune.

        To see what a refinement does, name it in `without`: `"flexible amounts"`,
        `"hidden correlations"`, `"storm shape"` or `"slow variation"`.
        """
        if unknown := set(without) - set(CURES):
            raise InputError(f"Cannot leave out {sorted(unknown)}: choose from {list(CURES)}.")
        weather = screen_weather(weather)
        require_record(weather, ["precip"])
        weather = _well_recorded(fittable_stations(weather, ["precip"]))
        parameters = fit_multisite(weather, without)
        parameters = parameters.assign_coords(station_coords(station_table(weather)))
        parameters.attrs = record_attributes(weather)

        wettest = parameters.curve.sel(quantity="precip").max(["station", "z"]).values
        rainless = [name for name, rain in zip(MONTH_NAMES, wettest, strict=True) if rain == 0]
        notes = [f"{name}: no wet day in the record, so it stays dry." for name in rainless]
        if "tmax" in weather and not has_years(weather, "srad", 2).all():
            where = " (At the stations that lack it.)" * ("srad" in weather)
            notes.append(unrecorded_radiation_note(weather) + where)
        return cls(with_notes(parameters, *notes))

    def under(self, scenario: Scenario | None) -> Self:
        """This generator with a scenario's monthly changes made to its curves and cycles."""
        return self if scenario is None else type(self)(change.changed(self.parameters, scenario))

    def _delivered(self, scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame]:
        made = change.change_between(self.parameters, self.under(scenario).parameters)
        return made, 0 * made  # The curves give it exactly.

    def _simulator(self, rng: np.random.Generator, scenario: Scenario | None) -> Simulator:
        return self._simulators(rng)(scenario)

    def _simulators(self, rng: np.random.Generator) -> Callable[[Scenario | None], Simulator]:
        """No scenario alters the hidden process, so it runs on unbroken while the curves change."""
        advance = hidden_process(self.parameters, rng)
        return lambda scenario: self.under(scenario)._reader(advance)

    def _reader(self, advance: Callable[[Days], Hidden]) -> Simulator:
        p = self.parameters
        rain = RainTables.of_model(p)
        tables = {
            str(name): [p[part].values[:, q].copy() for part in ("curve", "offset", "scale")]
            for q, name in enumerate(p["quantity"].values)
        }
        top = top_of_atmosphere(p.lat.values)
        top_if_placed = np.where(p.lat.notnull(), top, np.nan)
        recorded = (
            np.isfinite(tables["srad"][1][0]) if "srad" in tables else np.zeros(len(p.lat), bool)
        )
        can_estimate = "tmean" in tables and (~recorded & p.lat.notnull().values).any()
        gain = p.srad_gain.values if "srad_gain" in p else np.ones((12, 1))
        bending = (*tails.cycles(p), np.array(p.bend, order="C")) if "bend" in p else None

        def simulate(days: Days) -> dict[str, np.ndarray]:
            z, g, e = advance(days)
            made = {
                name: read_curves(z[:, q], days.month, days.day, *tables[name])
                for q, name in enumerate(tables)
                if name != "precip"
            }
            out = {}
            if "tmean" in made:
                half = made["range"] / 2
                out = {"tmax": made["tmean"] + half, "tmin": made["tmean"] - half}
                if bending:
                    tails.bend_tails(out["tmax"], out["tmin"], days.month, days.day, *bending)
            out["precip"] = rain_field(rain, days.month, z[:, 0], g, e)
            srad = made.get("srad")
            if can_estimate:
                guess = solar.clearness_from_range(made["range"], 0) * top_if_placed[days.day]
                srad = guess if srad is None else np.where(recorded, srad, guess)
            if srad is not None and ("srad_gain" in p or recorded.any()):
                srad = np.minimum(srad * gain[days.month], BRIGHTEST * top[days.day])
            return out if srad is None else out | {"srad": srad}

        return simulate


def _well_recorded(weather: xr.Dataset) -> xr.Dataset:
    """Blank each variable at the stations that have too little of it, and drop it if all do."""
    thermometer = has_years(weather, "tmax", 3) & has_years(weather, "tmin", 3)
    enough = {"tmax": thermometer, "tmin": thermometer, "srad": has_years(weather, "srad", 2)}
    kept = weather[["precip"]].assign(
        {
            name: weather[name].where(xr.DataArray(stations, dims="station"))
            for name, stations in enough.items()
            if stations.any()
        }
    )
    if thermometer.all():
        return kept
    rain_only = ", ".join(weather.station.values[~thermometer]) if thermometer.any() else "all"
    return with_notes(kept, f"Stations with too few temperatures, so rain only: {rain_only}.")
