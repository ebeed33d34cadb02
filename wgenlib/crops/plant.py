"""A day in the plant: development, leaves, roots, growth and grain."""

import math

from wgenlib.compiled import compiled
from wgenlib.crops.cultivars import Cultivar
from wgenlib.crops.soil import LAYER_MM, LAYERS
from wgenlib.crops.species import ELONGATING, EMERGED, FLOWERING, RIPE, Species
from wgenlib.crops.state import Record

_LIGHT_SHARE = 0.5  # of solar radiation, that drives photosynthesis
_KG_HA_PER_G_M2 = 10.0
_FULL_EXPANSION = 1.5  # Leaves feel drought first: they need this much supply over demand.
_PLUMPING = 0.25  # Of the growth that the grains have no room for, this much still swells them.
_LONG_DAY, _SHORT_DAY = 19.0, 10.0  # Hours of light that cost no speed, and `photoperiod` of it.


@compiled
def ramp(value: float, zero: float, one: float) -> float:
    """0 at `zero`, 1 at `one`, a straight line between them and flat beyond."""
    return min(max((value - zero) / (one - zero), 0.0), 1.0)


@compiled
def degree_days(tmax: float, tmin: float, base: float, ceiling: float) -> float:
    """The day's mean above `base`, with Tmax and Tmin each held between the two limits."""
    return (min(max(tmax, base), ceiling) + min(max(tmin, base), ceiling)) / 2 - base


@compiled
def heat_stress(tmax: float, tmin: float, threshold: float) -> float:
    """Degree days above `threshold`, if the day's temperature runs as a sine from Tmin to Tmax."""
    mean, swing = (tmax + tmin) / 2, (tmax - tmin) / 2
    if tmax <= threshold or tmin >= threshold:
        return max(mean - threshold, 0.0)
    hot_angle = math.acos((threshold - mean) / swing)
    return ((mean - threshold) * hot_angle + swing * math.sin(hot_angle)) / math.pi


@compiled
def vernalising(mean: float) -> float:
    """How much of a day of vernalisation a mean temperature gives: all of it from 0 to 7 degC."""
    return min(ramp(mean, -5.0, 0.0), ramp(mean, 15.0, 7.0))


@compiled
def develop(
    field: Record, species: Species, cultivar: Cultivar, day: Record, heat: float, stress: float
) -> float:
    """The day's advance in stage, from `heat` degree days and the day's heat `stress`.

    It is the reciprocal of the days that the stage would last if every day were like this one.
    """
    if field.stage >= FLOWERING:
        return heat * (1 + species.heat_haste * stress) / cultivar.to_ripeness
    if field.stage >= ELONGATING:
        return heat / (cultivar.to_flowering * (1 - species.elongation_share))
    speed = 1.0
    if field.cold_days < cultivar.vernalisation:
        mean = (day.tmax + day.tmin) / 2
        field.cold_days += vernalising(mean)
        speed = ramp(field.cold_days, 0.0, cultivar.vernalisation)
    if field.stage < EMERGED:
        # This stage is short, so its overshoot would be a large share of the next.
        return min(heat / species.emergence, EMERGED - field.stage)
    shortness = max(_LONG_DAY - day.daylight, 0.0) / (_LONG_DAY - _SHORT_DAY)
    speed *= max(1 - cultivar.photoperiod * shortness**2, 0.0)
    return heat * speed / (cultivar.to_flowering * species.elongation_share)


@compiled
def grow_leaves(
    field: Record, species: Species, full: float, heat: float, advance: float, supply: float
) -> None:
    """Logistic growth towards the `full` canopy until flowering; loss to age and to drought.

    `supply` is the roots' supply of water over the demand.
    """
    if field.stage < FLOWERING:
        limit = full * field.stand * (species.early_canopy if field.stage < ELONGATING else 1.0)
        room = max(1 - field.leaf_area / limit, 0.0)
        expansion = min(supply / _FULL_EXPANSION, 1.0)
        change = species.leaf_growth * heat * room * expansion
    else:
        change = -4 * advance * (field.stage - FLOWERING) ** 2
    change -= species.drought_senescence * (1 - field.water_factor)
    field.leaf_area = max(field.leaf_area * (1 + change), species.seedling_leaf_area)


@compiled
def grow_roots(field: Record, species: Species, heat: float) -> None:
    """Roots go down with the degree days, so an early cultivar of maize has shallower ones."""
    if field.stage < species.root_end:
        field.root_depth = min(field.root_depth + species.root_growth * heat, LAYERS * LAYER_MM)


@compiled
def photosynthesis(species: Species, day: Record, cover: float) -> float:
    """New dry matter (kg/ha) from the light caught, slowed by cold or heat, given water."""
    daytime = 0.75 * day.tmax + 0.25 * day.tmin
    comfort = min(
        ramp(daytime, species.growth_zero, species.growth_low),
        ramp(daytime, species.growth_limit, species.growth_high),
    )
    light = _LIGHT_SHARE * day.srad * cover
    return _KG_HA_PER_G_M2 * species.radiation_use * light * comfort


@compiled
def set_and_fill_grain(
    field: Record, species: Species, full: float, growth: float, advance: float
) -> None:
    """Growth around flowering makes room for grain; later growth and reserves fill it."""
    start, end = field.stage, field.stage + advance
    setting = max(min(end, species.set_end) - max(start, species.set_start), 0.0)
    filling = max(min(end, RIPE) - max(start, species.set_end), 0.0)
    field.biomass += growth
    field.reserves += growth * (1.0 if start >= species.set_end else species.reserve_share)
    if setting > 0:
        field.grain_room += species.grain_per_growth * growth * setting / advance
        field.set_water += field.water_factor * setting / (species.set_end - species.set_start)
        if end >= species.set_end:
            # An ear holds only so much, and each further grain is harder to set.
            most = species.grain_limit * full * field.stand
            ears = field.grain_room / (1 + (field.grain_room / most) ** 4) ** 0.25
            field.grain_room = ears * math.pow(field.set_water, species.drought_exponent)
    if filling > 0:
        wanted = field.grain_room * field.fertility * filling / (RIPE - species.set_end)
        wanted += _PLUMPING * field.fertility * min(max(growth - wanted, 0.0), wanted)
        moved = min(wanted, field.reserves)
        field.reserves -= moved
        field.grain += moved * field.sound
