"""A variable of a run, or a user's own array, with what it takes to average and to describe it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from gsoa.analysis.likeness import warn_if_unlike
from gsoa.analysis.named_runs import distinct_labels
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.periods import (
    GROUPINGS,
    MonthChoice,
    Period,
    PeriodChoice,
    days_of,
    describe_period,
    period_groups,
)
from gsoa.grid.horizontal import Cells
from gsoa.grid.regions import AXIS_NAMES, Region, cells_of
from gsoa.storage.coordinates import horizontal_axes
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, RunLike, as_global, name_of

RunOrArray = RunLike | xr.DataArray  # an array may stand for both a run and its variable
VariableChoice = str | xr.DataArray
AXES = ("time", "lev", "lat", "lon")
LABELLED = ("component", "inventory")
LABEL_TYPES = {"year": "int64", "season": "str", "month": "datetime64[s]"}  # of the coordinate
DESCRIPTIONS = ("run", "period", "level", "region")


@dataclass(frozen=True)
class ChosenVariable:
    values: xr.DataArray
    grid: xr.Dataset  # the run's fields, on the records and cells of `values`
    name: str
    units: str
    is_stored: bool = False  # whether `values` is the run's own variable `name`
    described: dict[str, str] = field(default_factory=dict)  # by `DESCRIPTIONS`

    @property
    def cells(self) -> Cells:
        if not {"lat", "lon"} <= set(self.values.dims):
            raise InputError(f"{self.name} is not on lat and lon. Choose a variable that is.")
        return cells_of(self.grid)

    def holding(self, values: xr.DataArray, **described: str) -> "ChosenVariable":
        return replace(self, values=values, described=self.described | described)

    def during(
        self, period: PeriodChoice | None = None, month: MonthChoice | None = None
    ) -> "ChosenVariable":
        if "time" not in self.values.dims:
            if period is not None or month is not None:
                raise InputError(f"{self.name} has no time axis. Leave out `period` and `month`.")
            return self
        records = Period.parse(period, month).mask(time_bounds(self.grid))
        grid = self.grid.isel(time=records)
        chosen = self.holding(
            self.values.isel(time=records), period=describe_period(time_bounds(grid))
        )
        return replace(chosen, grid=grid)

    def mean(self, by: str | None = None) -> "ChosenVariable":
        """Average in time, with each record weighted by its length."""
        values = self.values
        if "time" not in values.dims:
            if by is not None:
                raise InputError(f"{self.name} has no time axis. Leave out `by`.")
            return self
        undated = {key: text for key, text in self.described.items() if key != "period"}
        if by == "record":
            return replace(self, described=undated)
        bounds = time_bounds(self.grid)
        days = xr.DataArray(days_of(bounds), dims="time")
        if by is None:
            return self.holding(values.weighted(days).mean("time"))
        if by not in GROUPINGS:
            remedy = suggest(by, (*GROUPINGS, "record"))
            raise InputError(f"Means cannot be taken by {by!r}. {remedy}")
        groups = period_groups(bounds, by)
        means = [
            values.isel(time=records).weighted(days[records]).mean("time")
            for records in groups.values()
        ]
        labels = np.array(list(groups)).astype(LABEL_TYPES[by])
        periods = [describe_period(bounds[records]) for records in groups.values()]
        joined = xr.concat(means, xr.DataArray(labels, dims=by, name=by))
        return replace(self, values=joined.assign_coords(period=(by, periods)), described=undated)

    def area(self, region: Region | None) -> Array:
        """The m2 of each cell that lie in the region."""
        cells = self.cells
        area = cells.area * (region.share(cells) if region else 1)
        if not area.any():
            raise InputError(f"{self.name} has no cell in the region. Choose another region.")
        return area

    def over(self, region: Region | None, dims: Sequence[str] = ("lat", "lon")) -> "ChosenVariable":
        """The mean along `dims`, with each cell weighted by its area within the region."""
        area = xr.DataArray(self.area(region), dims=("lat", "lon"))
        means = self.values.weighted(area).mean(dims)
        if region:
            return self.holding(means, region=region.name)
        return self.holding(means, region="Globe") if self.cells.is_global else self.holding(means)

    def computed(self) -> xr.DataArray:
        """Load the values, and describe them by coordinates, which last through arithmetic."""
        values = self.values.compute().assign_coords(self.described).rename(self.name)
        values.attrs = {"units": self.units} if self.units else {}
        return values


def main_component(names: Sequence[str]) -> str:
    return "OA" if "OA" in names else names[-1]


def select(
    run: RunOrArray, variable: VariableChoice, component: str | None = None
) -> ChosenVariable:
    """Choose a variable of a run, or take an array that stands for both."""
    if isinstance(run, xr.DataArray):
        if not (isinstance(variable, str) and variable == "OA"):
            raise InputError("An array stands for both a run and a variable. Name no variable.")
        return _of_component(_alone(run), component)
    result = as_global(run)
    fields, described = result.fields, {"run": name_of(result)}
    if isinstance(variable, xr.DataArray):
        values, grid = _aligned(variable, fields)
        return _of_component(_users_array(values, grid, described), component)
    if not isinstance(variable, str):
        raise InputError(f"A variable is a name or a DataArray, not a {type(variable).__name__}.")
    known = [str(name) for name, values in fields.data_vars.items() if "lat" in values.dims]
    if variable not in known:
        raise InputError(
            f"The run has no variable {variable!r}. {suggest(variable, known)} "
            "Others must be named in output.extra before the run."
        )
    units = fields[variable].attrs.get("units", "")
    stored = ChosenVariable(fields[variable], fields, variable, units, True, described)
    return _of_component(stored, component)


def select_each(
    runs: Sequence[RunOrArray], variable: VariableChoice, component: str | None
) -> tuple[list[ChosenVariable], list[str]]:
    """Choose the variable of each run. Also return, and issue, the warnings of how they differ."""
    opened = [run if isinstance(run, xr.DataArray) else as_global(run) for run in runs]
    chosen = [select(run, variable, component) for run in opened]
    results = {place: run for place, run in enumerate(opened) if isinstance(run, Result)}
    folders = [result.path for result in results.values()]
    labels = distinct_labels([name_of(folder) for folder in folders], folders)
    for place, label in zip(results, labels):
        chosen[place].described["run"] = label
    return chosen, warn_if_unlike(dict(zip(labels, results.values())))


def _users_array(
    values: xr.DataArray, grid: xr.Dataset, described: dict[str, str]
) -> ChosenVariable:
    """Describe a user's array by its name, its units and its scalar coordinates."""
    scalars = {key: coord.item() for key, coord in values.coords.items() if not coord.ndim}
    stated = {key: str(scalars[key]) for key in DESCRIPTIONS if key in scalars}
    if "pressure" in scalars:
        described = described | {"level": f"at {scalars['pressure']:g} hPa"}
    name, units = str(values.name or "value"), str(values.attrs.get("units", ""))
    for dim in LABELLED:
        if dim in scalars:
            name = f"{name} of {scalars[dim]}"
    return ChosenVariable(values.drop_vars(stated), grid, name, units, False, described | stated)


