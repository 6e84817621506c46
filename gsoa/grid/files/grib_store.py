"""GRIB files, through cfgrib. Each variable has its own times of validity and its own levels."""

import hashlib
import pickle
import zlib
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import SHORTEST_MONTH
from gsoa.base.errors import InputError
from gsoa.base.system.files import replacing
from gsoa.grid.files.store import FileVariable, folded
from gsoa.vectors.jit import cache_root

# A download holds analyses beside forecasts, which share no axes but that of their validity.
TIME_DIMS = ("valid_time",)
# The messages that agree in these make one variable.
VARIABLE_KEYS = ("paramId", "typeOfLevel", "stepType")
PLACE_KEYS = ("valid_time", "level:float", "number")
READABLE_GRIDS = ("regular_ll", "regular_gg")
GEOMETRY_KEYS = (
    "Ni",
    "Nj",
    "latitudeOfFirstGridPointInDegrees",
    "longitudeOfFirstGridPointInDegrees",
)
CELL_METHODS = {"accum": "time: sum", "avg": "time: mean"}  # by stepType
STEPS_IN_HOURS = 1  # the code of stepUnits
HEADER_BYTES = 128  # a bulletin's heading may stand before the first message
OTHER_FORMATS = (b"CDF", b"\x89HDF", b"PK")  # whose first names may hold the word GRIB
KEPT_FILES = 64
MESSAGES_WORTH_A_CACHE = 100


def is_grib(path: Path) -> bool:
    with path.open("rb") as file:
        beginning = file.read(HEADER_BYTES)
    return b"GRIB" in beginning and not beginning.startswith(OTHER_FORMATS)


