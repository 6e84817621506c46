"""Files written variable by variable, with nothing added that the real ones lack."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np


def create(path: Path, form: str = "NETCDF4") -> netCDF4.Dataset:
    path.parent.mkdir(parents=True, exist_ok=True)
    return netCDF4.Dataset(path, "w", format=form)


def add_axis(file: netCDF4.Dataset, name: str, values: Any, kind: str, **attrs: Any) -> None:
    file.createDimension(name, len(values))
    file.createVariable(name, kind, (name,)).setncatts(attrs)
    file[name][:] = values


def add_field(
    file: netCDF4.Dataset,
    name: str,
    dims: Sequence[str],
    fill: float | None = None,
    chunks: Sequence[int] | None = None,
    **attrs: Any,
) -> netCDF4.Variable:
    """Compressed single precision, in chunks of one map unless others are given."""
    chunks = chunks or [1] * (len(dims) - 2) + [len(file.dimensions[dim]) for dim in dims[-2:]]
    variable = file.createVariable(
        name, "f4", dims, "zlib", complevel=1, chunksizes=chunks, fill_value=fill
    )
    variable.setncatts({k: np.float32(v) if isinstance(v, float) else v for k, v in attrs.items()})
    return variable
