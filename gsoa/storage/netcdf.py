"""CF netCDF files, written from plain arrays."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.settings import FORMAT_VERSION
from gsoa.base.system.files import replacing
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.base.version import __version__

if TYPE_CHECKING:  # xarray is slow to import, and a run starts without it
    import xarray as xr

EPOCH = datetime(2000, 1, 1)


class Variable(NamedTuple):
    dims: tuple[str, ...]
    values: Array
    attrs: dict[str, Any]


Variables = dict[str, Variable]


def variable(dims: str, values: Any, units: str | None, long_name: str, **attrs: Any) -> Variable:
    described = {"long_name": long_name} | ({"units": units} if units else {})
    return Variable(tuple(dims.split()), np.asarray(values), described | attrs)


def labels(dim: str, names: Iterable[str], long_name: str) -> Variable:
    """Store names as characters. CF has no coordinate of strings, and xarray reads this as one."""
    encoded = np.array([name.encode() for name in names] or [b""], "S")
    characters = encoded.view("S1").reshape(len(encoded), -1)
    dims = f"{dim} length{characters.shape[1]}"
    return variable(dims, characters, None, long_name, _Encoding="utf-8")


def time_axis(moments: Sequence[datetime], **attrs: str) -> Variable:
    return variable(
        "time",
        [(moment - EPOCH) / timedelta(seconds=1) for moment in moments],
        f"seconds since {EPOCH}",
        "time",
        standard_name="time",
        calendar="proleptic_gregorian",
        units_metadata="leap_seconds: none",
        axis="T",
        **attrs,
    )


def period_axis(periods: Sequence[tuple[datetime, datetime]]) -> Variables:
    """Describe the time axis of means, which are stamped at their middle."""
    ends = time_axis([moment for period in periods for moment in period]).values
    return {
        "time": time_axis([a + (b - a) / 2 for a, b in periods], bounds="time_bounds"),
        "time_bounds": Variable(("time", "bounds"), ends.reshape(-1, 2), {}),
    }


def write_netcdf(
    path: Path,
    variables: Variables,
    attrs: Mapping[str, Any],
    groups: Mapping[str, Variables] | None = None,
    compressed: bool = False,
    growing: str | None = None,
) -> None:
    """Write a file whole, or not at all.

    Records can be added later along `growing`. Such a file is netCDF-3, which survives a kill.
    """
    layout: Any = "NETCDF3_64BIT_OFFSET" if growing else "NETCDF4"
    common = {
        "Conventions": "CF-1.11",
        "source": f"gsoa {__version__}",
        "history": f"written by gsoa {__version__}",
        "format_version": np.int32(FORMAT_VERSION),
    }
    try:
        with (
            replacing(path) as partial,
            NETCDF_LOCK,
            netCDF4.Dataset(partial, "w", format=layout) as file,
        ):
            if growing:
                file.createDimension(growing, None)
            file.setncatts(common | dict(attrs))
            _fill(file, variables, compressed)
            for name, members in (groups or {}).items():
                _fill(file.createGroup(name), members)
    except (RuntimeError, OSError) as error:
        raise OSError(f"{path} could not be written ({error}). Is the disk full?") from None


def _fill(group: Any, variables: Variables, compressed: bool = False) -> None:
    packing = {"compression": "zlib", "complevel": 1} if compressed else {}
    targets = []
    for name, (dims, values, attrs) in variables.items():
        for dim, size in zip(dims, values.shape, strict=True):
            if dim not in group.dimensions:
                group.createDimension(dim, size)
        target = group.createVariable(name, values.dtype, dims, fill_value=False, **packing)
        target.set_auto_chartostring(False)
        target.setncatts(attrs)
        targets.append((target, values))
    for target, values in targets:  # defining everything first saves a flush for each variable
        target[...] = values


def check_version(path: Path, attrs: Mapping[str, Any]) -> None:
    version = attrs.get("format_version")
    if version is None:
        raise InputError(f"{path} was not written by gsoa. Name a file of a run folder.")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has the format {version}, and this gsoa reads {FORMAT_VERSION}. Upgrade gsoa."
        )


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes, or none if the file cannot be read."""
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path) as file:
            return vars(file)
    except OSError:
        return {}


def has_variable(path: Path, name: str) -> bool:
    """Whether a file can be read, and has the variable."""
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path) as file:
            return name in file.variables
    except OSError:
        return False


def releases_of(attrs: Mapping[str, Any]) -> list[str]:
    """The releases of gsoa that computed a file's run."""
    return str(attrs.get("releases") or attrs["source"].removeprefix("gsoa ")).split()


def time_bounds(data: "xr.Dataset") -> Array:
    """The start and the end of each record of an opened file, on (record, 2)."""
    return data["time_bounds"].to_numpy()


def read_period(path: Path) -> tuple[datetime, datetime]:
    """Read the start of a file's first mean and the end of its last."""
    with NETCDF_LOCK, netCDF4.Dataset(path) as file:
        bounds, units = file["time_bounds"][...], file["time"].units
    start, end = netCDF4.num2date(
        [bounds[0, 0], bounds[-1, 1]], units, "proleptic_gregorian", only_use_cftime_datetimes=False
    )
    return start, end
