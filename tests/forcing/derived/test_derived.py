from contextlib import closing
from datetime import datetime

import numpy as np
import pytest
from scipy.integrate import quad
from support import START, gridded, opened, saved, short_case

from gsoa.forcing.derived.chemistry import N2O5_UPTAKE, NO3_BACKGROUND_LOSS, no2_photolysis
from gsoa.grid.horizontal import model_cells

NEEDS = [
    "OH_cycle",
    "NO3_cycle",
    "NO_cycle",
    "HO2_cycle",
    "J_NO2",
    "PBLH",
    "DQRCU",
    "DQRLSAN",
    "REEVAPCN",
    "REEVAPLS",
    "land",
    "SWGDN",
]
CELLS = model_cells("4x5")


@pytest.fixture(scope="module")
def weather():
    inputs = opened(short_case(24), NEEDS)
    yield inputs.weather(START)
    inputs.close()


def test_diurnal_cycles_keep_the_mean(weather):
    for name in ("OH_cycle", "NO3_cycle", "NO_cycle", "HO2_cycle"):
        assert weather[name].mean(axis=0) == pytest.approx(1, abs=1e-9)
    equator_at_greenwich = np.argmin(np.hypot(CELLS.column_lat, CELLS.column_lon))
    assert weather["OH_cycle"][[0, 12], equator_at_greenwich] == pytest.approx([0, np.pi], abs=0.06)
    assert weather["NO3_cycle"][[0, 12], equator_at_greenwich] == pytest.approx([2, 0], abs=0.06)


def test_the_sun_shines_on_a_quarter_of_the_sphere(weather):
    assert np.average(weather["cos_zenith"], axis=1, weights=CELLS.area.ravel()) == pytest.approx(
        0.25, abs=1e-3
    )


def test_the_boundary_layer_over_land_is_deep_by_day(weather):
    sahara = np.argmin(np.hypot(CELLS.column_lat - 22, CELLS.column_lon))
    assert weather["PBLH"][2, sahara] < 800 < 1500 < weather["PBLH"][15, sahara] < 4000


def test_derived_profiles_deliver_the_rain(weather):
    net = weather["DQRCU"] + weather["DQRLSAN"] - weather["REEVAPCN"] - weather["REEVAPLS"]
    assert (net * weather["layer_mass"]).sum(axis=0) == pytest.approx(weather["PRECTOT"], abs=1e-12)


def uniform(folder, needs, **fields):
    """The first interval, with fields that are given as (value, units) for all the air."""
    entries = {}
    for name, (value, units) in fields.items():
        levels = {} if name == "PRECTOT" else {"lev": ([1100, 500, 0.01], {"units": "hPa"})}
        entries[name] = saved(gridded(value, units, **levels), folder / f"{name}.nc")
    with closing(opened(short_case(inputs={"fields": entries}), needs)) as inputs:
        given = inputs.weather(START)
        return {name: given[name] for name in needs}


@pytest.mark.parametrize(("kelvin", "convective"), [(270, 0), (288, 0.4), (303, 0.8)])
def test_the_warmer_the_air_the_more_of_the_rain_is_convective(kelvin, convective, tmp_path):
    needs = ["DQRCU", "REEVAPCN", "DQRLSAN", "REEVAPLS", "layer_mass"]
    given = uniform(tmp_path, needs, T=(kelvin, "K"), PRECTOT=(8.64, "mm/day"))
    showers, steady = (
        ((given[formed] - given[lost]) * given["layer_mass"]).sum(axis=0)
        for formed, lost in (needs[:2], needs[2:4])
    )
    assert showers == pytest.approx(1e-4 * convective, abs=1e-10)
    assert steady == pytest.approx(1e-4 * (1 - convective), abs=1e-10)


def test_no3_is_made_at_the_rate_that_jpl_gives_for_298_k(tmp_path):
    needs = ["NO3", "NO3_lifetime", "night_no2", "O3", "day_length"]
    given = uniform(tmp_path, needs, T=(298, "K"), NO2=(1, "ppb"), O3=(40, "ppb"))
    night = 1 - given["day_length"]
    made_by_night = given["NO3"] / given["NO3_lifetime"]
    expected = 3.2e-17 * given["night_no2"] * given["O3"] * night
    np.testing.assert_allclose(made_by_night, expected, rtol=0.01)


def test_n2o5_shortens_the_life_of_no3_as_jpls_equilibrium_at_298_k_says(tmp_path):
    given = uniform(tmp_path, ["NO3_lifetime", "night_no2"], T=(298, "K"), NO2=(1, "ppb"))
    through_n2o5 = 1 / given["NO3_lifetime"] - NO3_BACKGROUND_LOSS
    np.testing.assert_allclose(through_n2o5 / N2O5_UPTAKE / given["night_no2"], 3.7e-11, rtol=0.03)


