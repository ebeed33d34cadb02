import numpy as np
import pytest
from xarray.testing import assert_identical

from wgenlib import Wilks1986, load_box, remember, write_weather


@pytest.fixture
def switched_on(monkeypatch):
    monkeypatch.setattr(remember, "_kept", None)  # So that it is off again afterwards.
    remember.switch_on()


@pytest.fixture
def scaled():
    @remember.remembered
    def scaled(values, by=2):
        scaled.calls += 1
        return values * by

    scaled.calls = 0
    return scaled


def test_nothing_is_remembered_unless_asked(scaled):
    assert (scaled(1), scaled(1), scaled.calls) == (2, 2, 2)


def test_only_equal_data_and_settings_share_a_result(switched_on, scaled):
    values = np.ones(5000)
    scaled(values)[:] = scaled(values)[:] = 0  # Neither is the result that is kept.
    assert (scaled(values.copy()) == 2).all() and scaled.calls == 1
    assert scaled(values, by=3)[0] == 3
    values[2500] = 4
    assert scaled(values)[2500] == 8


def test_the_stalest_result_makes_room(switched_on, scaled, monkeypatch):
    monkeypatch.setattr(remember, "_MOST_BYTES", 20_000)
    for value in (1.0, 2.0, 1.0, 3.0, 1.0):
        scaled(np.full(1000, value))
    assert scaled.calls == 3
    scaled(np.full(1000, 2.0))
    assert scaled.calls == 4
    scaled(np.ones(10_000))
    assert not remember._kept


def test_a_changed_file_or_option_gives_a_fresh_box(switched_on, small_network, tmp_path):
    path, weather = tmp_path / "daily.csv", small_network.sel(time="1951").copy(deep=True)
    for value in (11.0, 12.0, 11.0):
        weather.tmax[100, 0] = value
        weather.tmin[100, 0] = 0
        write_weather(weather, path)
        assert load_box(path).weather.tmax.sel(station=weather.station[0])[100] == value
    assert load_box(path, station=weather.station[1].item()).weather.sizes["station"] == 1


def test_a_remembered_fit_generates_the_same_weather(switched_on, small_network):
    first = Wilks1986.fit(small_network.copy(deep=True))
    count = len(remember._kept)
    again = Wilks1986.fit(small_network.copy(deep=True))
    assert len(remember._kept) == count
    assert_identical(first.generate(2), again.generate(2))
    higher = Wilks1986.fit(small_network, height=2000.0)
    assert not higher.parameters.box_cycle.equals(first.parameters.box_cycle)
