"""How much rain falls at a wet station, from three hidden normal fields.

    z: the storm. A station is wet above its threshold; how far above is its `depth`.
    g: how generous the storm is.
    e: local luck, which only close neighbours share.

    strength = a * depth + b * g
    score = TIE * min(strength, core) + sqrt(1 - TIE^2) * e

The amount has the same rank as the score. So rain tapers towards a storm's edge; but within its
core, where the heaviest rain falls is a local matter, and not every station floods at once.

z is fitted to *whether* it rains. g is then fitted to what that leaves unexplained in *how much*,
between stations and from one day to the next.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from wgenlib.compiled import compiled
from wgenlib.generators.multisite.hidden import curve_value
from wgenlib.generators.multisite.pairs import AllPairs
from wgenlib.stats import latent
from wgenlib.stats.harmonics import smooth_months
from wgenlib.stats.marginals import Z_LOW, Z_WEIGHT, Z
from wgenlib.weather import TRACE_MM

TIE = 0.85
GENEROSITY = 0.7  # b: the storm's generosity and the station's depth in it count about alike.
PATCHINESS = 12  # e's correlation is z's to this power.
_NOISE = float(np.sqrt(1 - TIE**2))
_DEPTH_STRETCH = 4.0  # Depth changes fastest at the threshold, so its table is finest there.
_G_NODES, _G_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_G_TERMS = 4
_MEMORY_LIMITS = -0.4, 0.8


class RainTables(NamedTuple):
    """By month and station: the wet threshold, and curves of rain, depth and wet-day amount."""

    threshold: np.ndarray
    curves: np.ndarray
    depth: np.ndarray  # Times a.
    amount: np.ndarray
    core: float
    generosity: float

    @classmethod
    def of_model(cls, p: xr.Dataset) -> "RainTables":
        """From a generator's parameters. Those of format 1 have no g."""
        generosity = float(p.get("generosity", 0))
        return cls.of(p.curve.values[:, 0], p.wet_share.values, float(p.core), generosity)

    @classmethod
    def of(
        cls, curves: np.ndarray, wet_share: np.ndarray, core: float, generosity: float = GENEROSITY
    ) -> "RainTables":
        """From the curves of all days' rain, whose distribution any `core` leaves unchanged."""
        share = np.clip(wet_share, 1e-12, 1 - 1e-6)[..., None]
        threshold = -special.ndtri(share)
        above = threshold + np.maximum((Z - Z_LOW) / _DEPTH_STRETCH, 1e-3) ** 2
        depth = np.minimum(-special.ndtri(special.ndtr(-above) / share), Z[-1])
        # The chance that a wet day's score exceeds each value of Z.
        exceedance = special.ndtr((TIE * np.minimum(Z, core) - Z[:, None]) / _NOISE) @ Z_WEIGHT
        level = -special.ndtri(share * np.clip(exceedance, 1e-12, 1))
        amount = np.array([np.interp(level[i], Z, curves[i]) for i in np.ndindex(wet_share.shape)])
        curves, depth, amount = (
            np.array(table.reshape(depth.shape), np.float32, order="C")
            for table in (curves, depth * np.sqrt(1 - generosity**2), amount)
        )
        return cls(threshold[..., 0], curves, depth, amount, core, generosity)


@compiled
def rain_field(
    tables: RainTables, month: np.ndarray, z: np.ndarray, g: np.ndarray, e: np.ndarray
) -> np.ndarray:
    """Rain (mm), from the three hidden fields `(time, station)`."""
    threshold, curves, depths, amounts, core, generosity = tables
    rain = np.empty(z.shape)
    for t, m in enumerate(month):
        for j in range(z.shape[1]):
            above = z[t, j] - threshold[m, j]
            if above <= 0:
                drizzle = curve_value(curves, m, j, z[t, j])
                rain[t, j] = drizzle if drizzle >= TRACE_MM / 2 else 0.0
            else:
                depth = curve_value(depths, m, j, Z_LOW + _DEPTH_STRETCH * np.sqrt(above))
                strength = min(depth + generosity * g[t, j], core)
                rain[t, j] = curve_value(amounts, m, j, TIE * strength + _NOISE * e[t, j])
    return rain


