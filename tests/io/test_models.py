import netCDF4
import numpy as np
import pytest
import xarray as xr

from wgenlib import InputError, Scenario, load_box, load_model, read_scenario, save_model
from wgenlib.generators import METHODS, Generator
from wgenlib.io.scenarios import write_scenario

CHANGES = Scenario.from_changes(tmax_change=np.arange(12) / 4 + 0.125, precip_factor=0.8)


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_generator_makes_the_same_weather(method, tmp_path):
    model = load_box("champion", years=(1990, 1999)).fit(method)
    save_model(model, tmp_path / "model.nc")
    loaded = load_model(tmp_path / "model.nc", Generator)
    assert type(loaded) is type(model)
    xr.testing.assert_identical(loaded.generate(2, seed=4), model.generate(2, seed=4))


@pytest.fixture
def saved(tmp_path):
    save_model(CHANGES, tmp_path / "s.nc")
    return tmp_path / "s.nc"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda file: file.setncattr("format_version", 4), "newer wgenlib"),
        (lambda file: file.setncattr("kind", "oracle"), "'oracle' model, unknown"),
        (lambda file: file.delncattr("kind"), "not a model or scenario file"),
        (lambda file: file.renameVariable("precip_factor", "x"), "lost precip_factor"),
    ],
)
def test_foreign_files(edit, message, saved):
    with netCDF4.Dataset(saved, "a") as file:
        edit(file)
    with pytest.raises(InputError, match=f"s.nc.*{message}"):
        load_model(saved)


def test_damaged_files(saved, put):
    content = saved.read_bytes()
    number = np.float64(1.375).tobytes()
    assert content.count(number) == 1
    for damaged in (content[: len(content) // 2], content.replace(number, np.float64(9).tobytes())):
        with pytest.raises(InputError, match="damaged"):
            load_model(put("bad.nc", damaged))
    with pytest.raises(InputError, match="not a NetCDF file"):
        load_model(put("bad.nc", "text"))
    with pytest.raises(InputError, match="where a generator is needed"):
        load_model(saved, Generator)


@pytest.mark.parametrize("name", ["s.nc", "s.csv"])
def test_scenarios_read_back(name, tmp_path):
    write_scenario(CHANGES, tmp_path / name)
    assert read_scenario(tmp_path / name).monthly.equals(CHANGES.monthly)


def test_monthly_changes_as_typed(put):
    rows = "".join(f"{m};{m},5;0,9;guess\n" for m in range(12, 1, -1))
    text = f"My changes\nMonth;Tmax change (°C);precip_factor;remark\n{rows}Jan;1,5;0,9;\n"
    found = read_scenario(put("c.csv", text)).monthly
    assert list(found["tmax_change"]) == [m + 0.5 for m in range(1, 13)]
    assert set(found["precip_factor"]) == {0.9} and set(found["tmin_change"]) == {0}
    for old, new, message in (
        ("precip_factor", "precip_facter", "'precip_facter' is unknown"),
        ("Jan", "Feb", "January has none"),
        ("0,9", "-10", "precip_factor is -10"),
    ):
        with pytest.raises(InputError, match=message):
            read_scenario(put("c.csv", text.replace(old, new)))
