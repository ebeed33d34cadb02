"""A day in the soil: runoff, drainage, evaporation and uptake by roots. Water is in mm."""

import math

import numpy as np

from wgenlib.compiled import compiled
from wgenlib.crops.soil import LAYER_MM, LAYERS, Soil
from wgenlib.crops.state import Record

_EVAPORATING_LAYERS = 2
_ROOT_THINNING_MM = 1200.0  # Over this depth, roots thin out by a factor of e.
_ROOT_DENSITY = np.exp(-np.arange(LAYERS) * LAYER_MM / _ROOT_THINNING_MM)
_WATCHED_LAYERS = 6  # An irrigator judges by the top 60 cm.
_DRY_SHARE, _DRY_SHARE_IF_SHORT = 0.5, 0.2  # Of their capacity. A thirsty crop is watered sooner.
IRRIGATION_MM = 25.0


@compiled
def infiltration(rain: float, max_infiltration: float) -> float:
    """The part of a day's rain that soaks in, given Amax in mm/h: (B.8), reconstructed."""
    if rain == 0:
        return 0.0
    return rain * (1 - math.exp(-24 * max_infiltration / rain))


@compiled
def receive_rain(field: Record, soil: Soil, rain: float) -> None:
    """Split the rain into runoff and water that soaks in."""
    if rain > 0:
        soaked = infiltration(rain, soil.max_infiltration)
        field.rain += rain
        field.runoff += rain - soaked
        _soak(field, soil, soaked)


@compiled
def _soak(field: Record, soil: Soil, amount: float) -> None:
    """Wet the surface, then fill the layers from the top. What passes the last one drains."""
    surplus = max(field.surface_water + amount - soil.stage_one, 0.0)
    field.surface_water += amount - surplus
    field.dried = max(field.dried - surplus, 0.0)
    for layer in range(LAYERS):
        held = min(amount, soil.capacity[layer] - field.water[layer])
        field.water[layer] += held
        amount -= held
        if amount <= 0:
            return
    field.drainage += amount


@compiled
def evaporate(field: Record, soil: Soil, potential: float) -> None:
    """Ritchie's two stages: U mm as fast as energy allows, then a total of c sqrt(days)."""
    first = min(potential, field.surface_water)
    field.surface_water -= first
    # If dried = c sqrt(t) today, then tomorrow it is sqrt(dried^2 + c^2).
    second = min(potential - first, math.sqrt(field.dried**2 + soil.stage_two**2) - field.dried)
    field.dried += second
    wanted = first + second
    for layer in range(_EVAPORATING_LAYERS):
        taken = min(wanted, field.water[layer])
        field.water[layer] -= taken
        field.evaporation += taken
        wanted -= taken


@compiled
def _rooted(field: Record, layer: int) -> float:
    return min(max(field.root_depth / LAYER_MM - layer, 0.0), 1.0)


@compiled
def start_roots(field: Record, soil: Soil, depth: float, uptake: float) -> None:
    """Roots take from a layer in proportion to its wetness, and never over half in a day."""
    field.root_depth = depth
    for layer in range(LAYERS):
        field.reach[layer] = uptake * _ROOT_DENSITY[layer] / max(soil.capacity[layer], 2 * uptake)


@compiled
def transpire(field: Record, demand: float) -> float:
    """Meet as much of `demand` as the roots can. Returns their supply over that demand."""
    if demand <= 0:
        return math.inf
    tip = min(int(field.root_depth / LAYER_MM), LAYERS - 1)  # The one layer that is partly rooted.
    supply = at_tip = _rooted(field, tip) * field.reach[tip] * field.water[tip]
    for layer in range(tip):
        supply += field.reach[layer] * field.water[layer]
    if supply > 0:
        used = min(demand / supply, 1.0)
        for layer in range(tip):
            field.water[layer] -= used * field.reach[layer] * field.water[layer]
        field.water[tip] -= used * at_tip
        field.transpiration += used * supply
    return supply / demand


@compiled
def irrigate(field: Record, soil: Soil) -> None:
    """Water, without runoff, if the top 60 cm of roots are half dry or the crop went short."""
    capacity = room = 0.0
    for layer in range(_WATCHED_LAYERS):
        capacity += _rooted(field, layer) * soil.capacity[layer]
        room += _rooted(field, layer) * (soil.capacity[layer] - field.water[layer])
    if room > capacity * (_DRY_SHARE if field.water_factor == 1 else _DRY_SHARE_IF_SHORT):
        field.irrigation += IRRIGATION_MM
        _soak(field, soil, IRRIGATION_MM)
