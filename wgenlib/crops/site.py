"""A site: one station's weather over one soil, on which crops can be grown."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from wgenlib import solar
from wgenlib.compiled import compiled
from wgenlib.crops.cultivars import Crop, Cultivar
from wgenlib.crops.evaporation import priestley_taylor, vapour_deficit
from wgenlib.crops.options import CropOptions
from wgenlib.crops.season import run_seasons
from wgenlib.crops.soil import FARMLAND, Soil
from wgenlib.crops.state import DAY, FIELD, NO_WEATHER, as_record
from wgenlib.days import Days
from wgenlib.errors import InputError

USUAL_FILL = 0.7  # The share of the soil's capacity that is filled at sowing, if nobody says.
_NO_DIARY = np.zeros(0, FIELD)


class Planting(NamedTuple):
    """What is sown, on which day of the year (from 1), and with how many plants per m2."""

    crop: Crop
    cultivar: Cultivar
    sowing_day: int
    plants: float | None = None

    @property
    def density(self) -> float:
        """Plants per m2: the thesis's number unless another was given."""
        return self.plants or self.crop.species.plants

    @property
    def full_canopy(self) -> float:
        """The greatest leaf area. Crowded plants are each smaller."""
        crowding = self.density / self.crop.species.plants
        return self.cultivar.leaf_area * crowding ** (0.3 if self.crop.species.overwinters else 0.7)


@dataclass(frozen=True, eq=False)
class Site:
    """`days` holds a `DAY` record for each date of `calendar`.

    `new_years` is the index in them of each 1 January; the first may be negative.
    """

    station: str
    lat: float
    elevation: float
    soil: Soil
    calendar: Days
    new_years: np.ndarray
    days: np.ndarray

    @cached_property
    def known(self) -> np.ndarray:
        """Whether each day has all of its weather."""
        return np.isfinite(self.days["bare"])

    def sowings(self, sowing_day: int) -> np.ndarray:
        """The index of `sowing_day` in each year that has it."""
        index = self.new_years + sowing_day - 1
        return index[(index >= 0) & (index < len(self.days))]

    def grow(
        self,
        planting: Planting,
        options: CropOptions,
        start_water: ArrayLike | None = None,
        sowings: np.ndarray | None = None,
        diary: np.ndarray = _NO_DIARY,
    ) -> np.ndarray:
        """The `FIELD` record at the end of each season.

        `start_water` (mm) is one number, or one for each season. Without it, water that cannot
        be carried across a gap is the mean of what the other seasons are left.
        """
        if sowings is None:
            sowings = self.sowings(planting.sowing_day)
        soil = as_record(self.soil)
        usual = USUAL_FILL * soil["capacity"].sum()
        water = np.full(len(sowings), usual if start_water is None else start_water, float)

        def run() -> np.ndarray:
            fields, crop = np.zeros(len(water), FIELD), planting.crop
            run_seasons(
                fields, diary, self.days, sowings, water,
                soil, as_record(crop.species), as_record(planting.cultivar),
                as_record(options), planting.full_canopy, crop.longest_season,
            )  # fmt: skip
            return fields

        fields, first = run(), 2 if options.fallow else 1
        after_gap = ~fields["carried"] & (fields["outcome"] != NO_WEATHER)
        if start_water is None and after_gap[first:].any() and fields["carried"].any():
            # In a dry place the usual fill would be a free irrigation at every gap.
            for _ in range(2):  # The first mean still holds some of that water.
                water[first:] = np.mean(fields["sowing_water"][fields["carried"]].sum(axis=1))
                fields = run()
        return fields


def for_station(setting: Any, station: str, name: str) -> Any:
    """A setting that is either the same everywhere, or a mapping by station id."""
    if not (isinstance(setting, Mapping) or hasattr(setting, "keys")):
        return setting
    if station not in setting:
        raise InputError(f"{name} is given by station, but not for station {station}.")
    return setting[station]


def sites_of(weather: xr.Dataset, soil: Any = None) -> Iterator[Site]:
    """Each station of weather that has been through `crop_weather`.

    `soil` is a `Soil` or a texture, or a mapping of them by station. The default is `FARMLAND`.
    """
    calendar = Days.of(weather.time)
    years = np.arange(calendar.year[0], calendar.year[-1] + 1) - 1970
    firsts = years.astype("datetime64[Y]").astype("datetime64[D]")
    new_years = (firsts - calendar.time[0].astype("datetime64[D]")).astype(np.int64)
    names = "tmax", "tmin", "precip", "srad"
    series = tuple(np.ascontiguousarray(weather[name].values, float) for name in names)
    places = weather.station.values, weather.lat.values, np.nan_to_num(weather.elevation.values)
    for j, (station, lat, elevation) in enumerate(zip(*places, strict=True)):
        chosen = for_station(soil, str(station), "soil")
        if not isinstance(chosen, Soil):
            chosen = FARMLAND if chosen is None else Soil.from_texture(chosen)
        days = np.empty(len(calendar), DAY)
        sky = solar.day_length(np.arange(366), lat), solar.clear_sky(np.arange(366), lat, elevation)
        _fill_days(days, series, j, calendar.day, sky, float(elevation), float(chosen.albedo))
        yield Site(str(station), float(lat), float(elevation), chosen, calendar, new_years, days)


@compiled
def _fill_days(
    days: np.ndarray,
    series: tuple,
    j: int,
    day_of_year: np.ndarray,
    sky: tuple,
    elevation: float,
    albedo: float,
) -> None:
    """From station `j`. Potential evaporation is NaN on a day that lacks any of its weather."""
    tmax, tmin, rain, srad = series[0][:, j], series[1][:, j], series[2][:, j], series[3][:, j]
    daylight, clear_sky = sky
    for t, day in enumerate(days):
        day.tmax, day.tmin = (tmin[t], tmax[t]) if tmin[t] > tmax[t] else (tmax[t], tmin[t])
        day.rain, day.srad, day.daylight = rain[t], srad[t], daylight[day_of_year[t]]
        day.dryness = vapour_deficit(day.tmax, day.tmin)
        if np.isnan(day.tmax + day.tmin + day.rain + day.srad):
            day.bare = day.covered = np.nan
        else:
            day.bare, day.covered = priestley_taylor(
                day.tmax, day.tmin, day.srad, clear_sky[day_of_year[t]], elevation, albedo
            )
