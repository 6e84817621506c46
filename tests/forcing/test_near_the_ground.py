"""Profiles between their lowest level and the ground."""

import numpy as np
import pytest
import xarray as xr
from support import LAT, START, gridded, opened, saved, short_case

from gsoa.forcing.near_the_ground import down_to_the_ground

NCEP_HPA = np.array([1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100.0])
# The ground rises from pole to pole, from below the lowest level to above four of them.
GROUND_PA = np.linspace(1.04e5, 5.6e4, len(LAT))[:, None]


def on_nceps_levels(name, units, profile, buried, folder):
    """The field and the model's pressures, where `buried` says what lies below the ground."""
    pressure = 100 * NCEP_HPA[:, None, None]
    values = np.where(pressure > GROUND_PA, buried(profile(pressure)), profile(pressure))
    fields = {
        name: saved(gridded(values, units, level=(NCEP_HPA, {"units": "hPa"})), folder / "x.nc"),
        "PS": saved(gridded(GROUND_PA, "Pa"), folder / "ps.nc"),
    }
    weather = opened(short_case(inputs={"fields": fields}), [name]).weather(START)
    return weather[name], weather["pressure"], weather


FILLINGS = {
    "continued": lambda values: values,
    "missing": lambda values: np.nan * values,
}


@pytest.mark.parametrize("filling", FILLINGS)
@pytest.mark.parametrize("kelvin_per_km", [0, 4, 6.5, 9])
def test_temperature_keeps_its_lapse_rate(kelvin_per_km, filling, tmp_path):
    def profile(pressure):
        return 300 * (pressure / 1e5) ** (kelvin_per_km * 287 / 9807)

    found, pressure, _ = on_nceps_levels("T", "K", profile, FILLINGS[filling], tmp_path)
    assert found[:3] == pytest.approx(profile(pressure[:3]), abs=0.06)


def column(name, hpa, values, ground_hpa):
    source, ground = np.log(np.array(hpa, float))[:, None], np.log([float(ground_hpa)])
    return down_to_the_ground(name, np.array(values, float)[:, None], source, ground, ground[None])


def test_an_inversion_is_followed_only_where_a_level_below_the_ground_shows_it():
    assert column("T", [925, 850, 700], [253, 260, 262], 925 - 1e-6) == pytest.approx(253)
    assert column("T", [925, 850, 700], [np.nan, 260, 262], 900) == pytest.approx(260)


@pytest.mark.parametrize(
    ("name", "filler"),
    [("T", 350), ("T", 273.15), ("T", 285), ("QV", 0), ("QV", 0.07), ("QV", 8e-3)],
)
def test_a_filler_below_the_ground_is_not_used(name, filler):
    above = {"T": [285, 275], "QV": [8e-3, 5e-3]}[name]
    expected = column(name, [925, 850, 700], [np.nan, *above], 900)
    assert column(name, [925, 850, 700], [filler, *above], 900) == expected > above[0]


def test_humidity_rises_towards_the_ground_but_less_in_the_mixed_layer(tmp_path):
    def profile(pressure):
        return 0.015 * (pressure / 1e5) ** 3

    found, pressure, weather = on_nceps_levels("QV", "kg/kg", profile, lambda v: v, tmp_path)
    inland = weather["PS"] < 1e5
    assert found[0, inland] == pytest.approx(profile(pressure[0, inland]), rel=0.045)
    at_the_ground = column("QV", [700, 600], profile(np.array([7e4, 6e4])), 840)
    assert at_the_ground == pytest.approx(profile(0.95 * 8.4e4) / 0.95**1.3)


@pytest.mark.parametrize("name", ["U", "RH", "O3"])
def test_other_fields_keep_their_last_value(name):
    assert column(name, [925, 850, 700], [-99, 10, 12], 900) == pytest.approx(10)


@pytest.mark.parametrize(("lowest", "second"), [(950, 825), (925, 850), (850, 700)])
def test_real_profiles_over_the_sea_are_continued_to_their_withheld_lowest_level(
    lowest, second, data
):
    real = xr.load_dataset(data / "era5/era5_tl31_19590102T00.nc", decode_times=False)
    is_sea = real["sea_surface_temperature"].notnull() & (real["geopotential"].sel(level=1000) > 0)
    area = np.cos(np.radians(real["latitude"])).broadcast_like(is_sea).to_numpy()[is_sea]
    for name, variable in (("T", "temperature"), ("QV", "specific_humidity")):
        values = (
            real[variable].sel(level=[1000, lowest, second]).to_numpy()[:, is_sea].astype(float)
        )
        source = np.log([[lowest], [second]]) + 0 * values[1:]
        ground = np.full(len(area), np.log(1010.0))
        found = down_to_the_ground(name, values[1:], source, ground, 0 * values[:1] + np.log(1000))
        error, error_if_held = (
            np.average(v - values[0], weights=area) for v in (found[0], values[1])
        )
        assert abs(error) < 0.5 * abs(error_if_held)
