"""Zarr stores of format 2 and 3, whoever wrote them."""

import base64
import struct
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.files.store import FileVariable, folded

SMALLEST_HUGE_FILL = 1e15  # NASA's; other makers' marks for missing floats are larger


class ZarrStore:
    def __init__(self, path: Path) -> None:
        try:
            import zarr
        except ImportError:
            raise InputError(
                f"{path} is a folder. Name a file or a glob; for a Zarr store, install gsoa[zarr]."
            ) from None
        group = zarr.open_group(path, mode="r", use_consolidated=False)
        self._arrays = dict(sorted(group.arrays()))
        self.names, self.groups = list(self._arrays), sorted(group.group_keys())

    def variable(self, name: str) -> FileVariable:
        array = self._arrays[name]
        attrs = folded(array.attrs)
        dims = attrs.get("_array_dimensions") or getattr(array.metadata, "dimension_names", None)
        if array.shape and not (dims and all(dims)):
            fault = "has no names for its dimensions. Give it dimension_names or _ARRAY_DIMENSIONS"
            return FileVariable(name, (), (), attrs, fault)
        if "_fillvalue" in attrs:
            attrs["_fillvalue"] = _stated_fill(attrs["_fillvalue"])
        elif _fill_marks_missing(array, attrs):
            attrs["_fillvalue"] = array.fill_value
        return FileVariable(name, tuple(dims or ()), tuple(array.shape), attrs)

    def read(self, name: str, index: Any) -> Array:
        return np.asarray(self._arrays[name][index])

    def close(self) -> None:
        """Do nothing, since Zarr holds no file open."""


def _stated_fill(value: Any) -> Any:
    """The attribute _FillValue as a number. xarray writes a float as its bytes in base 64."""
    if not isinstance(value, str):
        return np.nan if value is None else value
    try:
        return float(value)
    except ValueError:
        pass
    try:
        return struct.unpack("<d", base64.b64decode(value))[0]
    except (ValueError, struct.error):
        return value  # the fill of an array of text


def _fill_marks_missing(array: Any, attrs: dict[str, Any]) -> bool:
    """Whether the array's own fill_value, which unwritten chunks hold, stands for no data.

    Zero is the library's default, and is data. Format 2 has no other place for a mark, so any other
    fill is one. In format 3 a fill may be the commonest value, so only the usual marks count.
    """
    fill = array.fill_value
    if fill is None or array.dtype.kind not in "fiu":
        return False
    if fill == 0:  # with an offset, the packed zero is no zero but the bottom of the range
        return array.metadata.zarr_format == 2 and bool(attrs.get("add_offset"))
    largest = SMALLEST_HUGE_FILL if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    return bool(array.metadata.zarr_format == 2 or fill < 0 or fill >= array.dtype.type(largest))
