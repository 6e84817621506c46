"""What a record's values must be like: within their range, and whole above the ground."""

from collections.abc import Callable

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.forcing.fields import FieldKind
from gsoa.forcing.gridded.opened_entry import Source, first_cell
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.vertical_axis import Levels
from gsoa.grid.horizontal import Cells

# A file's own terrain and weather differ from those of the surface pressure that judges it.
GROUND_MARGIN_PA = 5000.0
# Composition comes from other models, whose terrain may lie anywhere below this pressure.
HIGHEST_GROUND_PA = 4.8e4
MOLECULES_PER_CM3 = 3e19  # of the densest air


def limits_of(kind: FieldKind, per_volume: bool) -> tuple[float, float]:
    """The range of a field's values, in its own units or else in molecules cm-3."""
    low, high = kind.limits
    if not per_volume:
        return low, high
    most = 1e15 if kind.measure == "gas" else 1e16
    return low * MOLECULES_PER_CM3, min(high * MOLECULES_PER_CM3, most)


def out_of_range(
    source: Source, record: Record, values: Array, limits: tuple[float, float], units: str
) -> InputError:
    """Word the refusal of a record that has a value beyond its limits."""
    (low, high), key = limits, source.key
    cell = first_cell((values < low) | (values > high))
    return InputError(
        f"{key}: {source.locate(record, cell)} comes to {values[cell]:g}, outside {low:g} to "
        f"{high:g} {units}. Check {key}.units and its scale; if the number marks missing data, "
        "declare it as the file's _FillValue."
    )


def check_gaps(
    source: Source,
    record: Record,
    values: Array,
    levels: Levels | None,
    ground_pa: Callable[[], Array | float],
) -> None:
    """Refuse missing values, except whole levels and those that may lie below the ground."""
    missing = np.isnan(values)
    if levels is not None and not missing.all():
        as_in_the_file = np.argsort(levels.order)
        from_the_bottom = np.logical_and.accumulate(missing[levels.order], axis=0)[as_in_the_file]
        pressure = np.where(levels.b == 0, levels.a, 0)[as_in_the_file]
        missing &= ~missing.all(axis=(1, 2), keepdims=True)
        if missing.any():
            buried = pressure[:, None, None] > ground_pa()
            missing &= ~(buried & from_the_bottom)
    if missing.any():
        raise InputError(
            f"{source.key}: {missing.sum()} values are missing (NaN), the first of them "
            f"{source.locate(record, first_cell(missing))}. Repair the file, or give the value to "
            f"use with {source.key}.missing."
        )


def highest_ground(surface_pressure: Array, its_cells: Cells, cells: Cells) -> Array:
    """Estimate the least pressure in Pa that the ground can have in each of `cells`."""
    padded = np.pad(np.pad(surface_pressure, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    lowest = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).min(axis=(2, 3))
    rows = np.abs(cells.lat[:, None] - its_cells.lat).argmin(axis=1)
    if len(cells.lon) == 1:
        return lowest[rows].min(axis=1, keepdims=True) - GROUND_MARGIN_PA
    columns = np.abs((cells.lon[:, None] - its_cells.lon + 180) % 360 - 180).argmin(axis=1)
    lowest = lowest[np.ix_(rows, columns)]
    if its_cells.size < cells.size:  # coarse terrain hides peaks, so allow for twice the height
        lowest = lowest - np.maximum(1e5 - lowest, 0)
    return lowest - GROUND_MARGIN_PA
