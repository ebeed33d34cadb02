"""From stations to one series for the grid box: Wilks (1986), section 2.2."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
import xarray as xr
from numpy.typing import ArrayLike

from wgenlib.days import Days
from wgenlib.errors import InputError
from wgenlib.stats.harmonics import fit_annual_cycle
from wgenlib.weather import TRACE_MM, make_weather, notes_of, station_table

LAPSE_RATE = 6.5e-3  # degC per metre


class Bounds(NamedTuple):
    """The edges of a box, in degrees north and east. Across the date line, `east` is over 180."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def around(cls, stations: pd.DataFrame, margin: float = 0.25) -> "Bounds":
        """The smallest box that holds the stations, widened by `margin` degrees."""
        lat, lon = stations["lat"], stations["lon"]
        if (lon % 360).max() - (lon % 360).min() < min(lon.max() - lon.min() - 1, 180):
            lon = lon % 360
        edges = lat.min() - margin, lat.max() + margin, lon.min() - margin, lon.max() + margin
        return cls(*map(float, edges))

    @property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude."""
        lon = (self.west + self.east) / 2
        return (self.south + self.north) / 2, lon - 360 * (lon > 180)

    def unwrapped(self, lon: ArrayLike) -> np.ndarray:
        """Longitudes counted as the edges are, so that there is no jump inside the box."""
        lon = np.asarray(lon, float)
        return lon + 360 * ((self.east > 180) & (lon < self.west - 90))

    def contains(self, lat: float, lon: float) -> bool:
        """Whether a point lies inside, or on the edge."""
        return self.south <= lat <= self.north and bool(
            self.west <= self.unwrapped(lon) <= self.east
        )


def nearest_station(
    stations: pd.DataFrame, bounds: Bounds, cells: int = 300
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A fine grid over the box: its latitudes, longitudes, and each cell's nearest station."""
    steps = (np.arange(cells) + 0.5) / cells
    lat, lon = np.meshgrid(
        bounds.south + steps * (bounds.north - bounds.south),
        bounds.west + steps * (bounds.east - bounds.west),
        indexing="ij",
    )
    squeeze = np.cos(np.radians(bounds.centre[0]))
    places = np.column_stack([stations["lat"], bounds.unwrapped(stations["lon"]) * squeeze])
    tree = scipy.spatial.KDTree(places)
    return lat, lon, tree.query(np.stack([lat, lon * squeeze], axis=-1))[1]


def station_weights(stations: pd.DataFrame, bounds: Bounds | None = None) -> pd.Series:
    """The share of the box's area that is nearest to each station (Table 1).

    Stations at one place split their share. Without positions, all weigh the same.
    """
    if len(stations) == 1 or stations[["lat", "lon"]].isna().any(axis=None):
        return pd.Series(1 / len(stations), index=stations.index, name="weight")
    lat, _, owner = nearest_station(stations, bounds or Bounds.around(stations))
    area = np.bincount(owner.ravel(), np.cos(np.radians(lat)).ravel(), minlength=len(stations))
    share = pd.Series(area / area.sum(), index=stations.index, name="weight")
    return share.groupby([stations["lat"], stations["lon"]]).transform("mean")


def mean_height(stations: pd.DataFrame, bounds: Bounds | None = None) -> float:
    """The area-weighted elevation (m) of the stations that have one; zero if none has."""
    weights = station_weights(stations, bounds).where(stations["elevation"].notna(), 0.0)
    total = weights.sum()
    return float((weights * stations["elevation"]).sum() / total) if total else 0.0


def weighted_mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The mean across stations, with weights renormalised over those that reported that day."""
    reporting = np.isfinite(values) @ weights
    return np.nan_to_num(values) @ weights / np.where(reporting > 0, reporting, np.nan)


def station_cycles(weather: xr.Dataset, variable: str) -> np.ndarray:
    """Every station's annual cycle, `(366, station)`; NaN for a station that never reports it."""
    day = Days.of(weather.time).day
    return np.column_stack(
        [
            fit_annual_cycle(day, series).curve if np.isfinite(series).any() else [np.nan] * 366
            for series in weather[variable].values.T
        ]
    )


