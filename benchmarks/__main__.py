"""Measure wgenlib and its peers in one run, on an otherwise idle Linux or macOS machine."""

import argparse
import os
import platform
import re
import tempfile
from pathlib import Path

import nbformat
import pandas as pd

from benchmarks.measuring import Rows, against, case, network, reports, wgen, within
from benchmarks.release import networks, waiting
from validation.markdown import fill_page, markdown_table
from wgenlib.io.limits import MAX_STATIONS


def speed(box: str, _work: Path) -> Rows:
    yield "Work", "Measured", "Target", ""
    peer = case("peer:was_disaggregation", box)
    yield "Peer: was-disaggregation, three variables", f"{peer:,.0f} station-years/s", "", ""
    yield (
        "Limit: four normals a station-day",
        f"{case('normals', box):,.0f} station-years/s",
        "",
        "",
    )
    for method in ("wilks1986", "multisite"):
        rate = case(f"generation:{method}", box)
        yield against(f"Network, `{method}`", rate, "station-years/s", peer, 5)
    peer = case("peer:precipgen", box)
    yield "Peer: precipgen, rain only", f"{peer:,.0f} years/s", "", ""
    for method in ("wilks1986", "multisite", "metroll", "larsen-pense"):
        yield against(f"One site, `{method}`", case(f"single:{method}", box), "years/s", peer, 20)
    peer = case("peer:aquagrid", box)
    yield "Peer: aquagrid", f"{peer:,.0f} seasons/s", "", ""
    yield (
        'Peer: DSSAT, through `engine="dssat"`',
        f"{case('maize:dssat', box):,.0f} seasons/s",
        "",
        "",
    )
    yield against("Maize, built in", case("maize:builtin", box), "seasons/s", peer, 8)
    yield within("Fit, `wilks1986`", case("fit:wilks1986", box), 5)
    yield within("Fit, `multisite`", case("fit:multisite", box), 20)
    yield within("The thesis's whole experiment, two cores", case("experiment", box), 60)
    yield within("`wgen --help`", min(wgen("--help")[0] for _ in range(3)), 0.5)


def report(box: str, work: Path) -> Rows:
    yield "Work", "Measured", "Target", ""
    cold, seconds, memory = reports(box, work)
    yield "Full report, first run, compiling", f"{cold:.0f} s", "", ""
    yield within("Full report, two cores", seconds, 300)
    yield within("Its largest process (two run at once)", memory / 1000, 1.5, "GB")
    lessons = {
        path.name[:2]: nbformat.read(path, as_version=4) for path in work.glob("report/*/*.ipynb")
    }
    index = (work / "report" / "index.html").read_text("utf-8")
    slowest = max((int(s), n) for n, s in re.findall(r'(?s)\.html">(\d\d) .*?<td>(\d+) s<', index))
    yield within(f"Slowest lesson ({slowest[1]})", slowest[0], 60)
    # A widget's cell draws its figure once, which is what moving a control does.
    redraw = max(
        (cell.metadata.papermill.duration, number)
        for number, notebook in lessons.items()
        for cell in notebook.cells
        if "lesson.explore(" in cell.source
    )
    yield within(f"Slowest widget cell (lesson {redraw[1]})", redraw[0], 1)


def assessment(box: str, work: Path) -> Rows:
    yield "Work", "Measured", "Target", ""
    command = "assess", "--box", box, "--workers", 2, "--out"
    cache = {"NUMBA_CACHE_DIR": str(work / "empty cache")}
    yield "First run, compiling", f"{wgen(*command, work / 'cold', **cache)[0]:.0f} s", "", ""
    seconds, memory = wgen(*command, work / "warm", **cache)
    yield within("35 models and two levels, two cores", seconds, 120)
    again, _ = wgen(*command, work / "warm", **cache)
    yield within("Its largest process", memory / 1000, 2, "GB")
    yield "The same again, from its pieces", f"{again:.0f} s", "", ""


def scale(box: str, work: Path) -> Rows:
    yield "Command", "Stations", "Years", "Seconds", "Peak memory (MB)", "Model file (MB)"
    model, weather = work / "model.nc", work / "weather.nc"
    most = network(f"region:{MAX_STATIONS}", box, work)
    for method, stations, data, lengths in (
        ("multisite", "the box's", box, (1000, 10_000)),
        ("wilks1986", "the box's", box, (1000, 10_000)),
        ("multisite", f"{MAX_STATIONS:,}", most, (100,)),
    ):
        cache = {"NUMBA_CACHE_DIR": str(work / f"cache {method}")}
        fit = "fit", data, "--method", method, "-o", model
        generate = "generate", model, "-o", weather, "--years"
        if data == box:
            cold = wgen(*fit, **cache)[0] + wgen(*generate, 10, **cache)[0]
            label = f"`{method}`: first fit and generate, compiling"
            yield label, stations, "10", f"{cold:.0f}", "", ""
        cost = [f"{value:,.0f}" for value in (*wgen(*fit, **cache), model.stat().st_size / 1e6)]
        yield f"`{method}`: fit", stations, "", *cost
        for years in lengths:
            cost = [f"{value:,.0f}" for value in wgen(*generate, years, **cache)]
            yield f"`{method}`: generate", stations, f"{years:,}", *cost, ""
            weather.unlink()


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {software}"


if __name__ == "__main__":
    parts = {
        "speed": speed,
        "report": report,
        "assessment": assessment,
        "waiting": waiting,
        "networks": networks,
        "scale": scale,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("box", nargs="?", default="2", help="the manual uses 31 Iowa stations")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--page", type=Path, help="fill this page, such as docs/performance.md")
    options = parser.parse_args()
    box = str(Path(options.box).resolve()) if Path(options.box).exists() else options.box
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only:
            header, *rows = parts[name](box, Path(folder))
            table = pd.DataFrame(rows, columns=header).set_index(header[0])
            text = f"{markdown_table(table)}\n\nMeasured on: {hardware()}."
            print(text, flush=True)
            if options.page:
                fill_page(options.page, name, text)
