"""The top of the brief: what to beware of, and what to know."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from wgenlib.assessment import words
from wgenlib.assessment.members import REGION
from wgenlib.builtin.warming import warming_seen
from wgenlib.weather import period_of

if TYPE_CHECKING:
    from wgenlib.assessment.result import Assessment

_SENTENCES = 5
_SHORT_YEARS = 20
_GOOD_SHARE = 0.75  # Of a card's targets.
_NO_SNOW_MM = 1.5  # In a freezing month. Hardly any cold place has less.
_LONG_AGO = 1990
_RECENT = 2015, 2024


def warnings(result: "Assessment") -> list[str]:
    """Whatever could make the whole brief mislead."""
    box, said = result.plan.box, []
    if box.synthetic:
        said.append(
            "These records are a SYNTHETIC stand-in. The brief shows the method, and says nothing "
            "of the real place."
        )
    if box.gridded:
        said.append(
            "These records are a gridded product, not a station's. Such products have more wet "
            "days and milder extremes than a gauge, so trust the changes more than the amounts."
        )
    if (years := float(box.weather.precip.count("time").median()) / 365.25) < _SHORT_YEARS - 0.5:
        said.append(
            f"The record is short: about {years:.0f} years at a typical station, where 30 are "
            "wanted. It may have missed droughts and storms, and the ranges do not allow for that."
        )
    if any(
        card["met"].mean() < _GOOD_SHARE for card in result.cards.values() if card["met"].count()
    ):
        said.append(
            f"The simulated weather fits these records poorly: it {marks_in_words(result)}. "
            "Part 5 says where it fails."
        )
    if result.plan.baseline < _LONG_AGO:
        said.append(
            f"“Present” and “now” mean the climate of about {result.plan.baseline}, from "
            f"records that end in {period_of(box.weather)[1]}. Part of the change below has "
            "happened since."
        )
    doubts = [doubt for doubt in result.record_doubts if not doubt.detail]
    for kind in dict.fromkeys(doubt.kind for doubt in doubts):
        names = [box.stations["name"][doubt.station] for doubt in doubts if doubt.kind == kind]
        said.append(f"At {words.joined(names)}, {kind}. The results inherit that.")
    said += _missing_snow(result)
    if not words.regional(result.climate, "index", "tmean"):
        said.append("The records have rain but too few temperatures, so only rain is assessed.")
    return said + list(dict.fromkeys(note for f in result.plan.futures for note in f.notes))


def marks_in_words(result: "Assessment") -> str:
    """`passes 14 of 14 tests of ordinary weather and 7 of 8 of extremes`."""
    usual, extreme = (f"{c['met'].sum()} of {c['met'].count()}" for c in result.cards.values())
    return f"passes {usual} tests of ordinary weather and {extreme} tests of extremes"


def summary(result: "Assessment") -> list[str]:
    """Heat, rain and each crop; where fewer crops grow, more of the weather."""
    heat = words.hot_index(result)
    weather = [_index(result, name) for name in (heat or "tmean", "rain")]
    crops = [_crop(result, crop) for crop in result.crops]
    if result.plan.farmed and not crops:
        names = words.joined(list(map(words.crop_name, result.plan.fields.crops)), last="or")
        watered = "" if result.plan.fields.options.irrigation else " without irrigation"
        crops = [f"The crop model cannot grow {names} here{watered}, so no yields are given."]
    spare = [_index(result, name) for name in ("Rx1day_20yr", "FD", "CDD")]
    weather, spare = list(filter(None, weather)), list(filter(None, spare))
    return weather + spare[: _SENTENCES - len(weather) - len(crops)] + crops


def lead(result: "Assessment") -> str:
    """What the summary's futures are, before it names them."""
    plan, futures = result.plan, []
    if levels := [future.key for future in plan.futures if future.warming]:
        futures.append(f"a world {words.joined(levels, last='or')} °C warmer than in 1850-1900")
    if plan.futures[-1].warming is None:
        futures.append(
            f"the future of your model runs ({words.joined(plan.futures[-1].models, 2)})"
        )
    return f"From the climate of about {plan.baseline} (“now”) to {', and to '.join(futures)}:"


