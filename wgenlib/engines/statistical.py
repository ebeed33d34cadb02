"""A second opinion: a regression of real harvests on each season's warmth, heat and rain.

    ln(relative yield) = sum of coefficient * (term - its mean over the fitted harvests)

It was fitted to departures from each site's own trend, so it says how one season or climate
compares with another at one place, and nothing of yields in kg/ha or of one place against another.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from wgenlib.compiled import compiled
from wgenlib.crops.management import listed
from wgenlib.crops.options import CropOptions
from wgenlib.crops.plant import heat_stress
from wgenlib.crops.site import Planting, Site
from wgenlib.crops.sowing import TROPIC
from wgenlib.io.bundled import published_table

# The degrees C between which warmth helps; above the second is heat.
_LIMITS = {"maize": (10.0, 29.0), "winter-wheat": (0.0, 27.0), "spring-wheat": (0.0, 27.0)}
_SEASON_DAYS = {"maize": 140, "spring-wheat": 110}
_END_OF_JUNE, _SPRING_DAYS = 181, 122  # Winter wheat's main season is March to June, in the north.
_RAIN_FLOOR_MM = 50.0  # Keeps the logarithm of a rainless season finite.
_MARGIN = 0.1  # Of the fitted sites' range, by which a climate may lie outside it in silence.
_UNLIKE = {
    "warmth": ("cooler", "warmer"),
    "heat": ("milder", "hotter"),
    "rain": ("drier", "wetter"),
}


def season_length(site: Site, planting: Planting) -> int:
    """In days from sowing. It is fixed, as a warm year's early ripening is among the effects."""
    if planting.crop.name in _SEASON_DAYS:
        return _SEASON_DAYS[planting.crop.name]
    end = _END_OF_JUNE if site.lat >= 0 else 365
    return max((end - planting.sowing_day) % 365, _SPRING_DAYS + 30)


def season_terms(site: Site, planting: Planting, sowings: np.ndarray) -> pd.DataFrame:
    """For each season; NaN where it has a gap. Rain is ln(mm), so each mm counts for ever less."""
    return pd.DataFrame(_terms(site, planting, sowings))


def _terms(site: Site, planting: Planting, sowings: np.ndarray) -> dict[str, np.ndarray]:
    length, (base, hot) = season_length(site, planting), _LIMITS[planting.crop.name]
    main = _SEASON_DAYS.get(planting.crop.name, _SPRING_DAYS)
    warmth, heat, rain, early_rain = _sums(site.days, sowings, length, main, base, hot).T
    rains = {"rain": rain, "early_rain": early_rain} if length > main else {"rain": rain}
    logs = {name: np.log(mm + _RAIN_FLOOR_MM) for name, mm in rains.items()}
    squares = {f"{name}_squared": values**2 for name, values in logs.items()}
    return {"warmth": warmth, "heat": heat} | logs | squares


@compiled
def _sums(
    days: np.ndarray, sowings: np.ndarray, length: int, main: int, base: float, hot: float
) -> np.ndarray:
    """Warmth, heat and rain in a season's last `main` days, and the rain before them."""
    sums = np.zeros((len(sowings), 4))
    for k, sowing in enumerate(sowings):
        season = days[sowing : sowing + length]
        if len(season) < length or np.isnan(season["bare"]).any():
            sums[k] = np.nan
            continue
        for day in season[length - main :]:
            heat = heat_stress(day.tmax, day.tmin, hot)
            sums[k, 0] += heat_stress(day.tmax, day.tmin, base) - heat
            sums[k, 1] += heat
            sums[k, 2] += day.rain
        sums[k, 3] = season["rain"][: length - main].sum()
    return sums


@cache
def _fitted(crop: str) -> dict[Any, dict[Any, float]]:
    """By term, its row of the table."""
    table = published_table("crops/statistical").query("crop == @crop")
    return table.set_index("term").to_dict("index")


def relative_yields(site: Site, planting: Planting, sowings: np.ndarray) -> np.ndarray:
    """For each index in `sowings`; 1 is the yield in the fitted harvests' mean season."""
    terms, fitted = _terms(site, planting, sowings), _fitted(planting.crop.name)
    effects = [row["coefficient"] * (terms[name] - row["mean"]) for name, row in fitted.items()]
    return np.exp(np.sum(effects, axis=0))


def unfamiliar(site: Site, planting: Planting) -> list[str]:
    """How the site's mean season lies outside those of all the sites that were fitted."""
    terms = _terms(site, planting, site.sowings(planting.sowing_day))
    whole, found = np.isfinite(terms["warmth"]), []
    for name, (less, more) in _UNLIKE.items():
        row = _fitted(planting.crop.name)[name]
        low, high = row["lowest_site"], row["highest_site"]
        usual, margin = terms[name][whole].mean() if whole.any() else np.nan, _MARGIN * (high - low)
        if usual < low - margin:
            found.append(less)
        elif usual > high + margin:
            found.append(more)
    return found + ["tropical"] * (abs(site.lat) < TROPIC)


def notes(crop: str, unlike: Mapping[str, list[str]], options: CropOptions) -> list[str]:
    """What a reader must know; `unlike` holds what `unfamiliar` found, by station."""
    found = [
        "The statistical engine gives relative changes only: compare years, or climates with the "
        "same sowing day, at one station. It was fitted to rain-fed harvests in the United States."
    ]
    if outside := [station for station, how in unlike.items() if how]:
        how = ", ".join(dict.fromkeys(word for words in unlike.values() for word in words))
        found.append(
            f"For {crop} it is outside the climates that it was fitted to ({how}) at "
            f"{listed(outside)}: do not rely on it there."
        )
    if options.co2_ppm != options.present_co2_ppm:
        found.append("It knows nothing of CO2, so that is left out.")
    return found
