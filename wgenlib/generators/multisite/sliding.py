"""The repaired inverse's daily loops: slide a hidden field until its weather has a given mean."""

import numpy as np

from wgenlib.compiled import compiled
from wgenlib.generators.multisite.amounts import RainTables, rain_field
from wgenlib.generators.multisite.hidden import curve_value
from wgenlib.weather import TRACE_MM

_FARTHEST_SLIDE, _HALVINGS = 9.0, 12
# A wetter box also has heavier cells. Chosen so that annual maxima suit Iowa and Germany alike.
_DEEPENING = 0.2


@compiled
def match_rain(
    z: np.ndarray,
    g: np.ndarray,
    e: np.ndarray,
    month: np.ndarray,
    box_rain: np.ndarray,
    weights: np.ndarray,
    pattern: np.ndarray,
    tables: RainTables,
) -> np.ndarray:
    """Slide each day's `z`, in place, until its rain averages to the box's; returns the rain."""
    rain = np.zeros(e.shape)
    level, luck = np.empty((2, 1, len(weights)))
    for t, m in enumerate(month):
        # A dry box needs only to be dry enough, so its day never slides up.
        low, high = -_FARTHEST_SLIDE, _FARTHEST_SLIDE if box_rain[t] > 0 else 0.0
        for step in range(_HALVINGS + 1):
            slide, total = (low + high) / 2 if step < _HALVINGS else high, 0.0
            for j in range(len(weights)):
                level[0, j] = z[t, 0, j] + slide * pattern[m, 0, j]
                luck[0, j] = e[t, j] + _DEEPENING * slide
            made = rain_field(tables, month[t : t + 1], level, g[t : t + 1], luck)
            for j in range(len(weights)):
                rain[t, j] = made[0, j]
                total += weights[j] * rain[t, j]
            if total < (box_rain[t] if box_rain[t] > 0 else TRACE_MM):
                low = slide
            else:
                high = slide
        for j in range(len(weights)):  # A month that is rainless in the record gets even rain.
            rain[t, j] = rain[t, j] * box_rain[t] / total if total > 0 else box_rain[t]
            for q in (1, 2):
                z[t, q, j] += slide * pattern[m, q, j]
    return rain


@compiled
def match_mean(
    z: np.ndarray,
    q: int,
    month: np.ndarray,
    target: np.ndarray,
    weights: np.ndarray,
    pattern: np.ndarray,
    curves: np.ndarray,
    offset: np.ndarray,
    scale: np.ndarray,
) -> np.ndarray:
    """The same for quantity `q`, whose `offset` and `scale` are given by time and station."""
    values = np.empty(offset.shape)
    for t, m in enumerate(month):
        low, high = -_FARTHEST_SLIDE, _FARTHEST_SLIDE
        for _ in range(_HALVINGS):
            slide, total = (low + high) / 2, 0.0
            for j in range(len(weights)):
                level = z[t, q, j] + slide * pattern[m, q, j]
                values[t, j] = offset[t, j] + scale[t, j] * curve_value(curves, m, j, level)
                if weights[j] > 0:
                    total += weights[j] * values[t, j]
            low, high = (slide, high) if total < target[t] else (low, slide)
        for j in range(len(weights)):
            z[t, 2, j] += slide * pattern[m, 2, j]
    return values
