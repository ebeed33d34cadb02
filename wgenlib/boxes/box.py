"""A box: the station records of one region, and what a study of it needs besides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from wgenlib.boxes.positions import require_together
from wgenlib.builtin.warming import scenario_for_warming, scenarios_for_warming
from wgenlib.downscale.average import Bounds, box_series
from wgenlib.errors import InputError
from wgenlib.generators import Generator, generator_class
from wgenlib.generators.baseline import at_climate_of
from wgenlib.io.bundled import published_table
from wgenlib.scenario import Scenario, baseline_notes
from wgenlib.weather import GRIDDED, notes_of, period_of, station_table, with_notes


class _Run:
    """A field that may be given a function in place of its run, to be called on first use."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, box: object, run: xr.Dataset | Callable[[], xr.Dataset] | None) -> None:
        vars(box)[self.name] = run

    def __get__(self, box: object, owner: type) -> xr.Dataset | None:
        if box is None:
            return None  # The field's default.
        if callable(run := vars(box)[self.name]):
            run = vars(box)[self.name] = run()
        return run


@dataclass(frozen=True, eq=False, repr=False)
class Box:
    """Made by `load_box`.

    `height` is the nominal elevation (m) to which station temperatures are moved. `control` and
    `future` are climate-model runs for the box, as one-station weather, or None; `drifting` says
    that the future run had not settled, so its trend is removed first. `thesis_box` is 1, 2 or 3
    when the box lies inside one of the thesis's. `settings` holds the tables of `box.toml`, whose
    file names are relative to `folder`.
    """

    name: str
    weather: xr.Dataset
    bounds: Bounds
    height: float
    control: _Run = _Run()
    future: _Run = _Run()
    drifting: bool = False
    thesis_box: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    folder: Path | None = None

    @property
    def stations(self) -> pd.DataFrame:
        """`name`, `lat`, `lon` and `elevation` by station id."""
        return station_table(self.weather)

    @property
    def synthetic(self) -> bool:
        """Whether the records are made up, as a stand-in's are."""
        return bool(self.weather.attrs.get("synthetic", 0))

    @property
    def gridded(self) -> bool:
        """Whether the records are a gridded product's, and not a station's own."""
        return any(note.startswith(GRIDDED) for note in notes_of(self.weather))

    @property
    def label(self) -> str:
        """One line that says which data these are."""
        first, last = self.weather.time.dt.year.values[[0, -1]]
        count = self.weather.sizes["station"]
        kind = "gridded product" if self.gridded else "real records"
        kind = "SYNTHETIC stand-in" if self.synthetic else kind
        return f"{self.name}: {kind}, {count} station{'s' * (count > 1)}, {first}-{last}"

    def series(self) -> xr.Dataset:
        """The area-weighted daily series of the box, as weather at one station."""
        return box_series(self.weather, self.bounds, self.height)

    def fit(
        self, method: str = "multisite", *, climate_of: int | None = None, **options: Any
    ) -> Generator:
        """Fit a generator to the box's records; `options` go to its `fit`.

        With `climate_of`, the records' trend is taken out, and that year's climate is generated.
        """
        weather = self.weather if climate_of is None else at_climate_of(self.weather, climate_of)
        if method == "wilks1986":
            options = {"bounds": self.bounds, "height": self.height} | options
            if self.thesis_box:
                table = published_table("wilks1986/radiation_regression")
                options.setdefault("radiation_table", table[table["box"] == self.thesis_box])
        return generator_class(method).fit(weather, **options)

    def scenario(self, **options: Any) -> Scenario:
        """The change between the model runs; without runs, a uniform 3 degC of warming.

        `options` go to `scenario_from_runs`. `warming_scenario` needs no runs.
        """
        if self.control is None or self.future is None:
            source = "an assumed uniform +3 degC with unchanged rain (no model output was given)"
            return Scenario.from_changes(tmax_change=3, tmin_change=3, source=source)
        from wgenlib.scenarios.from_runs import scenario_from_runs  # Slow to import.

        # The stand-in runs were made free of sampling noise, and say nothing of heavy rain.
        standin = bool(self.control.attrs.get("undated"))
        options = {"detrend": self.drifting, "shrink": not standin} | options
        scenario = scenario_from_runs(self.control, self.future, **options)
        parameters = scenario.parameters.drop_vars(["extreme_rain_factor"] * standin)
        return Scenario(with_notes(parameters, *baseline_notes(scenario, period_of(self.weather))))

    def warming_scenario(
        self, warming: float, model: str | None = None, *, climate_of: int | None = None
    ) -> Scenario:
        """`scenario_for_warming` at the box's centre, measured from its own record's years.

        For a generator that was fitted with `climate_of`, give the same year here.
        """
        years = self._baseline(climate_of)
        return scenario_for_warming(*self._centre(), warming, baseline=years, model=model)

    def warming_scenarios(
        self, warming: float, *, climate_of: int | None = None
    ) -> dict[str, Scenario]:
        """The same for each of the 35 CMIP5 models, by name."""
        return scenarios_for_warming(*self._centre(), warming, baseline=self._baseline(climate_of))

    def _baseline(self, climate_of: int | None) -> tuple[int, int]:
        return period_of(self.weather) if climate_of is None else (climate_of, climate_of)

    def _centre(self) -> tuple[float, float]:
        if self.stations[["lat", "lon"]].dropna().empty:
            raise InputError(
                f"{self.name} has no position: add a stations.csv, or give --at LAT LON."
            )
        require_together(self.stations)
        if self.bounds.east - self.bounds.west > 180:  # Given the long way round the date line.
            return Bounds.around(self.stations).centre
        return self.bounds.centre

    def __repr__(self) -> str:
        return f"<Box {self.label}>"
