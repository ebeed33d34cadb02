"""The daily loop from sowing to harvest, and the loop over seasons."""

import math

import numpy as np

from wgenlib.compiled import compiled
from wgenlib.crops import cold, harm, plant, water
from wgenlib.crops.cultivars import Cultivar
from wgenlib.crops.options import REFERENCE_CO2_PPM, CropOptions
from wgenlib.crops.soil import LAYERS, Soil
from wgenlib.crops.species import ELONGATING, EMERGED, FLOWERING, RIPE, Species
from wgenlib.crops.state import KILLED, NO_WEATHER, RIPENED, UNRIPE, Record

_SEEDLING_ROOTS_MM = 150.0
_UNDER_STUBBLE = 0.5  # The share of potential evaporation that acts between crops.
# In hot weather (degC) weeds drink too; without them a bare summer would store nearly all its rain.
_WEED_COVER, _WEED_WARMTH, _WEED_ROOTS_MM, _WEED_UPTAKE = 0.25, (22.0, 30.0), 1000.0, 1.0
_USUAL_DRYNESS = 2.0  # kPa. In drier air than this, leaves lose more than radiation explains.
_LAST_PLANTS = 0.05  # A thinner stand is a lost crop.
_HARVESTABLE = FLOWERING + 0.5, RIPE - 0.15  # From none to all: unripe grain is too wet and light.
_RECENT_DAYS = 7  # A cool week ends a season; a cool day does not.


@compiled
def run_seasons(
    fields: np.ndarray,
    diary: np.ndarray,
    days: np.ndarray,
    sowings: np.ndarray,
    start_water: np.ndarray,
    soil: Soil,
    species: Species,
    cultivar: Cultivar,
    options: CropOptions,
    full_canopy: float,
    longest: int,
) -> None:
    """Grow a crop from each index in `sowings`, a year apart, and leave its state in `fields`.

    `fields` starts as zeros. If `diary` has rows, it gets the last season day by day.
    """
    back = 2 if options.fallow else 1  # With fallow, two fields take turns.
    for k, sowing in enumerate(sowings):
        field = fields[k]
        if (options.carry_over or options.fallow) and k >= back:
            before = fields[k - back]
            if before.outcome != NO_WEATHER:
                between = days[sowings[k - back] + before.days : sowing]
                field.carried = _lie_bare(field, before, between, soil)
        if not field.carried:
            _spread_water(field, soil, start_water[k])
        _sow(field, soil, species)
        season = days[sowing : sowing + longest]
        _grow(field, diary, season, soil, species, cultivar, options, full_canopy)
        if field.outcome == NO_WEATHER and field.days == longest:
            field.outcome = UNRIPE
        field.grain *= plant.ramp(field.stage, *_HARVESTABLE)


@compiled
def _spread_water(field: Record, soil: Soil, amount: float) -> None:
    share = min(amount / soil.capacity.sum(), 1.0)
    for layer in range(LAYERS):
        field.water[layer] = share * soil.capacity[layer]
    field.surface_water = 0.0
    field.dried = (1 - share) * soil.capacity[0]


@compiled
def _lie_bare(field: Record, before: Record, days: np.ndarray, soil: Soil) -> bool:
    """Take over the water left by the crop `before`, through `days`. False if they have a gap."""
    for layer in range(LAYERS):
        field.water[layer] = before.water[layer]
    field.surface_water, field.dried = before.surface_water, before.dried
    water.start_roots(field, soil, _WEED_ROOTS_MM, _WEED_UPTAKE)
    for day in days:
        if math.isnan(day.bare):
            return False
        water.receive_rain(field, soil, day.rain)
        water.evaporate(field, soil, _UNDER_STUBBLE * day.bare)
        weeds = _WEED_COVER * plant.ramp((day.tmax + day.tmin) / 2, *_WEED_WARMTH)
        water.transpire(field, weeds * day.covered)
    return True


@compiled
def _sow(field: Record, soil: Soil, species: Species) -> None:
    for layer in range(LAYERS):
        field.sowing_water[layer] = field.water[layer]
    field.rain = field.runoff = field.drainage = field.evaporation = field.transpiration = 0.0
    field.sound = field.stand = field.fertility = field.water_factor = 1.0
    water.start_roots(field, soil, _SEEDLING_ROOTS_MM, species.uptake)
    field.recent_temperature = species.base


@compiled
def _grow(
    field: Record,
    diary: np.ndarray,
    days: np.ndarray,
    soil: Soil,
    species: Species,
    cultivar: Cultivar,
    options: CropOptions,
    full_canopy: float,
) -> None:
    doublings = math.log2(options.co2_ppm / REFERENCE_CO2_PPM)
    vigour, thirst = 1 + species.co2_growth * doublings, 1 - species.co2_saving * doublings
    for day in days:
        if math.isnan(day.bare):
            return
        cover = 1 - math.exp(-species.extinction * field.leaf_area)
        potential = day.bare + cover * (day.covered - day.bare)
        drained_before, stress = field.drainage, 0.0
        if field.stage >= species.set_start:  # Until then, heat does no harm.
            stress = plant.heat_stress(day.tmax, day.tmin, species.heat_threshold)
        water.receive_rain(field, soil, day.rain)
        harm.lose_grain(field, species, soil, day, field.drainage - drained_before, stress)
        if options.irrigation:
            water.irrigate(field, soil)
        field.shade = max(field.shade, cover)  # Dead leaves still shade the soil.
        water.evaporate(field, soil, potential * (1 - field.shade))

        heat = plant.degree_days(day.tmax, day.tmin, species.base, species.ceiling)
        advance = plant.develop(field, species, cultivar, day, heat, stress)
        if field.stage < EMERGED:
            harm.lose_seed(field, species, soil, day)
        else:
            growth = plant.photosynthesis(species, day, cover)
            demand = potential * cover * math.sqrt(day.dryness / _USUAL_DRYNESS)
            demand = thirst * max(demand, growth / species.growth_per_mm)
            supply = water.transpire(field, demand)
            field.water_factor = min(supply, 1.0)
            growth *= vigour * (supply**species.thrift if supply < 1 else 1.0)
            plant.set_and_fill_grain(field, species, vigour * full_canopy, growth, advance)
            plant.grow_leaves(field, species, full_canopy, heat, advance, supply)
            plant.grow_roots(field, species, heat)
            if options.frost:
                cold.frost(field, species, day)
            if options.winterkill and species.overwinters:
                cold.winterkill(field, day)
        field.stage += advance
        field.days += 1
        _note_progress(field, species, day)
        if len(diary):
            diary[field.days - 1] = field
        if field.outcome != NO_WEATHER:
            return


@compiled
def _note_progress(field: Record, species: Species, day: Record) -> None:
    """Record flowering, and how the season ends. Maize stops when the autumn turns too cool."""
    field.recent_temperature += (
        (day.tmax + day.tmin) / 2 - field.recent_temperature
    ) / _RECENT_DAYS
    stalled = field.stage >= ELONGATING and field.recent_temperature < species.base
    if field.stage >= FLOWERING and field.flowering == 0:
        field.flowering = field.days
    if field.stage >= RIPE:
        field.outcome = RIPENED
    elif field.stand < _LAST_PLANTS:
        field.outcome = KILLED
    elif stalled and not species.overwinters:
        field.outcome = UNRIPE
