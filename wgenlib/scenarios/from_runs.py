"""A scenario from a climate model's control and future runs."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from wgenlib.days import Days
from wgenlib.errors import InputError, require_whole
from wgenlib.generators.wilks1986.box import BoxGenerator
from wgenlib.generators.wilks1986.box_fit import TEMPERATURES
from wgenlib.remember import remembered
from wgenlib.scenario import Scenario
from wgenlib.scenarios.monthly import monthly_changes, weights_of
from wgenlib.scenarios.significant import significant_changes
from wgenlib.stats.harmonics import harmonic_basis
from wgenlib.stats.regression import fit_linear
from wgenlib.weather import notes_of, period_of, require_record, with_notes

Runs = xr.Dataset | Sequence[xr.Dataset]


def remove_drift(run: xr.Dataset) -> xr.Dataset:
    """Take the linear trend out of a run's temperatures, leaving them at its last day's level."""
    days = Days.of(run.time)
    before_end = np.arange(1.0 - len(days), 1.0)
    # Fitted with the annual cycle, or starting in January would itself look like a trend.
    design = np.column_stack([before_end, harmonic_basis(days.day, 3)])
    level = run.copy(deep=True)
    for name in TEMPERATURES:
        values = run[name].values[:, 0]
        slope = fit_linear(design, values)[0]
        level[name].values[:, 0] = values - slope * before_end
    return with_notes(level, "The future run's drift was removed, to its last day's level.")


@remembered
def scenario_from_runs(
    control: Runs,
    future: Runs,
    *,
    detrend: bool = False,
    level: float = 0.05,
    shrink: bool = True,
    tests: str = "thesis",
    gamma: str = "scale",
    resample: int | None = None,
) -> Scenario:
    """Measure the change between runs of a model, each as weather at one station.

    For several models or members, give two lists in the same order, or one control and a list of
    futures; the result is the models' mean change. Monthly changes are smoothed and shrunk as far
    as their sampling noise warrants, unless `shrink` is off. `resample` is a seed with which each
    run's years are first redrawn: the spread over seeds shows that noise.

    `Wilks1986` takes its own changes instead: mean temperature, and the parameters that differ at
    `level` by the `tests` of `compare_runs`. With `gamma="mean"` it changes the mean amount of
    rain, the variant in section 3.5.1, and not the gamma's scale after wet days.

    Set `detrend` only for a run still drifting towards equilibrium: on a period of a transient run
    it would give the climate of the period's end.
    """
    pairs = paired(control, future)
    first, last = pairs[0]
    if detrend:
        pairs = [(old, remove_drift(new)) for old, new in pairs]
    source = " against ".join(run.attrs.get("source", "a model run") for run in (last, first))
    if len(pairs) > 1:
        source = f"the mean of {len(pairs)} pairs of runs, the first being {source}"
    attrs = {"source": source, "synthetic": int(last.attrs.get("synthetic", 0))}
    if np.isfinite(place := np.append(first.lat.values, first.lon.values)).all():
        attrs["place"] = place
    if not first.attrs.get("undated"):
        attrs["baseline"] = np.mean([period_of(old) for old, _ in pairs], axis=0).astype(int)
    if resample is not None:
        require_whole("resample", resample, 0)
        rng = np.random.default_rng(resample)
        runs = {id(run): run for pair in pairs for run in pair}  # A shared control is drawn once.
        runs = {key: _redrawn(run, rng) for key, run in runs.items()}
        pairs = [(runs[id(old)], runs[id(new)]) for old, new in pairs]
        attrs["source"] = f"{source}, with years redrawn (seed {resample})"

    tested = xr.concat([significant_changes(*pair, level, tests, gamma) for pair in pairs], "pair")
    parameters = monthly_changes(pairs, shrink).parameters.assign(
        tested.weighted(xr.DataArray(weights_of(pairs), dims="pair")).mean("pair")
    )
    notes = [note for pair in pairs for run in pair for note in notes_of(run)]
    if "baseline" in attrs and sum(period_of(last)) < sum(period_of(first)):
        notes.append("The future run is EARLIER than the control. Were the two swapped?")
    scenario = Scenario(with_notes(parameters.assign_attrs(attrs), *notes))
    return _noting_lost_rain(scenario, first)


def resampled_scenarios(control: xr.Dataset, future: xr.Dataset, count: int) -> list[Scenario]:
    """The monthly changes with both runs' years redrawn, `count` times; the same at every call."""
    rng = np.random.default_rng(0)
    pairs = ((_redrawn(control, rng), _redrawn(future, rng)) for _ in range(count))
    return [monthly_changes([pair], shrink=True) for pair in pairs]


def paired(control: Runs, future: Runs) -> list[tuple[xr.Dataset, xr.Dataset]]:
    """Each future run beside its control, once they are known to be fit for a scenario."""
    olds, news = _listed(control), _listed(future)
    if not news or len(olds) not in (1, len(news)):
        raise InputError(
            f"There are {len(olds)} control runs and {len(news)} future ones: give a control for "
            "each future, in the same order, or one for them all."
        )
    for run in (*olds, *news):
        require_record(run)
        if run.sizes["station"] != 1:
            raise InputError("A model run must be one series: choose the cell nearest the box.")
    pairs = list(zip(olds * (len(news) // len(olds)), news, strict=True))
    for old, new in pairs:
        require_one_model(old, new)
    if len(pathways := {new.attrs.get("pathway") or "" for new in news} - {""}) > 1:
        raise InputError(
            f"The future runs follow different pathways ({', '.join(sorted(pathways))}), whose "
            "mean means nothing: make a scenario for each."
        )
    return pairs


def require_one_model(control: xr.Dataset, future: xr.Dataset) -> None:
    """Raise if the two name different models."""
    old, new = control.attrs.get("model"), future.attrs.get("model")
    if old and new and old != new:
        raise InputError(
            f"A control run of {old} is paired with a future run of {new}. Their difference is "
            "not a change of climate: give each model's own control."
        )


def _listed(runs: Runs) -> list[xr.Dataset]:
    if not isinstance(runs, xr.Dataset):
        return [one for run in runs for one in _listed(run)]
    if "member" not in runs.dims:
        return [runs]
    return [runs.isel(member=k, drop=True) for k in range(runs.sizes["member"])]


def _redrawn(run: xr.Dataset, rng: np.random.Generator) -> xr.Dataset:
    """Each year's weather replaced by that of a year drawn at random, date for date."""
    days = Days.of(run.time)
    year, date = days.year - days.year[0], 31 * days.month + run.time.dt.day.values - 1
    step = np.full((year[-1] + 1, 12 * 31), -1)
    step[year, date] = np.arange(len(days))
    drawn, reported = np.arange(len(step)), np.unique(year[run.precip.notnull().values[:, 0]])
    drawn[reported] = rng.choice(reported, len(reported))
    taken = step[drawn[year], date]
    redrawn = run.isel(time=taken).assign_coords(time=run.time)
    return redrawn.where(xr.DataArray(taken >= 0, dims="time"))


def _noting_lost_rain(scenario: Scenario, control: xr.Dataset) -> Scenario:
    """An early warning. The weather's own notes say what a fitted generator made of it."""
    generator = BoxGenerator.fit(control)
    before, after = (g.rain_climate()["total_mm"] for g in (generator, generator.under(scenario)))
    if abs(after.sum() - before @ scenario.monthly["precip_factor"]) <= 0.05 * before.sum():
        return scenario
    note = (
        "The significant changes, which only wilks1986 uses, give another annual rain than the "
        "monthly changes do."
    )
    return Scenario(with_notes(scenario.parameters, note))
