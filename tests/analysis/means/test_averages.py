"""The means, against fields whose means are known in closed form."""

import numpy as np
import pytest
import xarray as xr
from support import refusal

import gsoa

DAYS = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def test_each_month_counts_by_its_length(year):
    def mean(**keys):
        return gsoa.regional_mean(year, "month_number", **keys)

    assert mean() == pytest.approx(DAYS @ np.arange(1, 13) / 366)
    assert mean(period="DJF") == pytest.approx((31 * 1 + 29 * 2 + 31 * 12) / 91)
    assert mean(period="2000-06/2000-07") == pytest.approx((30 * 6 + 31 * 7) / 61)
    seasons = mean(by="season")
    assert seasons["season"].to_numpy().tolist() == ["DJF", "MAM", "JJA", "SON"]
    assert seasons.sel(season="JJA") == pytest.approx((30 * 6 + 31 * 7 + 31 * 8) / 92)
    assert seasons.sel(season="JJA")["period"] == "JJA 2000"
    assert mean(by="month").sel(month="2000-03-01") == pytest.approx(3)
    assert mean(by="year").sel(year=2000) == pytest.approx(float(mean()))
    assert np.allclose(mean(by="record"), range(1, 13))
    assert gsoa.time_mean(year, "month_number", period="MAM").dims == ("lev", "lat", "lon")


@pytest.mark.parametrize(
    ("period", "text"),
    [
        (2000, "2000"),
        ("JJA", "JJA 2000"),
        ("2000-08/2000-10", "Aug–Oct 2000"),
        ("2000-02", "Feb 2000"),
    ],
)
def test_a_mean_names_its_period(year, period, text):
    assert gsoa.regional_mean(year, "month_number", period=period)["period"] == text


def test_a_season_that_the_run_only_touches_is_not_called_a_season(two_months):
    with pytest.warns(UserWarning, match="covers only part of DJF"):
        mean = gsoa.regional_mean(two_months, period="DJF")
    assert mean["period"] == "2005-01-31 to 2005-02-02"


def test_each_cell_counts_by_its_area_within_the_region(year):
    """Over a band of latitudes, the mean of their sine is the mean of its ends' sines."""
    for keys, south, north in (
        ({"region": "northern_hemisphere"}, 0, 90),
        ({"box": (-16, 40, 170, -170)}, -16, 40),
    ):
        expected = np.sin(np.radians([south, north])).mean()
        assert gsoa.regional_mean(year, "sine", **keys) == pytest.approx(expected)


def test_pressure_levels_follow_each_records_own_surface_pressure(year):
    levels = gsoa.on_pressure_levels(year, "log_pressure", [950, 500, 123], by="record")
    assert levels.dims == ("time", "pressure", "lat", "lon")
    ground = year.fields["ps"].to_numpy() / 100
    assert 0 < (ground < 950).mean() < 1
    assert np.array_equal(levels.sel(pressure=950).isnull(), ground < 950)
    for hpa in (500, 123):
        assert np.allclose(levels.sel(pressure=hpa), np.log(hpa))
    assert gsoa.regional_mean(year, "log_pressure", level="700 hPa") == pytest.approx(np.log(700))


def test_a_profile_carries_its_pressures(year):
    profile = gsoa.mean_profile(year, "log_pressure", box=(0, 4, 0, 5), period="2000-03")
    assert profile.dims == ("lev",)
    assert np.allclose(profile, np.log(profile["pressure"]))


def test_columns_agree_with_the_budget(two_months):
    area, burden = float(two_months.fields["area"].sum()), two_months.summary["groups"]["OA"]
    stored = gsoa.regional_mean(two_months, level="column")
    assert stored * area / 1e9 == pytest.approx(burden["burden"], rel=1e-5)
    summed = gsoa.regional_mean(two_months, two_months.fields["OA"], level="column")
    assert summed == pytest.approx(float(stored), rel=1e-3)
    flux = gsoa.regional_mean(two_months, "wet_deposition")
    assert flux * area * 365.25 * 86400 / 1e9 == pytest.approx(burden["wet_deposition"], rel=1e-5)


def test_the_column_of_a_users_array_holds_dry_air(two_months):
    """One kg in each kg of dry air adds up to the dry air. Water vapour would add 0.25 %."""
    fields = two_months.fields
    as_aerosol = (1e9 * fields["air_density"]).assign_attrs(units="ug m-3")
    column = gsoa.regional_mean(two_months, as_aerosol, level="column")
    assert column == pytest.approx(
        float(gsoa.regional_mean(two_months, fields["dry_air_per_area"].sum("lev"))), rel=1e-6
    )


def test_a_users_array_keeps_the_weights_of_its_own_records_and_cells(year):
    own = (year.fields["month_number"] * year.fields["sine"]).isel(time=[0, 1], lev=0)
    expected = (31 + 29 * 2) / 60 * 0.5
    assert gsoa.regional_mean(year, own.sel(lat=slice(0, 90))) == pytest.approx(expected)


def test_an_array_on_another_grid_needs_no_run():
    lat, lon = np.arange(89.5, -90, -1), np.arange(0.5, 360)
    east = xr.DataArray(np.tile(lon < 90, (180, 1)) * 1.0, {"latitude": lat, "longitude": lon})
    assert gsoa.regional_mean(east, box=(0, 30, -30, 10)) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"variable": "soa"}, "Did you mean 'SOA'"),
        ({"region": "amazonia"}, "Did you mean 'amazon'"),
        ({"period": "JJA"}, "JJA"),
        ({"period": "1999"}, "1999"),
        ({"level": 500}, '"500 hPa"'),
        ({"level": "50000 hPa"}, "no pressures in hPa"),
        ({"by": "seasons"}, "Did you mean 'season'"),
        ({"variable": "wet_deposition", "level": "column"}, "no layers to add up"),
        ({"component": "SOA"}, "has no components"),
        ({"variable": "wet_deposition", "level": 3}, "has no layers"),
        ({"variable": "wet_deposition", "component": "poa"}, "Did you mean 'POA'"),
        ({"variable": "air_density", "level": "column"}, "no mass in the column"),
    ],
)
def test_what_cannot_be_averaged_is_refused(two_months, keys, message):
    assert message in refusal(gsoa.regional_mean, two_months, **keys)


def test_an_array_is_refused_where_its_weights_are_unknown(year, two_months):
    assert "Give the run before it" in refusal(gsoa.time_mean, two_months.fields["OA"])
    pacific = gsoa.time_mean(year, "sine").sel(lon=[-180, -175, 170, 175])
    assert "no cells from longitude -175 to 170" in refusal(gsoa.regional_mean, pacific)
    assert "time is not the run's" in refusal(gsoa.time_mean, year, two_months.fields["OA"])