def rain_terms(tables: RainTables, power: float) -> np.ndarray:
    """Hermite coefficients of `rain ** power`: `(month, station, order in z, order in g)`.

    They are scaled by the standard deviation, and the constant is set to zero. Local luck is
    averaged out, so their squares add up to less than 1.
    """
    luck = np.exp(-(((Z[:, None] - Z) / _NOISE) ** 2) / 2)
    expected = tables._replace(
        curves=tables.curves**power,
        amount=(tables.amount**power @ (luck / luck.sum(axis=0))).astype(np.float32),
    )
    stations = tables.threshold.shape[1]
    z, g = (
        np.repeat(grid.reshape(-1, 1), stations, axis=1).astype(np.float32)
        for grid in np.meshgrid(Z, _G_NODES, indexing="ij")
    )
    in_z = latent.hermite_basis(Z, latent.TERMS + 1) * Z_WEIGHT[:, None]
    in_g = latent.hermite_basis(_G_NODES, _G_TERMS) * (_G_WEIGHTS / _G_WEIGHTS.sum())[:, None]
    terms = np.empty((12, stations, latent.TERMS + 1, _G_TERMS))
    for m in range(12):
        surface = rain_field(expected, np.full(len(z), m), z, g, 0 * g)
        terms[m] = in_z.T @ surface.T.reshape(stations, len(Z), -1) @ in_g
    terms[..., 0, 0] = 0
    variance = expected.curves**2 @ Z_WEIGHT - (expected.curves @ Z_WEIGHT) ** 2
    return terms / np.sqrt(np.maximum(variance, 1e-12))[..., None, None]


def luck_correlation(storm: np.ndarray) -> np.ndarray:
    """e's correlation between stations, given z's."""
    return storm**PATCHINESS


def generosity_correlation(
    terms: np.ndarray, storm: np.ndarray, seen: np.ndarray, pairs: AllPairs
) -> np.ndarray:
    """g's correlation between stations, in a month.

    With z's at `storm`, it gives the output that has these `rain_terms` its `seen` correlation.
    """
    in_g = np.zeros((_G_TERMS, *storm.shape))
    for order in np.moveaxis(terms, 1, 0)[::-1]:  # Mehler's formula in z, by Horner's rule.
        in_g = in_g * storm + latent.products_of(order.T, pairs.partners)
    in_g[0] += _from_luck(terms, pairs) * luck_correlation(storm)
    shared = np.clip(latent.solve_polynomial(in_g, seen, start=storm / 2), -0.3, 0.995)
    # It cannot be measured between two stations that are seldom wet together.
    return pairs.complete(np.where(in_g[1] > 0.002, shared, np.nan))


def storm_correlation(
    terms: np.ndarray, storm: np.ndarray, seen: np.ndarray, pairs: AllPairs
) -> np.ndarray:
    """z's correlation between stations, moved from that of wet days towards that of amounts.

    g cannot always make up the whole difference between the two. What is left is split evenly.
    """
    generosity = generosity_correlation(terms, storm, seen, pairs)
    in_z = np.zeros((terms.shape[1], *storm.shape))
    for order in np.moveaxis(terms, 2, 0)[::-1]:
        in_z = in_z * generosity + latent.products_of(order.T, pairs.partners)
    in_z[PATCHINESS] += _from_luck(terms, pairs)
    for_amounts = latent.solve_polynomial(in_z, seen, start=storm)
    moved = np.where(np.isnan(for_amounts), storm, (storm + for_amounts) / 2)
    return pairs.complete(moved)


def _from_luck(terms: np.ndarray, pairs: AllPairs) -> np.ndarray:
    spread = np.sqrt(np.maximum(1 - np.sum(terms**2, axis=(1, 2)), 0))
    return latent.products_of(spread, pairs.partners)


def lag_one_terms(terms: np.ndarray, persistence: np.ndarray) -> np.ndarray:
    """`(month, station, order in g)`: the output's lag-1 correlation, as a polynomial in g's."""
    powers = persistence[..., None] ** np.arange(terms.shape[2])
    return np.einsum("mjnk,mjn->mjk", terms**2, powers)


def generosity_memory(lag_terms: np.ndarray, seen: np.ndarray, wet_share: np.ndarray) -> np.ndarray:
    """By month, g's lag-1 correlation, pooled over the stations and the neighbouring months."""
    weight = np.where(np.isfinite(seen), wet_share, 0)[..., None]
    pooled = smooth_months(np.sum(weight * lag_terms, axis=1))
    wanted = smooth_months(np.sum(weight[..., 0] * np.nan_to_num(seen), axis=1))
    total = np.maximum(smooth_months(weight.sum(axis=(1, 2))), 1e-9)
    memory = latent.solve_polynomial(pooled.T / total, wanted / total, start=np.zeros(12))
    return np.clip(memory, *_MEMORY_LIMITS)
