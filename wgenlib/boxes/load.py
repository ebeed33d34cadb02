"""From a box's name or path to a `Box`."""

import glob
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib.boxes.box import Box
from wgenlib.boxes.positions import require_together, stray_stations
from wgenlib.boxes.settings import BoxSettings
from wgenlib.builtin import sites
from wgenlib.builtin.thesis import THESIS_BOXES, enclosing_thesis_box
from wgenlib.downscale.average import Bounds, correct_morning_observers, mean_height
from wgenlib.errors import InputError
from wgenlib.io.files import Files, as_list, find_files
from wgenlib.io.formats.cf import NEAR_KM
from wgenlib.io.options import ReadOptions
from wgenlib.io.read import Record, read_record
from wgenlib.io.runs import read_model_run, read_model_runs
from wgenlib.screening import screen_weather
from wgenlib.stats.distance import distance_km
from wgenlib.synthetic.standin import standin_weather
from wgenlib.weather import station_table, with_notes

_BUILT_IN = "1", "2", "3", "champion", "suffolk"


@dataclass(frozen=True)
class BoxSource:
    """A box's records just as they were read, with its settings."""

    key: str
    record: Record
    settings: BoxSettings | None = None
    partial: bool = False  # Only some stations or years were asked for.

    @classmethod
    def open(cls, box: str | int | Path, options: Mapping[str, Any]) -> "BoxSource":
        """Read the records. `options` take precedence over those in `box.toml`."""
        key, path = str(box), Path(str(box)).expanduser()
        given = {name: value for name, value in options.items() if value is not None}
        if is_built_in(box):
            return cls(key, _built_in(key, ReadOptions.of(given)))
        if not key or not (path.exists() or glob.has_magic(key)):
            raise InputError(
                f"Unknown box {key!r}: no such file or folder. Use 1, 2, 3, champion, suffolk, "
                "a folder, a box.toml or a weather file."
            )
        toml = (
            max(path.glob("[bB][oO][xX].[tT][oO][mM][lL]"), default=path) if path.is_dir() else path
        )
        if not (toml.suffix.lower() == ".toml" and toml.is_file()):
            settings = BoxSettings({}, path if path.is_dir() else path.parent)
            return cls("", read_record(path, ReadOptions.of(given)), settings)
        settings = BoxSettings.read(toml)
        files = settings.files("records", "files") or settings.folder
        reading = ReadOptions.of(settings.reading | given)
        record = read_record(files, reading)
        if not record.weather.attrs["synthetic"]:
            record.weather.attrs["source"] = (
                settings.values.get("name") or toml.resolve().parent.name
            )
        others = [toml, *(settings.files("observers", "file") or [])]
        for run in ("control", "future"):
            others += find_files(names) if (names := settings.files("model_output", run)) else []
        in_part = bool(reading.station or reading.years)
        return cls("", replace(record, files=record.files + others), settings, in_part)

    def box(self) -> Box:
        """The box without model runs: its records screened, and morning observers corrected."""
        weather, values = self.record.weather, self.settings.values if self.settings else {}
        if self.key.isdigit():
            region, bounds, height = THESIS_BOXES[int(self.key)]
            return Box(
                f"Box {self.key} ({region})", weather, bounds, height, thesis_box=int(self.key)
            )
        # Screened first: a morning's Tmax and Tmin cover the same hours only until Tmax is moved.
        weather = screen_weather(weather)
        strays = stray_stations(station_table(weather))
        said = [f"Station {key} {problem}." for key, problem in strays.items()]
        weather = with_notes(weather, *said, *(self.settings.notes if self.settings else ()))
        periods = self.settings.morning_periods() if self.settings else pd.DataFrame()
        if self.partial:
            periods = periods[periods["station"].isin(weather.station.values)]
        if self.settings and len(periods):
            weather = _correct(weather, periods, self.settings.get("observers", "drop_rain", False))
            weather = screen_weather(weather)
        stations = station_table(weather)
        number = values.get("thesis_box") or enclosing_thesis_box(stations)
        own = self.settings.bounds if self.settings else None
        if number and own in (None, THESIS_BOXES[number].bounds):
            _, bounds, height = THESIS_BOXES[number]
        else:
            bounds = own or Bounds.around(stations)
            height = mean_height(stations, bounds)
        placed = stations[["lat", "lon"]].dropna()
        if own and len(placed) and not any(map(own.contains, placed["lat"], placed["lon"])):
            raise InputError("box.toml: no station lies inside its bounds. West is negative.")
        name = values.get("name") or weather.attrs["source"]
        folder = self.settings.folder.resolve() if self.settings else None
        height = float(values.get("height", height))
        return Box(name, weather, bounds, height, thesis_box=number, settings=values, folder=folder)