def box_series(
    weather: xr.Dataset, bounds: Bounds | None = None, height: float | None = None
) -> xr.Dataset:
    """The area-weighted daily series of a box, as weather at one station called `box`.

    Temperatures are moved to `height` (m). What is averaged is each station's departure from its
    own annual cycle, so that a cold station's gap does not warm the box. Rain is scaled likewise,
    so that a wet station's gap does not dry it.
    """
    stations = station_table(weather)
    bounds = bounds or Bounds.around(stations)
    height = mean_height(stations, bounds) if height is None else height
    weights = station_weights(stations, bounds).to_numpy()
    lapse = LAPSE_RATE * (stations["elevation"].fillna(height).to_numpy() - height)
    day = Days.of(weather.time).day

    series = {}
    for name in ("tmax", "tmin"):
        if name in weather:
            cycles = station_cycles(weather, name)
            departure = weighted_mean(weather[name].values - cycles[day], weights)
            series[name] = weighted_mean(cycles + lapse, weights)[day] + departure
    if "precip" in weather:
        rain = weighted_mean(weather.precip.values, weights) * _gap_factor(weather, weights)
        series["precip"] = np.where(rain < TRACE_MM - 1e-6, 0.0, rain)
    if "srad" in weather:
        series["srad"] = weighted_mean(weather.srad.values, weights)

    lat, lon = bounds.centre
    return make_weather(
        weather.time,
        pd.DataFrame({"lat": lat, "lon": lon, "elevation": height}, index=["box"]),
        source=f"box average of {weather.attrs.get('source', 'stations')}",
        synthetic=bool(weather.attrs.get("synthetic", 0)),
        notes=notes_of(weather),
        **series,
    )


def _gap_factor(weather: xr.Dataset, weights: np.ndarray) -> np.ndarray:
    """The whole network's usual rain in each day's month, over that of the stations reporting."""
    rain, month = weather.precip.values, Days.of(weather.time).month
    usual = pd.DataFrame(rain).groupby(month).transform("mean").to_numpy()
    whole = weighted_mean(usual, weights)
    reporting = weighted_mean(np.where(np.isnan(rain), np.nan, usual), weights)
    # Beyond threefold, the stations that report say too little about the rest.
    return np.clip(np.divide(whole, reporting, np.ones(len(rain)), where=reporting > 0), 1 / 3, 3)


def correct_morning_observers(
    weather: xr.Dataset, periods: pd.DataFrame, drop_precip: bool = False
) -> xr.Dataset:
    """Give a morning observer's Tmax to the day before, when it really happened.

    `periods` has the columns `station`, `start` and `end` (dates, inclusive). The thesis also
    treats that rain as missing. Today most volunteers read in the morning, so that is a choice.
    """
    corrected = weather.copy(deep=True)
    ids, time = list(weather.station.values), weather.time.values
    morning = np.zeros(weather.tmax.shape, bool)
    for station, start, end in periods[["station", "start", "end"]].itertuples(index=False):
        if str(station) not in ids:
            raise InputError(f"Morning observer {station!r} is not a station of this record.")
        inside = (time >= np.datetime64(start)) & (time <= np.datetime64(end))
        morning[inside, ids.index(str(station))] = True
    tmax = np.where(morning, np.nan, weather.tmax.values)
    # The day before a period starts keeps its own afternoon reading.
    takes_next = morning[1:] & np.isnan(tmax[:-1])
    tmax[:-1][takes_next] = weather.tmax.values[1:][takes_next]
    corrected.tmax.values = tmax
    if drop_precip:
        corrected.precip.values[morning] = np.nan
    return corrected
