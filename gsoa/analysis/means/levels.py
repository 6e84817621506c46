"""From the model's layers to one of them, to pressure levels, or to the column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from gsoa.analysis.means.chosen_variable import ChosenVariable
from gsoa.base.arrays import Array
from gsoa.base.constants import UG_PER_KG
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.storage.layer_depths import has_dry_air, layer_depths

Level = int | str
PA_PER_HPA = 100.0
HIGHEST_PRESSURE_HPA = 1100.0
AT_SURFACE, IN_COLUMN = "at the surface", "in the column"


def at_level(chosen: ChosenVariable, level: Level | None) -> ChosenVariable:
    """Take one level of a variable: its lowest layer unless another is named."""
    values = chosen.values
    if np.asarray(level).ndim:
        raise InputError(f"{level!r} is more than a level. Give one at a time.")
    if isinstance(level, str) and (given := re.fullmatch(r"\s*(\d+\.?\d*)\s*hPa\s*", level)):
        hpa = float(given[1])
        if hpa not in values.indexes.get("pressure", ()):
            values = on_pressures(chosen, [hpa]).values
        return chosen.holding(values.sel(pressure=hpa, drop=True), level=f"at {hpa:g} hPa")
    if level == "column":
        return _in_column(chosen)
    if "lev" not in values.dims:
        if level is not None:
            raise InputError(f"{chosen.name} has no layers. Leave out `level`.")
        return chosen
    number = 0 if level in (None, "surface") else level
    count = chosen.grid.sizes["lev"]
    if np.asarray(number).dtype.kind not in "iu" or number not in range(count):
        raise InputError(
            f"There is no level {level!r}. Give a layer from 0 (the lowest) to {count - 1}, "
            'a pressure such as "500 hPa", or "column".'
        )
    text = f"in layer {number}" if number else AT_SURFACE
    return chosen.holding(values.isel(lev=number, drop=True), level=text)


def pressure_hpa(chosen: ChosenVariable, edges: bool = False) -> xr.DataArray:
    """The pressure at the middle of each layer, or at its bottom and top."""
    _require_layers_on_the_grid(chosen)
    grid = chosen.grid
    ps = grid["ps"] if "time" in chosen.values.dims else chosen.holding(grid["ps"]).mean().values
    ap, b = (grid["ap_edges"], grid["b_edges"]) if edges else (grid["ap"], grid["b"])
    return (ap + b * ps.reset_coords(drop=True)) / PA_PER_HPA


def _require_layers_on_the_grid(chosen: ChosenVariable) -> None:
    if "ps" not in chosen.grid:
        raise InputError(f"The pressures of {chosen.name} are unknown. Give its run before it.")
    if not all(dim in chosen.values.coords for dim in ("lev", "lat", "lon")):
        raise InputError(f"{chosen.name} is not on lev, lat and lon. Choose a variable that is.")


def on_pressures(chosen: ChosenVariable, hpa: Sequence[float] | Array) -> ChosenVariable:
    """Interpolate to pressure levels, each record with its own surface pressure."""
    try:
        targets = np.array(hpa, float).ravel()
    except (TypeError, ValueError):
        targets = np.array([])
    if not targets.size or not ((targets > 0) & (targets <= HIGHEST_PRESSURE_HPA)).all():
        raise InputError(f"{hpa!r} are no pressures in hPa. Give numbers such as [850, 500].")
    if "lev" not in chosen.values.dims:
        raise InputError(f"{chosen.name} has no layers. Choose a variable that has.")
    middles, edges = pressure_hpa(chosen), pressure_hpa(chosen, edges=True)
    values = xr.apply_ufunc(
        _interpolated,
        chosen.values,
        middles,
        edges.isel(lev=0, bounds=0, drop=True),
        edges.isel(lev=-1, bounds=1, drop=True),
        kwargs={"targets": targets},
        input_core_dims=[["lev"], ["lev"], [], []],
        output_core_dims=[["pressure"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"pressure": len(targets)}, "allow_rechunk": True},
    )
    values = values.assign_coords(pressure=("pressure", targets, {"units": "hPa"}))
    order = ["pressure" if dim == "lev" else dim for dim in chosen.values.dims]
    return chosen.holding(values.transpose(*order))


def _interpolated(
    values: Array, middles: Array, ground: Array, top: Array, targets: Array
) -> Array:
    """Interpolate along the last axis in log pressure. The outer half layers keep their value."""
    values, middles = np.broadcast_arrays(values, middles)
    upper = (middles[..., None] > targets).sum(axis=-2)
    sides = [np.clip(side, 0, values.shape[-1] - 1) for side in (upper - 1, upper)]
    below, above = (np.take_along_axis(values, side, -1).astype(float) for side in sides)
    start, end = (np.log(np.take_along_axis(middles, side, -1)) for side in sides)
    share = (start - np.log(targets)) / np.where(start > end, start - end, np.inf)
    in_the_air = (targets <= ground[..., None]) & (targets >= top[..., None])
    return np.where(in_the_air, below + share * (above - below), np.nan)


def _in_column(chosen: ChosenVariable) -> ChosenVariable:
    """The mass in the column: the run's own account, or else the sum over the layers."""
    values, grid = chosen.values, chosen.grid
    if "lev" not in values.dims:
        if chosen.units != "kg m-2":
            raise InputError(f"{chosen.name} has no layers to add up. Use it as it is.")
        return chosen
    if chosen.is_stored and "column_burden" in grid and chosen.name in grid["component"]:
        column = grid["column_burden"].sel(component=chosen.name, drop=True)
    elif chosen.units != "ug m-3":
        raise InputError(
            f"{chosen.name} is not in ug m-3, so it has no mass in the column. Choose a level."
        )
    else:
        _require_layers_on_the_grid(chosen)
        if "air_density" not in grid:
            raise InputError(
                f"The column of {chosen.name} needs air_density, which the run did not write. "
                "Add it to output.extra."
            )
        if not has_dry_air(grid):
            warn(
                f"The run lacks dry_air_per_area, so the column of {chosen.name} counts water "
                "vapour as air, and is up to 2 % too high. Add that to output.extra."
            )
        depth = chosen.holding(layer_depths(grid))
        depth = depth if "time" in values.dims else depth.mean()
        column = (values * depth.values.reset_coords(drop=True)).sum("lev", min_count=1) / UG_PER_KG
    return replace(chosen.holding(column, level=IN_COLUMN), units="kg m-2")
