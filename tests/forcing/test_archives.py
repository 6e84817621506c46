"""Archives are read as their owners define them."""

from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from support import START, gridded, opened, refusal, saved, short_case

from gsoa.base.constants import DAY, EARTH_RADIUS
from gsoa.forcing.inputs import BadInputs
from gsoa.grid.horizontal import model_cells
from gsoa.grid.sun import Sun
from gsoa.grid.vertical import model_layers
from gsoa.model.preflight.input_warnings import input_warnings

CELLS, GLOBE = model_cells("4x5"), 4e-12 * np.pi * EARTH_RADIUS**2
COARSE = {"lat": np.arange(-60.0, 90, 60), "lon": np.arange(45.0, 360, 90)}


def write(path, units, variables, axes=(), **grid):
    path.parent.mkdir(parents=True, exist_ok=True)
    grid = grid or COARSE
    parts = [gridded(v, units, **grid, name=name, **dict(axes)) for name, v in variables.items()]
    xr.merge(parts).to_netcdf(path)


def from_catalog(catalog, root, start, hours=24, **keys):
    return short_case(
        hours, start, inputs={"catalog": ["sample", catalog], "root": str(root)} | keys
    )


def test_geosfps_convective_rain_means_the_same_on_both_sides_of_june_2020(tmp_path):
    layer = np.arange(72)
    formed, evaporated = 3e-8 * ((layer > 10) & (layer < 25)), 1e-8 * (layer < 14)
    depth = -np.diff(model_layers("geos72").edge_pressure(np.array([9e4]))[:, 0])
    summed = np.cumsum((evaporated * depth)[::-1])[::-1] / depth
    stored = {"20200531": (formed, evaporated), "20200601": (formed - evaporated, summed)}
    for day, values in stored.items():
        axes = {
            "time": (
                np.arange(90, 1440, 180),
                {"units": f"minutes since {day[:4]}-{day[4:6]}-{day[6:]}"},
            ),
            "lev": (layer + 1, {}),
        }
        variables = {n: v[:, None, None] for n, v in zip(("DQRCU", "REEVAPCN"), values)}
        write(tmp_path / f"GEOSFP.{day}.A3mstC.4x5.nc", "kg kg-1 s-1", variables, axes)
    entry = {"path": str(tmp_path / "GEOSFP.{year}{month}{day}.A3mstC.4x5.nc")}
    fields = dict.fromkeys(("DQRCU", "REEVAPCN"), entry | {"time": "mean", "levels": "geos72"})
    fields["PS"] = saved(gridded(9e4, "Pa"), tmp_path / "ps.nc")
    midnight = datetime(2020, 6, 1)
    case = short_case(6, midnight - timedelta(hours=3), inputs={"fields": fields})
    inputs = opened(case, fields)
    before, after = inputs.weather(case.time.start), inputs.weather(midnight)
    for name in ("DQRCU", "REEVAPCN"):
        assert before[name].max() > 0
        assert after[name] == pytest.approx(before[name], abs=1e-18)


def era5(root, every, summed, **attrs):
    """A day of 2.7 mm of rain and 700 W m-2 of overhead sun, stored as ERA5 stores them."""
    stamps, sun = np.arange(0.0, 25, every), Sun(START.date(), CELLS.lat, CELLS.lon)
    light = [700 * sun.mean_cos_zenith(np.array([hour - summed, hour])) for hour in stamps]
    axes = {"time": (stamps, {"units": "hours since 2000-07-01"})}
    for name, units, values in (
        ("ssrd", "J m**-2", 3600 * summed * np.reshape(light, (-1, *CELLS.shape))),
        ("tp", "m", 2.7e-3 * summed / 24),
    ):
        data = gridded(values, units, CELLS.lat, CELLS.lon, name, **axes)
        data[name].attrs |= attrs
        (root / f"{name}.nc").unlink(missing_ok=True)
        data.to_netcdf(root / f"{name}.nc")
    return 700 * sun.mean_cos_zenith(np.arange(25.0))


def era5_day(root, **choice):
    (root / "rest.toml").write_text(
        "\n".join(f'fields.{name}.path = "{{sample}}/weather.nc"' for name in ("PS", "QV", "T"))
    )
    catalog = [{"name": "era5"} | choice, str(root / "rest.toml")]
    case = short_case(24, inputs={"catalog": catalog, "root": str(root)})
    inputs = opened(case, ["SWGDN", "PRECTOT"])
    inputs.check_values(0)
    if inputs.problems:
        raise BadInputs(inputs.problems)
    day = inputs.day_of(inputs.weather(START))
    return np.concatenate([w["SWGDN"] for w in day]), DAY * np.mean([w["PRECTOT"] for w in day])


@pytest.mark.parametrize("every", [1, 3, 6])
def test_thinned_era5_keeps_the_sun_in_its_place(every, tmp_path):
    expected = era5(tmp_path, every, 1)
    light, rain = era5_day(tmp_path)
    assert np.abs(light - expected).mean() < 0.002 * expected.mean()
    assert rain == pytest.approx(2.7)


def test_era5s_ensemble_accumulates_over_three_hours(tmp_path):
    expected = era5(tmp_path, 3, 3, GRIB_totalNumber=10)
    light, rain = era5_day(tmp_path)
    assert light == pytest.approx(expected, abs=1e-6)
    assert rain == pytest.approx(2.7)
    era5(tmp_path, 3, 3)
    assert "accumulation_hours = 3" in refusal(era5_day, tmp_path)
    assert era5_day(tmp_path, accumulation_hours=3)[1] == pytest.approx(2.7)


