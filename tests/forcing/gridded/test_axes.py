"""Every axis of an inventory is identified or refused, and no cell is stretched over a hole."""

import subprocess
import sys
from datetime import datetime

import netCDF4
import numpy as np
import pytest
from support import LAT, LON, START, field, gridded, inventory, opened, refusal, saved, short_case

from gsoa.base.constants import EARTH_RADIUS

FLUX, GLOBE = "kg m-2 s-1", 4e-12 * np.pi * EARTH_RADIUS**2  # kg s-1 at 1e-12


def along(tmp_path, values, name, labels, **attrs):
    data = gridded(1e-12 * np.reshape(values, (-1, 1, 1)), FLUX, **{name: (labels, attrs)})
    return saved(data, tmp_path / f"{name}.nc")


def total(entry, **keys):
    return inventory(entry, **keys)[0].sum() / GLOBE


def opened_inventory(entry):
    return opened(short_case(emissions={"OC": {"test": entry}}), inventories=[("OC", "test")])


def test_days_of_the_year_and_years_are_time(tmp_path):
    days = np.arange(1, 366)
    entry = along(tmp_path, days, "day", days, units="day of year")
    assert total(entry, start=datetime(2019, 3, 1)) == pytest.approx(60)
    entry = along(tmp_path, [1, 2, 3], "year", [2018, 2019, 2020])
    assert total(entry, start=datetime(2019, 12, 31)) == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("hour", range(24)),
        ("scenario", ["ssp126", "ssp585"]),
        ("source", ["GFED4s", "FINN"]),
        ("n", [1, 2, 3]),
    ],
)
def test_an_unknown_axis_is_refused_with_remedies_that_work(name, labels, tmp_path):
    entry = along(tmp_path, 1, name, list(labels))
    assert f'emissions.OC.test.sector_axis = "{name}"' in refusal(inventory, entry)
    assert total(entry | {"sector_axis": name}) == pytest.approx(len(labels))
    assert total(entry | {"sectors": [labels[1]]}) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "labels", "attrs"),
    [
        ("sector", [0, 1], {"ids": "0: Agriculture; 1: Energy"}),
        ("k", [0, 1], {"long_name": "source category", "flag_meanings": "agriculture energy"}),
        ("k", ["Agriculture", "Energy"], {}),
    ],
)
def test_sectors_are_summed_unasked_and_listed(name, labels, attrs, tmp_path):
    entry = along(tmp_path, [1, 2], name, labels, **attrs)
    assert total(entry) == pytest.approx(3)
    assert total(entry | {"sectors": "energy"}) == pytest.approx(2)
    (remark,) = opened_inventory(entry).inventories[0].parts[0].remarks()
    assert remark == f"the sum of 2 of 2 sectors on {name!r}: agriculture, energy"


def test_a_total_is_not_added_to_its_parts(tmp_path):
    entry = along(tmp_path, [1, 2, 3], "sector", ["energy", "ships", "total"])
    assert "'total' looks like the total" in refusal(inventory, entry)
    data = gridded(1e-12, FLUX, name="OC_ene")
    entry = saved(data.assign(OC_sum=data["OC_ene"]), tmp_path / "v.nc", variable="OC_*")
    assert "'OC_sum' looks like the total" in refusal(inventory, entry)


def placed(entry):
    """The share of each layer, its middle in m and in hPa, over the equatorial Pacific."""
    inputs = opened_inventory(entry)
    weather, column = inputs.weather(START), 23 * 72 + 6
    shares = inputs.inventories[0].profile(weather)
    assert shares.sum(axis=0) == pytest.approx(1)
    edges = weather["edge_height"][:, column], weather["edge_pressure"][:, column] / 100
    return shares[:, column], *edges


@pytest.mark.parametrize(
    ("name", "labels", "attrs"),
    [
        ("bottom_top", [50, 500, 2000, 6000, 11000], {"units": "m", "positive": "up"}),
        ("level", [9, 7, 6, 3, 1], {"units": "km", "long_name": "altitude"}),
    ],
)
def test_an_inventory_is_emitted_at_its_heights(name, labels, attrs, tmp_path):
    metres = np.array(labels) * (1000 if attrs["units"] == "km" else 1)
    entry = along(tmp_path, metres == 6000, name, labels, **attrs)
    shares, edges, _ = placed(entry)
    assert total(entry) == pytest.approx(1)
    assert shares @ (edges[1:] + edges[:-1]) / 2 == pytest.approx(6000, abs=300)


