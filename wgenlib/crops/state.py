"""The records that the compiled loops read and change.

A record is a row of a structured array. Compiled code reads `field.stage` from one as Python does
from an object, and at no cost.
"""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np

from wgenlib.crops.soil import LAYERS, Soil

Record = Any

# A day's weather. Potential evaporation (mm) is given for bare soil and for a closed canopy.
# `dryness` is the air's deficit of vapour pressure by day (kPa).
_WEATHER = "tmax", "tmin", "rain", "srad", "bare", "covered", "daylight", "dryness"
DAY = np.dtype([(name, float) for name in _WEATHER])

# Totals since sowing, in mm: two ways in, and four ways out.
BUDGET = ("rain", "irrigation", "runoff", "drainage", "evaporation", "transpiration")

FIELD = np.dtype(
    [
        ("water", float, LAYERS),  # mm above wilting point
        ("sowing_water", float, LAYERS),
        ("reach", float, LAYERS),  # the share of a rooted layer's water that can be taken in a day
        ("surface_water", float),  # mm that can still evaporate in the first stage
        ("dried", float),  # mm evaporated in the second
        *((name, float) for name in BUDGET),
        ("stage", float),
        ("cold_days", float),
        ("recent_temperature", float),
        ("leaf_area", float),  # green, m2 per m2
        ("shade", float),  # the share of the ground that leaves have covered
        ("root_depth", float),  # mm
        ("water_factor", float),  # today's transpiration over demand
        ("biomass", float),  # the next four are dry matter, kg/ha
        ("reserves", float),
        ("grain_room", float),
        ("grain", float),
        ("set_water", float),  # the mean water factor while grain is set
        ("fertility", float),  # the share of flowers that frost has spared
        ("sound", float),  # the share of grain that heat, disease and waterlogging have spared
        ("stand", float),  # the share of plants alive
        ("hardiness", float),  # 0 to 1
        ("snow", float),  # mm of water
        ("days", int),  # since sowing
        ("flowering", int),  # days from sowing; 0 until then
        ("outcome", int),
        ("carried", bool),  # whether the water at sowing came from the crop before
    ],
    align=True,
)

OUTCOMES = ("no weather", "ripe", "unripe", "killed", "engine failed", "estimated")
NO_WEATHER, RIPENED, UNRIPE, KILLED, ENGINE_FAILED, ESTIMATED = range(len(OUTCOMES))


@lru_cache(maxsize=256)
def as_record(parameters: Any) -> Record:
    """The numbers of a frozen dataclass, as floats under the same names."""
    values = {k: v for k, v in asdict(parameters).items() if not isinstance(v, str | tuple)}
    layout: list[tuple] = [(name, float) for name in values]
    if isinstance(parameters, Soil):
        values["capacity"] = parameters.capacity
        layout.append(("capacity", float, LAYERS))
    return np.rec.array([tuple(values.values())], dtype=layout)[0]
