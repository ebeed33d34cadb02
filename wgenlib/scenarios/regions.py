"""Each climate model's rate of change at one place, from summaries by region and on a grid.

The regions give every model's own course through the year, but span continents and seas. The
grid gives the place, but only the models' median and range, by season. So the regional rates are
shifted and stretched until their median and range are the grid's.
"""

import numpy as np
import pandas as pd
import xarray as xr

_BLEND_DEGREES = 2.0  # A region's weight falls by a factor of e over this distance outside it.
_FADE_DEGREES = 5.0  # Beyond the grid's last row, the regional rates take over within this.
_STRETCH_LIMITS = 0.5, 3.0
# A percentage of almost no rain is unstable, so rain changes by no more than this for each degree.
FASTEST_RAIN_RATE = 0.15

_SEASON = (np.arange(12) + 1) % 12 // 3  # December to February first.
_SEASON_MEAN = (np.arange(4)[:, None] == _SEASON) / 3
_TENTS = np.column_stack(
    [np.interp(np.arange(12), [0, 3, 6, 9], unit, period=12) for unit in np.eye(4)]
)
_KEEPING_MEANS = _TENTS @ np.linalg.inv(_SEASON_MEAN @ _TENTS)


def degrees_outside(regions: pd.DataFrame, lat: float, lon: float) -> pd.Series:
    """How far a place is from each region, in degrees of latitude; zero inside it."""
    import shapely  # Slow to import.

    squeeze = np.array([np.cos(np.radians(lat)), 1])
    places = shapely.points([(lon % 360 + turn, lat) for turn in (-360, 0, 360)] * squeeze)

    def distance(corners: str) -> float:
        outline = np.array([corner.split() for corner in corners.split(";")], float)
        return float(shapely.distance(shapely.Polygon(outline * squeeze), places).min())

    return regions["corners_lon_lat"].map(distance)


def rates_at(tables: xr.Dataset, outside: pd.Series, lat: float, lon: float) -> xr.DataArray:
    """`(variable, model, month)`, for each degree of global warming: degC, and log of rain."""
    weight = np.exp(-(outside - outside.min()) / _BLEND_DEGREES)
    regional = tables.regional.weighted(xr.DataArray(weight)).mean("region")
    rates = regional.transpose("variable", "model", "month").values
    low, middle, high = np.quantile(rates @ _SEASON_MEAN.T, [0.1, 0.5, 0.9], axis=1)

    row = float(np.clip(lat, tables.lat.min(), tables.lat.max()))
    trust = max(1 - abs(lat - row) / _FADE_DEGREES, 0)
    local_median, local_range = (
        _on_grid(tables[name], row, lon) for name in ("local_median", "local_range")
    )
    shift = trust * (local_median - middle) @ _KEEPING_MEANS.T
    stretch = np.clip(local_range / (high - low), *_STRETCH_LIMITS) ** trust @ _TENTS.T
    median = np.median(rates, axis=1, keepdims=True)
    temperature, rain = median + shift[:, None] + stretch[:, None] * (rates - median)
    return regional.copy(data=[temperature, rain.clip(-FASTEST_RAIN_RATE, FASTEST_RAIN_RATE)])


def _on_grid(field: xr.DataArray, lat: float, lon: float) -> np.ndarray:
    """`(variable, season)`, by straight lines between the four nearest cells."""
    row = field.interp(lat=lat).transpose("variable", "season", "lon").values
    return np.apply_along_axis(lambda v: np.interp(lon, field.lon.values, v, period=360), -1, row)
