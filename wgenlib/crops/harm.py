"""Losses that growth does not explain: of seed in a poor seedbed, and of grain to heat and wet."""

from wgenlib.compiled import compiled
from wgenlib.crops.plant import ramp
from wgenlib.crops.soil import Soil
from wgenlib.crops.species import Species
from wgenlib.crops.state import Record

_DRY_SEED_LOSS = 0.01  # For each day in a seedbed with no water to give.
_MOIST_SEEDBED = 0.25  # The share of the top 20 cm's capacity from which seed takes no harm.
_WARM_SEEDBED = 4.0  # The same, in degC above the base temperature.
_LOSS_PER_MM_DRAINED = 0.0004  # A full soil starves roots of air, and washes nitrogen out.
_SLOW_SOIL = 4.0  # Amax (mm/h) of a loam. Soils that are much quicker hardly waterlog.
_WETTING_MM = 20.0  # More rain than this in a day keeps the ears no wetter.


@compiled
def lose_seed(field: Record, species: Species, soil: Soil, day: Record) -> None:
    """Until it emerges, seed rots in cold soil and withers in dry."""
    wetness = (field.water[0] + field.water[1]) / (soil.capacity[0] + soil.capacity[1])
    dry = ramp(wetness, _MOIST_SEEDBED, 0.0)
    cold = ramp((day.tmax + day.tmin) / 2, species.base + _WARM_SEEDBED, species.base)
    field.stand *= 1 - _DRY_SEED_LOSS * dry - species.cold_seed_loss * cold


@compiled
def lose_grain(
    field: Record, species: Species, soil: Soil, day: Record, drained: float, stress: float
) -> None:
    """Take the day's toll of the grain that there is, and of all that is to come."""
    loss = _LOSS_PER_MM_DRAINED * drained * min((_SLOW_SOIL / soil.max_infiltration) ** 2, 1.0)
    if field.stage >= species.set_start:
        loss += species.heat_loss * stress + species.rain_loss * min(day.rain, _WETTING_MM)
    field.sound *= 1 - loss
    field.grain *= 1 - loss
