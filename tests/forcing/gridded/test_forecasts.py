"""Records are dated by when they are valid, not by when their forecast began."""

from datetime import timedelta

import numpy as np
import pytest
import xarray as xr
from support import LAT, LON, START, inventory, opened, refusal, short_case

HOUR = np.timedelta64(1, "h")
START_OF_FORECAST = {"standard_name": "forecast_reference_time"}


def forecasts(starts, steps):
    """As cfgrib gives them. The depth in m is 100 plus the hours from START to its validity."""
    starts, steps = np.array(starts), np.array(steps)
    depth = (100.0 + starts[:, None] + steps)[:, :, None, None] * np.ones((len(LAT), len(LON)))
    data = xr.Dataset(
        {"blh": (("time", "step", "latitude", "longitude"), depth, {"units": "m"})},
        {
            "time": ("time", np.datetime64(START, "ns") + starts * HOUR, START_OF_FORECAST),
            "step": ("step", steps * HOUR.astype("m8[ns]"), {"standard_name": "forecast_period"}),
            "latitude": LAT,
            "longitude": LON,
        },
    )
    valid = (data["time"] + data["step"]).assign_attrs(standard_name="time")
    return data.assign_coords(valid_time=valid)


def hourly_depths(*parts, folder):
    for number, part in enumerate(parts):
        part.to_netcdf(folder / f"{number}.nc")
    entry = {"path": str(folder / "*.nc"), "variable": "blh"}
    inputs = opened(short_case(24, inputs={"fields": {"PBLH": entry}}), ["PBLH"])
    try:
        return inputs.weather(START)["PBLH"][:, 0]
    finally:
        inputs.close()


TWICE_A_DAY = forecasts([-6, 6, 18], range(1, 13))
FORMS = {
    "starts and steps": TWICE_A_DAY,
    "steps first": TWICE_A_DAY.transpose("step", ...),
    "no valid_time": TWICE_A_DAY.drop_vars("valid_time"),
    "one step": forecasts(range(-12, 24, 6), [6]).squeeze("step"),
    "one step, no valid_time": forecasts(range(-12, 24, 6), [6]).squeeze().drop_vars("valid_time"),
    "one start": forecasts([-3], range(30)).squeeze("time"),
    "one start, no valid_time": forecasts([-3], range(30)).squeeze().drop_vars("valid_time"),
    "no standard names": TWICE_A_DAY.drop_vars("valid_time")
    .drop_attrs()
    .assign(blh=lambda data: data["blh"].assign_attrs(units="m")),
    "other names": TWICE_A_DAY.rename(time="reftime", step="lead", valid_time="when"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_record_is_used_when_it_is_valid(form, tmp_path):
    assert hourly_depths(FORMS[form], folder=tmp_path) == pytest.approx(100.5 + np.arange(24))


def test_the_padding_of_two_downloads_is_left_out(tmp_path):
    noon = np.datetime64(START + timedelta(hours=12))
    morning = TWICE_A_DAY.where(TWICE_A_DAY["valid_time"] < noon)
    afternoon = TWICE_A_DAY.where(TWICE_A_DAY["valid_time"] >= noon)
    assert hourly_depths(morning, afternoon, folder=tmp_path) == pytest.approx(
        100.5 + np.arange(24)
    )


def test_forecasts_that_overlap_are_refused(tmp_path):
    overlapping = forecasts([-6, 6, 18], range(25))
    assert "forecasts that overlap" in refusal(hourly_depths, overlapping, folder=tmp_path)


def test_a_mean_ends_at_its_time_of_validity(tmp_path):
    """As GFAS has its days: the mean from 0 to 24 hours of a forecast."""
    days = forecasts([-24, 0, 24], [24]).squeeze("step") * 1e-14
    days.to_netcdf(tmp_path / "fires.nc")
    entry = {"path": str(tmp_path / "fires.nc"), "variable": "blh", "units": "kg m-2 s-1"}
    assert inventory(entry)[0].sum() == pytest.approx(124e-14 * 5.1e14, rel=1e-3)


@pytest.mark.parametrize("is_a_running_total", [False, True])
def test_rain_that_is_summed_from_the_start_of_each_forecast_is_refused(
    is_a_running_total, tmp_path
):
    rain = forecasts([-6, 6, 18], [3, 6, 9, 12])
    rain["blh"][...] = 6e-4 * np.random.default_rng(1).random(rain["blh"].shape)
    if is_a_running_total:
        rain["blh"][...] = rain["blh"].to_numpy().cumsum(axis=1)
    rain.to_netcdf(tmp_path / "rain.nc")
    entry = {"path": str(tmp_path / "rain.nc"), "variable": "blh", "accumulation_hours": 3}
    inputs = opened(short_case(24, inputs={"fields": {"PRECTOT": entry}}), ["PRECTOT"])
    inputs.check_values(0)
    assert ["start of each forecast" in str(p) for p in inputs.problems] == [True][
        :is_a_running_total
    ]
