"""A restart carried to another grid or other levels, with the mass of each species kept."""

from dataclasses import replace

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.horizontal import RESOLUTIONS, Cells, model_cells
from gsoa.grid.regrid import latitude_overlap, longitude_overlap
from gsoa.grid.vertical import GEOS72_SUBSETS, Layers, layer_weights, model_layers
from gsoa.storage.restart import Restart


def grid_of(restart: Restart) -> tuple[str, str]:
    """Name the resolution and the levels of a restart."""
    shape = restart.air_mass.shape
    for resolution in RESOLUTIONS:
        for levels in ("geos30", *GEOS72_SUBSETS):
            if shape == (len(model_layers(levels)), *model_cells(resolution).shape):
                return resolution, levels
    raise InputError(
        f"initial.restart is on a grid of {shape} cells, which gsoa does not have. Name another."
    )


def regridded(restart: Restart, cells: Cells, layers: Layers, air: Array) -> Restart:
    """Move a restart to another grid, whose `air` is given in kg on (level, lat, lon).

    A new cell takes the mixing ratio of the air that overlaps it. The grids' mountains differ, and
    so does the air over them, so one factor for each species then restores its mass.
    """
    if not restart.mixing_ratio.min() >= 0:
        raise InputError("The restart holds negative or missing mixing ratios. Name another.")
    resolution, levels = grid_of(restart)
    source = model_cells(resolution)
    vertical = layer_weights(model_layers(levels), layers, "sum")
    rows = latitude_overlap(cells.lat_bounds, source.lat_bounds)
    columns = longitude_overlap(cells.lon_bounds, source.lon_bounds)
    rows, columns = rows / rows.sum(axis=0), columns / columns.sum(axis=0)

    def sideways(amounts: Array) -> Array:
        return rows @ amounts @ columns.T

    def carried(amounts: Array) -> Array:
        return np.tensordot(vertical, sideways(amounts), 1)

    old_air = carried(restart.air_mass)
    mixing_ratio = np.zeros((len(restart.species), *air.shape))
    for old, new in zip(restart.mixing_ratio, mixing_ratio):
        if (mass := old * restart.air_mass).any():
            new[...] = carried(mass) / old_air
            new *= mass.sum() / (new * air).sum()
    memory = {
        f"memory__{name}": (
            sideways(values.reshape(-1, *source.shape) * source.area) / sideways(source.area)
        ).reshape(*values.shape[:-1], -1)
        for name, values in restart.part("memory").items()
        if values.shape[-1] == source.area.size
    }
    return replace(restart, mixing_ratio=mixing_ratio, air_mass=air, carried=memory)
