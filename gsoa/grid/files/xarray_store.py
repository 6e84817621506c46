"""Data that a user holds in memory, read as if it were a file."""

from typing import TYPE_CHECKING, Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.files.store import PACKING, FileVariable, folded

if TYPE_CHECKING:
    import xarray as xr


class XarrayStore:
    def __init__(self, data: "xr.Dataset") -> None:
        self._data = data
        self.names, self.groups = [str(name) for name in data.variables], list[str]()

    def variable(self, name: str) -> FileVariable:
        held = self._data.variables[name]
        # An array may still carry its file's packing, but its values are unpacked already.
        attrs = {key: value for key, value in folded(held.attrs).items() if key not in PACKING}
        return FileVariable(name, tuple(map(str, held.dims)), held.shape, attrs)

    def read(self, name: str, index: Any) -> Array:
        return np.asarray(self._data.variables[name][index])

    def close(self) -> None:
        """Do nothing, since the data stay the user's."""