def _alone(values: xr.DataArray) -> ChosenVariable:
    if "time" in values.dims:
        raise InputError(
            "The array has a time axis, and only its run knows how long each record is. "
            "Give the run before it, or take the mean first."
        )
    values = values.rename({old: new for old, new in AXIS_NAMES.items() if old in values.coords})
    present = [axis for axis in ("lat", "lon") if axis in values.dims]
    if "lat" not in present or any(len(values.indexes.get(axis, ())) < 2 for axis in present):
        raise InputError("The array needs the coordinates lat and lon, with two or more of each.")
    values = values.sortby(present)
    cells = cells_of(values if "lon" in present else values.expand_dims(lon=[-90.0, 90.0]))
    grid = xr.Dataset({name: tuple(axis) for name, axis in horizontal_axes(cells).items()})
    return _users_array(
        values, grid.assign_coords(lev=values["lev"]) if "lev" in values.dims else grid, {}
    )


def _aligned(values: xr.DataArray, fields: xr.Dataset) -> tuple[xr.DataArray, xr.Dataset]:
    """Cut the run's fields to a user's array. Cells and layers that it skips become NaN in it."""
    if "time" in values.coords and not values["time"].ndim:
        values = values.expand_dims("time")
    for axis in (axis for axis in AXES if axis in values.coords or axis in values.dims):
        labels = values[axis].to_numpy()
        if axis not in values.coords or not labels.size or not np.isin(labels, fields[axis]).all():
            raise InputError(
                f"The array's {axis} is not the run's. Make it from the run's fields, "
                "or give the array alone."
            )
        if axis == "time" or not labels.ndim:
            fields = fields.sel({axis: labels})
        else:
            places = np.flatnonzero(np.isin(fields[axis], labels))
            if axis != "lev":
                fields = fields.isel({axis: slice(places[0], places[-1] + 1)})
            values = values.reindex({axis: fields[axis]})
    return values, fields


def _of_component(chosen: ChosenVariable, component: str | None) -> ChosenVariable:
    """Take one of the variable's groups and species, or one of its inventories."""
    values = chosen.values
    dim = next((dim for dim in LABELLED if dim in values.dims), None)
    if dim is None:
        if component is not None:
            raise InputError(f"{chosen.name} has no components. Leave out `component`.")
        return chosen
    known = values[dim].to_numpy().tolist()
    if component is None and dim == "component":
        component = main_component(known)
    if component is None:
        raise InputError(f"{chosen.name} needs a `component`. Choose from: {', '.join(known)}.")
    if component not in known:
        raise InputError(
            f"{chosen.name} has no component {component!r}. {suggest(component, known)}"
        )
    values = values.sel({dim: component}, drop=True)
    return replace(chosen, values=values, name=f"{chosen.name} of {component}")
