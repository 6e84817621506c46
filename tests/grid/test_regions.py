import numpy as np
import pytest
import xarray as xr

from gsoa.base.constants import EARTH_RADIUS
from gsoa.base.errors import InputError
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import find_region

CELLS = model_cells("4x5")
CONTINENTS = ("africa", "antarctica", "asia", "europe", "north_america", "oceania", "south_america")


def area(region):
    return (region.share(CELLS) * CELLS.area).sum()


def mask(lat, lon, value=1.0):
    values = np.full((len(lat), len(lon)), value)
    return xr.DataArray(values, coords={"latitude": lat, "longitude": lon}, name="inside")


@pytest.mark.parametrize(("west", "east"), [(-31, 9), (160, -160), (329, 9), (160, 200)])
def test_a_box_has_its_area_wherever_it_lies(west, east):
    region = find_region(box=(0, 30, west, east))
    assert area(region) == pytest.approx(EARTH_RADIUS**2 * 0.5 * np.radians(40), rel=1e-12)
    assert region.bounds == (0, 30, (west + 180) % 360 - 180, (west + 180) % 360 - 140)


def test_the_continents_and_the_ocean_fill_the_globe():
    total = sum(find_region(name).share(CELLS) for name in (*CONTINENTS, "ocean"))
    np.testing.assert_allclose(total, 1, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "million_km2"),
    [("Africa", 30.4), ("South America", 17.8), ("europe", 10.2), ("united-states", 8.08)],
)
def test_lands_have_the_areas_of_an_atlas(name, million_km2):
    assert area(find_region(name)) == pytest.approx(million_km2 * 1e12, rel=0.04)


def test_bounds_run_on_across_the_date_line():
    assert find_region("asia").bounds[2:] == pytest.approx((26, 190), abs=1)
    assert find_region("antarctica").bounds[2:] == (-180, 180)


@pytest.mark.parametrize("lon", [np.arange(-9.5, 10), np.arange(-9.5, 10) % 360])
def test_a_mask_on_its_own_grid_is_the_box_that_it_covers(lon, tmp_path):
    mask(np.arange(49.5, 30, -1), lon).expand_dims(time=[0]).to_netcdf(tmp_path / "iberia.nc")
    region, box = find_region(tmp_path / "iberia.nc"), find_region(box=(30, 50, -10, 10))
    np.testing.assert_allclose(region.share(CELLS), box.share(CELLS), atol=1e-12)
    assert (region.name, region.bounds) == ("iberia", box.bounds)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (("y", {"units": "degrees_north"}), ("x", {"units": "degrees_east"})),
        (("row", {"standard_name": "latitude"}), ("col", {"standard_name": "longitude"})),
        (("Latitude", {}), ("LONG", {})),
    ],
)
@pytest.mark.parametrize("form", ["netcdf", "zarr", "array", "shuffled"])
def test_a_mask_has_any_axes_that_an_inventory_may_have(rows, columns, form, tmp_path):
    lat, lon = np.arange(85, -90, -10.0), np.arange(5, 360, 10.0)
    inside = ((lon > 340) | (lon < 40))[:, None] & (lat > -10) & (lat < 20)
    coords = {columns[0]: (columns[0], lon, columns[1]), rows[0]: (rows[0], lat, rows[1])}
    given = xr.DataArray(inside, coords, list(coords), name="Band1").expand_dims(band=[1])
    if form == "shuffled":
        given = given.isel({rows[0]: np.random.default_rng(1).permutation(18)})
    elif form == "netcdf":
        given.to_dataset().assign(crs=0).to_netcdf(given := tmp_path / "mask.nc")
    elif form == "zarr":
        given.to_zarr(given := tmp_path / "mask.zarr", consolidated=False)
    box = find_region(box=(-10, 20, -20, 40))
    np.testing.assert_allclose(find_region(given).share(CELLS), box.share(CELLS), atol=1e-12)


def test_a_mask_may_have_a_halo_and_a_map_as_a_coordinate(tmp_path):
    given = mask(np.arange(5, 90, 10), np.arange(-5, 366, 10))
    given.assign_coords(area=7 * given).to_netcdf(tmp_path / "north.nc")
    assert area(find_region(tmp_path / "north.nc")) == pytest.approx(2 * np.pi * EARTH_RADIUS**2)


def test_rows_that_a_mask_lacks_lie_outside():
    boxes = (find_region(box=(south, south + 8, 0, 10)) for south in (0, 12))
    assert area(find_region(mask([2, 6, 14, 18], [2.5, 7.5]))) == pytest.approx(
        sum(map(area, boxes))
    )


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"region": "amazonia"}, "Did you mean 'amazon'"),
        ({"region": "absent.nc"}, "cannot be read"),
        ({"region": mask([0, 1], [0, 1], 0)}, "is empty"),
        ({"region": mask([0, 1], [0, 1], np.nan)}, "is empty"),
        ({"region": mask([0, 1], [0, 1], 7)}, "from 0 to 1"),
        ({"region": mask([0, 1e5], [0, 1e5])}, "in degrees"),
        ({"region": mask([2, 6, 17, 21], [0, 5])}, "jump from latitude 6 to 17"),
        ({"region": mask([0, 1], [0, 1]).expand_dims(country=2)}, "one map, but has 2"),
        ({"region": mask([0, 1], [0, 1]).to_dataset()}, "A Dataset is no region"),
        ({"region": xr.DataArray(np.ones((2, 2)))}, "lat and lon"),
        ({"region": "asia", "box": (0, 1, 0, 1)}, "both"),
        ({"box": (10, 0, 0, 10)}, "south below north"),
        ({"box": (0, 10, 5, 5)}, "no area"),
        ({"box": (0, 10, 5)}, "four numbers"),
    ],
)
def test_what_is_no_region_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        find_region(**choice)
