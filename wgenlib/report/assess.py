"""`assess`: from a box to its assessment and, if asked, to a brief that can be sent."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import xarray as xr

from wgenlib.assessment.plan import plan_assessment
from wgenlib.assessment.result import Assessment
from wgenlib.assessment.run import run_assessment
from wgenlib.boxes.box import Box
from wgenlib.errors import InputError
from wgenlib.experiments.pool import executor
from wgenlib.io.atomic import replacing
from wgenlib.io.files import Files


def assess(
    box: Box | str | int | Path,
    warming: float | Sequence[float] | None = None,
    control: Files | xr.Dataset | None = None,
    future: Files | xr.Dataset | None = None,
    *,
    out: str | Path | None = None,
    baseline: int | None = None,
    co2_ppm: float | None = None,
    years: int | None = None,
    seed: int = 0,
    pieces: str | Path | None = None,
    client: Any = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Assessment:
    """What levels of global `warming` (by default 2 and 3 degC) mean for a box's weather and crops.

    `control` and `future` are your own model runs, as files or datasets, and `co2_ppm` is their
    future's CO2. With runs, here or in `box.toml`, levels are added only if `warming` names them.
    `baseline` is the year whose climate counts as the present. `years` are simulated for each
    climate model, in multiples of 30.

    With `out`, that folder gets the brief, its notebook and its tables. Finished work is kept in
    `pieces`, by default inside `out`, and a second call does only what is missing. The work goes
    to a dask `client` or `scheduler`, or else to `workers` local cores, with the same numbers.
    """
    settings: dict[str, Any] = {
        "baseline": baseline,
        "co2_ppm": co2_ppm,
        "years": years,
        "seed": seed,
    }
    if out is not None:
        from wgenlib.report.pages import check_destination  # Slow to import.

        check_destination(Path(out))
        runs = [
            run
            for given in (control, future)
            for run in (given if isinstance(given, list) else [given])
        ]
        if isinstance(box, Box) or any(isinstance(run, xr.Dataset) for run in runs):
            raise InputError(
                "The brief is made by a notebook, which has to load its data: with out, name the "
                "box and the runs by their files."
            )
    plan = plan_assessment(box, warming, control, future, **settings)
    folder = Path(pieces) if pieces else Path(out) / "pieces" if out is not None else None
    with executor(client, scheduler, workers) as (pool, width):
        result = run_assessment(plan, pool, width, folder, progress)
    if out is not None and folder is not None:
        from wgenlib.report.brief import write_brief
        from wgenlib.report.execute import Runner

        given = {"box": box, "control": control, "future": future} | settings
        with closing(Runner()) as runner:
            write_brief(result, Path(out), folder, runner, **given)
    return result


def assess_boxes(boxes: Sequence[str], out: Path, **options: Any) -> list[Assessment]:
    """One box's brief in `out`; or each of several in a folder, under a page that compares them."""
    from wgenlib.report.brief import brief_of, comparison_page
    from wgenlib.report.pages import check_destination
    from wgenlib.report.plan import slug_of

    if len(boxes) == 1:
        return [assess(boxes[0], out=out, **options)]
    check_destination(out)
    planning = {k: v for k, v in options.items() if k not in ("scheduler", "workers", "progress")}
    slugs: list[str] = []
    for box in boxes:  # Every box is checked before any work starts.
        try:
            slugs.append(slug_of(box, plan_assessment(box, **planning).box.name, slugs))
        except InputError as error:
            raise InputError(f"{box}: {error}") from None
    results = [
        assess(box, out=out / slug, **options) for box, slug in zip(boxes, slugs, strict=True)
    ]
    briefs = [brief_of(r, out, slug, slug) for r, slug in zip(results, slugs, strict=True)]
    with replacing(out / "index.html") as draft:
        draft.write_text(comparison_page(briefs), "utf-8")
    return results
