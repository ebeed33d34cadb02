"""Harm from cold: frost in the growing season, and winterkill. Temperatures are in degC."""

from wgenlib.compiled import compiled
from wgenlib.crops.plant import ramp
from wgenlib.crops.species import ELONGATING, Species
from wgenlib.crops.state import Record

_FROST, _STERILE = -2.0, -6.0  # Nights that start to harm, and that leave wheat no flowers.
_EAR_EXPOSED = 2.7  # The stage from which the stem no longer shelters the ear.
_TENDER, _HARDENED = -6.0, -20.0  # Crown temperatures at which wheat starts to die.
_KILLING_RANGE = 10.0  # This much colder than that, all of it dies.
_HARDENING_DAYS, _HARDENING_BELOW = 10.0, 10.0  # Hardiness is lost half as fast as it is gained.
_MELT = 3.0  # mm of snow's water for each degree day
_DEEP_SNOW_MM = 15.0  # Of water. More shelters the crown no better.


@compiled
def frost(field: Record, species: Species, day: Record) -> None:
    """Wheat loses flowers. Maize loses its leaves, and dies once its growing point is exposed."""
    if day.tmin >= _FROST:
        return
    if species.overwinters:
        if _EAR_EXPOSED <= field.stage <= species.set_end:
            field.fertility *= ramp(day.tmin, _STERILE, _FROST)
    elif field.stage < ELONGATING:
        field.leaf_area = species.seedling_leaf_area
    else:
        field.stand = 0.0


@compiled
def winterkill(field: Record, day: Record) -> None:
    """Thin the stand when the crown, sheltered by soil and snow, is colder than it can bear.

    The snow only insulates: its water has already gone into the soil as rain.
    """
    mean = (day.tmax + day.tmin) / 2
    field.snow = field.snow + day.rain if mean < 0 else max(field.snow - _MELT * mean, 0.0)
    hardening = field.stage < ELONGATING and mean < _HARDENING_BELOW
    change = 1 / _HARDENING_DAYS if hardening else -0.5 / _HARDENING_DAYS
    field.hardiness = min(max(field.hardiness + change, 0.0), 1.0)
    crown = 2 + day.tmin * (0.8 - 0.4 * ramp(field.snow, 0.0, _DEEP_SNOW_MM))
    limit = _TENDER + (_HARDENED - _TENDER) * field.hardiness
    spared = ramp(crown, limit - _KILLING_RANGE, limit)
    field.stand *= spared
    field.leaf_area *= spared
