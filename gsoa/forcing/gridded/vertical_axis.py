"""The vertical coordinate of a field: pressure, sigma, hybrid, or numbered model layers."""

import re
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.units import factor
from gsoa.case.entries import Entry
from gsoa.grid.ecmwf_levels import ECMWF137_A, ECMWF137_B
from gsoa.grid.files.axes import HEIGHT_UNITS, Layout
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.store import FileVariable
from gsoa.grid.vertical import REFERENCE_PRESSURE, Layers, middles, model_layers

GEOS_GRIDS = ("geos30", "geos47", "geos72")
MAX_LEVELS = 1000
# What models call their hybrid coefficients, for files whose levels have lost their formula.
USUAL_TERMS = ({"a": "hyam", "b": "hybm"}, {"ap": "ap", "b": "b"}, {"a": "a", "b": "b"})


class Levels(NamedTuple):
    """The levels of a file, from the ground up. Pressure is `a + b * surface pressure`, in Pa."""

    a: Array
    b: Array
    order: Array  # the file's index of each level
    layers: Layers | None = None  # if the values are means over these layers, or on their edges


def read_levels(
    dataset: Dataset, variable: FileVariable, layout: Layout, entry: Entry, key: str
) -> Levels:
    place = f"{dataset.path}: {variable.name}"
    if "level" not in layout.roles:
        raise InputError(f"{place} has no levels, and {key} needs them. Name another variable.")
    axis, values = level_axis(dataset, variable, layout)
    if entry.levels == "ecmwf137" or (not entry.levels and _are_ecmwf_levels(axis, values)):
        if not np.isin(values, np.arange(1, 138)).all():
            raise InputError(f"{place}: its levels are not numbered within 1 to 137. Correct them.")
        a, b = (middles(np.array(c))[values.astype(int) - 1] for c in (ECMWF137_A, ECMWF137_B))
    elif grid := entry.levels or _geos_grid(values):
        return _geos_levels(model_layers(grid), values, axis, place)
    else:
        a, b = _coefficients(dataset, axis, values, entry, place, key)
    pressure = a + b * REFERENCE_PRESSURE
    if not (pressure.min() > 0 and 1.5e4 < pressure.max() < 1.2e5):
        raise InputError(
            f"{place}: its levels would lie between {pressure.min() / 100:g} and "
            f"{pressure.max() / 100:g} hPa. Set {key}.level_units to their true units, or "
            f'{key}.levels to "ecmwf137" or a GEOS grid if they are numbered model levels.'
        )
    order = np.argsort(-pressure)
    return Levels(a[order], b[order], order)


def level_axis(
    dataset: Dataset, variable: FileVariable, layout: Layout
) -> tuple[FileVariable, Array]:
    """The coordinate of a variable's levels with its values, which count from 1 if it has none."""
    place, number = f"{dataset.path}: {variable.name}", layout.roles.index("level")
    count, dim = variable.shape[number], variable.dims[number]
    if count > MAX_LEVELS:
        raise InputError(f"{place} has more than {MAX_LEVELS} levels. Thin them first.")
    name = layout.coordinates.get("level")
    axis = dataset[name] if name else FileVariable(dim, (dim,), (count,), {})
    values = dataset.values(name) if name else np.arange(1.0, count + 1)
    if len(np.unique(values)) < count or not np.all(np.isfinite(values)):
        raise InputError(f"{place} has repeated or missing levels. Correct {axis.name}.")
    return axis, values


def _are_ecmwf_levels(axis: FileVariable, values: Array) -> bool:
    """Whether the levels are numbered from the top, down to the lowest of 137 or nearly so."""
    marks = " ".join([axis.name, axis.text("long_name"), axis.text("standard_name")]).lower()
    says_so = len(values) == 137 or bool(re.search(r"model.level|hybrid", marks))
    numbered = np.isin(values, np.arange(1, 138)).all() and values.max() >= 130
    return bool(says_so and numbered and axis.attrs and axis.text("positive").lower() != "up")


def _geos_grid(values: Array) -> str | None:
    """Recognise GEOS-Chem's output, which labels its layers by their pressure over 1000 hPa."""
    for name in GEOS_GRIDS:
        labels = model_layers(name).reference_middles / REFERENCE_PRESSURE
        if len(labels) == len(values) and np.allclose(np.sort(values)[::-1], labels, rtol=2e-3):
            return name
    return None


