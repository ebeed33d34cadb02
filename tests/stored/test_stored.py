"""Files that users stored with a release must keep opening. Never rewrite those kept here.

The models were fitted to stations 5 and 10 of Box 1's SYNTHETIC stand-in, for 1951-1958.
"""

import shutil
from pathlib import Path

import pytest

from wgenlib import extremes_card, impact_study, load_box, load_model, scorecard, write_weather

STORED = Path(__file__).parent / "format-1"


@pytest.fixture(scope="module")
def record(standin):
    return standin.weather.sel(station=["5", "10"], time=slice("1951", "1958"))


@pytest.mark.parametrize(
    "name", ["multisite", "wilks1986", "wilks1986-repaired", "metroll", "larsen-pense"]
)
def test_a_format_1_model_still_makes_its_climate_and_takes_a_format_1_scenario(name, record):
    model, scenario = load_model(STORED / f"{name}.nc"), load_model(STORED / "scenario.nc")
    now, then = model.generate(200), model.generate(200, scenario=scenario)
    assert float(now.tmax.mean()) == pytest.approx(float(record.tmax.mean()), abs=0.3)
    assert float(now.precip.mean()) == pytest.approx(float(record.precip.mean()), rel=0.08)
    assert float((then.tmin - now.tmin).mean()) == pytest.approx(5.5, abs=0.3)


def test_format_2_files_keep_what_format_1_could_not_hold(record):
    model, folder = load_model(STORED / "multisite.nc"), STORED.with_name("format-2")
    level = load_model(folder / "warming.nc")
    assert level.baseline == (1951, 1958)
    assert level.monthly["extreme_rain_factor"].mean() == pytest.approx(1.3, abs=0.05)
    assert "dry_scale_factor" in load_model(folder / "gamma-mean.nc").parameters
    dimmed = load_model(folder / "multisite-dimmed.nc").generate(20).srad.mean()
    assert float(dimmed / model.generate(20).srad.mean()) == pytest.approx(0.8, abs=0.01)
    correction = load_model(folder / "quantile-delta.nc")
    corrected = correction.adjust(record.sel(station=["5"]).assign(tmax=lambda w: w.tmax + 2))
    assert float(corrected.tmax.mean() - record.tmax[:, 0].mean()) == pytest.approx(0, abs=0.01)


def test_a_format_2_multisite_keeps_its_storms_and_tails(record):
    model = load_model(STORED.with_name("format-2") / "multisite.nc")
    assert {"generosity_noise", "bend"} <= set(model.parameters)
    card = extremes_card(record, model.generate(300))
    assert card.met[["hottest_day", "wet_persistence", "all_dry"]].all()


def test_a_format_3_multisite_still_makes_its_stations_from_their_partners(standin):
    """It was fitted to the first seven stations' rain, as if they were many, with four partners."""
    model = load_model(STORED.with_name("format-3") / "multisite-partners.nc")
    assert model.parameters.sizes["partner"] == 4
    card = scorecard(standin.weather[["precip"]], model.generate(500))
    assert card.met[["rain_mean", "rain_correlation", "monthly_rain_sd", "dry_spell"]].all()


def test_a_format_1_box_still_opens(record, tmp_path):
    shutil.copy(STORED / "box.toml", tmp_path)
    write_weather(record, tmp_path / "daily.nc")
    box = load_box(tmp_path)
    assert (box.name, box.height, box.bounds.west) == ("Stored box", 600, -101)
    assert box.weather.precip.sel(station="5", time="1952").isnull().all()
    assert set(impact_study(box, 5).management["sowing_day"]) == {120}