def open_grib(path: Path) -> "GribStore":
    status = path.stat()
    return _kept_store(path.absolute(), (status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=KEPT_FILES)
def _kept_store(path: Path, version: tuple[int, int]) -> "GribStore":
    return GribStore(path, version)


def _index_of(cfgrib: Any, path: Path, version: tuple[int, int]) -> Any:
    """Index where each message lies in the file.

    Finding that out takes minutes for a year, so it is kept in gsoa's cache. cfgrib would keep it
    beside the file, in an archive that is often shared or closed to writing.
    """
    stream = cfgrib.FileStream(str(path), errors="raise")
    keys = [*cfgrib.compute_index_keys(TIME_DIMS), "startStep"]
    identity = repr((str(path), version, keys, cfgrib.__version__)).encode()
    root = cache_root()
    kept = root and root / "grib" / hashlib.sha256(identity).hexdigest()[:32]
    if kept:
        with suppress(OSError, zlib.error):
            places = pickle.loads(zlib.decompress(kept.read_bytes()))
            return cfgrib.FieldsetIndex(stream, keys, {}, places, cfgrib.COMPUTED_KEYS)
    index = cfgrib.FieldsetIndex.from_fieldset(stream, keys, cfgrib.COMPUTED_KEYS)
    if kept and len(index.field_ids_index) >= MESSAGES_WORTH_A_CACHE:
        with suppress(OSError):
            kept.parent.mkdir(exist_ok=True)
            with replacing(kept) as partial:
                partial.write_bytes(zlib.compress(pickle.dumps(index.field_ids_index)))
    return index


class GribStore:
    def __init__(self, path: Path, version: tuple[int, int]) -> None:
        """Open a GRIB file. `version` is its size and its time of change."""
        try:
            import cfgrib
            from eccodes import GribInternalError
        except (ImportError, RuntimeError):  # the second, if ecCodes' own library is absent
            raise InputError(
                f"{path} is GRIB. To read it, install gsoa[grib], as in: pip install '.[grib]'."
            ) from None
        self._cfgrib, self._library_error = cfgrib, GribInternalError
        self._variables: dict[str, FileVariable] = {}
        self._data: dict[str, Any] = {}
        try:
            index = _index_of(cfgrib, path, version)
            kinds = [dict(zip(VARIABLE_KEYS, kind)) for kind in _count(index, VARIABLE_KEYS)]
            parts = [index.subindex(kind) for kind in kinds]
            # Of two variables with one name, the one with more levels keeps it.
            for part in sorted(parts, key=lambda part: -len(part["level:float"])):
                self._add_variable(part)
        except (GribInternalError, EOFError) as error:
            raise OSError(str(error)) from None
        self.names, self.groups = list(self._variables), list[str]()

    def _add_variable(self, index: Any) -> None:
        name = index.first().get("cfVarName", "unknown")
        if name in ("unknown", "undef"):
            name = f"paramId_{index.getone('paramId')}"
        for suffix in ("typeOfLevel", "stepType", "paramId"):
            if name in self._variables:
                name += f"_{index.getone(suffix)}"
        hours = _hours_covered(index)
        if not (fault := _fault(index, hours)):
            try:
                cube = self._cfgrib.open_from_index(index, time_dims=TIME_DIMS, squeeze=False)
            except self._cfgrib.DatasetBuildError as error:
                fault = f"has messages that differ in {error.args[1]}. Keep those of one kind"
        if fault:
            self._variables[name] = FileVariable(name, (), (), {}, fault)
            return
        (field,) = (v for key, v in cube.variables.items() if key not in cube.dimensions)
        attrs = folded(field.attributes)
        if hours:
            attrs["cell_methods"] = CELL_METHODS[index.getone("stepType")]
        dims = tuple(
            self._add_axis(dim, cube.variables[dim], hours[0] if hours and dim in TIME_DIMS else 0)
            for dim in field.dimensions
        )
        self._add(FileVariable(name, dims, field.data.shape, attrs), field.data)

    def _add(self, variable: FileVariable, data: Any) -> None:
        self._variables[variable.name], self._data[variable.name] = variable, data

    def _add_axis(self, dim: str, axis: Any, hours: int) -> str:
        """Add a coordinate and return its name, which is numbered if another variable's differs.

        Times that each end a period of some `hours` get those periods as their bounds.
        """
        stem, attrs = f"{dim}_{hours}h" if hours else dim, folded(axis.attributes)
        name, number = stem, 1
        while name in self._data and not np.array_equal(self._data[name], axis.data):
            number += 1
            name = f"{stem}_{number}"
        if hours:
            attrs["bounds"], bounds = f"{name}_bounds", axis.data[:, None] + [-3600 * hours, 0]
            self._add(FileVariable(attrs["bounds"], (name, "ends"), bounds.shape, {}), bounds)
        self._add(FileVariable(name, (name,), axis.data.shape, attrs), axis.data)
        return name

    def variable(self, name: str) -> FileVariable:
        return self._variables[name]

    def read(self, name: str, index: Any) -> Array:
        data = self._data[name]
        try:
            return np.asarray(data[(slice(None),) * len(data.shape) if index is ... else index])
        except (self._library_error, EOFError) as error:
            raise OSError(str(error)) from None

    def close(self) -> None:
        """Do nothing, since cfgrib opens the file anew for each message."""


def _count(index: Any, keys: tuple[str, ...]) -> Counter[tuple[Any, ...]]:
    """The number of messages for each combination of the values of `keys`."""
    places = [index.index_keys.index(key) for key in keys]
    counts = Counter[tuple[Any, ...]]()
    for header, messages in index.iter_index():
        counts[tuple(header[place] for place in places)] += len(messages)
    return counts


def _hours_covered(index: Any) -> list[int]:
    """The lengths of the periods over which a variable's messages are sums or means.

    There are none for instants, nor for monthly values, whose steps are those of their forecasts.
    """
    if index.getone("stepType") not in CELL_METHODS or index["stepUnits"] != [STEPS_IN_HOURS]:
        return []
    apart = np.diff(sorted(index["valid_time"]))
    if apart.size and apart.min() >= SHORTEST_MONTH:
        return []
    steps = _count(index, ("startStep", "endStep"))
    if any(isinstance(step, str) for pair in steps for step in pair):  # such as "15m"
        return []
    return sorted({round(end - start) for start, end in steps if end > start})


def _fault(index: Any, hours: list[int]) -> str:
    """Say why a variable's messages, which cover those `hours`, cannot be used, if they cannot."""
    if grids := [grid for grid in index["gridType"] if grid not in READABLE_GRIDS]:
        return (
            f"is on the grid {grids[0]!r}, not on latitudes and longitudes. Ask the archive for "
            'a regular grid, as with grid = "1/1"'
        )
    examples = (index.subindex(md5GridSection=grid).first() for grid in index["md5GridSection"])
    if len({tuple(message[key] for key in GEOMETRY_KEYS) for message in examples}) > 1:
        return "is on several grids. Keep the messages of each in a file of their own"
    if len(hours) > 1:
        return (
            f"has sums or means over {hours[0]} to {hours[-1]} hours, as when they run from the "
            "start of each forecast. Turn them into those of each step"
        )
    (seconds, *_), copies = _count(index, PLACE_KEYS).most_common(1)[0]
    if copies > 1:  # cfgrib would take one of them without a word
        return (
            f"has {copies} messages for {np.datetime64(int(seconds), 's')}, as forecasts that "
            "overlap do. Keep one for each time"
        )
    return ""
