"""Timing commands in a checkout, and the rows that report them."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
THREADS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"
ONE_CORE = os.environ | dict.fromkeys(THREADS, "1")
Rows = Iterator[tuple[str, ...]]


def _environment(checkout: Path) -> dict[str, str]:
    """Every process, kernels too, takes wgenlib from `checkout` and the benchmarks from here."""
    return ONE_CORE | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPATH": os.pathsep.join(map(str, (checkout, ROOT))),
    }


def case(name: str, box: str, checkout: Path = ROOT, **environment: str) -> float:
    """NaN for a peer or an engine that is not installed."""
    command = [sys.executable, "-P", "-m", "benchmarks.cases", name, box]
    env = _environment(checkout) | environment
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    if done.returncode and not re.search("ModuleNotFoundError|pip install", done.stderr):
        sys.exit(done.stderr)
    return np.nan if done.returncode else float(done.stdout.split()[-1])


def wgen(*arguments: object, checkout: Path = ROOT, **environment: str) -> tuple[float, float]:
    """A whole command's seconds, and the peak memory (MB) of its largest process."""
    command = [sys.executable, "-P", "-m", "wgenlib", *map(str, arguments)]
    env = _environment(checkout) | environment
    start = time.perf_counter()
    process = subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def network(kind: str, box: str, work: Path) -> Path:
    """The file of a synthetic network: `copies:N` of the box, or one `region:N` stations."""
    path = work / f"{kind.replace(':', ' ')}.nc"
    case(f"network:{kind}:{path}", box)
    return path


@cache
def reports(box: str, work: Path, checkout: Path = ROOT) -> tuple[float, float, float]:
    """The whole report's seconds when it must compile; then its seconds and memory (MB) after."""
    command = "report", "--box", box, "--workers", 2, "--out"
    numba = {"NUMBA_CACHE_DIR": str(work / "compiled for reports")}
    first, _ = wgen(*command, work / "first report", checkout=checkout, **numba)
    return first, *wgen(*command, work / "report", checkout=checkout, **numba)


def against(label: str, ours: float, unit: str, peer: float, times: int) -> tuple[str, ...]:
    verdict = "peer not installed" if np.isnan(peer) else verdict_of(ours >= times * peer)
    return label, f"{ours:,.0f} {unit} ({ours / peer:.0f}x)", f"{times}x", verdict


def within(label: str, value: float, limit: float, unit: str = "s") -> tuple[str, ...]:
    return label, f"{value:.3g} {unit}", f"{limit:g} {unit}", verdict_of(value <= limit)


def verdict_of(met: bool) -> str:
    return "met" if met else "**missed**"
