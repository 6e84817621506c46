"""Which dimension of a variable is which."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.files.cell_bounds import file_grid, read_axis, sorted_axis
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.store import FileVariable
from gsoa.grid.horizontal import Cells

MAX_CELLS = 60_000_000  # twice a global grid of 0.05 degrees

# For each axis: the usual names, and what its units or standard name look like.
AXIS_SIGNS = {
    "lat": (r"lat(itude)?s?(_?\d+)?|nlat|y", r"deg(rees?)?[ _]?n(orth)?|latitude"),
    "lon": (r"lon(g|gitude)?s?(_?\d+)?|nlon|x", r"deg(rees?)?[ _]?e(ast)?|longitude"),
    "time": (
        r"(valid_)?times?(_counter|\d)?|t|years?|months?|date|days?|doy|day_?of_?year",
        r"\w+ since .*|time|yyyymm(dd)?|day of (the )?year",
    ),
    "level": (
        r"i?lev(el)?s?(_?\d+)?|plev\d*|pres(s|sure)?(_level)?|sigma|hybrid|layer|isobaric\w*"
        r"|model_level|alt(itude)?|height|z|p|bottom_top|(emissions_)?zdim",
        r"h?pa|mb(ar)?|millibars?|air_pressure|atmosphere_\w+_coordinate|altitude|height",
    ),
}
HEIGHT_UNITS = r"m|km|ft|(kilo)?met(er|re)s?|feet"
SCALAR_TIMES = ("time", "forecast_reference_time", "reftime")
FORECAST_START = re.compile(r"ref(erence)?.?time|initial.time")
FORECAST_STEP = re.compile(r"step|forecast_(period|hour)|lead_?time")
CF_AXES = {"Y": "lat", "X": "lon", "T": "time", "Z": "level"}


@dataclass(frozen=True, eq=False)
class Layout:
    # Of each dimension: "lat", "lon", "time", "level" or "other". Forecasts have two of time.
    roles: tuple[str, ...]
    # The variable that holds each axis. A forecast also has a "start", and a "step" if that is to
    # be added to the "time".
    coordinates: dict[str, str]
    cells: Cells
    flip_lat: bool
    flip_lon: bool
    first_column: int
    jumps: tuple[str, ...]
    sorting: tuple[Array, Array] | None = None  # of the rows and the columns, before all else

    def arranged(self, values: Array, roles: list[str]) -> Array:
        """Put `values`, whose axes have `roles`, on (level, lat, lon) with rising coordinates."""
        for role in ("level", "lat", "lon"):
            if role not in roles:
                values, roles = values[..., None], [*roles, role]
        values = values.transpose([roles.index(role) for role in ("level", "lat", "lon")])
        if self.sorting:
            values = values[:, self.sorting[0]][:, :, self.sorting[1]]
        if self.first_column:
            values = np.roll(values, -self.first_column, axis=2)
        values = values[:, :: -1 if self.flip_lat else 1, :: -1 if self.flip_lon else 1]
        return values[:, :, : len(self.cells.lon)]

    def index(
        self, variable: FileVariable, position: int, places: Mapping[int, int]
    ) -> tuple[Any, ...]:
        """The index of one record, whose `position` counts through all dimensions of time.

        `places` chooses along the other dimensions, by their numbers.
        """
        timed = [n for n, role in enumerate(self.roles) if role == "time"]
        chosen = dict(places)
        if len(timed) == 1:
            chosen[timed[0]] = int(position)
        elif timed:
            moment = np.unravel_index(position, [variable.shape[n] for n in timed])
            chosen |= dict(zip(timed, map(int, moment)))
        return tuple(
            chosen.get(n, 0) if role in ("time", "other") else slice(None)
            for n, role in enumerate(self.roles)
        )


def describe(
    dataset: Dataset,
    variable: FileVariable,
    *,
    amounts: bool,
    sector_axes: Collection[str] = (),
    has_levels: bool = False,
    in_any_order: bool = False,
) -> Layout:
    """Find a variable's axes and cells, or refuse it.

    Cells that hold `amounts` must have their true size. `sector_axes` and `has_levels` are what the
    user has stated. Coordinates must rise or fall, unless they may be `in_any_order`.
    """
    place = f"{dataset.path}: {variable.name}"
    if variable.fault:
        raise InputError(f"{place} {variable.fault}.")
    roles, coordinates = find_axes(dataset, variable, sector_axes)
    unknown = [n for n, role in enumerate(roles) if role == "other" and variable.shape[n] > 1]
    if has_levels and "level" not in roles and len(unknown) == 1:
        roles[unknown[0]] = "level"
        if name := dataset.find(variable.dims[unknown[0]]):
            coordinates["level"] = name
    if "lat" not in coordinates or ("lon" in roles) != ("lon" in coordinates):
        raise InputError(
            f"{place} has the dimensions {variable.dims}, without one-dimensional latitudes and "
            "longitudes. Regrid it to a latitude-longitude grid, or add the coordinates."
        )
    if np.prod([n for n, r in zip(variable.shape, roles) if r in ("lat", "lon")]) > MAX_CELLS:
        raise InputError(f"{place} has more than {MAX_CELLS:,} cells a level. Coarsen it first.")
    lat, lon = (read_axis(dataset, coordinates.get(role)) for role in ("lat", "lon"))
    sorting = None
    if in_any_order and lat and lon:
        (lat, rows), (lon, columns) = sorted_axis(lat), sorted_axis(lon)
        sorting = rows, columns
    try:
        grid = file_grid(lat, lon, amounts)
    except ValueError as error:
        raise InputError(f"{place}: {error}.") from None
    return Layout(tuple(roles), coordinates, *grid, sorting)


def find_axes(
    dataset: Dataset, variable: FileVariable, sector_axes: Collection[str] = ()
) -> tuple[list[str], dict[str, str]]:
    """The role of each dimension, and the variable that holds the values of each role."""
    roles, coordinates = [], {}
    for dim, size in zip(variable.dims, variable.shape):
        role, coordinate = _identify(dataset, dim)
        if size == 1 and re.fullmatch(r"years?|days?", dim.lower()) and coordinate in (None, dim):
            role = role if coordinate and "since" in dataset[dim].text("units") else "other"
        roles.append("other" if role in roles or dim in sector_axes else role)
        if coordinate and roles[-1] != "other":
            coordinates[role] = coordinate
    if "time" not in roles and (scalar := _scalar_time(dataset)):
        coordinates["time"] = scalar
    if timing := _time_of_validity(dataset, variable, coordinates.get("time")):
        coordinates |= timing
        dims = {dim for name in timing.values() for dim in dataset[name].dims}
        roles = ["time" if dim in dims else role for dim, role in zip(variable.dims, roles)]
    return roles, coordinates


def _holds_dates(variable: FileVariable) -> bool:
    return "since" in variable.text("units")


def _scalar_time(dataset: Dataset) -> str | None:
    """The coordinate without dimensions that dates a file's one record, if there is one."""
    for name in filter(None, map(dataset.find, SCALAR_TIMES)):
        if dataset[name].shape == () and _holds_dates(dataset[name]):
            return name
    return None


