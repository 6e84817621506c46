"""The cells that a file's latitudes and longitudes describe, with or without bounds."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.horizontal import Cells, latitude_bounds, longitude_bounds

# A step this many times its neighbour is a jump. One absent row doubles a step, and the steps of
# Gaussian and stretched grids change slowly.
JUMP = 1.6
SLACK = 0.02  # of a cell, for coordinates that were rounded
WIDEST_BRIDGE = 30.0  # degrees across which a field may be interpolated


class FileGrid(NamedTuple):
    cells: Cells
    flip_lat: bool
    flip_lon: bool
    first_column: int  # a region across the axis' own ends begins in its middle
    jumps: tuple[str, ...]  # where rows or columns are absent


Axis = tuple[bytes, bytes | None] | None  # hashable, so that equal grids share one `Cells`


def read_axis(dataset: Dataset, name: str | None) -> Axis:
    if name is None:
        return None
    units = dataset[name].text("units").lower()
    if units in ("m", "km") or units.startswith("rad"):
        raise InputError(f"{dataset.path}: {name} is in {units}. Give coordinates in degrees.")
    centres, bounds = dataset.raw(name), dataset.find(dataset[name].text("bounds"))
    edges = None
    if bounds and dataset[bounds].shape == (len(centres), 2):
        edges = _decimal(dataset.raw(bounds)).tobytes()
    return _decimal(centres).tobytes(), edges


def sorted_axis(axis: tuple[bytes, bytes | None]) -> tuple[tuple[bytes, bytes | None], Array]:
    """The axis with its centres in rising order, and the place that each had before.

    Longitudes that go on into a second turn repeat the first, and are left out.
    """
    centres, bounds = np.frombuffer(axis[0]), axis[1]
    order = np.argsort(centres)
    if np.ptp(centres) < 720:  # more than that is no longitude
        order = order[centres[order] < centres.min() + 360 - 1e-3]
    if bounds is not None:
        bounds = np.frombuffer(bounds).reshape(-1, 2)[order].tobytes()
    return (centres[order].tobytes(), bounds), order


def _decimal(values: Array) -> Array:
    """Turn singles into the decimals that they were written from: 0.1, not 0.10000000149."""
    if values.dtype.kind == "f" and values.dtype.itemsize == 4:
        return values.astype(str).astype(np.float64)
    return values.astype(np.float64)


def _rising(axis: tuple[bytes, bytes | None], name: str) -> tuple[Array, Array | None, bool]:
    given = np.frombuffer(axis[0])
    centres = np.unwrap(given, period=360) if name == "longitude" else given
    bounds = None
    if axis[1] is not None:
        bounds = np.frombuffer(axis[1]).reshape(-1, 2) + (centres - given)[:, None]
    flip = len(centres) > 1 and centres[0] > centres[-1]
    order = slice(None, None, -1 if flip else 1)
    if not np.all(np.isfinite(centres)) or not np.all(np.diff(centres[order]) > 0):
        raise ValueError(f"its {name}s are repeated, missing or out of order. Correct them")
    return centres[order], None if bounds is None else bounds[order], flip


def bounds_along(
    name: str, centres: Array, stated: Array | None, amounts: bool
) -> tuple[Array, tuple[str, ...]]:
    """Bound the cells along a rising "latitude" or "longitude", and name any jumps between them.

    Bounds that are `stated` are checked, and others are inferred. A ValueError says what is wrong.
    """
    if stated is None:
        return _inferred_bounds(centres, name, amounts)
    if name == "longitude":  # a cell across the date line may be written as [177.5, -177.5]
        stated = stated - 360 * np.round((stated - centres[:, None]) / 360)
    bounds = np.sort(stated, axis=1)
    _check_bounds(centres, bounds, name)
    return (np.clip(bounds, -90, 90) if name == "latitude" else bounds), ()


def _check_bounds(centres: Array, bounds: Array, name: str) -> None:
    width = bounds[:, 1] - bounds[:, 0]
    slack = SLACK * width
    holds = (width > 0) & (bounds[:, 0] - slack <= centres) & (centres <= bounds[:, 1] + slack)
    holds[1:] &= bounds[1:, 0] >= bounds[:-1, 1] - slack[1:]
    if not holds.all():
        at = int(holds.argmin())
        raise ValueError(
            f"the cell at {name} {centres[at]:g} has the bounds {bounds[at, 0]:g} and "
            f"{bounds[at, 1]:g}, which miss it or overlap its neighbour. Correct or remove the "
            "bounds"
        )


def _inferred_bounds(centres: Array, name: str, amounts: bool) -> tuple[Array, tuple[str, ...]]:
    """Put bounds midway between the centres, but never across absent rows or columns."""
    midway = (latitude_bounds if name == "latitude" else longitude_bounds)(centres)
    steps = np.diff(centres)
    inner = np.ones(len(steps), bool)
    if name == "latitude" and len(steps) > 2:  # polar rows are often of half the size
        inner[0] = centres[0] + 90 > steps[0] or steps[0] > steps[1]
        inner[-1] = 90 - centres[-1] > steps[-1] or steps[-1] > steps[-2]
    inner_steps = steps[inner]
    ratio = np.maximum(inner_steps[1:] / inner_steps[:-1], inner_steps[:-1] / inner_steps[1:])
    if not np.any(ratio > JUMP) or not (
        amounts or inner_steps.max() > max(WIDEST_BRIDGE, 3 * inner_steps.min())
    ):
        return midway, ()
    size = inner_steps.min()
    wide = steps > JUMP * size
    jumps = tuple(
        f"{name} {centres[n]:g} to {centres[n + 1]:g}" for n in np.flatnonzero(wide & inner)
    )
    multiples = np.abs(inner_steps / size - np.round(inner_steps / size)).max() < SLACK * 5
    coarser_stretch = np.any(wide[:-1] & wide[1:] & (np.abs(np.diff(steps)) < SLACK * size))
    if not multiples or coarser_stretch or wide.sum() > len(steps) / 2:
        raise ValueError(
            f"its coordinates jump from {jumps[0]} after steps of {size:g} degrees, so the size "
            "of its cells is unknown. Give the coordinate `bounds`, or restore the absent cells"
        )
    bounds, reach = midway.copy(), size / 2
    bounds[:-1, 1][wide], bounds[1:, 0][wide] = (
        centres[:-1][wide] + reach,
        centres[1:][wide] - reach,
    )
    if inner[0]:
        bounds[0, 0] = centres[0] - reach
    if inner[-1]:
        bounds[-1, 1] = centres[-1] + reach
    return (np.clip(bounds, -90, 90) if name == "latitude" else bounds), jumps


def _from_the_widest_gap(axis: tuple[bytes, bytes | None]) -> tuple[Any, int]:
    centres = np.frombuffer(axis[0])
    steps = np.diff(centres)
    around = centres[0] + 360 - centres[-1]
    if len(steps) < 2 or steps.min() <= 0 or steps.max() < 3 * max(np.median(steps), around):
        return axis, 0
    first = int(steps.argmax()) + 1
    rolled = [
        packed and np.roll(np.frombuffer(packed).reshape(len(centres), -1), -first, 0).tobytes()
        for packed in axis
    ]
    return tuple(rolled), first


@lru_cache(maxsize=64)
def file_grid(lat_axis: Axis, lon_axis: Axis, amounts: bool) -> FileGrid:
    """Make the cells of a file from its two axes.

    Cells that hold `amounts` must have their true size. A ValueError says what is wrong.
    """
    assert lat_axis is not None
    lat, lat_bounds, flip_lat = _rising(lat_axis, "latitude")
    if np.abs(lat).max() > 90.001:
        raise ValueError(f"its latitudes reach {np.abs(lat).max():g}. Give them in degrees")
    if lat_bounds is None and len(lat) < 2:
        raise ValueError("it has one latitude, so the size of its cells is unknown. Give it bounds")
    lat_bounds, jumps = bounds_along("latitude", lat, lat_bounds, amounts)
    lon, lon_bounds, flip_lon = np.zeros(1), None, False
    first_column = 0
    if lon_axis is not None:
        lon_axis, first_column = _from_the_widest_gap(lon_axis)
        lon, lon_bounds, flip_lon = _rising(lon_axis, "longitude")
    if len(lon) > 2 and abs(lon[-1] - lon[0] - 360) < 1e-3:  # a repeated column
        lon, lon_bounds = lon[:-1], None
    if lon[-1] - lon[0] >= 360:
        raise ValueError("its longitudes span more than 360 degrees. Correct them")
    if lon_axis and len(lon) == 1 and lon_bounds is None and np.ptp(lat_bounds) < 170:
        raise ValueError(
            "it has one longitude, so the size of its cells is unknown. Give it bounds"
        )
    if lon_bounds is not None and not np.ptp(lon_bounds) % 360 and len(lon) == 1:
        lon_bounds = None  # a zonal mean, bounded by one meridian on both sides
    if lon_bounds is not None and not np.ptp(lon_bounds):
        lon_bounds = None  # they were never filled in
    if lon_bounds is not None or len(lon) > 1:
        lon_bounds, more = bounds_along("longitude", lon, lon_bounds, amounts)
        jumps += more
    else:
        lon_bounds = np.array([[-180.0, 180.0]])
    cells = Cells(lat, lon, lat_bounds, lon_bounds)
    return FileGrid(cells, flip_lat, flip_lon, first_column, jumps)
