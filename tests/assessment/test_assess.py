"""What an assessment computes, writes and refuses."""

import re
import shutil
from dataclasses import replace
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from wgenlib import CropOptions, InputError, assess, load_box, simulate_yields, write_weather
from wgenlib.assessment import brief_limits, brief_results, words
from wgenlib.assessment.members import Spread
from wgenlib.assessment.plan import plan_assessment
from wgenlib.report import build_report

COLUMNS = "crop,warming,station,grown,present_kg_ha,future_kg_ha,ratio,low,high"


def region(table):
    return table[table["station"] == "region"]


def test_the_files_and_their_columns(result, out):
    names = {path.name for path in out.iterdir()}
    assert names == {
        "index.html",
        "assessment.ipynb",
        "yields.csv",
        "climate.csv",
        "cards.csv",
        "pieces",
    }
    assert (out / "yields.csv").read_text().startswith(COLUMNS)
    table = pd.read_csv(out / "yields.csv").query("grown")
    assert_allclose(table.future_kg_ha / table.present_kg_ha, table.ratio, rtol=1e-4)
    assert ((table.low < table.ratio) & (table.ratio < table.high)).all()
    assert "'=1+1" in set(table["name"])
    notebook = nbformat.read(out / "assessment.ipynb", as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")


def test_the_brief_is_one_safe_file_in_the_order_of_its_questions(result, out):
    page = (out / "index.html").read_text("utf-8")
    order = [
        "SYNTHETIC stand-in. The brief",
        "What should I know?",
        "How will the weather",
        "What happens to each crop",
        "How sure is that",
        "Can these records",
        "What is left out",
        "Provenance",
    ]
    assert sorted(order, key=page.index) == order
    assert "<script" not in page and "&lt;script&gt;" in page
    assert not re.search(r'(src|href)="(?!data:)|\bnan\b', re.sub(r'base64,[^"]*', "", page))
    assert str(out.parent) not in page
    assert (
        len(result.summary) == 5
        and words.yield_change(region(result.yields).iloc[0])[1] in result.summary[-1]
    )


def test_the_range_is_that_of_the_members_and_the_doubt_adds_up(result):
    members, row = result.members("winter-wheat", 3), region(result.yields).iloc[0]
    assert dict(members.sizes).items() >= {"climate_model": 35, "management": 2, "co2": 2}.items()
    assert_allclose(members.quantile([0.1, 0.9]), [row["low"], row["high"]])
    assert (members.sel(co2="raised") > members.sel(co2="none")).all()
    assert result.doubt.sum(axis=1).item() == pytest.approx(1)


@pytest.mark.parametrize("models", [1, 2, 3, 5, 35])
def test_each_place_has_its_own_spread_around_the_trimmed_mean(models):
    members = np.random.default_rng(0).normal(size=(models, 3, 4, 2))
    members[0, 0, 0, 0] = np.nan
    unknown, known = Spread.by_place(members, 0)
    assert np.isnan(unknown[:3]).all() and unknown.agree == 0
    means = np.median(members[..., 1].mean(axis=2), axis=1)
    assert known.middle == pytest.approx(stats.trim_mean(means, 0.4))
    assert known.below == np.mean(members[..., 1] < 0)


def test_the_weather_changes_as_the_scenarios_ask(result):
    box, table = result.plan.box, region(result.climate).set_index("index")
    asked = box.warming_scenarios(3, climate_of=result.plan.baseline).values()
    july = [scenario.monthly["tmax_change"][7] for scenario in asked]
    made = table.loc["tmean_07", ["low", "future", "high"]] - table.loc["tmean_07", "present"]
    expected = np.quantile(july, 0.1), np.sort(july)[14:21].mean(), np.quantile(july, 0.9)
    assert_allclose(made.astype(float), expected, atol=0.03)
    by_area = 365.25 * box.series().precip.mean().item()
    assert table.loc["rain", "present"] == pytest.approx(by_area, rel=0.02)


def test_one_case_agrees_with_growing_the_crop_directly(result):
    plan, row = result.plan, result.yields.query("grown").iloc[1]
    sown = {"sowing_day": int(row["present_sowing_day"]), "cultivar": row["present_cultivar"]}
    options = CropOptions.best(co2_ppm=plan.fields.options.co2_ppm)

    def mean_yield(change, seed):
        weather = result.model.under(change).generate(40, seed=seed).sel(station=[row["station"]])
        return simulate_yields(weather, "winter-wheat", **sown, options=options).yield_kg_ha.mean()

    scenarios = enumerate(plan.futures[0].scenarios)
    ratios = [mean_yield(change, seed) / mean_yield(None, seed) for seed, (change,) in scenarios]
    assert np.median(ratios) == pytest.approx(row["ratio_unchanged"], abs=0.04)


def test_a_resumed_run_and_a_cluster_give_the_same_numbers(result, folder, out, tmp_path):
    distributed = pytest.importorskip("distributed")
    pieces = shutil.copytree(out / "pieces", tmp_path / "pieces")
    lost, damaged, *kept = sorted(pieces.glob("*.npz"))
    lost.unlink()
    damaged.write_bytes(damaged.read_bytes()[:100])
    for path in kept[::9]:
        path.unlink()
    stamp = kept[1].stat().st_mtime_ns
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with distributed.Client(**options) as client:
        again = assess(folder, 3, years=30, pieces=pieces, client=client)
    pd.testing.assert_frame_equal(again.yields, result.yields, check_exact=True)
    pd.testing.assert_frame_equal(again.climate, result.climate, check_exact=True)
    assert kept[1].stat().st_mtime_ns == stamp


def test_runs_of_one_climate_leave_room_for_no_change_and_a_planted_one_is_found(champion):
    model = champion.fit("multisite")
    control, same = (model.generate(30, seed=k, start_year=1986 + 80 * k) for k in (0, 1))
    hotter = same.assign(tmax=same.tmax + 5, tmin=same.tmin + 5)
    box = replace(champion, settings={"crops": {"grow": ["spring-wheat"]}})
    null, changed = (assess(box, None, control, run, years=30) for run in (same, hotter))
    row = region(null.yields).iloc[0]
    assert row["warming"] == "runs" and row["low"] < 1 < row["high"]
    assert region(changed.yields).iloc[0]["high"] < 0.95
    assert null.doubt.idxmax(axis=1).item() == "run_noise"
    assert "one climate model" in changed.summary[-1] and any(
        "SYNTHETIC" in w for w in null.warnings
    )
    assert any("--co2" in point for point in brief_limits.left_out(null))


def test_a_short_record_of_rain_alone_gets_its_climate_pages(champion, tmp_path):
    write_weather(
        champion.weather[["precip"]].sel(time=slice("2001", "2008")), tmp_path / "rain.csv"
    )
    result = assess(tmp_path / "rain.csv", [1.5, 2, 4], out=tmp_path / "out", years=30)
    assert result.yields.empty and "Rx1day_20yr" in set(result.climate["index"])
    assert all(any(word in said for said in result.warnings) for word in ("short", "only rain"))
    assert "At 2 °C" in (tmp_path / "out" / "index.html").read_text("utf-8")
    assert (tmp_path / "out" / "yields.csv").read_text().startswith(COLUMNS)


def test_where_nothing_grows_it_is_said(champion, tmp_path):
    weather = champion.weather
    write_weather(
        weather.assign(tmax=weather.tmax - 22, tmin=weather.tmin - 22), tmp_path / "cold.nc"
    )
    result = assess(tmp_path / "cold.nc", 2, out=tmp_path / "out", years=30)
    assert not result.yields["grown"].any() and result.yields["ratio"].isna().all()
    assert "cannot grow maize, winter wheat or spring wheat" in result.summary[-1]
    assert "too cold" in brief_results.crop_sentences(result)[0]


def test_a_built_in_boxs_sample_runs_and_the_stand_ins_are_not_taken_for_the_users():
    for box in ("suffolk", "2"):
        assert [future.key for future in plan_assessment(box).futures] == ["2", "3"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"warming": 9}, "from 1 to 5"),
        ({"warming": ["two"]}, "from 1 to 5"),
        ({"control": "a.nc"}, "both a control and a future"),
        ({"control": "a.nc", "future": "b.nc"}, "a.nc does not exist"),
        ({"co2_ppm": 600}, "own runs only"),
        ({"baseline": 1900}, "baseline"),
        ({"years": 45}, "multiple of 30"),
        ({"seed": -1}, "seed"),
    ],
)
def test_mistakes_are_refused_before_the_work(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        assess("champion", out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_too_little_data_no_place_and_somebody_elses_page_are_refused(champion, tmp_path):
    write_weather(champion.weather.sel(time=slice("2001", "2003")), tmp_path / "short.nc")
    write_weather(
        champion.weather.assign_coords(lat=champion.weather.lat * np.nan), tmp_path / "lost.nc"
    )
    for name, message in (("short.nc", "too short"), ("lost.nc", "no position")):
        with pytest.raises(InputError, match=message):
            assess(tmp_path / name, out=tmp_path / "out")
    (tmp_path / "index.html").write_text("my website")
    with pytest.raises(InputError, match="left alone"):
        assess("champion", out=tmp_path)
    with pytest.raises(InputError, match="name the box"):
        assess(load_box("champion"), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("ratio", "low", "high", "falling", "said"),
    [
        (0.9, 0.8, 0.98, 0.95, "falls"),
        (0.9, 0.8, 0.998, 0.91, "probably falls"),
        (0.97, 0.8, 1.2, 0.55, "either"),
        (1.1, 0.95, 1.2, 0.2, "probably rises"),
    ],
)
def test_a_verdict_claims_no_more_than_its_printed_range(ratio, low, high, falling, said):
    row = pd.Series({"ratio": ratio, "low": low, "high": high, "share_falling": falling})
    assert words.verdict([row], "falls", "rises", "either") == said


def test_a_report_opens_with_the_assessments_and_compares_them(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "wgenlib.report.build.assess", lambda *a, **k: assess(*a, **k, warming=3, years=30)
    )
    other = shutil.copytree(folder, tmp_path / "other")
    build_report([folder, other], tmp_path / "report", only="assessment,07")
    index = (tmp_path / "report" / "index.html").read_text("utf-8")
    order = [
        "What to know: my box",
        "The yield of winter wheat",
        "The boxes compared",
        "Findings: my box</h2>",
    ]
    assert sorted(order, key=index.index) == order
    assert (
        tmp_path / "report" / re.search(r'href="([^"]*assessment/index.html)', index)[1]
    ).is_file()
    row = region(pd.read_csv(tmp_path / "report/other/assessment/yields.csv")).iloc[0]
    assert f"<td>{words.cell(words.yield_change(row))}</td>" in index


def test_a_rain_gauge_takes_no_area_from_a_thermometer(champion):
    weather = champion.weather.isel(station=[0, 0, 0]).copy(deep=True)
    weather = weather.assign_coords(
        station=["a", "region", "c"], lon=("station", [-102, -101.9, -101])
    )
    weather["precip"][:] = np.column_stack(
        [np.roll(weather.precip[:, 0], 365 * k) for k in range(3)]
    )
    for name in ("tmax", "tmin"):
        weather[name][:, 1] = np.nan
        weather[name][:, 2] = np.roll(weather[name][:, 0], 365) + 4
    bounds = champion.bounds._replace(west=-102.5, east=-100.5)
    box = replace(champion, weather=weather, bounds=bounds, settings={"crops": {"grow": ["maize"]}})
    table = assess(box, 2, years=30).climate.set_index(["index", "station"])["present"]
    assert table["tmean", "region"] == pytest.approx(table["tmean"][["a", "c"]].mean(), abs=0.02)
    assert table.index.is_unique and "region (a station)" in table["rain"]


def test_members_of_one_model_count_as_one(champion):
    from wgenlib.assessment.plan import plan_assessment

    runs = [champion.weather.assign_attrs(model=name) for name in ("A", "A", "B")]
    future = plan_assessment(champion, 2, runs, runs).futures[-1]
    assert [name[0] for name in future.models] == ["A", "B"]
    assert [len(row) for row in future.scenarios] == [15, 15]


def test_a_certain_loss_at_one_level_is_not_called_either_way():
    rows = [(1.0, 0.98, 1.01, 0.5), (0.7, 0.6, 0.8, 1)]
    rows = [pd.Series(row, ["ratio", "low", "high", "share_falling"]) for row in rows]
    futures = [SimpleNamespace(warming=level, key=level) for level in (2, 4)]
    said = words.verdict_by_future(
        list(zip(rows, futures, strict=True)), "falls", "rises", "wavers"
    )
    assert said == "wavers at 2 °C, but falls at 4 °C"
