"""What `multisite` gives up on a large network, where each station is made from its partners."""

from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import xarray as xr

from validation.made_up import one_region
from validation.scorecard import YEARS, side_by_side
from wgenlib import Multisite, load_box, read_weather, scorecard, screen_weather
from wgenlib.generators.multisite import neighbours, pairs

REAL = "iowa", "germany", "climates/colorado", "climates/new-mexico", "climates/florida"
AMERICAN = [
    *(f"climates/{name}" for name in ("sacramento", "colorado", "new-mexico", "florida")),
    *(f"thesis-stations/{name}" for name in ("kansas", "iowa", "dakotas")),
    "iowa",
]
STATIONS, SCORED = 1000, 125  # A thousand years of them all would fill 12 GB.


def tables(records: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    cards = {}
    for name in REAL:
        weather = load_box(records / name).weather
        few = weather.sizes["station"] // 3
        cards[f"{Path(name).name}, {few} partners"] = _as_if_large(weather, few)
    joined = screen_weather(_joined([read_weather(records / name) for name in AMERICAN]))
    cards[f"{joined.sizes['station']} American"] = _as_if_large(joined, neighbours.PARTNERS)

    record, scored = one_region(STATIONS), {"station": slice(SCORED)}
    made = xr.concat((part.isel(scored) for part in Multisite.fit(record).stream(YEARS)), "time")
    cards[f"{STATIONS:,} synthetic"] = scorecard(record.isel(scored), made)
    yield "partners", side_by_side(cards)


def _as_if_large(weather: xr.Dataset, few: int) -> pd.DataFrame:
    with patch.object(pairs, "MOST_FOR_ALL_PAIRS", 0), patch.object(neighbours, "PARTNERS", few):
        return scorecard(weather, Multisite.fit(weather).generate(YEARS))


def _joined(networks: list[xr.Dataset]) -> xr.Dataset:
    every = xr.concat([n[["tmax", "tmin", "precip"]] for n in networks], "station", join="outer")
    return every.drop_duplicates("station").sel(time=slice("1971", "2010"))