def test_the_air_at_two_metres_is_warmer_than_the_middle_of_the_lowest_layer(tmp_path):
    given = uniform(tmp_path, ["daily_screen_temperature"], T=(280, "K"))
    # That middle lies about 60 m up, and the standard atmosphere cools by 6.5 K in a km.
    assert np.median(given["daily_screen_temperature"]) == pytest.approx(280.4, abs=0.05)


@pytest.mark.parametrize(("celsius", "cover"), [(0, 0), (-4.5, 0.5), (-10, 1)])
def test_snow_covers_cold_land(celsius, cover, tmp_path):
    given = uniform(tmp_path, ["FRSNO", "land"], T=(273.15 + celsius, "K"))
    assert given["FRSNO"] == pytest.approx(cover * given["land"], abs=1e-4)


def test_replacing_total_rain_replaces_convective_rain(tmp_path):
    entry = saved(gridded(0.0, "mm/day"), tmp_path / "dry.nc")
    inputs = opened(short_case(inputs={"fields": {"PRECTOT": entry}}), ["CMFMC"])
    weather = inputs.weather(START)
    assert not weather["deep_flux"].any()
    # Shallow cumulus needs no rain, and stays in the lower troposphere.
    assert weather["CMFMC"][weather["edge_height"] > 5000].max() == 0 < weather["CMFMC"].max()
    inputs.close()


def test_photolysis_has_the_global_mean_of_its_formula(weather):
    # Half the integral over the cosine from 0 to 1, since the sphere is even in the cosine.
    mean = quad(lambda mu: 1.165e-2 * mu**0.244 * np.exp(-0.267 / mu), 0, 1)[0] / 2
    assert np.average(weather["J_NO2"], axis=1, weights=CELLS.area.ravel()) == pytest.approx(
        mean, rel=0.01
    )


@pytest.mark.parametrize("zenith", [0, 30, 60])
def test_photolysis_is_near_another_fit_for_a_clear_sky(zenith):
    """The other fit is that of box and plume models (Dickerson et al. 1982, as recalled)."""
    cosine = np.cos(np.radians(zenith))
    assert no2_photolysis(cosine) == pytest.approx(0.0167 * np.exp(-0.575 / cosine), rel=0.1)


@pytest.mark.parametrize(("name", "value", "units"), [("QV", 1e-4, "kg/kg"), ("RH", 50.0, "%")])
def test_humidity_falls_off_above_the_last_level_of_its_file(name, value, units, tmp_path):
    levels = ([1000, 700, 300], {"units": "hPa"})
    entry = saved(gridded(value, units, lev=levels), tmp_path / "humidity.nc")
    inputs = opened(short_case(inputs={"fields": {name: entry}}), ["QV", "RH"])
    given = inputs.weather(START)
    within, stratosphere = given["pressure"] > 3e4, given["pressure"] < 8e3
    assert given[name][within] == pytest.approx(value / 100 if units == "%" else value)
    assert np.all(np.diff(given["QV"], axis=0)[~within[1:]] <= 1e-18)
    assert np.median(given["QV"][stratosphere]) < 2e-5
    assert np.median(given["RH"][stratosphere]) < 0.1
    inputs.close()


def test_ncep_alone_has_an_earthlike_sky(data):
    start, files = datetime(2022, 1, 2), {"catalog": "ncep", "root": str(data / "ncep-2022")}
    inputs = opened(short_case(24, start, inputs=files), ["CLDTOT", "SWGDN"])
    given, area = inputs.weather(start), CELLS.area.ravel()
    assert np.average(given["CLDTOT"] > 0.99, weights=area) < 0.2
    # Earth's surface gets about 185 W/m2 over a year, and 3 % more in January.
    assert np.average(given["SWGDN"].mean(axis=0), weights=area) == pytest.approx(191, rel=0.12)
    inputs.close()


def test_shallow_cumulus_has_grants_flux_at_its_base_and_none_at_night(tmp_path):
    def steady(name, value, units):
        hours = np.datetime64(START) + np.arange(25) * np.timedelta64(1, "h")
        return {name: saved(gridded(value, units, time=(hours, {})), tmp_path / f"{name}.nc")}

    fields = steady("HFLUX", 100.0, "W/m2") | steady("PBLH", 1000.0, "m")
    inputs = opened(short_case(24, inputs={"fields": fields}), ["shallow_plume"])
    given, warm_pool = (
        inputs.weather(START),
        np.argmin(np.hypot(CELLS.column_lat, CELLS.column_lon - 150)),
    )
    thermals = np.cbrt(9.81 / 300 * 100 / (1.16 * 1004) * 1000)
    # The edges of the layers do not lie exactly at the base.
    peak = given["shallow_plume"][0][:, warm_pool].max()
    assert peak == pytest.approx(0.03 * 1.16 * thermals, rel=0.1)
    inputs.close()
    inputs = opened(short_case(24), ["shallow_plume"])
    congo = np.argmin(np.hypot(CELLS.column_lat, CELLS.column_lon - 20))
    strength = inputs.weather(START)["shallow_plume"][2][:, congo]
    assert strength[0] == 0 < 2 < strength[11]
    inputs.close()
