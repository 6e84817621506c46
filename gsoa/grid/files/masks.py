"""Masks: one map of the share of each cell that lies in a region."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.files.axes import describe, find_axes
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.horizontal import Cells


def read_mask(dataset: Dataset, place: str) -> tuple[Array, Cells]:
    """The file's only map, or the one called MASK, on (lat, lon) of its cells."""
    auxiliary = {n for name in dataset.names for n in dataset[name].text("coordinates").split()}
    maps = [
        name
        for name in dataset.names
        if name not in auxiliary and {"lat", "lon"} <= set(find_axes(dataset, dataset[name])[1])
    ]
    maps = [name for name in maps if name.lower() == "mask"] or maps
    if len(maps) != 1:
        raise InputError(
            f"{place} must hold one map on the coordinates lat and lon, but has "
            f"{', '.join(maps) or 'none'}. Keep one, or call it MASK."
        )
    layout = describe(dataset, dataset[maps[0]], amounts=True, in_any_order=True)
    values = dataset.values(maps[0])
    horizontal = [layout.roles.index(role) for role in ("lat", "lon")]
    values = np.moveaxis(values, horizontal, (-2, -1))
    values = layout.arranged(values.reshape(-1, *values.shape[-2:]), ["level", "lat", "lon"])
    return shares_inside(values, place), layout.cells


def shares_inside(maps: Array, place: str) -> Array:
    """The one map among `maps` (map, lat, lon), checked. Missing values lie outside."""
    inside = np.nan_to_num(maps)
    if len(inside) != 1:
        raise InputError(f"{place} must be one map, but has {len(inside)}. Select one of them.")
    if inside.min() < 0 or inside.max() > 1 + 1e-6:
        raise InputError(
            f"{place} must be one map of values from 0 to 1, but they run from {inside.min():g} to "
            f"{inside.max():g}. If they are codes, put 1 where the region's code is, and else 0. "
            "A country needs no mask: give its name as the region."
        )
    return inside[0]
