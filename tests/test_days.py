import numpy as np
import pandas as pd
import pytest

from wgenlib import InputError, make_weather, solar
from wgenlib.days import Days


@pytest.mark.parametrize("first", [1, 1896, 2258, 9995])
def test_whole_years_agree_with_pandas(first):
    days = Days.whole_years(first, 9)
    dates = pd.DatetimeIndex(days.time)
    assert (np.diff(days.time) == np.timedelta64(1, "D")).all()
    for split in (days, Days.of(days.time)):
        assert list(split.year) == list(dates.year)
        assert list(split.month + 1) == list(dates.month)
        assert list(split.day + 1) == list(dates.day_of_year)
    assert (days.year[0], days.day[0], dates[-1].month, dates[-1].day) == (first, 0, 12, 31)


@pytest.mark.parametrize("step", ["1D", "3D", "-1D", "36h"])
@pytest.mark.parametrize("count", [0, 1, 2, 800])
def test_any_dates_are_split_as_pandas_splits_them(step, count):
    dates = pd.date_range("1967-12-31 09:00", periods=count, freq=step)
    days = Days.of(dates)
    found = zip(days.time, days.year, days.month + 1, days.day + 1, strict=True)
    assert list(found) == [(d.normalize(), d.year, d.month, d.day_of_year) for d in dates]


def test_skipped_dates_become_gaps_and_repeated_ones_are_refused():
    place = pd.DataFrame(index=["a"])
    weather = make_weather(["2000-02-27", "2000-03-01"], place, source="x", precip=[1, 2])
    np.testing.assert_array_equal(weather.precip[:, 0], [1, np.nan, np.nan, 2])
    with pytest.raises(InputError, match="each date once"):
        make_weather(["2000-02-27"] * 2, place, source="x", precip=[1, 2])


def test_sun_geometry_against_closed_forms():
    day = np.arange(365)
    assert solar.day_length(day, 0) == pytest.approx(12)
    assert solar.extraterrestrial(354, 80) == 0
    # Over the globe and the year, a quarter of the solar constant (1367 W m-2).
    lat = np.arange(-89.5, 90)
    zonal = solar.extraterrestrial(day[:, None], lat).mean(axis=0)
    globe = np.average(zonal, weights=np.cos(np.radians(lat)))
    assert globe == pytest.approx(1367 / 4 * 0.0864, rel=0.002)