def test_an_inventory_on_pressure_levels_or_numbered_layers(tmp_path):
    shares, _, edges = placed(along(tmp_path, [0, 1, 0], "plev", [200, 250, 300], units="hPa"))
    assert shares @ (edges[1:] + edges[:-1]) / 2 == pytest.approx(250, abs=25)
    entry = along(tmp_path, np.arange(36) == 1, "lev", np.arange(1, 37))
    message = refusal(inventory, entry)
    assert all(key in message for key in (".levels", ".injection_top_m", 'sector_axis = "lev"'))
    assert placed(entry | {"levels": "geos72"})[0][1] == pytest.approx(1)
    for remedy in ({"injection_top_m": 500}, {"sector_axis": "lev"}):
        assert total(entry | remedy) == pytest.approx(1)


def test_an_emission_per_volume_takes_the_depths_of_its_layers(tmp_path):
    data = gridded(1e-15, "kg m-3 s-1", altitude=([0.25, 0.75], {"units": "km"}))
    assert total(saved(data, tmp_path / "e.nc")) == pytest.approx(1)
    uneven = gridded(1e-15, "kg m-3 s-1", altitude=([0.1, 0.5, 3], {"units": "km"}))
    assert "depths of its layers are unknown" in refusal(
        inventory, saved(uneven, tmp_path / "u.nc")
    )


def test_absent_rows_and_columns_emit_nothing(tmp_path):
    lat, lon = np.r_[-9.5:0, 30.5:40], np.r_[10.5:20, 100.5:110]
    rows = np.sin(np.radians(lat + 0.5)) - np.sin(np.radians(lat - 0.5))
    entry = saved(gridded(1e-12, FLUX, lat, lon), tmp_path / "e.nc")
    assert total(entry) == pytest.approx(rows.sum() / 2 * 20 / 360)
    entry = saved(gridded(1e-12, FLUX, np.r_[-9.5:0, 30.2:40], lon), tmp_path / "e.nc")
    assert "jump from latitude -0.5 to 30.2" in refusal(inventory, entry)
    holed = saved(gridded(288, "K", LAT[np.abs(LAT) > 30], LON), tmp_path / "t.nc")
    assert "no cells from latitude -32.5 to 32.5" in refusal(field, "T2M", holed)


def test_bounds_that_miss_their_cells_are_refused(tmp_path):
    data = gridded(1e-12, FLUX).assign(edges=(("lat", "two"), np.stack([LAT - 5, LAT + 5], 1)))
    data["lat"].attrs["bounds"] = "edges"
    assert "overlap its neighbour" in refusal(inventory, saved(data, tmp_path / "e.nc"))


def test_a_refusal_says_that_groups_are_not_read(tmp_path):
    with netCDF4.Dataset(tmp_path / "fires.hdf5", "w") as file:
        file.createGroup("emissions/07").createVariable("DM", "f4")
    entry = {"path": str(tmp_path / "fires.hdf5"), "variable": "emissions/07/DM"}
    assert "groups (emissions), and groups are not read" in refusal(inventory, entry)


def test_labels_are_read_from_a_file_that_is_open_elsewhere(tmp_path):
    """As in a notebook, or by cases in step. A crash must not take the other tests with it."""
    entry = along(tmp_path, [1, 2], "sector", np.array(["energy", "ships"], object))
    code = """if True:
        import pathlib, sys, netCDF4
        from gsoa.grid.files.dataset import Dataset
        elsewhere = netCDF4.Dataset(sys.argv[1])
        for _ in range(10):
            own = Dataset(pathlib.Path(sys.argv[1]))
            assert (own["sector"].shape, own.labels("sector")) == ((2,), ["energy", "ships"])
            own.close()
    """
    subprocess.run([sys.executable, "-c", code, entry["path"]], check=True)
