"""Means get the cycle through the day that the sample's get, however the files divide the day."""

import numpy as np
import pytest
import xarray as xr
from support import LAT, LON, START, gridded, opened, refusal, saved, short_case

from gsoa.forcing.catalog import load_catalog
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.model.assembly import Model
from gsoa.model.preflight.input_warnings import input_warnings
from gsoa.model.preflight.listing import field_rows

OXIDANTS = ("OH", "NO3", "NO", "HO2")
LEVELS = [1000, 100], {"units": "hPa"}


def through_the_day(fields, names, catalog="sample"):
    """Each field on (step, ...), or on (interval, ...) if it does not change within one."""
    inputs = opened(short_case(24, inputs={"fields": fields, "catalog": catalog}), names)
    day = inputs.day_of(inputs.weather(START))
    return {name: np.concatenate([w[name] for w in day]) for name in names}


def hours(apart):
    return np.arange(-apart, 24 + 2 * apart, apart), {"units": f"hours since {START:%Y-%m-%d}"}


def listed(fields):
    with Model(short_case(inputs={"fields": fields})) as model:
        return {name: text for name, _, text in field_rows(model)}, input_warnings(model)


@pytest.mark.parametrize("name", OXIDANTS)
def test_a_users_mean_gets_the_samples_cycle_unless_the_case_says_otherwise(name, tmp_path):
    needs = [*OXIDANTS, *(f"{oxidant}_cycle" for oxidant in OXIDANTS)]
    samples = through_the_day({}, needs)
    mean = saved(gridded(1e-13, "mol/mol", lev=LEVELS), tmp_path / "mean.nc")
    hourly = saved(gridded(1e-13, "mol/mol", time=hours(3), lev=LEVELS), tmp_path / "hourly.nc")
    for entry, remark in (
        (mean, "keeping its mean"),
        (mean | {"daily_cycle": False}, "daily_cycle = false"),
        ({"daily_cycle": False}, "daily_cycle = false"),
        (hourly, "has its own cycle"),
    ):
        found = through_the_day({name: entry}, needs)
        for oxidant in OXIDANTS:
            is_steady = oxidant == name and entry is not mean
            expected = 1 if is_steady else samples[f"{oxidant}_cycle"]
            np.testing.assert_allclose(found[f"{oxidant}_cycle"], expected, atol=1e-9)
        assert remark in listed({name: entry})[0][name]


def test_no_is_gone_at_night(tmp_path):
    mean = saved(gridded(1e-11, "mol/mol", lev=LEVELS), tmp_path / "mean.nc")
    found = through_the_day({"NO": mean}, ["NO", "NO_cycle", "cos_zenith"])
    tropics = slice(20 * 72, 26 * 72)
    is_dark = found["cos_zenith"][:, tropics] == 0
    assert is_dark.any()
    assert not found["NO_cycle"][:, tropics][is_dark].any()


def test_a_cycle_is_refused_where_none_is_known():
    for fields in ({"O3": {"daily_cycle": True}}, {"PBLH": {"daily_cycle": False}}):
        assert "daily_cycle" in refusal(load_catalog, short_case(inputs={"fields": fields}))


def test_a_surface_field_can_stay_at_its_mean():
    light = through_the_day({"SWGDN": {"daily_cycle": False}}, ["SWGDN"])["SWGDN"]
    assert np.ptp(light, axis=0).max() == 0 < light.max()


def test_a_snapshot_of_an_oxidant_gets_a_warning(tmp_path):
    data = gridded(1e-11, "mol/mol", lev=LEVELS)
    data["X"].attrs["averaging_method"] = "instantaneous"  # as in GEOS-Chem's restarts
    assert "half the globe is dark" in "".join(listed({"NO": saved(data, tmp_path / "no.nc")})[1])


def test_derived_fields_do_not_depend_on_how_finely_files_divide_the_day(tmp_path):
    """The sample's own day, with its temperature repeated every six hours."""
    with xr.open_dataset(SAMPLE_FOLDER / "weather.nc", decode_times=False) as sample:
        day = sample["T"].isel(day=181, drop=True).drop_attrs(deep=False).assign_attrs(units="K")
        data = day.expand_dims(time=hours(6)[0]).drop_encoding().to_dataset()
    data["time"].attrs = hours(6)[1]
    depth = saved(gridded(800.0, "m", LAT, LON), tmp_path / "depth.nc")
    names = ["T2M", "PBLH", "CMFMC"]
    whole = through_the_day({"PBLH": depth}, names)
    divided = through_the_day({"PBLH": depth, "T": saved(data, tmp_path / "t.nc")}, names)
    divided["CMFMC"] = divided["CMFMC"].reshape(4, *whole["CMFMC"].shape).mean(axis=0)
    for name in names:
        np.testing.assert_allclose(divided[name], whole[name], rtol=1e-4, atol=1e-9)