def is_built_in(box: str | int | Path) -> bool:
    """A built-in box's name wins over a folder's, unless that is given as a `Path`."""
    return str(box) in _BUILT_IN and not (isinstance(box, Path) and box.exists())


def load_box(
    box: str | int | Path, control: Files | None = None, future: Files | None = None, **options: Any
) -> Box:
    """Load `1`, `2` or `3` (synthetic stand-ins), `champion`, `suffolk`, or your own records.

    Your own are a folder, a `box.toml`, a weather file or a glob; `options` are those of
    `read_weather`. Faulty values become gaps, and the weather's notes say which.

    `control` and `future` name climate-model files, read at the cell nearest the box. Without
    them, a box inside one of the thesis's takes that box's stand-in runs.
    """
    source = BoxSource.open(box, options)
    loaded = source.box()
    settings = source.settings or BoxSettings({}, Path())
    given = {"control": control, "future": future}
    files = {run: given[run] or settings.files("model_output", run) for run in given}
    if any(files.values()):
        runs = []
        if not settings.bounds:
            require_together(loaded.stations)
        for run, names in files.items():
            if not names:
                raise InputError(
                    f"Model output needs a control and a future run: {run} is missing."
                )
            years = None if given[run] else settings.get("model_output", f"{run}_years")
            runs.append(run_at(loaded.bounds, names, years))
        drifting = not future and settings.get("model_output", "detrend", False)
        return replace(loaded, control=runs[0], future=runs[1], drifting=drifting)
    if source.key == "suffolk":
        old, new = sites.suffolk_runs()
        return replace(loaded, control=old, future=new)
    if loaded.thesis_box:
        make = partial(_standin_run, loaded.thesis_box)
        return replace(
            loaded, control=partial(make, False), future=partial(make, True), drifting=True
        )
    return loaded


def _standin_run(box: int, doubled: bool) -> xr.Dataset:
    from wgenlib.synthetic.standin_runs import standin_run  # Starts numba, which takes a second.

    return standin_run(box, doubled)


def _built_in(key: str, options: ReadOptions) -> Record:
    if replace(options, years=None, station=None) != ReadOptions():
        raise InputError(
            f"Box {key} is built in: of the reading options it takes years and station."
        )
    loaders = {"champion": sites.champion_weather, "suffolk": sites.suffolk_weather}
    weather = loaders[key]() if key in loaders else standin_weather(int(key))
    if options.years:
        year = weather.time.dt.year
        weather = weather.isel(time=(year >= options.years[0]) & (year <= options.years[1]))
    if options.station:
        weather = weather.isel(station=weather.station == options.station)
    if 0 in weather.sizes.values():
        raise InputError(f"Box {key} has no such years or station: wgen check {key} lists them.")
    return Record(weather, [], ["built in"], pd.DataFrame(index=weather.station.values), {})


def _correct(weather: xr.Dataset, periods: pd.DataFrame, drop_rain: bool) -> xr.Dataset:
    if "tmax" not in weather or (drop_rain and "precip" not in weather):
        raise InputError("box.toml lists morning observers, but the records lack tmax or precip.")
    if backwards := list(periods.loc[periods["start"] > periods["end"], "station"]):
        raise InputError(f"box.toml: the morning period of {backwards[0]} ends before it starts.")
    first, last = weather.time.values[[0, -1]]
    periods = periods.fillna({"start": first, "end": last})
    count = periods["station"].nunique()
    note = f"Morning readings of Tmax were moved to the day before at {count} station"
    note += "s" * (count > 1) + ("; their rain was set aside." if drop_rain else ".")
    return with_notes(correct_morning_observers(weather, periods, drop_rain), note)


def runs_at(box: Box, runs: Any) -> list[xr.Dataset]:
    """Each model or member in some files, at the box's centre. Datasets pass as they are."""
    listed = [runs] if isinstance(runs, xr.Dataset) else as_list(runs)
    if listed and all(isinstance(run, xr.Dataset) for run in listed):
        return listed  # type: ignore[return-value]
    require_together(box.stations)
    return read_model_runs(runs, *box.bounds.centre)


def run_at(bounds: Bounds, files: Files, years: tuple[int, int] | None) -> xr.Dataset:
    """A model run at the cell nearest the centre. Any cell inside the box is near enough."""
    corner = distance_km(np.array(bounds.south), np.array(bounds.west), bounds.centre)
    return read_model_run(files, *bounds.centre, years, float(np.fmax(NEAR_KM, corner)))
