"""Whether anybody would grow a crop at a site, and if not, why not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wgenlib.crops.management import listed, usual_planting
from wgenlib.crops.options import CropOptions
from wgenlib.crops.site import Planting, Site
from wgenlib.crops.sowing import coolest_season, temperature_cycle
from wgenlib.crops.species import RIPE
from wgenlib.crops.state import KILLED, NO_WEATHER

FEWEST_SEASONS, _MOST_SEASONS = 3, 100
_NEARLY_RIPE = RIPE - 0.1  # An autumn frost after this costs little.
_RIPE_SHARE = 2 / 3  # Of seasons. A farmer cannot lose more than one harvest in three.
_COLD_SHARE = 0.75  # Of the vernalisation that the cultivar needs.
_RIPENING_WEEK = 8.0  # degC. Wheat that finishes in a colder week never dries.
_HARDEST_WINTER = -19.0  # degC, the usual mean in midwinter. No snow is deep enough every year.
_COOL_SEASON = 18.0  # degC. With none cooler, disease rules out rain-fed wheat.
_LEAST_YIELD = 1100.0  # kg/ha. A lower mean hardly repays the seed and the work.
# A crop that fails even when watered is put down to frost if it keeps under this share of its
# flowers, and to wet if more than this drains in a season.
_FROSTED, _SODDEN_MM = 0.5, 500.0


def why_not_grown(
    site: Site,
    planting: Planting,
    options: CropOptions,
    start_water: float | None = None,
    imposed: bool = False,
) -> str:
    """Empty if the crop succeeds as it is usually sown there, or if seasons are too few to tell.

    An `imposed` planting, which the user chose, is judged instead of the usual one. Cold always
    counts here, whatever the options: it is a question about the real place.
    """
    options, crop = replace(options, frost=True, winterkill=True), planting.crop
    if np.count_nonzero(np.bincount(site.calendar.day, site.known)) < 365:
        return _failing(site, planting, options, start_water)  # The rest needs the whole year.
    if crop.name == "winter-wheat" and temperature_cycle(site).min() < _HARDEST_WINTER:
        return "too cold to survive the winter"
    judged = planting if imposed else usual_planting(site, crop)
    reason = _failing(site, judged, options, start_water)
    if imposed and reason and not _failing(site, usual_planting(site, crop), options, start_water):
        reason += " as sown"
    rain_fed_wheat = crop.species.overwinters and not options.irrigation
    warm = rain_fed_wheat and coolest_season(site) > _COOL_SEASON
    return "too warm all year" if warm and reason in ("", "too dry", "too hot") else reason


def _failing(site: Site, planting: Planting, options: CropOptions, water: float | None) -> str:
    def seasons(options: CropOptions) -> np.ndarray:
        sowings = site.sowings(planting.sowing_day)[-_MOST_SEASONS:]
        fields = site.grow(planting, options, water, sowings)
        return fields[fields["outcome"] != NO_WEATHER]

    fields = seasons(options)
    if len(fields) < FEWEST_SEASONS:
        return ""
    killed = fields["outcome"] == KILLED
    if planting.cultivar.vernalisation:
        if killed.mean() > 1 - _RIPE_SHARE:
            return "too cold to survive the winter"
        warm = np.median(fields["cold_days"]) < _COLD_SHARE * planting.cultivar.vernalisation
        if warm and np.nanmean(site.days["tmin"]) > 0:
            return "no winter to vernalise"
    ripe = fields["stage"] >= _NEARLY_RIPE
    if planting.crop.species.overwinters:
        ripe &= fields["recent_temperature"] >= _RIPENING_WEEK
    if ripe.mean() < _RIPE_SHARE:
        return "too cold to ripen"
    if min(fields["grain"].mean(), 2 * np.median(fields["grain"])) >= _LEAST_YIELD:
        return ""
    watered = seasons(replace(options, irrigation=True))
    if watered["grain"].mean() > max(2 * fields["grain"].mean(), _LEAST_YIELD):
        return "too dry"
    if watered["fertility"].mean() < _FROSTED:
        return "too frosty at flowering"
    return "too wet" if watered["drainage"].mean() > _SODDEN_MM else "too hot"


def not_grown_notes(crop: str, why_not: pd.Series, when: str = "") -> list[str]:
    """A note for each reason in `why_not`, which is by station."""
    reasons = why_not[why_not != ""]
    return [
        f"{crop.replace('-', ' ').capitalize()} is not grown{when} at "
        f"{listed(list(stations.index))}: {reason}."
        for reason, stations in reasons.groupby(reasons)
    ]
