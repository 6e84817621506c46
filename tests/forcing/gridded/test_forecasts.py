"""Records are dated by when they are valid, not by when their forecast began."""

from datetime import timedelta

import numpy as np
import pytest
import xarray as xr
from support import LAT, LON, START, opened, refusal, short_case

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
