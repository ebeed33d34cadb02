"""Synthetic stand-ins for the 1986 climate-model runs, which are lost.

`data/standins/runs.csv` holds what the thesis's text fixes and what we had to assume.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from wgenlib.builtin.thesis import THESIS_BOXES, published_autoregression
from wgenlib.days import Days, lagged
from wgenlib.generators.wilks1986.box import BoxGenerator
from wgenlib.generators.wilks1986.box_fit import STATES, TEMPERATURES, box_parameters
from wgenlib.io.bundled import published_table
from wgenlib.scenarios.from_runs import remove_drift
from wgenlib.stats.harmonics import daily_from_monthly
from wgenlib.weather import TRACE_MM, station_coords

_YEARS = 12
_DRIFT_DEGC = 1.0  # The doubled-CO2 run was still warming.


def run_generator(table: pd.DataFrame, box: int, doubled: bool) -> BoxGenerator:
    """The generator behind a stand-in run, from one box's rows of `runs.csv`."""
    phi, covariance, doubled_covariance = published_autoregression(box)
    p01, scale = table["p01"].to_numpy(), table[[f"scale_after_{s}" for s in STATES]].to_numpy()
    shift = table["control_bias"].to_numpy()
    if doubled:
        p01 = special.expit(special.logit(p01) + table["p01_change"].to_numpy())
        scale = scale * np.column_stack([np.ones(12), table["wet_scale_factor"]])
        shift, covariance = shift + table["warming"].to_numpy(), doubled_covariance

    def cycle(suffix: str) -> np.ndarray:
        means = table[[name + suffix for name in TEMPERATURES]].to_numpy()
        return daily_from_monthly(means + shift[:, None])

    parameters = box_parameters(
        p01,
        table["p10"].to_numpy(),
        table["theta"].to_numpy(),
        table[[f"shape_after_{s}" for s in STATES]].to_numpy(),
        scale,
        cycle(""),
        np.array([cycle(f"_{state}") for state in STATES]),
        phi,
        covariance,
    )
    lat, lon = THESIS_BOXES[box].bounds.centre
    place = pd.DataFrame({"lat": lat, "lon": lon, "elevation": THESIS_BOXES[box].height}, ["box"])
    return BoxGenerator(parameters.assign_coords(station_coords(place)).assign_attrs(source=""))


def standin_runs(box: int) -> tuple[xr.Dataset, xr.Dataset]:
    """Twelve years each of a control run and of a drifting doubled-CO2 run."""
    return standin_run(box, False), standin_run(box, True)


def standin_run(box: int, doubled: bool) -> xr.Dataset:
    """One of `standin_runs`."""
    generator = run_generator(published_table("standins/runs").query("box == @box"), box, doubled)
    run = remove_drift(generator.generate(_YEARS, seed=10 * box + doubled))
    _match_parameters(run, generator)
    if doubled:
        for variable in TEMPERATURES:
            run[variable].values[:, 0] += np.linspace(-_DRIFT_DEGC, 0, run.sizes["time"])
    source = f"the synthetic stand-in {'doubled-CO2' if doubled else 'control'} run for Box {box}"
    return run.assign_attrs(source=source, notes="", undated=1)


def _match_parameters(run: xr.Dataset, generator: BoxGenerator) -> None:
    """Take sampling error out of mean temperature and rain, in place.

    The thesis reports what its twelve years gave, so ours should give that too, whatever the seed.
    """
    p, days, rain = generator.parameters, Days.of(run.time), run.precip.values[:, 0]
    after_wet = lagged(rain) > 0
    for month, state in np.ndindex(12, 2):
        use = (days.month == month) & (rain > 0) & (after_wet == state)
        shape, scale = p.gamma_shape.values[month, state], p.gamma_scale.values[month, state]
        level = (rain[use].argsort(kind="stable").argsort() + 0.5) / use.sum()
        rain[use] = np.maximum(scale * special.gammaincinv(shape, level), TRACE_MM)
    totals = np.bincount(days.month, rain) / _YEARS
    rain *= (generator.rain_climate()["total_mm"].to_numpy() / totals)[days.month]
    rain[rain > 0] = np.maximum(rain[rain > 0], TRACE_MM)
    for index, name in enumerate(TEMPERATURES):
        error = run[name].values[:, 0] - p.box_cycle.values[days.day, index]
        monthly_error = np.bincount(days.month, error) / np.bincount(days.month)
        run[name].values[:, 0] -= daily_from_monthly(monthly_error)[days.day]
