"""Large networks, whose stations are made from a few partners."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

from validation.made_up import one_region
from wgenlib import Multisite, Scenario, Wilks1986, load_model, save_model, scorecard
from wgenlib.days import Days
from wgenlib.generators.multisite import neighbours, pairs
from wgenlib.generators.multisite.hidden import daily_covariance, hidden_process
from wgenlib.stats.correlation import pairwise_correlation


def missed(observed, synthetic):
    card = scorecard(observed, synthetic)
    return card.value[~card.met.fillna(True)].round(3).to_dict()


@pytest.fixture(scope="module")
def region():
    return one_region(60, seed=3)


@pytest.fixture(scope="module")
def model(region):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pairs, "MOST_FOR_ALL_PAIRS", 0)
        return Multisite.fit(region)


@pytest.fixture(scope="module")
def made(model):
    return model.generate(400)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(pairs, "MOST_FOR_ALL_PAIRS", 0)
    monkeypatch.setattr(neighbours, "PARTNERS", 4)


def test_a_large_network_with_gaps_meets_the_scorecard(region, model, made):
    assert model.parameters.sizes["partner"] == neighbours.PARTNERS
    assert missed(region, made) == {}
    assert (made.tmax.notnull().any("time") == region.tmax.notnull().any("time")).all()


def test_the_size_of_the_network_chooses_its_pairs():
    rain = np.random.default_rng(0).exponential(size=(400, 151))
    assert pairs.pairs_for([rain]).partners.shape == (151, neighbours.PARTNERS)
    assert pairs.pairs_for([rain[:, 1:]]).partners.shape == (150, 150)


def test_its_storms_still_travel_east(region, made):
    def lead(weather):
        root = np.sqrt(weather.precip.values[:20_000])
        lagged = pairwise_correlation(root[1:], other=root[:-1])
        return (lagged - lagged.T).ravel()

    assert np.corrcoef(lead(region), lead(made))[0, 1] > 0.8


@pytest.mark.parametrize("name", ["iowa", "climates/colorado"])
def test_real_networks_meet_the_scorecard_from_few_partners(real_box, name, monkeypatch):
    weather = real_box(name).weather
    monkeypatch.setattr(pairs, "MOST_FOR_ALL_PAIRS", 0)
    monkeypatch.setattr(neighbours, "PARTNERS", weather.sizes["station"] // 3)
    assert missed(weather, Multisite.fit(weather).generate(1000)) == {}


def test_no_station_is_made_from_a_later_one_or_one_without_its_variables(region, model):
    order, partners = model.parameters.order.values, model.parameters.partners.values
    turn, later = np.argsort(order), order[neighbours.PARTNERS :]
    assert sorted(order) == list(range(len(order)))
    assert (turn[partners[later, :-1]] < turn[later, None]).all()
    thermometer = region.tmax.notnull().any("time").values
    assert thermometer[partners[thermometer]].all()


def test_its_file_is_format_3_and_makes_the_same_weather_in_any_chunks(model, tmp_path):
    save_model(model, tmp_path / "model.nc")
    with netCDF4.Dataset(tmp_path / "model.nc") as file:
        assert file.format_version == 3
    whole = model.generate(12, seed=4)
    xr.testing.assert_equal(load_model(tmp_path / "model.nc").generate(12, seed=4), whole)
    # A ramp runs a year at a time.
    by_year = model.generate(12, seed=4, scenario=Scenario.from_changes(), ramp=(2001, 2012))
    xr.testing.assert_allclose(by_year[["tmax", "precip"]], whole[["tmax", "precip"]], atol=1e-3)


def test_the_covariance_by_formula_is_that_of_the_draws(small_network, as_if_large):
    p = Multisite.fit(small_network, without=["slow variation"]).parameters
    days = Days.whole_years(2001, 1500)
    z = hidden_process(p, np.random.default_rng(0))(days)[0]
    late_july = z[(days.month == 6) & (days.day > 190)]
    drawn = np.cov(late_july.reshape(len(late_july), -1).T)
    assert np.diag(daily_covariance(p, 6)) == pytest.approx(1, abs=1e-3)
    assert daily_covariance(p, 6) == pytest.approx(drawn, abs=0.04)


def test_a_chain_of_stations_gives_back_its_known_correlations():
    """Along a line, exponential decay is a Markov chain, so two partners would be exact."""
    rng = np.random.default_rng(0)
    place = rng.uniform(0, 10, 80)
    truth = np.exp(-np.abs(place[:, None] - place))
    sample = rng.multivariate_normal(np.zeros(80), truth, 3000)
    near = pairs.NearPairs([np.exp(sample)])
    table = np.take_along_axis(truth, near.partners, axis=1)
    drawn = near.correlated(rng.standard_normal((60_000, 80), np.float32), table)
    assert np.cov(drawn.T) == pytest.approx(truth, abs=0.06)


@pytest.mark.parametrize("seed", range(3))
def test_chosen_correlations_are_those_of_the_whole_matrix(seed):
    rng = np.random.default_rng(seed)
    x, y = rng.standard_normal((2, 40, 9)) + rng.standard_normal((40, 1))
    x[rng.random(x.shape) < 0.3], y[rng.random(y.shape) < 0.3], y[:, 0] = np.nan, np.nan, 2.0
    whole = pairwise_correlation(np.hstack([x, y]), 18)[:9, 9:]
    np.testing.assert_allclose(pairwise_correlation(x, 18, y), whole, atol=1e-12)
    chosen = rng.integers(9, size=(9, 4))
    found = pairs.chosen_correlation(x.T.copy(), y.T.copy(), chosen, 18)
    np.testing.assert_allclose(found, np.take_along_axis(whole, chosen, axis=1), atol=1e-12)


def test_twins_a_rainless_station_and_records_that_never_meet(small_network, as_if_large):
    record = small_network.copy(deep=True)
    for values in record.data_vars.values():
        values[:, 1] = values[:, 0].values
        values[:3650, 2], values[3650:, 3] = np.nan, np.nan
    record.precip[:, 4] = 0
    made = Multisite.fit(record).generate(100)
    assert made.to_array().notnull().all()
    assert (made.precip[:, 4] == 0).all()
    assert made.tmax.std("time").values == pytest.approx(record.tmax.std("time").values, rel=0.04)
    assert np.corrcoef(made.tmax[:, 0], made.tmax[:, 1])[0, 1] > 0.99


def test_the_repaired_inverse_is_much_the_same_from_partners(small_network, request):
    def card():
        return scorecard(small_network, Wilks1986.fit(small_network, repaired=True).generate(300))

    from_all = card()
    request.getfixturevalue("as_if_large")
    measures = ["station_maximum", "rain_correlation", "tmax_correlation", "wet_days"]
    assert card().value[measures].values == pytest.approx(from_all.value[measures].values, abs=0.02)
