"""netCDF files, classic or HDF5."""

import mmap
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.files.store import FileVariable, folded


class NetcdfStore:
    def __init__(self, path: Path) -> None:
        self._path, self._file = path, netCDF4.Dataset(path)
        self._file.set_auto_maskandscale(False)
        self._file.set_auto_chartostring(False)
        self.names, self.groups = list(self._file.variables), list(self._file.groups)
        self.is_hdf5 = not self._file.data_model.startswith("NETCDF3")
        if not self.is_hdf5:
            # The library reads zeros beyond the end of a classic file, without a word.
            needed = sum(v.size * v.dtype.itemsize for v in self._file.variables.values())
            if path.stat().st_size < needed:
                self.close()
                raise OSError("it is shorter than its header says")

    def variable(self, name: str) -> FileVariable:
        stored = self._file.variables[name]
        return FileVariable(
            name, tuple(stored.dimensions), tuple(stored.shape), folded(vars(stored))
        )

    def read(self, name: str, index: Any) -> Array:
        stored = self._file.variables[name]
        return self._strings(name)[index] if stored.dtype is str else np.asarray(stored[index])

    def _strings(self, name: str) -> Array:
        """Read strings from an image of the file in memory, which HDF5 shares with no other handle.

        Strings that are read through a second handle make the library crash once that is closed.
        """
        with (
            self._path.open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as image,
            netCDF4.Dataset("image", memory=image) as handle,
        ):
            return np.asarray(handle.variables[name][...])

    def close(self) -> None:
        self._file.close()
