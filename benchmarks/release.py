"""The same work in this checkout and in the first release, which git unpacks beside it."""

import subprocess
from functools import cache
from pathlib import Path
from statistics import median

from benchmarks.measuring import ROOT, Rows, case, network, reports, verdict_of, wgen

RELEASE = "a98c69a"
_STARTS = 5
_HEADER = "Work", "Now", "Against", "Ratio", "Target", "Aim", ""


@cache
def _unpacked(work: Path) -> Path:
    old = work / RELEASE
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, old], check=True)
    product = "wgenlib", "data", "notebooks"  # Without its own benchmarks.
    subprocess.run(["git", "-C", old, "checkout", "--quiet", RELEASE, *product], check=True)
    return old


def waiting(box: str, work: Path) -> Rows:
    yield _HEADER
    old = _unpacked(work)
    for label, data in (("Box 1", "1"), ("the box", box)):
        # In turn, so that both meet the same load. The median passes over the run that compiles.
        times = [
            [case("start", data, checkout) for checkout in (ROOT, old)] for _ in range(_STARTS)
        ]
        now, then = map(median, zip(*times, strict=True))
        yield _row(f"A fresh kernel to a first figure, {label}", now, then, 1 / 2, 1 / 3)

    now, then = reports(box, work), reports(box, old, old)
    yield _row("The whole report", now[1], then[1], 1, 1 / 2)
    yield _row("The same on a first run, compiling", now[0], then[0], 1, 1 / 2)


def networks(box: str, work: Path) -> Rows:
    yield _HEADER
    old = _unpacked(work)
    for label, name in (("the box", "generation"), ("one site", "single")):
        costs = [1e6 / case(f"{name}:multisite", box, checkout) for checkout in (ROOT, old)]
        yield _row(f"Generating a million station-years at {label}", *costs, 1.5)

    def fit(data: Path | str, name: str, checkout: Path = ROOT) -> tuple[float, float]:
        return wgen("fit", data, "-o", work / name, checkout=checkout)

    fit(box, "small.nc", old)  # These three compile.
    fit(network("copies:5", box, work), "fivefold.nc")
    fit(box, "small.nc")
    tenfold = network("copies:10", box, work)
    now, then = fit(tenfold, "tenfold.nc"), fit(tenfold, "old.nc", old)
    yield _row("Fitting `multisite` to ten times the stations", now[0], then[0], 1 / 4, 1 / 10)
    large, small = (1e6 / case(f"stored:{work / name}", box) for name in ("tenfold.nc", "small.nc"))
    label = "A million station-years there, against the box's own stations now"
    yield _row(label, large, small, 2, 1.3)

    seconds, memory = fit(network("region:1000", box, work), "thousand.nc")
    yield _row("Fitting 1,000 stations, against the release's fit above", seconds, then[0], 3)
    for label, size, limit in (
        ("Its peak memory", memory, 4000),
        ("Its model file", (work / "thousand.nc").stat().st_size / 1e6, 200),
    ):
        yield label, f"{size:,.0f} MB", "", "", f"{limit:,} MB", "", verdict_of(size <= limit)


def _row(label: str, now: float, then: float, target: float, aim: float = 0) -> tuple[str, ...]:
    ratio = now / then
    verdict = "aim met" if ratio <= aim else verdict_of(ratio <= target)
    limits = f"{target:.2g}", f"{aim:.2g}" if aim else ""
    return label, f"{now:.3g} s", f"{then:.3g} s", f"{ratio:.2f}", *limits, verdict
