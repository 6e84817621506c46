import subprocess
import sys
from contextlib import closing
from datetime import datetime

import netCDF4
import numpy as np
import pytest
from support import LAT, LON, START, gridded, inventory, opened, refusal, saved, short_case

from gsoa.base.constants import EARTH_RADIUS
from gsoa.forcing.catalog import load_catalog

FLUX = "kg m-2 s-1"
PATTERN = 1e-12 * np.random.default_rng(1).random((len(LAT), len(LON)))


@pytest.mark.parametrize("resolution", ["4x5", "2x2.5"])
@pytest.mark.parametrize(
    ("lat", "lon"),
    [(89.75, 10.25), (-89.75, 0.25), (87.75, 179.75), (0.25, 180.25), (45.25, 359.75)],
)
def test_a_point_source_keeps_its_total(lat, lon, resolution, tmp_path):
    lats, lons = np.arange(-89.75, 90, 0.5), np.arange(0.25, 360, 0.5)
    entry = saved(
        gridded(1e-9 * np.outer(lats == lat, lons == lon), FLUX, lats, lons), tmp_path / "e.nc"
    )
    area = (
        EARTH_RADIUS**2 * np.radians(0.5) * 2 * np.cos(np.radians(lat)) * np.sin(np.radians(0.25))
    )
    rate, totals = inventory(entry, grid={"resolution": resolution})
    assert rate.sum() == pytest.approx(1e-9 * area, rel=1e-10)
    assert totals.on_grid == pytest.approx(totals.in_file, rel=1e-12)


def test_a_regional_inventory_across_the_date_line(tmp_path):
    entry = saved(
        gridded(1e-12, FLUX, np.arange(0.5, 30), np.arange(170.5, 200)), tmp_path / "e.nc"
    )
    assert inventory(entry)[0].sum() == pytest.approx(
        1e-12 * EARTH_RADIUS**2 * np.radians(30) / 2, rel=1e-12
    )


@pytest.mark.parametrize("kind", ["box", "mask"])
def test_a_region_and_its_complement_make_the_whole(kind, tmp_path):
    entry = saved(gridded(PATTERN, FLUX), tmp_path / "e.nc")
    mask = gridded(
        np.random.default_rng(2).random((60, 120)) > 0.7,
        "1",
        np.arange(-88.5, 90, 3),
        np.arange(1.5, 360, 3),
    )
    region = (
        {"box": {"south": -12.3, "north": 41, "west": 151, "east": -77.7}}
        if kind == "box"
        else {"mask": saved(mask, tmp_path / "m.nc")}
    )
    inside, outside = (
        inventory(entry, scalings={"cut": region | {"factor": 0, "outside": o}})[0]
        for o in (True, False)
    )
    assert 0.1 < inside.sum() / outside.sum() < 0.5
    assert inside + outside == pytest.approx(inventory(entry)[0], rel=1e-12)


def test_a_box_may_mix_both_ways_to_count_longitude(tmp_path):
    """From 350 to -170 degrees east is eastward from 10 W to 170 W: 200 degrees of the circle."""
    entry = saved(gridded(1e-12, FLUX), tmp_path / "e.nc")
    cut = {"cut": {"factor": 0, "box": {"west": 350, "east": -170}}}
    left = inventory(entry, scalings=cut)[0].sum() / inventory(entry)[0].sum()
    assert left == pytest.approx(160 / 360)


def test_an_altitude_counts_from_the_sea_and_not_from_the_ground(tmp_path):
    """Tibet lies 4.5 to 5 km above the sea, so 6 km is only 1 to 1.5 km above its ground."""
    altitudes = ([5900, 6100], {"units": "m", "standard_name": "altitude"})
    entry = saved(gridded(1e-12, FLUX, alt=altitudes), tmp_path / "e.nc")
    case = short_case(emissions={"OC": {"aircraft": entry}})
    with closing(opened(case, ["height"], [("OC", "aircraft")])) as inputs:
        weather, cells = inputs.weather(START), inputs.plan.cells
        inputs.add_emissions(weather, None)
        above_ground = (weather["emission_profiles"][0] * weather["height"]).sum(axis=0)
    tibet, pacific = (
        above_ground[(cells.column_lat == 34) & (cells.column_lon == lon)] for lon in (90, 170)
    )
    assert 800 < tibet < 1700
    assert pacific == pytest.approx(6000, abs=500)


