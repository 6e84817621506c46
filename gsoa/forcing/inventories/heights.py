"""The layers of an inventory that has a vertical axis, and their shares in the model's."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.units import factor
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.vertical_axis import GEOS_GRIDS, level_axis, read_levels
from gsoa.forcing.weather import Weather
from gsoa.grid.files.axes import HEIGHT_UNITS
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.store import FileVariable
from gsoa.grid.horizontal import bounds_from_edges
from gsoa.grid.standard_atmosphere import standard_altitude
from gsoa.grid.vertical import REFERENCE_PRESSURE, Layers, model_layers

NEEDS = ("edge_height", "edge_pressure", "PS")
AT_THE_GROUND_M = 100.0  # a single level below this is a label such as "2 m"
HIGHEST_M = 1e5
THINNEST_M = 1e-3


class Heights(NamedTuple):
    """The bottom and top of each level, on (level, 2), as `a + b * surface pressure`."""

    measure: Literal["above the ground", "above sea level", "by pressure"]
    a: Array  # m or Pa
    b: Array
    has_depths: bool = False  # the layers' depths in m are the file's own

    def __str__(self) -> str:
        if self.measure == "by pressure":
            pressure = (self.a + self.b * REFERENCE_PRESSURE) / 100
            return f"on {len(self.a)} levels from {pressure.max():.0f} to {pressure.min():.0f} hPa"
        return f"on {len(self.a)} levels from {self.a.min():g} to {self.a.max():g} m {self.measure}"

    def on_layers(self, rates: Array, weather: Weather) -> Array:
        """Share `rates` on (level, column) among the model's layers, by overlap.

        What lies below the model's ground or above its top goes to the outermost layer.
        """
        edges = weather["edge_pressure" if self.measure == "by pressure" else "edge_height"]
        if self.measure == "above sea level":  # the terrain, by the standard atmosphere
            edges = edges + np.maximum(standard_altitude(weather["PS"]), 0)
        result = np.zeros((len(edges) - 1, rates.shape[1]))
        for level in np.flatnonzero(rates.any(axis=1)):
            bottom, top = self.a[level, :, None] + self.b[level, :, None] * weather["PS"]
            below = np.clip((edges - bottom) / (top - bottom), 0, 1)
            below[0], below[-1] = 0, 1
            result += np.diff(below, axis=0) * rates[level]
        return result


def injection_of(source: Source) -> Heights | None:
    """The one layer that an entry's injection heights fill, if it has any."""
    bottom, top = source.entry.injection_bottom_m, source.entry.injection_top_m
    if bottom > top:
        raise InputError(f"{source.key}: injection_top_m lies below injection_bottom_m. Raise it.")
    span = np.array([[bottom, max(top, bottom + THINNEST_M)]])
    return Heights("above the ground", span, 0 * span) if top else None


def heights_of(source: Source, path: Path) -> Heights | None:
    """Read the heights of a file's levels. An inventory at the ground has none."""
    dataset, entry, key = source.files[path], source.entry, source.key
    variable, layout = source.terms[path][0].variable, source.layouts[path]
    if "level" not in layout.roles:
        return None
    axis, values = level_axis(dataset, variable, layout)
    units = (entry.level_units or axis.text("units")).lower()
    if re.fullmatch(HEIGHT_UNITS, units) and not entry.levels:
        return _in_metres(dataset, axis, values, factor(units, "m") or 1.0, key)
    if len(values) == 1 and not entry.level_units:
        return None
    grid = entry.levels
    if not grid and "geos-chem level" in axis.text("long_name").lower():
        grid = "geos47" if len(values) == 47 else "geos72"
    numbers = values - (values.min() > 0)
    if grid in GEOS_GRIDS and np.isin(numbers, np.arange(len(model_layers(grid)))).all():
        layers = model_layers(grid)  # aircraft inventories stop short of the top
        order = numbers.astype(int)
        order = len(layers) - 1 - order if axis.text("positive").lower() == "down" else order
        return _of_layers(layers, order)
    try:
        levels = read_levels(dataset, variable, layout, entry, key)
    except InputError as error:
        if entry.injection_top_m:
            return None
        raise InputError(
            f'{error} Heights need {key}.level_units = "m" or "km". To sum the levels instead, set '
            f'{key}.injection_top_m, or {key}.sector_axis = "{axis.dims[0]}" for the ground.'
        ) from None
    order = np.argsort(levels.order)
    if levels.layers and len(levels.layers) == len(values):
        return _of_layers(levels.layers, order)
    reach = _reach(levels.a + levels.b * REFERENCE_PRESSURE)
    a, b = np.stack([levels.a + reach, levels.a - reach], 1), np.stack([levels.b, levels.b], 1)
    return Heights("by pressure", a[order], b[order])


def _of_layers(layers: Layers, order: Array) -> Heights:
    a, b = (bounds_from_edges(edges)[order] for edges in (layers.a, layers.b))
    return Heights("by pressure", a, b)


def _in_metres(
    dataset: Dataset, axis: FileVariable, values: Array, metres: float, key: str
) -> Heights | None:
    centres = values * metres
    if len(centres) == 1 and centres[0] < AT_THE_GROUND_M:
        return None
    is_downward = axis.text("positive").lower() == "down"
    if is_downward or centres.min() < -500 or centres.max() > HIGHEST_M:
        raise InputError(
            f"{dataset.path}: {axis.name} runs from {centres.min():g} to {centres.max():g} m"
            f"{' downward' if is_downward else ''}, which are no heights in "
            f"the air. Correct it, or set {key}.level_units to its true units."
        )
    marks = " ".join([axis.name, axis.text("long_name"), axis.text("standard_name")]).lower()
    from_the_sea = re.search(r"\balt|sea.level|\ba?msl\b|\basl\b", marks) and not re.search(
        r"ground|surface|\bagl\b", marks
    )
    names = (axis.text("bounds"), f"{axis.name}_bnds", f"{axis.name}_int")  # the last is CAM's
    name = next(filter(None, map(dataset.find, names)), None)
    stated = dataset.values(name) * metres if name else np.zeros(0)
    stated = bounds_from_edges(stated) if stated.shape == (len(centres) + 1,) else stated
    if stated.shape == (len(centres), 2):
        spans, has_depths = np.sort(stated, axis=1), True
        if not np.all((spans[:, 0] <= centres) & (centres <= spans[:, 1]) & (np.ptp(spans, 1) > 0)):
            raise InputError(f"{dataset.path}: {name} does not enclose {axis.name}. Correct it.")
    else:
        reach, steps = _reach(centres), np.diff(np.sort(centres))
        has_depths = bool(len(steps) and np.ptp(steps) < 0.01 * steps[0] <= 2 * centres.min())
        reach = reach if has_depths else np.clip(centres, 0.5, reach)
        spans = np.stack([centres - reach, centres + reach], axis=1)
    return Heights(
        "above sea level" if from_the_sea else "above the ground", spans, 0 * spans, has_depths
    )


def _reach(centres: Array) -> Array:
    """Find half the distance to each level's nearer neighbour, so that a layer keeps its centre."""
    distance = np.abs(centres[:, None] - centres) + np.diag(np.full(len(centres), np.inf))
    return distance.min(axis=1) / 2 if len(centres) > 1 else np.full(1, 0.5)
