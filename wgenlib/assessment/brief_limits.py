"""Parts 5 and 6 of the brief: what the records can bear, and what is left out."""

import re

import pandas as pd

from wgenlib.assessment import words
from wgenlib.assessment.brief_top import marks_in_words
from wgenlib.assessment.result import Assessment
from wgenlib.boxes.check import coverage
from wgenlib.verify.scorecard import target_text
from wgenlib.weather import notes_of, period_of

_FAULTS = {
    "Tmin above Tmax": "days whose minimum exceeds their maximum",
    "Tmin copied from Tmax": "days whose minimum copies their maximum",
    "tmax and tmin that look swapped": "days whose maximum and minimum look swapped",
    "filler values": "zeros that stand for gaps",
    "a repeated month": "values in copied months",
    "implausible units": "days in the wrong unit",
    "spikes": "wild temperatures",
}
# The cards' measures, for a reader who has not met them.
_TESTS = {
    "rain_mean": "monthly rain",
    "wet_days": "the number of wet days",
    "temperature_mean": "monthly temperature",
    "tmax_correlation": "how alike the stations' temperatures are",
    "rain_correlation": "how alike the stations' rain is",
    "tmax_persistence": "how long warm weather lasts",
    "monthly_temperature_sd": "how a month's temperature varies between years",
    "monthly_rain_sd": "how a month's rain varies between years",
    "annual_temperature_sd": "how temperature varies between years",
    "annual_rain_sd": "how rain varies between years",
    "station_maximum": "the year's wettest day at a station",
    "area_maximum": "the year's wettest day over the region",
    "dry_spell": "the longest dry spell",
    "impossible_days": "days of impossible weather",
    "hottest_day": "the year's hottest day",
    "coldest_night": "the year's coldest night",
    "hot_degree_days": "the heat of hot days",
    "hot_spell": "the longest hot spell",
    "wettest_five_days": "the year's wettest five days",
    "wet_persistence": "how long wet weather lasts",
    "wet_day_cooling": "how much cooler wet days are",
    "all_dry": "the days that are dry everywhere",
}


def record_sentences(result: Assessment) -> list[str]:
    """The records' size, what the checks found, and the generator's marks."""
    box = result.plan.box
    weather, notes = box.weather, notes_of(box.weather)
    count, (first, last) = weather.sizes["station"], period_of(weather)
    gaps = coverage(weather)["gaps %"].median()
    stations, typical = (
        ("is one station", "it") if count == 1 else (f"are {count} stations", "a typical one")
    )
    lacks = f"has gaps on {gaps:.0f} % of days" if gaps >= 1 else "has hardly any gaps"
    said = [f"There {stations}, covering {first}-{last}; {typical} {lacks}."]
    faults: dict[str, int] = {}
    for found in filter(None, (re.match(r"Set aside for (.+): .* on ([\d,]+) ", n) for n in notes)):
        fault = _FAULTS.get(found[1], found[1])
        faults[fault] = faults.get(fault, 0) + int(found[2].replace(",", ""))
    listed = [f"{fault} ({n:,})" for fault, n in sorted(faults.items(), key=lambda f: -f[1])]
    said[0] += (
        f" The checks set aside {words.joined(listed)}."
        if listed
        else " The checks found no faulty values."
    )
    if left_out := [note.rpartition(": ")[2] for note in notes if "for want of" in note]:
        said[0] += f" Too short to use: {words.joined(left_out[0].split(', '))}."
    shifted = dict.fromkeys(doubt.station for doubt in result.record_doubts if doubt.detail)
    if shifted:
        names = words.joined([box.stations["name"][key] for key in shifted], 4)
        said.append(
            f"The records shift over time against their neighbours' at {names}, as when a station "
            "moves. They were kept."
        )
    cards = pd.concat(result.cards.values())
    missed = [_miss(str(name), row) for name, row in cards[~cards["met"].fillna(True)].iterrows()]
    said.append(
        f"The results come from simulated weather. Against these records it "
        f"{marks_in_words(result)}." + (f" It misses {words.joined(missed, 8)}." if missed else "")
    )
    return said