def test_scaling_by_source_and_month(tmp_path):
    entry = saved(gridded(PATTERN, FLUX), tmp_path / "e.nc")
    scalings = {
        "summer": {"factor": 3, "months": [7], "sources": "test"},
        "other": {"factor": 9, "sources": "fire"},
    }
    totals = inventory(entry, start=datetime(2000, 6, 30), hours=48, scalings=scalings)[1]
    assert totals.on_grid == pytest.approx(2 * totals.in_file, rel=1e-12)
    assert "Did you mean 'fire'" in refusal(
        inventory, entry, scalings={"x": {"factor": 2, "sources": "fires"}}
    )


def test_the_hemco_catalog_weighs_dry_matter_by_its_emission_factors(tmp_path):
    listed = load_catalog(
        short_case(inputs={"catalog": "hemco", "root": str(tmp_path)})
    ).inventories["OC", "fire"]
    kinds = ("SAVA", "BORF", "TEMP", "DEFO", "PEAT", "AGRI")
    data = gridded(1e-10, "kgDM/m2/s", time=([0.0], {"units": "hours since 2000-07-01"}))
    path = tmp_path / "HEMCO/GFED4/v2023-03/2000/GFED4_gen.025x025.200007.nc"
    path.parent.mkdir(parents=True)
    data.assign(
        {f"DM_{kind}": data["X"].copy(data=data["X"] * (kind == "SAVA")) for kind in kinds}
    ).to_netcdf(path)
    assert inventory(listed.entry.as_table())[0].sum() == pytest.approx(
        2.62e-3 * 1e-10 * 510.07e12, rel=1e-4
    )


@pytest.mark.slow
def test_a_year_at_a_tenth_of_a_degree_fits_in_two_gigabytes(tmp_path):
    with netCDF4.Dataset(tmp_path / "fine.nc", "w") as file:
        for name, values in {
            "time": np.arange(12.0),
            "lat": np.arange(-89.95, 90, 0.1),
            "lon": np.arange(-179.95, 180, 0.1),
        }.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].units = "months since 2000-01-01"
        file.createVariable("OC", "f4", ("time", "lat", "lon")).units = FLUX
        for month in range(12):
            file["OC"][month] = 1e-12 * np.random.default_rng(month).random((1800, 3600))
    code = (
        "import resource, sys, datetime, support;"
        "_, t = support.inventory({'path': "
        "sys.argv[1]}, start=datetime.datetime(2000, 1, 1), hours=8784);"
        "print(t.on_grid / t.in_file - 1, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    # A process inherits its parent's peak of memory, so a small one stands between it and pytest.
    between = [sys.executable, "-c", "import subprocess, sys; subprocess.check_call(sys.argv[1:])"]
    command = [*between, sys.executable, "-c", code, tmp_path / "fine.nc"]
    output = subprocess.check_output(command, cwd=__file__.rsplit("/", 2)[0])
    error, kilobytes = map(float, output.split())
    print(error, kilobytes)
    assert abs(error) < 1e-12
    assert kilobytes < 2e6


def test_a_region_across_greenwich_on_an_axis_from_zero(tmp_path):
    lon, lat = np.arange(-9.5, 30), np.arange(40.5, 60)
    data = gridded(1e-12 * (20 + lon), FLUX, lat, lon)
    expected = inventory(saved(data, tmp_path / "e.nc"))[0]
    split = data.assign_coords(lon=lon % 360).sortby("lon")
    assert inventory(saved(split, tmp_path / "e.nc"))[0] == pytest.approx(expected)
    assert "one longitude" in refusal(inventory, saved(data.isel(lon=[3]), tmp_path / "e.nc"))
