"""One measurement, in a process of its own: `python -m benchmarks.cases NAME BOX`."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import nbformat
import numpy as np
from nbclient import NotebookClient

import wgenlib
from validation.made_up import copies_of, one_region

_FIRST_CELL = """
import wgenlib
from wgenlib.explore import Lesson
from wgenlib.plots.records import gap_chart

region = wgenlib.load_box({box!r})
Lesson(region.label).figure(gap_chart(region.weather.tmax.notnull()), "Gaps")
"""


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """Seconds. The best of several leaves out compilation, and other programs' noise."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def generation(method: str, box: str, years: int = 500) -> float:
    """Station-years a second."""
    model = wgenlib.load_box(box).fit(method)
    return years * model.parameters.sizes["station"] / best_time(lambda: model.generate(years))


def from_file(path: str, station_years: int = 30_000) -> float:
    """Station-years a second, from a stored model."""
    model = wgenlib.load_model(path)
    stations = model.parameters.sizes["station"]
    years = station_years // stations
    return years * stations / best_time(lambda: model.generate(years))


def fit(method: str, box: str) -> float:
    loaded = wgenlib.load_box(box)
    return best_time(lambda: loaded.fit(method), repeats=2)


def normals(box: str) -> float:
    """The limit: four normal numbers for each station-day, and nothing else."""
    rng = np.random.default_rng(0)
    return 3000 / best_time(lambda: rng.standard_normal(3000 * 365 * 4))


def maize(engine: str, box: str, years: int, stations: int) -> float:
    """Seasons a second, from a weather dataset to a yield dataset."""
    weather = wgenlib.load_box(box).fit().generate(years).isel(station=slice(stations))
    field = {"sowing_day": 120, "cultivar": "6", "engine": engine}
    seconds = best_time(lambda: wgenlib.simulate_yields(weather, "maize", **field), repeats=2)
    return years * weather.sizes["station"] / seconds


def experiment(_box: str) -> float:
    """Seconds for the three thesis boxes, loading and fitting included, on two threads."""
    crops = ["maize", "winter-wheat", "spring-wheat"]
    with ThreadPoolExecutor(2) as pool:
        return best_time(
            lambda: list(pool.map(lambda box: wgenlib.impact_study(box, 250, crops=crops), "123")),
            1,
        )


def first_figure(box: str) -> float:
    """Seconds until a new kernel has loaded the box and shown a figure of it."""
    cell = nbformat.v4.new_code_cell(_FIRST_CELL.format(box=box))
    client = NotebookClient(nbformat.v4.new_notebook(cells=[cell]))
    with client.setup_kernel():
        start = time.perf_counter()
        client.execute_cell(cell, 0)
        return time.perf_counter() - start


def write_network(box: str, kind: str, size: str, path: str) -> None:
    made = copies_of(box, int(size)) if kind == "copies" else one_region(int(size))
    wgenlib.write_weather(made, path)


def run(name: str, box: str) -> float:
    kind, _, detail = name.partition(":")
    if kind == "peer":
        from benchmarks import peers

        return getattr(peers, detail)(box)
    if kind == "network":
        write_network(box, *detail.split(":", 2))
        return 0.0
    cases = {
        "generation": lambda: generation(detail, box),
        "single": lambda: generation(detail, "champion", years=5000),
        "stored": lambda: from_file(detail),
        "start": lambda: first_figure(box),
        "fit": lambda: fit(detail, box),
        "normals": lambda: normals(box),
        "maize": lambda: maize(detail, box, *((1000, 31) if detail == "builtin" else (20, 1))),
        "experiment": lambda: experiment(box),
    }
    return cases[kind]()


if __name__ == "__main__":
    print(run(*sys.argv[1:]))