def _time_of_validity(dataset: Dataset, variable: FileVariable, time: str | None) -> dict[str, str]:
    """The coordinates that date a forecast's values, if `time` is only the forecast's start.

    They are either the time of validity itself, or the start and the step since then.
    """
    start = dataset[time] if time else None
    if start and start.text("standard_name") == "time":
        return {}
    marks = f"{time} {start.text('standard_name')} {start.text('long_name')}" if start else ""
    is_a_start = bool(FORECAST_START.search(marks.lower()))
    if start and "bounds" in start.attrs and not is_a_start:
        return {}
    size, beside = dict(zip(variable.dims, variable.shape)), _beside(dataset, variable, time)
    start_dims = {dim for dim in start.dims if size[dim] > 1} if start else set()
    for other in filter(_holds_dates, beside):
        # Without dimensions it could date any variable of the file, so only its name counts.
        says_so = other.text("standard_name") == "time" and (is_a_start or bool(other.dims))
        if (other.name.lower() == "valid_time" or says_so) and start_dims <= set(other.dims):
            if start is None:
                return {"time": other.name}
            is_the_same = other.text("units") == start.text("units") and np.array_equal(
                dataset.raw(other.name), dataset.raw(start.name)
            )
            return {} if is_the_same else {"time": other.name, "start": start.name}
    return _start_and_step(dataset, start, is_a_start, beside) if start else {}


def _beside(dataset: Dataset, variable: FileVariable, time: str | None) -> list[FileVariable]:
    """The other variables that could date this one: they have only its dimensions, and no space."""
    spatial = ("lat", "lon", "level")
    dims = {dim for dim in variable.dims if _identify(dataset, dim)[0] not in spatial}
    others = (dataset[name] for name in dataset.names if name not in (time, variable.name))
    return [other for other in others if set(other.dims) <= dims]


def _start_and_step(
    dataset: Dataset, start: FileVariable, is_a_start: bool, beside: list[FileVariable]
) -> dict[str, str]:
    """The coordinates of a forecast, if one of those `beside` is a step to add to its start."""
    for other in beside:
        names = other.name.lower(), other.text("standard_name")
        # Beside a time that is not called a start, a single step may have been added already.
        is_to_be_added = is_a_start or math.prod(other.shape) > 1
        if is_to_be_added and any(map(FORECAST_STEP.fullmatch, names)):
            is_zero = math.prod(other.shape) == 1 and not dataset.raw(other.name).any()
            return {} if is_zero else {"time": start.name, "start": start.name, "step": other.name}
    return {}


def _identify(dataset: Dataset, dim: str) -> tuple[str, str | None]:
    """The role of a dimension, and the variable that holds its values."""
    coordinate = dataset.find(dim)
    along = (
        [coordinate]
        if coordinate
        else [name for name in dataset.names if dataset[name].dims == (dim,)]
    )
    for name in along:
        variable = dataset[name]
        marks = [variable.text("units").lower(), variable.text("standard_name").lower()]
        if any(mark.startswith(("grid_l", "projection_")) for mark in marks):
            return "other", None
        for role, (_, pattern) in AXIS_SIGNS.items():
            if any(re.fullmatch(pattern, mark) for mark in marks) and (
                coordinate or role != "level"
            ):
                return role, name
        if role := CF_AXES.get(variable.text("axis").upper(), ""):
            return role, name
    for role, (pattern, _) in AXIS_SIGNS.items():
        if named := [name for name in along if re.fullmatch(pattern, name.lower())]:
            return role, named[0]
        if re.fullmatch(pattern, dim.lower()):
            return role, None
    if coordinate and (
        dataset[coordinate].text("positive").lower() in ("up", "down")
        or re.fullmatch(HEIGHT_UNITS, dataset[coordinate].text("units").lower())
    ):
        return "level", coordinate
    return "other", coordinate
