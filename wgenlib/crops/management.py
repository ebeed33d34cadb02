"""Which cultivar to sow, and when: by rule of thumb, or by trying them all (section 4.3)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wgenlib.crops.cultivars import Crop, Cultivar
from wgenlib.crops.options import CropOptions
from wgenlib.crops.plant import vernalising
from wgenlib.crops.site import Planting, Site
from wgenlib.crops.sowing import temperature_cycle, trial_days, usual_sowing_day
from wgenlib.crops.state import NO_WEATHER, RIPENED

_RELIABLE = 0.8  # A farmer wants a choice that ripens in this share of years, if any does.
_SPARE_WARMTH = 1.12  # A cool year has about this much less than the usual one.
_SPARE_COLD = 1.3  # And a mild winter this much less cold.
_WINTER_DAYS = 180  # From sowing. Later cold comes too late to vernalise.
_WARM_WINTER_LAT = 30.0  # Nearer the equator even winter would hurry the standard spring wheat.


def usual_cultivar(site: Site, crop: Crop, sowing_day: int) -> Cultivar:
    """Maize: the latest class that ripens in a cool year. Wheat: the standard one, if it can be."""
    species = crop.species
    if crop.name == "spring-wheat":
        return crop.cultivar("late" if abs(site.lat) < _WARM_WINTER_LAT else "standard")
    cycle = np.roll(temperature_cycle(site), 1 - sowing_day)[: crop.longest_season]
    if crop.name == "winter-wheat":
        # A hard winter is not a mild one.
        cold = sum(map(vernalising, np.maximum(cycle[:_WINTER_DAYS], 0)))
        suited = [
            c for c in crop.cultivars if _SPARE_COLD * c.vernalisation <= cold
        ] or crop.cultivars[:1]
        return min(suited[-1], crop.cultivar("late"), key=crop.cultivars.index)
    warmth = np.maximum(cycle - species.base, 0).sum() / _SPARE_WARMTH - species.emergence
    ripening = [c for c in crop.cultivars if c.to_flowering + c.to_ripeness <= warmth]
    return ripening[-1] if ripening else crop.cultivars[0]


def usual_planting(site: Site, crop: Crop) -> Planting:
    """The sowing day and cultivar that the site's climate suggests."""
    day = usual_sowing_day(site, crop)
    return Planting(crop, usual_cultivar(site, crop, day), day)


def try_plantings(
    site: Site,
    crop: Crop,
    options: CropOptions,
    start_water: np.ndarray | float | None = None,
    days: Sequence[int] | None = None,
    cultivars: Sequence[Cultivar] | None = None,
    plants: float | None = None,
    seasons: int | None = None,
) -> pd.DataFrame:
    """The mean yield (kg/ha) by cultivar and sowing day, over the first `seasons`: Table 32.

    Without `days`, it tries the thesis's `trial_days`.
    """
    days, cultivars = days or trial_days(site, crop), cultivars or crop.cultivars
    plantings = [Planting(crop, cultivar, day, plants) for cultivar in cultivars for day in days]
    means = _results(site, plantings, options, start_water, seasons)[0]
    names = pd.Index([cultivar.name for cultivar in cultivars], name="cultivar")
    return pd.DataFrame(means.reshape(len(names), -1), names, pd.Index(days, name="sowing_day"))


def best_planting(
    site: Site,
    plantings: Sequence[Planting],
    options: CropOptions,
    start_water: np.ndarray | float | None = None,
    seasons: int | None = None,
) -> tuple[Planting, float]:
    """The one with the highest mean yield among those that ripen reliably; and that yield."""
    means, ripe = np.nan_to_num(_results(site, plantings, options, start_water, seasons), nan=-1)
    best = int(np.where(ripe >= min(_RELIABLE, ripe.max()), means, -2).argmax())
    return plantings[best], float(means[best])


def _results(
    site: Site,
    plantings: Sequence[Planting],
    options: CropOptions,
    start_water: np.ndarray | float | None,
    seasons: int | None,
) -> np.ndarray:
    """For each planting, the mean yield and the share of seasons that ripen."""
    results = np.full((2, len(plantings)), np.nan)
    for k, planting in enumerate(plantings):
        sowings = site.sowings(planting.sowing_day)[:seasons]
        fields = site.grow(planting, options, start_water, sowings)
        outcome = fields["outcome"]
        if (finished := outcome != NO_WEATHER).any():
            results[:, k] = fields["grain"][finished].mean(), np.mean(outcome[finished] == RIPENED)
    return results


def edge_note(crop: Crop, stations: Sequence[str], when: str = "") -> list[str]:
    """A note on the stations whose best day is the first or the last that was tried."""
    if not stations:
        return []
    return [
        f"The best sowing day for {crop.name.replace('-', ' ')}{when} is the first or last "
        f"that was tried at {listed(stations)}: the model might go further than a farmer could."
    ]


def listed(stations: Sequence[str]) -> str:
    """Some stations' ids, short enough for a note."""
    more = f" and {len(stations) - 6} more" if len(stations) > 6 else ""
    return f"station{'s' * (len(stations) > 1)} {', '.join(stations[:6])}{more}"


def best_of(trial: pd.DataFrame) -> tuple[int, int]:
    """The row and the sowing day of the highest mean in a table from `try_plantings`."""
    row, column = np.unravel_index(trial.fillna(-1).to_numpy().argmax(), trial.shape)
    return int(row), int(trial.columns[int(column)])
