"""GRIB, and the ways in which a folder of ERA5 can give the surface pressure."""

import sys
from datetime import timedelta

import numpy as np
import pytest
from rehearsal.era5 import write_messages
from support import START, gridded, opened, refusal, short_case

from gsoa.grid.files import grib_store
from gsoa.grid.files.dataset import Dataset

SP, LNSP, TP, T = 134, 152, 228, 130
HOURS = (0, 6, 12, 18, 24)


def at(hour, step=0, length=1):
    start = START + timedelta(hours=hour - step)
    keys = {"dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour}
    return keys | ({"stepType": "accum", "stepRange": f"{step - length}-{step}"} if step else {})


def write(path, *messages):
    """Each message is (parameter, keys, type of level, level, value)."""
    with path.open("ab") as file:
        for parameter, keys, level_type, level, value in messages:
            write_messages(file, parameter, keys, level_type, {level: np.full((19, 36), value)})
    return path


def surface_pressures(pascals, hours=HOURS):
    return [(SP, at(hour), "surface", 0, pascals) for hour in hours]


def from_era5(root, *names):
    inputs = {"catalog": ["sample", "era5"], "root": str(root)}
    (root / "rest.toml").write_text(
        "\n".join(f'fields.{name}.path = "{{sample}}/weather.nc"' for name in ("QV", "T", "U", "V"))
    )
    inputs["catalog"].append(str(root / "rest.toml"))
    return opened(short_case(24, inputs=inputs), ["PS", *names])


def pressure_in(root):
    return from_era5(root).weather(START)["PS"].mean()


def netcdf(path, name, values, units, **axes):
    time = np.array(HOURS), {"units": f"hours since {START:%Y-%m-%d}"}
    gridded(values, units, name=name, time=time, **axes).to_netcdf(path)


def test_analyses_and_forecasts_share_a_file_whatever_its_ending(tmp_path):
    rain = [(TP, at(hour, (hour - 7) % 12 + 1), "surface", 0, 1e-4 * hour) for hour in range(25)]
    write(tmp_path / "download.nc", *surface_pressures(9e4), *rain)
    weather = from_era5(tmp_path, "PRECTOT").weather(START)
    assert weather["PS"] == pytest.approx(9e4)
    assert weather["PRECTOT"] * 3600 == pytest.approx(0.2, rel=1e-4)  # mm, from hours 1 to 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["download.nc", "rest.toml"]


def test_a_sum_covers_the_hours_that_its_message_states(tmp_path):
    def rain(length):
        steps = {hour: (hour - 1) % 12 + 1 for hour in HOURS}
        sums = [(TP, at(h, step, length or step), "surface", 0, 6e-4) for h, step in steps.items()]
        (tmp_path / "era5.grib").unlink(missing_ok=True)
        write(tmp_path / "era5.grib", *surface_pressures(9e4), *sums)
        return 86400 * from_era5(tmp_path, "PRECTOT").weather(START)["PRECTOT"].mean()

    assert (rain(6), rain(3)) == pytest.approx((2.4, 4.8), rel=1e-4)
    assert "from the start of each forecast" in refusal(rain, None)


def test_files_of_one_time_each_beside_the_indices_of_other_programs(tmp_path):
    for hour in HOURS:
        write(tmp_path / f"{hour}.grb", *surface_pressures(9e4 + 100 * hour, [hour]))
    (tmp_path / "0.grb.923a8.idx").write_text("cfgrib's")
    assert pressure_in(tmp_path) == pytest.approx(90300)  # in the first six hours


def test_netcdf_goes_before_the_grib_that_it_was_made_from(tmp_path, monkeypatch):
    write(tmp_path / "era5.grib", *surface_pressures(9e4))
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    assert "install gsoa[grib]" in refusal(pressure_in, tmp_path)
    netcdf(tmp_path / "era5.nc", "sp", 8e4, "Pa")
    (tmp_path / "target.grid").write_text("gridtype = lonlat")
    inputs = from_era5(tmp_path, "PBLH")
    assert inputs.weather(START)["PS"] == pytest.approx(8e4)
    assert "install gsoa[grib]" in str(inputs.passed_over["PBLH"])


@pytest.mark.parametrize("form", ["grib", "map", "one level", "among levels"])
def test_the_logarithm_of_the_pressure_serves_unless_the_pressure_is_there(form, tmp_path):
    logarithm = np.log(9e4)
    if form == "grib":
        write(tmp_path / "ml.grib", *((LNSP, at(hour), "hybrid", 1, logarithm) for hour in HOURS))
    else:
        levels = {"map": [], "one level": [1], "among levels": [1, 60, 137]}[form]
        values = np.where(np.array(levels or [1]) == 1, logarithm, np.nan)[:, None, None]
        netcdf(
            tmp_path / "ml.nc", "lnsp", values, "~", **({"level": (levels, {})} if levels else {})
        )
    assert pressure_in(tmp_path) == pytest.approx(9e4, rel=1e-5)
    netcdf(tmp_path / "sl.nc", "sp", 8e4, "Pa")
    assert pressure_in(tmp_path) == pytest.approx(8e4)


def test_of_two_variables_with_one_name_the_profile_keeps_it(tmp_path):
    aloft = [(T, at(0), "isobaricInhPa", level, level / 4) for level in (1000, 900)]
    dataset = Dataset(write(tmp_path / "t.grib", (T, at(0), "surface", 0, 300), *aloft))
    assert np.unique(dataset.values("t")).tolist() == [225, 250]
    assert np.unique(dataset.values("t_surface")).tolist() == [300]


def test_what_cannot_be_trusted_is_refused(tmp_path):
    path = write(tmp_path / "era5.grib", *surface_pressures(9e4), *surface_pressures(8e4, [6]))
    assert "2 messages for 2000-07-01T06:00" in refusal(pressure_in, tmp_path)
    path.write_bytes(path.read_bytes()[:-20])
    assert "fetch it again" in refusal(pressure_in, tmp_path)
    path.unlink()
    turned = {"longitudeOfFirstGridPointInDegrees": -180, "longitudeOfLastGridPointInDegrees": 170}
    write(path, *surface_pressures(9e4), (SP, at(30) | turned, "surface", 0, 9e4))
    assert "several grids" in refusal(pressure_in, tmp_path)
    path.unlink()
    write(path, (T, at(0), "surface", 0, 300))
    assert "holds 'sp|surface_pressure|lnsp'. Add one" in refusal(pressure_in, tmp_path)


def test_ecmwfs_own_grid_is_refused_with_the_request_that_avoids_it(tmp_path):
    import eccodes

    message = eccodes.codes_grib_new_from_samples("reduced_gg_pl_32_grib1")
    eccodes.codes_set(message, "paramId", SP)
    with (tmp_path / "era5.grib").open("wb") as file:
        eccodes.codes_write(message, file)
    assert 'grid = "1/1"' in refusal(pressure_in, tmp_path)


def test_a_large_file_is_searched_once_and_again_when_it_changes(tmp_path, monkeypatch):
    import cfgrib

    monkeypatch.setattr(grib_store, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(grib_store, "MESSAGES_WORTH_A_CACHE", 1)
    path = write(tmp_path / "era5.grib", *surface_pressures(9e4))
    expected = Dataset(path).values("sp")
    grib_store._kept_store.cache_clear()  # as in the next job
    with monkeypatch.context() as patched:
        patched.delattr(cfgrib.FieldsetIndex, "from_fieldset")
        assert np.array_equal(Dataset(path).values("sp"), expected)
    write(path, *surface_pressures(9e4, [30]))
    assert Dataset(path).values("sp").size == 6 * 19 * 36
