"""When a farmer would sow, from the site's own annual cycle: so in any hemisphere or rainy season.

Days in here count from zero; the public functions return days of the year, from 1.
"""

import numpy as np

from wgenlib.compiled import compiled
from wgenlib.crops.cultivars import Crop
from wgenlib.crops.site import Site
from wgenlib.errors import InputError
from wgenlib.stats.harmonics import harmonic_basis

_SPRING = {"maize": 13.0, "spring-wheat": 6.0}  # Sowing waits for this mean temperature (degC).
_HURRY = (18.0, 23.0), (2.5, 0.0)  # Where the warmest day is this cool, maize waits this much less.
_AFTER_MIDWINTER = 45  # Days, at the least.
_AUTUMN_WARMTH = 500  # Degree days before midwinter, for winter wheat to tiller and harden.
_BEFORE_MILD_WINTER = 60  # Days. Where winters are mild, wheat grows through them.
_WARMEST_FOR_WHEAT = 22.0  # The mean temperature of a rainy season in which it can be grown.
_RAINY_SEASON = 120  # Days of rain that a crop needs to see ahead of it.
_SUMMER_RAINS = 0.4  # The least correlation of the year's rain with its temperature.
_MOIST_ENOUGH = 0.5  # A month's rain over its potential evaporation, when the rains have begun.
_NEAR_MOISTEST = 0.7  # Where no month is that moist, this share of the best will do.
_LONGEST_WAIT = 150  # Days, for those rains.
_LONGEST_AUTUMN = 170  # Days before midwinter; any earlier is still the summer before.
_BEFORE_MIDSUMMER = 60  # Days. Where it is never warm, the season is centred on the warmest day.
_FEWEST_DATES = 180  # Under half a year cannot show an annual cycle.
_SHORT_SUMMER = 3.0, 21.0  # Under these in midwinter and midsummer (degC), no warmth can be spared.
_STEP = 5  # Days between the sowings that are tried.
# The days that a farmer can use, around the usual one. Beyond them lie what the model does not
# know: unworkable soil, frost, pests and the crop before.
_WINDOW = {"maize": (-10, 20), "spring-wheat": (-15, 20), "winter-wheat": (-5, 10)}
TROPIC = 23.5  # Degrees of latitude.


@compiled
def _totals_by_date(values: np.ndarray, day_of_year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    total, count = np.zeros(366), np.zeros(366)
    for t, day in enumerate(day_of_year):
        if not np.isnan(values[t]):
            total[day] += values[t]
            count[day] += 1
    return total[:365], count[:365]


def _annual_cycle(site: Site, values: np.ndarray, harmonics: int) -> np.ndarray:
    """A smooth curve through the mean of each date, over 365 days."""
    total, count = _totals_by_date(values, site.calendar.day)
    if (seen := count > 0).sum() < _FEWEST_DATES:
        raise InputError(
            f"Station {site.station} has weather for under half of the year, too little to choose "
            "by: give the sowing day and the cultivar."
        )
    means = total[seen] / count[seen]
    basis = harmonic_basis(np.arange(365), harmonics if seen.all() else 1)
    return basis @ np.linalg.lstsq(basis[seen], means)[0]


def temperature_cycle(site: Site) -> np.ndarray:
    """The usual mean temperature on each of 365 days."""
    return _annual_cycle(site, (site.days["tmax"] + site.days["tmin"]) / 2, 2)


def coolest_season(site: Site) -> float:
    """The mean temperature of the year's coolest four months."""
    return float(_ahead(temperature_cycle(site)).min())


def _ahead(cycle: np.ndarray, days: int = _RAINY_SEASON) -> np.ndarray:
    """For each day, the mean of the `days` that start on it."""
    return np.convolve(np.append(cycle, cycle[: days - 1]), np.ones(days) / days, "valid")


def usual_sowing_day(site: Site, crop: Crop) -> int:
    """The day on which the site's climate suggests sowing."""
    temperature = temperature_cycle(site)
    if crop.name == "winter-wheat":
        return _before_winter(temperature) % 365 + 1
    daily_rain = np.maximum(_annual_cycle(site, site.days["rain"], 3), 0)
    rain = _ahead(daily_rain)
    coldest, start = int(temperature.argmin()), _SPRING[crop.name]
    if crop.name == "maize":
        start -= float(np.interp(temperature.max(), *_HURRY))
    warm = temperature >= start
    if not warm.any():
        day = int(temperature.argmax()) - _BEFORE_MIDSUMMER
    elif not warm.all():
        day = coldest + max(int(np.roll(warm, -coldest).argmax()), _AFTER_MIDWINTER)
    elif crop.name == "spring-wheat":
        in_highland_rains = _ahead(temperature)[rain.argmax()] < _WARMEST_FOR_WHEAT
        tropical = in_highland_rains and abs(site.lat) < TROPIC
        day = int(rain.argmax()) if tropical else coldest - _BEFORE_MILD_WINTER
    else:
        day = int(rain.argmax()) if abs(site.lat) < TROPIC else coldest + _AFTER_MIDWINTER

    if crop.name == "maize" and not (warm.all() and abs(site.lat) < TROPIC):
        day = _with_summer_rains(site, day % 365, temperature, daily_rain, warm)
    return day % 365 + 1


def _with_summer_rains(
    site: Site, day: int, temperature: np.ndarray, rain: np.ndarray, warm: np.ndarray
) -> int:
    """Where the rains come in summer, a warm but dry spring is let pass until they start."""
    if temperature.min() < _SHORT_SUMMER[0] and temperature.max() < _SHORT_SUMMER[1]:
        return day
    if rain.std() < 1e-6 or np.corrcoef(temperature, rain)[0, 1] < _SUMMER_RAINS:
        return day
    demand = _annual_cycle(site, site.days["covered"], 2)
    moisture = np.roll(_ahead(rain, 30) / np.maximum(_ahead(demand, 30), 0.1), -day)
    time_left = np.roll(_ahead(warm.astype(float)) > 0.999, -day)
    moisture, time_left = moisture[:_LONGEST_WAIT], time_left[:_LONGEST_WAIT]
    ready = (moisture >= min(_MOIST_ENOUGH, _NEAR_MOISTEST * moisture.max())) & time_left
    return day + int(ready.argmax())


def _before_winter(temperature: np.ndarray) -> int:
    coldest = int(temperature.argmin())
    autumn = np.roll(temperature, -coldest)[::-1][:_LONGEST_AUTUMN]  # Backwards from midwinter.
    warmth = np.cumsum(np.maximum(autumn, 0))
    return coldest - max(int(np.searchsorted(warmth, _AUTUMN_WARMTH)), _BEFORE_MILD_WINTER)


def sowing_window(crop: Crop, usual_day: int) -> list[int]:
    """The days that a farmer could choose among, in order, five apart."""
    first, last = _WINDOW[crop.name]
    return [(usual_day + shift - 1) % 365 + 1 for shift in range(first, last + 1, _STEP)]


def trial_days(site: Site, crop: Crop) -> list[int]:
    """The thesis's days, ten apart: half a year later in the south, and all year in the tropics."""
    if abs(site.lat) < TROPIC:
        return list(range(10, 361, 10))
    return [(day + 179) % 360 + 1 if site.lat < 0 else day for day in crop.sowing_days]
