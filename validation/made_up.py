"""SYNTHETIC networks, larger than any real one at hand."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal

import wgenlib
from wgenlib.weather import station_table

_WAVES = 600
_WIND_KM = 400  # A day, eastwards.


def copies_of(box: str, copies: int) -> xr.Dataset:
    """Unrelated 30-year records of the box, side by side."""
    model = wgenlib.load_box(box).fit()
    parts = [model.generate(30, seed=copy).drop_vars("srad") for copy in range(copies)]
    places = [
        station_table(part).rename(lambda name, n=n: f"{name}-{n}").eval(f"lon = lon + {5 * n}")
        for n, part in enumerate(parts)
    ]
    joined = xr.concat(parts, "station")
    return wgenlib.make_weather(
        joined.time, pd.concat(places), source="copies", synthetic=True, **joined.data_vars
    )


def one_region(stations: int, years: int = 30, width_km: float = 1000, seed: int = 0) -> xr.Dataset:
    """Stations that all share weather, which travels east. No generator of ours makes it.

    A tenth of the station-years are missing, and a fifth of the stations record only rain.
    """
    rng = np.random.default_rng(seed)
    time = pd.date_range("1981", f"{1980 + years}-12-31")
    km = rng.uniform(0, width_km, (stations, 2))

    def field(reach_km: float, memory: float, local: float) -> np.ndarray:
        """A sum of random waves, whose correlation falls off exponentially with distance."""
        waves = rng.standard_normal((_WAVES, 2)) / rng.standard_normal((_WAVES, 1)) / reach_km
        kicks = rng.standard_normal((_WAVES, len(time), 2)) @ [1, 1j] * np.sqrt(1 - memory**2)
        turns = memory * np.exp(-1j * waves[:, 0] * _WIND_KM)
        sizes = np.array(
            [signal.lfilter([1], [1, -a], x) for a, x in zip(turns, kicks, strict=True)]
        )
        phase = waves @ km.T
        shared = (sizes.real.T @ np.cos(phase) - sizes.imag.T @ np.sin(phase)) / np.sqrt(_WAVES)
        return np.sqrt(1 - local) * shared + np.sqrt(local) * rng.standard_normal(shared.shape)

    summer = -np.cos(2 * np.pi * time.day_of_year.values / 365.25)[:, None]
    storm = field(500, 0.7, 0.05)
    depth = np.maximum(storm - 0.7 + 0.15 * summer - 0.4 * (km[:, 0] / width_km - 0.5), 0)
    rain = 12 * depth * np.exp(0.5 * field(100, 0.3, 0.2))
    mean = 12 + 13 * summer - km[:, 1] / 150 + (4 - summer) * field(2000, 0.85, 0.03)
    half_range = 6 * np.exp(0.2 * field(700, 0.6, 0.15) - 0.15 * storm)

    gaps = (rng.random((years, stations)) < 0.1)[time.year - 1981]
    blank = gaps | (rng.random(stations) < 0.2)
    places = pd.DataFrame({"lat": 36 + km[:, 1] / 111, "lon": -102 + km[:, 0] / 85})
    return wgenlib.make_weather(
        time,
        places.rename(lambda number: f"S{number}"),
        source="travelling waves",
        synthetic=True,
        tmax=np.where(blank, np.nan, mean + half_range),
        tmin=np.where(blank, np.nan, mean - half_range),
        precip=np.where(gaps, np.nan, rain.round(1)),
    )