def test_nceps_monthly_files_serve_where_it_has_no_yearly_ones(tmp_path):
    months = {"time": ([0, 31, 60], {"units": "days since 2000-01-01"})}
    levels = months | {"level": ([1000, 500, 100], {"units": "millibar"})}
    write(tmp_path / "pressure/air.mon.mean.nc", "degC", {"air": -10}, levels)
    write(tmp_path / "surface/air.mon.mean.nc", "degC", {"air": 15}, months)
    write(tmp_path / "pressure/shum.mon.mean.nc", "grams/kg", {"shum": 1}, levels)
    write(tmp_path / "surface/pres.sfc.mon.mean.nc", "millibars", {"pres": 985}, months)
    write(tmp_path / "prate.sfc.mon.mean.nc", "Kg/m^2/s", {"prate": 3e-5}, months)

    def means():
        case = from_catalog("ncep", tmp_path, datetime(2000, 2, 1))
        weather = opened(case, ["T", "PRECTOT"]).weather(case.time.start)
        return [weather[name].mean() for name in ("T", "PS", "PRECTOT")]

    assert means() == pytest.approx([263.15, 98500, 3e-5])
    days = {"time": (np.arange(60), {"units": "days since 2000-01-01"})}
    write(tmp_path / "pres.sfc.2000.nc", "Pascals", {"pres": 99000}, days)
    write(tmp_path / "pres.sfc.gauss.2000.nc", "Pascals", {"pres": 97000}, days)
    write(tmp_path / "prate.sfc.gauss.2000.nc", "Kg/m^2/s", {"prate": 4e-5}, days)
    assert means() == pytest.approx([263.15, 99000, 4e-5])


def months_of(year):
    return {"time": (np.arange(12), {"units": f"months since {year}-01-01"})}


def ceds(root, year, flux, old=False):
    name = (
        f"v2021-06/{year}/BENZ-em-anthro_CMIP_CEDS" if old else f"v2024-06/{year}/CEDS_BENZ_0.1x0.1"
    )
    write(root / f"HEMCO/CEDS/{name}_{year}.nc", "kg m-2 s-1", {"BENZ_rco": flux}, months_of(year))


def gfed(root, year, month):
    kinds = {f"DM_{kind}": 0 for kind in ("BORF", "TEMP", "DEFO", "PEAT", "AGRI")}
    path = root / f"HEMCO/GFED4/v2023-03/{year}/GFED4_gen.025x025.{year}{month:02}.nc"
    axes = {"time": ([0], {"units": f"hours since {year}-{month}-01"})}
    write(path, "kgDM/m2/s", kinds | {"DM_SAVA": 1e-9}, axes)


def hemco_rates(root, key, start, days=1, **choice):
    """On each day, in 1e-12 kg m-2 s-1."""
    case = from_catalog({"name": "hemco"} | choice, root, start, 24 * days)
    (own,) = opened(case, inventories=[key]).inventories
    starts = [start + timedelta(days=n) for n in range(days)]
    return [own.rate(day, day + timedelta(days=1)).sum() / GLOBE for day in starts]


def test_each_of_hemcos_data_sets_keeps_to_its_own_years(tmp_path):
    day, benzene = datetime(2021, 7, 1), ("BENZ", "biofuel")
    assert "v2024-06/2019/CEDS_BENZ" in refusal(hemco_rates, tmp_path, benzene, day)
    ceds(tmp_path, 2019, 1e-12, old=True)
    assert hemco_rates(tmp_path, benzene, day) == pytest.approx([1])
    ceds(tmp_path, 2019, 2e-12)
    assert hemco_rates(tmp_path, benzene, day) == pytest.approx([2])
    assert hemco_rates(tmp_path, benzene, day, year=2022) == pytest.approx([2])
    ceds(tmp_path, 2021, 3e-12)
    assert hemco_rates(tmp_path, benzene, day) == pytest.approx([3])
    gfed(tmp_path, 2021, 7)
    assert hemco_rates(tmp_path, ("OC", "fire"), day) == pytest.approx([2.62])
    assert hemco_rates(tmp_path, ("NAP", "fire"), day) == pytest.approx([69 * 2.75e-4])


def test_a_year_that_replaces_fires_without_need_gets_a_warning(tmp_path):
    gfed(tmp_path, 2019, 7)
    case = from_catalog({"name": "hemco", "year": 2019}, tmp_path, datetime(2021, 7, 1))
    model = SimpleNamespace(inputs=opened(case, inventories=[("OC", "fire")]))
    assert "`year` replaces OC.fire too" in "".join(input_warnings(model))


def test_fires_take_their_climatology_before_their_first_year(tmp_path):
    path = tmp_path / "HEMCO/GFED4/v2023-03/GFED4_climatology_2010-2023_05x0625.nc"
    write(path, "kg/m2/s", {"GFED4_OCPI": 1e-12, "GFED4_OCPO": 4e-12}, months_of(2010))
    gfed(tmp_path, 2010, 1)
    rates = hemco_rates(tmp_path, ("OC", "fire"), datetime(2009, 12, 31), days=2)
    assert rates == pytest.approx([5, 2.62])


def test_cedss_benzene_gives_the_naphthalene_of_pye_and_seinfeld(tmp_path):
    ceds(tmp_path, 2019, 6e-12)  # CEDS has about 6 Tg a year
    (naphthalene,) = hemco_rates(tmp_path, ("NAP", "biofuel"), datetime(2019, 7, 1))
    assert naphthalene * 120.11 / 128.18 == pytest.approx(0.14, abs=0.005)