def how_to_read(result: "Assessment") -> str:
    """What the brackets mean, and how much of the warming is past."""
    plan, said = result.plan, ["Brackets hold eight in ten of the outcomes that were tried."]
    if result.crops:
        co2 = " and the effect of CO₂" * any(future.co2_ppm for future in plan.futures)
        said.append(f"For crops they include cases with and without adaptation{co2}.")
        if len(plan.futures[0].models) > 1:
            said.append(
                "A climate model is counted by its average over those, so all can agree and the "
                "range still hold both signs."
            )
    if any(future.warming for future in plan.futures):
        seen = words.plain(warming_seen(plan.baseline, plan.baseline), 1)
        said.append(
            f"The world had warmed by {seen} °C in {plan.baseline}, and by "
            f"{warming_seen(*_RECENT):.1f} °C in {_RECENT[0]}-{_RECENT[1]}."
        )
    return " ".join(said)


def _shown(result: "Assessment", rows: list[pd.Series]) -> list[tuple]:
    """Two futures at most, as more would not fit a sentence: the highest level, and one other."""
    pairs = list(zip(rows, result.plan.futures, strict=True))
    if result.plan.futures[-1].warming is None:
        return pairs[-2:]
    return pairs if len(pairs) < 3 else [pairs[0], pairs[-1]]


def _index(result: "Assessment", name: str) -> str:
    rows = words.regional(result.climate, "index", name)
    if not rows or (name == "FD" and rows[0]["present"] < 1):
        return ""
    shown, now = _shown(result, rows), rows[0]["present"]
    subject, falls, rises, neither = {
        "tmean": (f"The mean temperature, now {words.plain(now, 1)} °C,", "falls", "rises", ""),
        "rain": (f"The year's rain, now {now:.0f} mm,", "falls", "rises", ""),
        "Rx1day_20yr": (f"The wettest day in 20 years, now {now:.0f} mm,", "eases", "grows", ""),
        "CDD": (f"The year's longest dry spell, now {now:.0f} days,", "shortens", "lengthens", ""),
    }.get(name) or (
        f"{rows[0]['description']}, now {now:.0f} a year,",
        *("become rarer", "become more common", "could become more or less common"),
    )
    neither = neither or "could go either way"
    verdict = words.verdict_by_future(shown, falls, rises, neither)
    changes = [words.with_agreement(words.climate_change(row), row, f) for row, f in shown]
    if all(words.climate_change(row)[1] == "0 to 0" for row, _ in shown):
        verdict = "hardly change" + "s" * falls.endswith("s")
    return f"{subject} {verdict}: {' and '.join(changes)}."


def _crop(result: "Assessment", crop: str) -> str:
    shown = _shown(result, words.regional(result.yields, "crop", crop))
    grown = words.stations_of(result, crop, shown[0][1])["grown"]
    where = "" if grown.all() else f", where it can grow ({grown.sum()} of {len(grown)} stations),"
    verdict = words.verdict_by_future(shown, "falls", "rises", "could go either way")
    if verdict == "could go either way":
        source = result.doubt.loc[crop, shown[-1][1].key].drop("interplay").idxmax()
        verdict += f", depending most on {words.SOURCES[str(source)]}"
    if words.overstated(shown[-1][0]):
        verdict += ", though the model probably overstates the gain"
    changes = [words.with_agreement(words.yield_change(row), row, future) for row, future in shown]
    return f"The yield of {words.crop_name(crop)}{where} {verdict}: {' and '.join(changes)}."


def _missing_snow(result: "Assessment") -> list[str]:
    table = result.climate
    present = table[table["station"] == REGION].groupby("index")["present"].first()
    warmth, rain = (
        present.reindex([f"{kind}_{month:02}" for month in range(1, 13)]).to_numpy()
        for kind in ("tmean", "rain")
    )
    if (warmth < 0).sum() < 2 or np.mean(rain[warmth < 0]) >= _NO_SNOW_MM:
        return []
    return [
        "The records have almost no precipitation in the freezing months, so the gauge may miss "
        "snow. If so, winters are wetter, dry spells shorter and soils moister than shown."
    ]
