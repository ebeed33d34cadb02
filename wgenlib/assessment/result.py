"""An assessment's results, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from wgenlib.assessment import members
from wgenlib.assessment.members import INDICES, RANGE, REGION, Spread
from wgenlib.assessment.plan import STRETCH_YEARS, Future, Plan
from wgenlib.assessment.work import Arrays
from wgenlib.downscale.average import station_weights
from wgenlib.errors import InputError
from wgenlib.generators.multisite import Multisite
from wgenlib.screening.doubts import Doubt, doubts_about
from wgenlib.stats.variance import split_variance
from wgenlib.verify import extremes, scorecard


class Outcome(NamedTuple):
    """One future: how crops are sown in it, and its pieces beside the present's that match them."""

    future: Future
    choices: Arrays
    present: Arrays
    changed: Arrays


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """Made by `wgenlib.assess`. `docs/assessment.md` describes the tables' columns."""

    plan: Plan
    model: Multisite
    _marks: Arrays
    _today: Arrays
    _present: Arrays
    _outcomes: tuple[Outcome, ...]

    @cached_property
    def yields(self) -> pd.DataFrame:
        """A row for each crop, future and place. `ratio` is future over present yield."""
        rows = [
            row for crop in self._crops for o in self._outcomes for row in self._yields(crop, o)
        ]
        return pd.DataFrame(rows, columns=_YIELD_COLUMNS)

    @cached_property
    def climate(self) -> pd.DataFrame:
        """A row for each index, future and place. `low` and `high` are those of `future`."""
        return pd.DataFrame([row for name in INDICES for row in self._index(name)])

    @cached_property
    def doubt(self) -> pd.DataFrame:
        """By crop and future, each source's share of the variance of the region's ratio."""
        shares = {}
        for crop in self.crops:
            for future in self.plan.futures:
                parts = split_variance(self.members(crop, future.key), ["weather", "run_noise"])
                shares[crop, future.key] = parts / (parts.sum() or 1)
        return pd.DataFrame(shares).T.rename_axis(["crop", "warming"] if shares else None)

    @cached_property
    def cards(self) -> dict[str, pd.DataFrame]:
        """The generator's `scorecard` and `extremes` card on these records."""
        measures = {"scorecard": scorecard.MEASURES, "extremes": extremes.MEASURES}
        return {
            name: scorecard.card_of(card, dict(zip(card, self._marks[name], strict=True)))
            for name, card in measures.items()
        }

    @cached_property
    def record_doubts(self) -> list[Doubt]:
        """What looks odd in the records, but was kept."""
        return doubts_about(self.plan.box.weather)

    @property
    def crops(self) -> list[str]:
        """Those that grow at some station today."""
        return [crop for row, crop in enumerate(self._crops) if self._grown(row).any()]

    @property
    def summary(self) -> list[str]:
        """What a reader should know, in five sentences or fewer."""
        from wgenlib.assessment.brief_top import summary

        return summary(self)

    @property
    def warnings(self) -> list[str]:
        """What must be said before any result: a stand-in, a short record, a poor fit."""
        from wgenlib.assessment.brief_top import warnings

        return warnings(self)

    def members(self, crop: str, warming: float | str) -> xr.DataArray:
        """The region's yield ratio for every combination of the doubts that were sampled."""
        key = warming if isinstance(warming, str) else f"{warming:g}"
        outcome = next((o for o in self._outcomes if o.future.key == key), None)
        if outcome is None or crop not in self.crops:
            raise InputError(f"This assessment has no result for {crop} at {warming}.")
        old, new = self._years(crop, outcome)
        models = outcome.future.models
        ratios = members.crop_ratios(old[..., :1], new[..., :1], len(models))[..., 0]
        return members.labelled(ratios).assign_coords(climate_model=list(models))

    def luck(self, crop: str) -> float:
        """By what share today's mean yield differs among 30-year periods, in eight of ten."""
        grain = self._present["grain"][:, self._crops.index(crop), 0, 0]
        annual = members.with_region(grain.astype(float), self._farm_weights)[..., 0]
        low, high = np.quantile(annual.reshape(-1, STRETCH_YEARS).mean(axis=1), RANGE)
        return float((high - low) / 2 / annual.mean())

    def __repr__(self) -> str:
        return "\n".join([f"Assessment of {self.plan.box.label}", *self.warnings, *self.summary])

    @property
    def _crops(self) -> list[str]:
        return list(self.plan.fields.crops) if self.plan.farmed else []

    def _weights(self, ids: Sequence[str]) -> np.ndarray:
        """The area is shared among just these stations, so that a rain gauge takes none of it."""
        box = self.plan.box
        # Never quite zero, so that a station outside the bounds counts if no other has a value.
        return station_weights(box.stations.loc[list(ids)], box.bounds).to_numpy() + 1e-9

    @cached_property
    def _farm_weights(self) -> np.ndarray:
        return self._weights(self.plan.farmed)

    @cached_property
    def _index_weights(self) -> dict[bytes, np.ndarray]:
        """By which stations have a value: all for rain, and perhaps fewer for temperature."""
        ids, found = self.plan.box.stations.index, {}
        for name in ("Rx1day", "TXx"):
            if name in self._present:
                known = np.isfinite(self._present[name][0, 0])
                found[known.tobytes()] = weights = np.zeros(len(ids))
                weights[known] = self._weights(list(ids[known]))
        return found

    def _grown(self, row: int) -> np.ndarray:
        return self._today["why_not"][row] == ""

    def _years(self, crop: str, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        old, new = members.crop_years(outcome.present, outcome.changed, self._crops.index(crop))
        return members.with_region(old, self._farm_weights), members.with_region(
            new, self._farm_weights
        )

    @cached_property
    def _places(self) -> dict[str | None, dict[str, Any]]:
        """The columns that name a place: the region under None, and then each station by its id."""
        places: dict = {None: {"station": REGION, "name": self.plan.box.name}}
        for key, name, height in self.plan.box.stations[["name", "elevation"]].itertuples():
            label = key + " (a station)" * (key == REGION)
            places[key] = {"station": label, "name": name, "elevation_m": height}
        return places

    def _index(self, name: str) -> list[dict[str, Any]]:
        if (values := members.yearly(self._present, name)) is None:
            return []
        weights = self._index_weights[np.isfinite(values[0, 0]).tobytes()]
        index, rows = INDICES[name], []
        today = members.with_region(members.usual(values, name, (0, 1)), weights)
        for outcome in self._outcomes:
            old, new = (members.yearly(x, name) for x in (outcome.present, outcome.changed))
            assert old is not None and new is not None
            models = len(outcome.future.models)
            changes = members.climate_changes(old, new, name, models, weights)
            spreads = Spread.by_place(changes, float(index.relative))
            for k, (place, spread) in enumerate(zip(self._places.values(), spreads, strict=True)):
                if np.isnan(today[k]):
                    continue
                ends = today[k] * np.array(spread[:3]) if index.relative else today[k] + spread[:3]
                if index.unit == "days":
                    ends = ends.clip(0, np.inf if name == "CDD" else 365.25)
                rows.append(
                    {"index": name, "warming": outcome.future.key, "station": place["station"]}
                    | {"present": today[k], "future": ends[0], "low": ends[1], "high": ends[2]}
                    | {"unit": index.unit, "models_agree": spread.agree, "models": models}
                    | {"share_falling": spread.below, "description": index.description}
                    | place
                )
        return rows

    def _yields(self, crop: str, outcome: Outcome) -> list[dict[str, Any]]:
        row, models = self._crops.index(crop), len(outcome.future.models)
        old, new = self._years(crop, outcome)
        ratios = members.crop_ratios(old, new, models)
        grain = self._present["grain"][:, row].mean(axis=(0, 1, 2, 3), dtype=float)
        today = members.with_region(grain, self._farm_weights)
        grown, later = self._grown(row), outcome.choices["why_not"][row] == ""
        second = grown & self._today["familiar"][row]
        # The regression's own word on the region, without the stations where it has a stand-in.
        weights = self._farm_weights * second
        before, after = (members.with_region(x[..., 1:], weights)[..., :1] for x in (old, new))
        alone = members.crop_ratios(before, after, models)[..., 0]
        spreads, variants, rows = Spread.by_place(ratios, 1), _variants(ratios), []
        for k, place in enumerate(self._places[key] for key in (None, *self.plan.farmed)):
            own = slice(None) if k == 0 else slice(k - 1, k)
            line = {"crop": crop, "warming": outcome.future.key, **place}
            line |= {"grown": grown[own].any(), "grown_in_future": later[own].any()}
            if k:
                for when, choices in (("present", self._today), ("future", outcome.choices)):
                    line[f"{when}_why_not"] = str(choices["why_not"][row, k - 1])
                    if not line[f"{when}_why_not"]:
                        line[f"{when}_sowing_day"] = choices["day"][row, k - 1]
                        line[f"{when}_cultivar"] = str(choices["cultivar"][row, k - 1])
                if later[k - 1] and not grown[k - 1]:
                    line["future_kg_ha"] = outcome.choices["mean_yield"][row, k - 1]
            if line["grown"]:
                spread = spreads[k]
                line |= {"present_kg_ha": today[k], "future_kg_ha": today[k] * spread.middle}
                line |= {"ratio": spread.middle, "low": spread.low, "high": spread.high}
                line |= {"models_agree": spread.agree, "models": models}
                line |= {"share_falling": spread.below}
                line |= {name: each[k].middle for name, each in variants.items()}
                if second[own].any():
                    line |= _regression(ratios[..., k] if k else alone)
                now, then = members.bad_years(old[..., k], new[..., k], models)
                bad = Spread.of(then, now)
                line |= dict(zip(_BAD_COLUMNS, (now, *bad[:3]), strict=True))
                line["regression_stations"] = int(second[own].sum())
                line["regression_stretched"] = (second & ~outcome.choices["familiar"][row])[
                    own
                ].any()
                line["sown_on_edge"] = (grown & outcome.choices["on_edge"][row])[own].any()
            rows.append(line)
        return rows


def _variants(ratios: np.ndarray) -> dict[str, list[Spread]]:
    """The process model's ratios for each management and CO2, by place."""
    return {
        f"ratio_{management}{co2}": Spread.by_place(ratios[:, :, 0, m, c], 1)
        for m, management in enumerate(("unchanged", "adapted"))
        for c, co2 in enumerate(("", "_co2")[: ratios.shape[4]])
    }


def _regression(ratios: np.ndarray) -> dict[str, float]:
    return {"ratio_regression": Spread.of(ratios[:, :, 1, 0, 0], 1).middle}


_BAD_COLUMNS = "bad_years_present", "bad_years_future", "bad_years_low", "bad_years_high"
_YIELD_COLUMNS = [
    *(
        "crop",
        "warming",
        "station",
        "grown",
        "present_kg_ha",
        "future_kg_ha",
        "ratio",
        "low",
        "high",
    ),
    *("name", "elevation_m", "models_agree", "models", "share_falling"),
    *(f"ratio_{how}{co2}" for how in ("unchanged", "adapted") for co2 in ("", "_co2")),
    "ratio_regression",
    *_BAD_COLUMNS,
    *("grown_in_future", "present_why_not", "future_why_not"),
    *(f"{when}_{what}" for when in ("present", "future") for what in ("sowing_day", "cultivar")),
    *("sown_on_edge", "regression_stations", "regression_stretched"),
]
