"""What `multisite` gives up on a large network, where each station is made from its partners."""

from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import xarray as xr

from validation.made_up import one_region
from validation.scorecard import YEARS, side_by_side
from wgenlib import Multisite, load_box, scorecard
from wgenlib.generators.multisite import neighbours, pairs

REAL = "iowa", "germany", "climates/colorado", "climates/new-mexico", "climates/florida"
STATIONS, SCORED = 1000, 125  # A thousand years of them all would fill 12 GB.


def tables(records: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    cards = {}
    for name in REAL:
        weather = load_box(records / name).weather
        few = weather.sizes["station"] // 3
        with (
            patch.object(pairs, "MOST_FOR_ALL_PAIRS", 0),
            patch.object(neighbours, "PARTNERS", few),
        ):
            made = Multisite.fit(weather).generate(YEARS)
        cards[f"{Path(name).name}, {few} partners"] = scorecard(weather, made)

    record, scored = one_region(STATIONS), {"station": slice(SCORED)}
    made = xr.concat((part.isel(scored) for part in Multisite.fit(record).stream(YEARS)), "time")
    cards[f"{STATIONS:,} synthetic"] = scorecard(record.isel(scored), made)
    yield "partners", side_by_side(cards)
