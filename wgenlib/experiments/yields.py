"""Crop yields from any weather, observed or generated."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from tqdm import tqdm

from wgenlib.crops.checks import checked_day, checked_plants, checked_water
from wgenlib.crops.cultivars import Crop, crop_named
from wgenlib.crops.gaps import LONGEST_FILLED_GAP, crop_weather
from wgenlib.crops.management import best_planting, edge_note, usual_cultivar
from wgenlib.crops.options import REFERENCE_CO2_PPM, CropOptions
from wgenlib.crops.site import USUAL_FILL, Planting, Site, for_station, sites_of
from wgenlib.crops.sowing import sowing_window, usual_sowing_day
from wgenlib.crops.state import BUDGET, ENGINE_FAILED, ESTIMATED, NO_WEATHER, OUTCOMES, RIPENED
from wgenlib.crops.suitability import FEWEST_SEASONS, not_grown_notes, why_not_grown
from wgenlib.engines import STATISTICAL, best_options, require_engine, run_engine, statistical
from wgenlib.errors import InputError
from wgenlib.weather import station_coords, station_table, with_notes

_Columns = dict[str, np.ndarray]


def simulate_yields(
    weather: xr.Dataset,
    crop: str,
    *,
    soil: Any = None,
    sowing_day: Any = None,
    cultivar: Any = None,
    plants: float | None = None,
    start_water: float | None = None,
    adapt: bool = False,
    options: CropOptions | None = None,
    engine: str = "builtin",
    progress: bool = False,
) -> xr.Dataset:
    """Grow `"maize"`, `"winter-wheat"` or `"spring-wheat"` in each year, at each station.

    `soil` (a `Soil` or a texture; by default a good loam), `sowing_day` (of the year, from 1) and
    `cultivar` (a `Cultivar` or a name) are each one value or a mapping by station id. The last
    two, where not given, follow the station's climate; with `adapt`, they are those that give the
    built-in model its best mean yield on this weather. `plants` is per m2, and `start_water` is
    the plant-available water at sowing in mm. `engine` is builtin, statistical, dssat or
    aquacrop.

    Without `options` this is the best estimate, `CropOptions.best()`, though a `start_water` then
    holds for every sowing. `CropOptions()` is the thesis's set-up.

    The result is over `(year, station)`, by harvest year, and `yield_kg_ha` is dry grain. A season
    with a long gap, or on which the engine failed, is NaN; `outcome` and the notes say which.
    `grown` is false where nobody would grow the crop, and `why_not` says why. The statistical
    engine gives `relative_yield` alone: compare it between years or climates at one station.
    """
    kind = crop_named(crop)
    options = options or best_options(engine, fixed_water=start_water is not None)
    require_engine(engine, options)
    if plants is not None:
        checked_plants(plants, kind.species.overwinters)
    if start_water is not None:
        checked_water(start_water)
    if adapt and engine == STATISTICAL:
        raise InputError("The statistical engine knows only usual practice, so it cannot adapt.")
    weather = crop_weather(weather)
    tables, rows, edges, unfamiliar, restarts = [], [], [], {}, 0
    bar = {"unit": " stations", "delay": 2, "leave": False, "disable": None if progress else True}
    for site in tqdm(sites_of(weather, soil), total=weather.sizes["station"], **bar):
        day = for_station(sowing_day, site.station, "sowing_day")
        chosen = for_station(cultivar, site.station, "cultivar")
        planting, on_edge = _planting(site, kind, day, chosen, plants, adapt, options, start_water)
        edges += [site.station] * on_edge
        if engine == STATISTICAL:
            tables.append(_relative_seasons(site, planting))
            unfamiliar[site.station] = statistical.unfamiliar(site, planting)
        else:
            fields = run_engine(engine, site, planting, options, start_water)
            tables.append(_seasons(site, planting, fields, budget=engine == "builtin"))
            restarts += int((~fields["carried"] & (fields["outcome"] != NO_WEATHER)).sum())
        imposed = day is not None or chosen is not None
        why_not = why_not_grown(site, planting, options, start_water, imposed)
        rows.append(
            (planting.sowing_day, planting.cultivar.name, site.soil.name, not why_not, why_not)
        )

    names = "sowing_day", "cultivar", "soil", "grown", "why_not"
    result = _as_dataset(tables, weather).assign_coords(
        {name: ("station", [row[k] for row in rows]) for k, name in enumerate(names)}
    )
    result.attrs = {**weather.attrs, "crop": kind.name, "engine": engine, "options": str(options)}
    notes = [*not_grown_notes(kind.name, result.why_not.to_series()), *_losses(result)]
    if result.sizes["year"] < FEWEST_SEASONS:
        notes.append("There are too few seasons to tell whether the crop is grown here.")
    if options.present_co2_ppm not in (options.co2_ppm, REFERENCE_CO2_PPM):
        notes.append(
            f"Grown at {options.co2_ppm:g} ppm: present_co2_ppm serves only impact studies."
        )
    if engine == STATISTICAL:
        return with_notes(result, *notes, *statistical.notes(kind.name, unfamiliar, options))
    if unset := [n for n, v in (("sowing day", sowing_day), ("cultivar", cultivar)) if v is None]:
        rule = "for the best mean yield on this weather" if adapt else "from each station's climate"
        notes += [f"Chose the {' and '.join(unset)} {rule}.", *edge_note(kind, edges)]
    start = f"{USUAL_FILL:.0%} of capacity" if start_water is None else f"{start_water:g} mm"
    if options.carry_over or options.fallow:
        if start_water is None:
            start += " or, after a gap, from the station's mean"
        notes.append(
            f"Soil water is carried between seasons by the built-in model; {restarts:,} season(s) "
            f"with no unbroken record before them start from {start}."
        )
    else:
        notes.append(f"Soil water at every sowing is {start}.")
    return with_notes(result, *notes)


def yield_table(result: xr.Dataset) -> pd.DataFrame:
    """The result of `simulate_yields` with one row for each season that has a yield."""
    measure = _measure(result)
    table = result.to_dataframe(["station", "year"]).dropna(subset=measure)
    first = [measure, "outcome", "sowing_day", "cultivar", "soil"]
    rest = [name for name in result.data_vars if name not in first]
    labels = {key: result.attrs[key] for key in ("crop", "engine", "synthetic")}
    rounded = table[first + rest].round(1 if measure == "yield_kg_ha" else 3)
    return rounded.assign(**labels, grown=table["grown"], why_not=table["why_not"]).reset_index()


def _measure(result: xr.Dataset) -> str:
    return "yield_kg_ha" if "yield_kg_ha" in result else "relative_yield"


def _planting(
    site: Site,
    crop: Crop,
    day: Any,
    cultivar: Any,
    plants: float | None,
    adapt: bool,
    options: CropOptions,
    start_water: float | None,
) -> tuple[Planting, bool]:
    """What is sown, and whether a search for its day ended on the edge of those tried."""
    days = None if day is None else [checked_day(day)]
    cultivars = crop.cultivars if cultivar is None else [crop.cultivar(cultivar)]
    # With no season to grow, the choice does not matter, and one such station must stop nothing.
    if site.known.sum() < crop.usual_season + 30 and None in (day, cultivar):
        return Planting(crop, cultivars[0], days[0] if days else crop.sowing_days[5], plants), False
    day = days[0] if days else usual_sowing_day(site, crop)
    cultivar = usual_cultivar(site, crop, day) if cultivar is None else cultivars[0]
    usual = Planting(crop, cultivar, day, plants)
    if not adapt:
        return usual, False

    def mean_yield(planting: Planting) -> float:
        fields = site.grow(planting, options, start_water)
        return pd.Series(_seasons(site, planting, fields, budget=False)["yield_kg_ha"]).mean()

    window = days or sowing_window(crop, day)
    choices = [Planting(crop, cultivar, day, plants) for cultivar in cultivars for day in window]
    best = best_planting(site, choices, options, start_water)[0]
    # Gaps cost each choice other seasons, so make sure on those that will be reported.
    if not mean_yield(best) > mean_yield(usual):
        return usual, False
    return best, days is None and best.sowing_day in (window[0], window[-1])


def _relative_seasons(site: Site, planting: Planting) -> _Columns:
    sowings = site.sowings(planting.sowing_day)
    length = statistical.season_length(site, planting)
    relative = statistical.relative_yields(site, planting, sowings)
    columns = {
        "relative_yield": relative,
        "outcome": np.where(np.isnan(relative), NO_WEATHER, ESTIMATED),
        "year": site.calendar.year[sowings] + (planting.sowing_day + length > 366),
    }
    return {name: column[sowings + length <= len(site.days)] for name, column in columns.items()}


def _seasons(site: Site, planting: Planting, fields: np.ndarray, budget: bool) -> _Columns:
    """One row for each harvest year that the record reaches."""
    sowings = site.sowings(planting.sowing_day)
    ripe = fields["outcome"] == RIPENED
    length = int(np.median(fields["days"][ripe])) if ripe.any() else planting.crop.usual_season
    # A crop that dies just before a gap is left out too, or gaps would keep only the failures.
    gaps = np.append(np.flatnonzero(~site.known), len(site.days))
    unbroken = gaps[np.searchsorted(gaps, sowings)] - sowings >= length
    outcome = np.where(ripe | unbroken, fields["outcome"], NO_WEATHER)
    values = {
        "yield_kg_ha": fields["grain"],
        "biomass_kg_ha": fields["biomass"],
        "days_to_flowering": np.where(fields["flowering"] > 0, fields["flowering"], np.nan),
        "days_to_harvest": fields["days"],
        "sowing_water_mm": fields["sowing_water"].sum(axis=1),
    }
    if budget:
        values |= {f"{name}_mm": fields[name] for name in BUDGET}
        values["harvest_water_mm"] = fields["water"].sum(axis=1)
    usable = (outcome != NO_WEATHER) & (outcome != ENGINE_FAILED)
    # The usual season names the year, so harvests on both sides of New Year never share one.
    years = site.calendar.year[sowings] + (planting.sowing_day + length > 366)
    columns = {name: np.where(usable, column, np.nan) for name, column in values.items()}
    reached = usable | (sowings + length <= len(site.days))
    columns |= {"outcome": outcome, "year": years}
    return {name: column[reached] for name, column in columns.items()}


def _as_dataset(tables: list[_Columns], weather: xr.Dataset) -> xr.Dataset:
    years = np.unique(np.concatenate([table["year"] for table in tables]))
    names = [name for name in tables[0] if name != "year"]
    cube = np.full((len(names), len(years), len(tables)), np.nan)
    for j, table in enumerate(tables):
        cube[:, np.searchsorted(years, table["year"]), j] = [table[name] for name in names]
    variables = {name: (("year", "station"), cube[k]) for k, name in enumerate(names)}
    codes = np.nan_to_num(variables["outcome"][1], nan=NO_WEATHER).astype(int)
    variables["outcome"] = ("year", "station"), np.array(OUTCOMES)[codes]
    if (codes == NO_WEATHER).all():
        raise InputError(
            f"{weather.attrs.get('source', 'The weather')} holds no whole growing season without a "
            f"gap of more than {LONGEST_FILLED_GAP} days: give more weather, or another sowing day."
        )
    return xr.Dataset(variables, {"year": years, **station_coords(station_table(weather))})


def _losses(result: xr.Dataset) -> list[str]:
    outcome, engine = result.outcome.values, result.attrs["engine"]
    if result[_measure(result)].isnull().all():
        raise InputError(f"The {engine} engine failed on every season; try the builtin engine.")
    reasons = {
        NO_WEATHER: f"a gap of more than {LONGEST_FILLED_GAP} days",
        ENGINE_FAILED: f"a failure of the {engine} engine",
    }
    return [
        f"Left out {count:,} of {outcome.size:,} seasons because of {reason}."
        for code, reason in reasons.items()
        if (count := int((outcome == OUTCOMES[code]).sum()))
    ]