def _miss(name: str, row: pd.Series) -> str:
    if row["low"] > 0:
        size = f"{abs(100 * (row['value'] - 1)):.0f} % too {'high' if row['value'] > 1 else 'low'}"
    elif row["low"] < 0:
        size = f"{abs(row['value']):.1f} °C too {'warm' if row['value'] > 0 else 'cold'}"
    elif name == "rain_mean":
        size = f"off by {100 * row['value']:.1f} %, where {100 * row['high']:.0f} % is allowed"
    else:
        size = f"{row['value']:.2g}, where the target is {target_text(row)}"
    return f"{_TESTS[name]} ({size})"


def left_out(result: Assessment) -> list[str]:
    """What no range here allows for."""
    plan, said = result.plan, []
    if any(future.warming for future in plan.futures):
        said += [
            "Local detail. The climate models resolve nothing finer than a few hundred kilometres, "
            "so every station gets the same change in climate, whatever its height or its "
            "distance from the sea.",
            "Changes in variability. Days and nights warm alike, and sunshine and the swings from "
            "year to year stay as they are. The models are the CMIP5 generation, of about 2012.",
        ]
    for future in (future for future in plan.futures if future.warming is None):
        count = "one model" if len(future.models) == 1 else f"{len(future.models)} models or pairs"
        said.append(
            f"Other climate models. Your runs are {count}, read at the cell nearest the region's "
            "centre; models differ by more than chance does."
        )
        if future.co2_ppm is None and result.crops:
            said.append(
                "The direct effect of CO₂ in your runs, whose CO₂ was not given (--co2 PPM)."
            )
    if plan.farmed:
        watered = (
            "Irrigation never runs short."
            if plan.fields.options.irrigation
            else "Nothing is irrigated."
        )
        said += [
            "Other crops, and what farmers really plant. “Can be grown” is the crop model's "
            f"verdict on the climate alone. {watered}",
            "Floods, hail, pests, diseases, nutrients, prices and new varieties. The crop models "
            "were set up mostly on North American harvests: trust changes more than tonnes.",
        ]
    return said


def provenance(result: Assessment) -> pd.DataFrame:
    """Where each part came from."""
    plan = result.plan
    trend = "the records' trend taken out" if plan.detrended else "the records' mean"
    rows = {
        "Records": plan.box.label,
        "Weather": f"wgenlib's multisite generator, at the climate of {plan.baseline} ({trend}); "
        f"{plan.years} years for each climate model or redrawing of its runs; seed {plan.seed}",
    }
    if levels := [future for future in plan.futures if future.warming]:
        place = re.search(r" at (.*?\))", levels[0].central.parameters.attrs["source"])
        rows["Warming levels"] = (
            f"{len(levels[0].models)} CMIP5 models under RCP8.5, scaled to each level"
            + (f", at {place[1]}" if place else "")
        )
    for future in (future for future in plan.futures if future.warming is None):
        redrawn = len(future.scenarios[0])
        rows["Your runs"] = f"{words.joined(future.models)}; years redrawn {redrawn} times"
    if plan.farmed:
        co2 = [f"{f.co2_ppm:.0f} {words.when(f)}" for f in plan.futures if f.co2_ppm]
        rows["CO₂ (ppm)"] = words.joined([f"{plan.fields.options.co2_ppm:.0f} at present", *co2])
        rows["Soils"] = plan.fields.note.removeprefix("Soils: ").rstrip(".")
        rows["Adapted"] = "the best sowing day and variety for the middle climate of each future"
    placed = plan.box.stations[["lat", "lon"]].notna().all(axis=None)
    weighs = "as the area nearest to it" if placed else "the same, where positions are lacking"
    rows["Region"] = f"each station weighs {weighs}; days are counted station by station"
    return pd.DataFrame({"": rows})
