"""What an engine is given and returns, and the soil properties that only engines need."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from wgenlib.crops.cultivars import Crop
from wgenlib.crops.site import Planting
from wgenlib.crops.soil import LAYER_MM, Soil
from wgenlib.crops.state import NO_WEATHER, UNRIPE
from wgenlib.crops.water import infiltration

# Assumed, by volume. Our soils only count the water between wilting point and field capacity.
WILTING_POINT = 0.12
DRAINABLE = 0.14
_STORM_MM = 50.0  # The two laws of runoff can agree at one amount only; such days shed the most.


class Harvest(NamedTuple):
    """Dry matter in kg/ha; `days` and `flowering` count from sowing, and are 0 if unknown."""

    outcome: int
    grain: float = np.nan
    biomass: float = np.nan
    days: int = 0
    flowering: int = 0


class Season(NamedTuple):
    """Unbroken `DAY` records from the sowing day on, and each layer's water (mm) on that day."""

    days: np.ndarray
    water: np.ndarray
    builtin: Harvest  # how the built-in model fared

    def unfinished(self, crop: Crop) -> int:
        """The outcome of a crop that is still growing on the last day."""
        return UNRIPE if len(self.days) == crop.longest_season else NO_WEATHER


def layer_thickness(soil: Soil) -> np.ndarray:
    """The thickness (mm) of each layer that the soil has."""
    return np.diff(np.append(np.arange(0, 10 * soil.depth_cm, LAYER_MM), 10 * soil.depth_cm))


def curve_number(soil: Soil) -> float:
    """The runoff curve number that sheds as much of a heavy day's rain as (B.8) does."""
    storm = _STORM_MM
    runoff = storm - infiltration(storm, float(soil.max_infiltration))
    retention = 5 * (storm + 2 * runoff - np.sqrt(4 * runoff**2 + 5 * storm * runoff))
    return float(min(25400 / (254 + retention), 98))


def surrogate_date(planting: Planting, days_later: int = 0) -> date:
    """Engines see every season as sown in 2001, since they cannot read far-off years."""
    return date(2001, 1, 1) + timedelta(planting.sowing_day - 1 + days_later)
