"""From a run and a name, or from a user's array, to the variable at a place and a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from gsoa.analysis.likeness import warn_if_unlike
from gsoa.analysis.means.chosen_variable import DESCRIPTIONS, ChosenVariable, Credits
from gsoa.analysis.means.conversions import in_units
from gsoa.analysis.means.levels import AT_SURFACE, Level, at_level
from gsoa.analysis.means.optical_depth import OPTICAL_DEPTH, approximate_optical_depth
from gsoa.analysis.named_runs import distinct_labels
from gsoa.analysis.selection import Place, Selection
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.text import read_toml
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import AXIS_NAMES, cells_of
from gsoa.storage.coordinates import horizontal_axes
from gsoa.storage.folder import RunFolder
from gsoa.storage.result import Result, RunLike, as_global, name_of

RunOrArray = RunLike | xr.DataArray  # an array may stand for both a run and its variable
VariableChoice = str | xr.DataArray
AXES = ("time", "lev", "lat", "lon")
LABELLED = ("component", "inventory")
MINUTES_PER_HOUR = 60


def main_component(names: Sequence[str]) -> str:
    return "OA" if "OA" in names else names[-1]


def select(
    run: RunOrArray,
    variable: VariableChoice,
    selection: Selection | None = None,
    component: str | None = None,
) -> ChosenVariable:
    """Choose a variable of a run, or take an array that stands for both."""
    selection = selection or Selection()
    if isinstance(run, xr.DataArray):
        if not (isinstance(variable, str) and variable == "OA"):
            raise InputError("An array stands for both a run and a variable. Name no variable.")
        result, chosen = None, _alone(run)
    else:
        result = as_global(run)
        chosen = _of_a_run(result, variable)
    chosen = _of_component(chosen, component).during(selection.period)
    return chosen if selection.is_everywhere else _at(chosen, selection.place(chosen.cells, result))


def select_series(
    run: RunOrArray,
    variable: VariableChoice,
    selection: Selection,
    level: Level | None,
    component: str | None,
    units: str | None,
) -> ChosenVariable:
    """Choose one level of a variable. A site that was sampled at every step gives those steps."""
    is_plain = isinstance(variable, str) and component is None and _is_surface(level)
    if not (is_plain and isinstance(selection.site, str)) or isinstance(run, xr.DataArray):
        return level_in_units(select(run, variable, selection, component), level, units)
    result, period = as_global(run), selection.period
    place = selection.place(model_cells(result.budget.attrs["resolution"]), result)
    sampled = _of_samples(result, str(variable), place)
    if sampled and (level is None or sampled.described.get("level") == AT_SURFACE):
        return in_units(_at(sampled.during(period), place), units)
    return level_in_units(_at(select(result, variable, Selection(period)), place), level, units)


def _is_surface(level: Level | None) -> bool:
    return not np.ndim(level) and level in (None, 0, "surface")  # type: ignore[arg-type]


def level_in_units(
    chosen: ChosenVariable, level: Level | None, units: str | None
) -> ChosenVariable:
    """Take one level. A column is summed from masses, and any other is taken in the new units."""
    if isinstance(level, str) and level == "column":
        return in_units(at_level(chosen, level), units)
    return at_level(in_units(chosen, units), level)


def select_each(
    runs: Sequence[RunOrArray],
    variable: VariableChoice,
    selection: Selection,
    component: str | None,
) -> tuple[list[ChosenVariable], list[str]]:
    """Choose the variable of each run. Also return, and issue, the warnings of how they differ."""
    opened = [run if isinstance(run, xr.DataArray) else as_global(run) for run in runs]
    chosen = [select(run, variable, selection, component) for run in opened]
    results = {place: run for place, run in enumerate(opened) if isinstance(run, Result)}
    folders = [result.path for result in results.values()]
    labels = distinct_labels([name_of(folder) for folder in folders], folders)
    for place, label in zip(results, labels):
        chosen[place].described["run"] = label
    return chosen, warn_if_unlike(dict(zip(labels, results.values())))


def _at(chosen: ChosenVariable, place: Place) -> ChosenVariable:
    for text in place.cautions:
        warn(text)
    return replace(chosen, region=place.region, cautions=(*chosen.cautions, *place.cautions))


def _of_a_run(result: Result, variable: VariableChoice) -> ChosenVariable:
    fields = result.fields
    if isinstance(variable, xr.DataArray):
        chosen = _users_array(*_aligned(variable, fields), {"run": name_of(result)})
        # xarray leaves one gas's molar mass on a sum of gases, so only a species' name is trusted.
        g_per_mol = fields[chosen.name].attrs.get("molar_mass") if chosen.name in fields else None
        return replace(
            chosen, credits=Credits.of(result), g_per_mol=g_per_mol, ripple=_ripple(result)
        )
    if not isinstance(variable, str):
        raise InputError(f"A variable is a name or a DataArray, not a {type(variable).__name__}.")
    known = [str(name) for name, values in fields.data_vars.items() if "lat" in values.dims]
    if variable in known:
        return _stored(result, fields, variable)
    if variable == OPTICAL_DEPTH:
        values, caution = approximate_optical_depth(result)
        warn(caution)
        estimate = _stored(result, fields.assign({variable: values}), variable)
        return replace(estimate, cautions=(caution,))
    raise InputError(
        f"The run has no variable {variable!r}. {suggest(variable, known)} "
        "Others must be named in output.extra before the run."
    )


def _stored(result: Result, data: xr.Dataset, name: str) -> ChosenVariable:
    attrs = data[name].attrs
    return ChosenVariable(
        data[name],
        data,
        name,
        attrs.get("units", ""),
        is_stored=True,
        described={"run": name_of(result)},
        g_per_mol=attrs.get("molar_mass"),
        credits=Credits.of(result),
        ripple=_ripple(result),
    )


def _ripple(result: Result) -> str:
    """A caution if the winds acted so seldom that hourly values show it, and otherwise ""."""
    path = RunFolder(result.path).case
    clock = read_toml(path).get("time", {}) if path.is_file() else {}
    step, turn = clock.get("step_minutes", 0), clock.get("transport_minutes", 0)
    if turn <= max(step, MINUTES_PER_HOUR):
        return ""
    return (
        f"The winds acted every {turn} minutes, which leaves a ripple in the daily cycle of what "
        f"they carry. For a smooth one, run with time.transport_minutes = {step}."
    )


def _of_samples(result: Result, name: str, place: Place) -> ChosenVariable | None:
    """Take the steps that a run sampled at a site, if it sampled this variable there."""
    if not place.site or (steps := place.site.steps) is None or name not in steps.data_vars:
        return None
    is_aloft = steps["target_pressure"].notnull() | steps["target_altitude"].notnull()
    assert place.region
    of_the_cell = {"lon": place.region.cells.lon[0]}  # by which the model's sun rises
    chosen = _stored(result, steps.reset_coords(["site", "lat", "lon"]).assign(of_the_cell), name)
    if name == OPTICAL_DEPTH:
        return chosen
    return chosen.holding(chosen.values, level="at the site's height" if is_aloft else AT_SURFACE)


def _users_array(
    values: xr.DataArray, grid: xr.Dataset, described: dict[str, str]
) -> ChosenVariable:
    """Describe a user's array by its name, its attributes and its scalar coordinates."""
    scalars = {key: each.to_numpy().item() for key, each in values.coords.items() if not each.ndim}
    stated = {key: str(scalars[key]) for key in DESCRIPTIONS if key in scalars}
    if "pressure" in scalars:
        described = described | {"level": f"at {scalars['pressure']:g} hPa"}
    name, units = str(values.name or "value"), str(values.attrs.get("units", ""))
    for dim in LABELLED:
        if dim in scalars:
            name = f"{name} of {scalars[dim]}"
    attrs = values.attrs
    return ChosenVariable(
        values.drop_vars(stated),
        grid,
        name,
        units,
        described=described | stated,
        credits=Credits(*(str(attrs.get(key, "")) for key in Credits._fields)),
        cautions=tuple(str(attrs.get("cautions", "")).splitlines()),
    )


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
    return replace(chosen, values=values, name=f"{chosen.name} of {component}", component=component)
