"""An assessment's files: its notebook is run, and the brief is that notebook without its code."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from wgenlib.assessment import words
from wgenlib.assessment.result import Assessment
from wgenlib.boxes.load import is_built_in
from wgenlib.errors import InputError
from wgenlib.io.bundled import bundled_folder
from wgenlib.io.files import as_list
from wgenlib.io.tables import write_table
from wgenlib.lessons import LessonFile, has_tag
from wgenlib.report.execute import Runner
from wgenlib.report.pages import TEMPLATES, made_with
from wgenlib.report.render import headlines_html, markdown_html, output_html

NOTEBOOK = "assessment.ipynb"


@dataclass(frozen=True)
class Brief:
    """What another page shows of an assessment. `rows` are its lines of a comparison."""

    name: str
    slug: str
    link: str
    headlines: str
    rows: list[dict[str, str]]


def write_brief(result: Assessment, out: Path, pieces: Path, runner: Runner, **given: Any) -> None:
    """`given` are the arguments that made `result`; the notebook finds the work in `pieces`."""
    levels = [future.warming for future in result.plan.futures if future.warming]
    parameters = _as_parameters(given) | {
        "warming": levels or None,
        "pieces": str(pieces.resolve()),
    }
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".wgen-") as temporary:
        draft = Path(temporary).resolve()
        master = LessonFile.read(bundled_folder("notebooks") / NOTEBOOK)
        outcome = runner.run(master, parameters, draft)
        if outcome.status != "done":
            raise InputError(f"The assessment's notebook failed. {outcome.reason}")
        cells = nbformat.read(draft / NOTEBOOK, as_version=4).cells
        body = "\n".join(map(_without_code, cells))
        page = TEMPLATES.get_template("brief.html").render(
            name=result.plan.box.name, body=body, **made_with()
        )
        (draft / "index.html").write_text(page, "utf-8")
        write_table(result.yields, draft / "yields.csv", index=False)
        write_table(result.climate, draft / "climate.csv", index=False)
        write_table(pd.concat(result.cards, names=["card"]), draft / "cards.csv")
        for name in ("yields.csv", "climate.csv", "cards.csv", NOTEBOOK, "index.html"):
            (draft / name).replace(out / name)


def brief_of(result: Assessment, root: Path, slug: str, folder: str) -> Brief:
    """For a page in `root`, of the assessment that was written to `root / folder`."""
    box, rows = result.plan.box, []
    for k, future in enumerate(result.plan.futures):
        row = {"Box": box.name + " (synthetic)" * box.synthetic, "Future": words.heading(future)}
        for crop in result.plan.fields.crops:
            grown = crop in result.crops
            change = grown and words.yield_change(words.regional(result.yields, "crop", crop)[k])
            absent = "not grown" if result.plan.farmed else "–"
            row[words.crop_name(crop).capitalize()] = words.cell(change) if change else absent
        rows.append(row)
    notebook = nbformat.read(root / folder / NOTEBOOK, as_version=4)
    return Brief(box.name, slug, f"{folder}/index.html", headlines_html(notebook, folder), rows)


def compared(briefs: list[Brief]) -> dict[str, Any]:
    """What the template `briefs.html` takes."""
    rows = [row for brief in briefs for row in brief.rows]
    return {"briefs": briefs, "comparison": pd.DataFrame(rows).fillna("–")}


def comparison_page(briefs: list[Brief]) -> str:
    """Several boxes' summaries, and a table of them all."""
    return TEMPLATES.get_template("assessments.html").render(compared(briefs))


def _as_parameters(given: Mapping[str, Any]) -> dict[str, Any]:
    """Files get their full names, so that the notebook runs from any folder."""
    parameters = dict(given)
    box = given["box"]
    box = str(box if is_built_in(box) else Path(box).expanduser().absolute())
    for run in ("control", "future"):
        if given[run] is not None:
            parameters[run] = [
                str(Path(name).expanduser().absolute()) for name in as_list(given[run])
            ]
    return parameters | {"box": box}


def _without_code(cell: nbformat.NotebookNode) -> str:
    if has_tag(cell, "notebook-only"):
        return ""
    if cell.cell_type == "markdown":
        return markdown_html(cell.source)
    return "".join(output_html(output, "") for output in cell.outputs)
