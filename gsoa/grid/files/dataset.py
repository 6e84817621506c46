"""The variables of a gridded file, whatever its format, with their values unpacked."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.grid.files.chunks import ChunkFinder, Chunks
from gsoa.grid.files.grib_store import is_grib, open_grib
from gsoa.grid.files.netcdf_store import NetcdfStore
from gsoa.grid.files.store import PACKING, FileVariable, Store
from gsoa.grid.files.zarr_store import ZarrStore

MAX_OPEN_FILES = 16


class Dataset:
    def __init__(self, path: Path, store: Store | None = None) -> None:
        """Open the file at `path`. If a `store` is given, the path only names it in messages."""
        self.path, self._store = path, store or _open_store(path)
        self.names, self.groups = self._store.names, self._store.groups
        self._variables: dict[str, FileVariable] = {}
        self._chunks: dict[str, Chunks | None] = {}
        self._packings: dict[str, tuple[set[Any], float, float]] = {}
        is_hdf5 = isinstance(self._store, NetcdfStore) and self._store.is_hdf5
        self._finder = ChunkFinder(path) if is_hdf5 else None
        self._is_closed = False

    def find(self, name: str) -> str | None:
        """The variable of this name, in whatever letter case."""
        if name in self.names:
            return name
        matches = [other for other in self.names if other.lower() == name.lower()]
        return matches[0] if len(matches) == 1 else None

    def __getitem__(self, name: str) -> FileVariable:
        if name not in self._variables:
            with self._locked_store() as store:
                self._variables[name] = store.variable(name)
        return self._variables[name]

    def raw(self, name: str, index: Any = ...) -> Array:
        try:
            chunks = self._chunks_of(name) if isinstance(index, tuple) else None
            if chunks and (values := chunks.read(index)) is not None:
                return values
            with self._locked_store() as store:
                return store.read(name, index)
        except (OSError, RuntimeError) as error:
            message = f"{self.path}: {name} is damaged ({error}). Fetch the file again."
            raise InputError(message) from None

    def _chunks_of(self, name: str) -> Chunks | None:
        if name not in self._chunks:
            with NETCDF_LOCK:
                self._chunks[name] = self._finder.find(self[name]) if self._finder else None
        return self._chunks[name]

    @contextmanager
    def _locked_store(self) -> Iterator[Store]:
        """Hold the store for this thread, and open it again if need be.

        Another thread may have closed the file, to make room for one of its own.
        """
        with NETCDF_LOCK:
            if self._is_closed:
                with closing(_open_store(self.path)) as store:
                    yield store
            else:
                yield self._store

    def values(self, name: str, index: Any = ...) -> Array:
        """Read a variable as unpacked doubles, with NaN for every missing value."""
        packed, attrs = self.raw(name, index), self[name].attrs
        if packed.dtype.kind not in "fiub":
            raise InputError(f"{self.path}: {name} holds text, not numbers. Name another variable.")
        values = _stored_numbers(packed, attrs)
        if name not in self._packings:
            self._packings[name] = _packing(packed.dtype, attrs)
        fills, scale, offset = self._packings[name]
        for fill in fills:
            if (is_missing := packed == fill).any():
                values[is_missing] = np.nan
        if (scale, offset) != (1, 0):
            values = values * scale + offset
        return values

    def labels(self, name: str) -> list[Any]:
        """The values of a coordinate that may hold text."""
        values = self.raw(name)
        if values.dtype.kind == "S":
            return [b"".join(np.atleast_1d(row)).decode().strip() for row in values]
        return values.tolist()

    def close(self) -> None:
        with NETCDF_LOCK:
            self._store.close()
            if self._finder:
                self._finder.close()
            self._finder, self._is_closed = None, True


def _packing(dtype: np.dtype, attrs: dict[str, Any]) -> tuple[set[Any], float, float]:
    """The stored numbers that mark missing values, and the scale and the offset of the others."""
    fills = [attrs[key] for key in ("_fillvalue", "missing_value") if key in attrs]
    if "_fillvalue" not in attrs and dtype.itemsize > 2:
        fills.append(netCDF4.default_fillvals.get(dtype.str[1:], np.nan))
    with np.errstate(invalid="ignore", over="ignore"):
        numbers = [np.atleast_1d(fill) for fill in fills if not isinstance(fill, str)]
        stored = {n for array in numbers for n in array.astype(dtype) if n == n}
    scale, offset = (float(np.ravel(attrs.get(k, d))[0]) for k, d in PACKING.items())
    return stored, scale, offset


def _stored_numbers(packed: Array, attrs: dict[str, Any]) -> Array:
    """Turn stored numbers into doubles, with NaN for the missing ones.

    A valid range counts for integers only: on floats it often outlives its units.
    """
    if packed.dtype.kind not in "iu":
        return packed.astype(np.float64)
    unsigned = str(attrs.get("_unsigned")).lower() == "true"
    kind = f"u{packed.dtype.itemsize}" if unsigned else packed.dtype
    values = packed.astype(kind).astype(np.float64)
    limits = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    for limit, is_beyond in zip(np.ravel(limits), (np.less, np.greater)):
        if isinstance(limit, int | np.integer):
            values[is_beyond(values, np.array(limit).astype(kind))] = np.nan
    return values


def _open_store(path: Path) -> Store:
    """Open a file in the format that its content shows. Downloads often have the wrong ending."""
    form = "netCDF"
    try:
        with NETCDF_LOCK:
            if path.is_dir():
                form = "Zarr"
                return ZarrStore(path)
            if is_grib(path):
                form = "GRIB"
                return open_grib(path)
            return NetcdfStore(path)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        remedy = "If it is a zip archive, unpack it; if a download broke off, fetch it again."
        raise InputError(
            f"{path} cannot be read as {form} ({getattr(error, 'strerror', None) or error}). "
            + (remedy if path.exists() else "Correct the path.")
        ) from None


class OpenFiles:
    """The files used last, kept open."""

    def __init__(self) -> None:
        self._open: OrderedDict[Path, Dataset] = OrderedDict()
        self._lock = threading.Lock()
        self.seconds = 0.0  # spent on records: opening, reading, checking and regridding

    def __getitem__(self, path: Path) -> Dataset:
        with self._lock:
            if path not in self._open:
                if len(self._open) >= MAX_OPEN_FILES:
                    self._open.popitem(last=False)[1].close()
                self._open[path] = Dataset(path)
            self._open.move_to_end(path)
            return self._open[path]

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()