def _geos_levels(layers: Layers, values: Array, axis: FileVariable, place: str) -> Levels:
    if len(values) not in (len(layers), len(layers) + 1):
        raise InputError(
            f"{place} has {len(values)} levels, not the {len(layers)} layers or their edges that "
            "the catalog states. Correct `levels`."
        )
    numbered = np.array_equal(np.sort(values) - values.min(), np.arange(len(values)))
    first_is_lowest = numbered and axis.text("positive").lower() != "down"
    order = np.argsort(values if first_is_lowest else -values)
    if len(values) > len(layers):
        return Levels(layers.a, layers.b, order, layers)
    return Levels(middles(layers.a), middles(layers.b), order, layers)


def _formula_terms(dataset: Dataset, axis: FileVariable) -> dict[str, str]:
    """The variable for each term. CESM2 names them on the bounds, and subsets not at all."""
    bounds = dataset.find(axis.text("bounds") or f"{axis.name}_bnds")
    for holder in (axis, *([dataset[bounds]] if bounds else [])):
        if terms := dict(re.findall(r"(\w+)\s*:\s*(\S+)", holder.text("formula_terms"))):
            return {
                t: dataset.find(name.removesuffix("_bnds")) or name for t, name in terms.items()
            }
    for terms in USUAL_TERMS:
        names = [dataset.find(name) for name in terms.values()]
        if all(name and dataset[name].dims == axis.dims for name in names):
            return terms
    return {}


def _coefficients(
    dataset: Dataset, axis: FileVariable, values: Array, entry: Entry, place: str, key: str
) -> tuple[Array, Array]:
    units = entry.level_units or axis.text("units")
    terms = _formula_terms(dataset, axis)

    def term(name: str) -> tuple[Array, float | None]:
        """Read a term's values, with its factor to Pa if it is a pressure."""
        if (found := dataset.find(terms.get(name, name))) is None:
            raise InputError(
                f"{place}: the formula of its levels needs {terms.get(name, name)}, which the file "
                f"lacks. Add it; or set {key}.levels if these are GEOS layers, or "
                f"{key}.level_units to read the levels' own values as pressures."
            )
        numbers = dataset.values(found)
        numbers = numbers.mean(axis=1) if numbers.shape == (len(values), 2) else numbers
        if numbers.size not in (1, len(values)):  # CDO keeps the terms of levels that were cut
            if not np.isin(values, np.arange(1, numbers.size + 1)).all():
                raise InputError(f"{place}: {found} does not match its levels. Cut them alike.")
            numbers = numbers[values.astype(int) - 1]
        return numbers, factor(dataset[found].text("units"), "Pa")

    def pressure(name: str) -> Array:
        numbers, to_pascal = term(name)
        if to_pascal is None and np.any(numbers):
            raise InputError(f"{place}: {terms.get(name, name)} has no pressure units. Add them.")
        return numbers * (to_pascal or 1.0)

    if "b" in terms and not entry.level_units:
        name = "ap" if "ap" in terms else "a"
        # GEOS-Chem's `a` is a pressure already, although its formula multiplies it by p0.
        is_pressure = name == "ap" or term(name)[1] is not None
        a, b = pressure(name) if is_pressure else term(name)[0] * pressure("p0"), term("b")[0]
        rising = [np.ravel(x)[-1] > np.ravel(x)[0] for x in (a + b * 1e5, np.abs(values))]
        # CESM2 writes the terms of its bounds in the opposite order to its levels.
        return (a[::-1], b[::-1]) if factor(units, "Pa") and rising[0] != rising[1] else (a, b)
    is_sigma = "sigma" in (units.lower(), axis.name.lower()) or units.lower() == "sigma_level"
    if is_sigma or "sigma" in terms or axis.text("standard_name") == "atmosphere_sigma_coordinate":
        top = float(pressure("ptop")) if "ptop" in terms else 0.0
        return top * (1 - values), values
    if to_pascal := factor(units, "Pa"):
        if values.max() < 0 and not entry.level_units:
            raise InputError(
                f"{place}: its levels are negative, as CESM2's hybrid ones are, and the file lacks "
                f'their terms a, b and p0. Add them, or set {key}.level_units = "{units}" to '
                "read the levels as pressures, which is poor over mountains."
            )
        return np.abs(values) * to_pascal, np.zeros(len(values))
    if re.fullmatch(HEIGHT_UNITS, units.lower()):
        raise InputError(
            f"{place}: its levels ({axis.name}) are heights, which only an inventory may have. "
            "Interpolate it to pressure levels."
        )
    cause = f"the units {units!r}, which are no pressure" if units else "no units"
    raise InputError(
        f'{place}: its levels ({axis.name}) have {cause}. Set {key}.level_units to "hPa", "Pa" '
        f'or "sigma". If they are numbered model levels, set {key}.levels to "geos72", "geos47", '
        '"geos30" or "ecmwf137", or add their coefficients hyam (in Pa) and hybm to the file.'
    )
