"""Zarr stores from any writer: zeros are values, and marks of missing data are not."""

import numpy as np
import pytest
import zarr
from support import LAT, LON, gridded, inventory, refusal

from gsoa.base.constants import EARTH_RADIUS
from gsoa.grid.files.dataset import Dataset

FLUX, GLOBE = "kg m-2 s-1", 4e-12 * np.pi * EARTH_RADIUS**2


def store(path, version, values, fill=0, **attrs):
    """Written by zarr alone, whose arrays all have a fill_value, by default of zero."""
    group = zarr.open_group(path, mode="w", zarr_format=version)
    for name, data, dims, described in (
        ("X", values[None], ["time", "lat", "lon"], {"units": FLUX} | attrs),
        ("time", np.zeros(1), ["time"], {"units": "days since 2000-07-01"}),
        ("lat", LAT, ["lat"], {}),
        ("lon", LON - 2.5, ["lon"], {}),
    ):
        named = {"dimension_names": dims} if version == 3 else {}
        described = described | ({} if named else {"_ARRAY_DIMENSIONS": dims})
        keys = {"attributes": described, "fill_value": fill if name == "X" else 0} | named
        group.create_array(name, shape=data.shape, dtype=data.dtype, **keys)[...] = data
    return path


def northern(south, dtype="f4", north=1e-12):
    return np.where(LAT > 0, north, south)[:, None].repeat(len(LON), axis=1).astype(dtype)


@pytest.mark.parametrize("version", [2, 3])
def test_zeros_are_values(version, tmp_path):
    path = store(tmp_path / "x.zarr", version, northern(0))
    assert not np.isnan(Dataset(path).values("X")).any()
    entry = {"path": str(path), "variable": "X", "time": "constant"}
    assert inventory(entry)[0].sum() == pytest.approx(GLOBE / 2)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("values", "marks"),
    [
        (northern(-9999), {"_FillValue": -9999.0}),
        (northern(-9999), {"missing_value": -9999}),
        (northern(-9999), {"fill": -9999.0}),
        (northern(1e20), {"fill": 1e20}),
        (northern(np.nan), {"_FillValue": "NaN"}),
        (northern(0), {"_FillValue": 0}),
        (northern(255, "u1", 100), {"fill": 255, "scale_factor": 1e-14}),
    ],
)
def test_marks_of_missing_data(version, values, marks, tmp_path):
    found = Dataset(store(tmp_path / "x.zarr", version, values, **marks)).values("X")[0]
    assert np.isnan(found[LAT < 0]).all()
    assert found[LAT > 0] == pytest.approx(1e-12, rel=1e-6, abs=0)


@pytest.mark.parametrize("version", [2, 3])
def test_the_marks_that_xarray_writes(version, tmp_path):
    data, path = gridded(northern(np.nan), FLUX), tmp_path / "x.zarr"
    encoding = {"X": {"_FillValue": 9999.0}}
    data.to_zarr(path, zarr_format=version, consolidated=False, encoding=encoding)
    assert np.array_equal(Dataset(path).values("X"), data["X"], equal_nan=True)


def test_a_packed_zero_with_an_offset_marks_missing_data_in_format_2(tmp_path):
    path = store(tmp_path / "x.zarr", 2, northern(0, "u2", 1), add_offset=1e-12, scale_factor=1e-14)
    assert np.array_equal(np.isnan(Dataset(path).values("X")[0, :, 0]), LAT < 0)


def test_a_folder_that_is_no_store_and_an_array_without_axes_are_refused(tmp_path):
    entry = {"path": str(tmp_path), "variable": "X"}
    assert "cannot be read as Zarr" in refusal(inventory, entry)
    zarr.open_group(tmp_path, mode="w").create_array("X", shape=(2, 2), dtype="f4")
    assert "dimension_names" in refusal(inventory, entry)
