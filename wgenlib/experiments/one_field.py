"""One field of a box, followed day by day."""

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib.boxes.box import Box
from wgenlib.crops import management
from wgenlib.crops.cultivars import CROPS, crop_named
from wgenlib.crops.gaps import crop_weather
from wgenlib.crops.options import CropOptions
from wgenlib.crops.site import Planting, Site, sites_of
from wgenlib.crops.soil import LAYERS
from wgenlib.crops.state import FIELD
from wgenlib.experiments.fields import box_fields
from wgenlib.experiments.yields import simulate_yields
from wgenlib.weather import fittable_stations

WATER_COLUMNS = [f"water_{layer + 1}" for layer in range(LAYERS)]


def fullest_site(box: Box) -> Site:
    """The station with the fewest gaps, on its own soil; mountain tops are passed over."""
    weather = box.weather
    complete = (weather.tmax + weather.tmin + weather.precip).count("time")
    mountain = weather.elevation > box.stations["elevation"].median() + 400
    station = weather.isel(station=[complete.where(~mountain, -1).values.argmax()])
    return next(sites_of(crop_weather(station), box_fields(box).soils))


def best_field(weather: xr.Dataset) -> xr.Dataset:
    """`simulate_yields` for the one station and crop that yield most; a crop that is grown wins."""
    runs = [simulate_yields(fittable_stations(weather), crop) for crop in CROPS]
    fields = [run.isel(station=j) for run in runs for j in range(run.sizes["station"])]
    return max(fields, key=lambda f: (f.grown.item(), np.nan_to_num(f.yield_kg_ha.mean().item())))


def usual_planting(site: Site, crop: str) -> Planting:
    """The sowing day and cultivar that the site's climate suggests."""
    return management.usual_planting(site, crop_named(crop))


def unbroken_years(site: Site) -> list[int]:
    """The years that, with the one after, have no gap: any crop can be sown in them."""
    whole = pd.Series(site.known).groupby(site.calendar.year).sum() >= 365
    return [int(year) for year in whole.index[whole & whole.shift(-1, fill_value=False)]]


def season_diary(
    site: Site,
    planting: Planting,
    year: int,
    options: CropOptions | None = None,
    start_water: float | None = None,
) -> pd.DataFrame:
    """The state of the field each evening, by date, for the crop sown in `year`.

    The columns are those of `crops.state.FIELD`, with each layer's water in `WATER_COLUMNS` and
    their total in `water`, and the day's `tmax` and `tmin`.
    """
    sowings = site.sowings(planting.sowing_day)
    sowing = sowings[site.calendar.year[sowings] == year]
    diary = np.zeros(planting.crop.longest_season, FIELD)
    (end,) = site.grow(planting, options or CropOptions(), start_water, sowing, diary)
    diary, days = diary[: end["days"]], sowing[0] + np.arange(end["days"])
    diary["grain"][-1:] = end["grain"]  # What is harvested: unripe grain counts for less.

    columns = {
        name: diary[name].sum(axis=1) if diary[name].ndim > 1 else diary[name]
        for name in FIELD.names or ()
        if name != "reach"  # It is the same all season, and has no total.
    }
    columns |= dict(zip(WATER_COLUMNS, diary["water"].T, strict=True))
    columns |= {name: site.days[name][days] for name in ("tmax", "tmin")}
    return pd.DataFrame(columns, pd.Index(site.calendar.time[days], name="date"))
