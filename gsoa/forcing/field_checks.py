"""What a field's values must be like: within their range, whole, and of the size that is said."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.forcing.archives import SUNLIGHT
from gsoa.forcing.gridded.opened_entry import first_cell
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.vertical_axis import Levels

if TYPE_CHECKING:
    from gsoa.forcing.regridded_field import Series

# A file's own terrain and weather differ from those of the surface pressure that judges it.
GROUND_MARGIN_PA = 5000.0
# Composition comes from other models, whose terrain may lie anywhere below this pressure.
HIGHEST_GROUND_PA = 4.8e4
RECORDS_COMPARED = 4
THREE_TIMES_THE_RAIN = (6.5, 11.0)  # mm a day over the globe, where Earth has 2.7


def check_range(series: "Series", values: Array, record: Record, least: float, most: float) -> None:
    low, high = series.kind.limits
    if series.conversions[record.path][0].per_volume:
        low, high = low * 3e19, min(high * 3e19, 1e15 if series.kind.measure == "gas" else 1e16)
    if least < low or most > high:
        cell = first_cell((values < low) | (values > high))
        key = series.source.key
        raise InputError(
            f"{key}: {series.source.locate(record, cell)} comes to {values[cell]:g}, outside "
            f"{low:g} to {high:g} {series.kind.units}. Check {key}.units and its scale; "
            "if the number marks missing data, declare it as the file's _FillValue."
        )


def check_gaps(series: "Series", values: Array, record: Record, levels: Levels | None) -> None:
    missing = np.isnan(values)
    if levels is not None and not missing.all():
        reported = ~missing.all(axis=(1, 2), keepdims=True)
        ordered = missing[levels.order]
        from_the_bottom = np.logical_and.accumulate(ordered, axis=0)[np.argsort(levels.order)]
        pressure = np.where(levels.b == 0, levels.a, 0)[np.argsort(levels.order)]
        missing &= reported
        if missing.any():
            ground: Array | float = HIGHEST_GROUND_PA
            if series.kind.weather:
                ground = _ground_pressure(series, record) - GROUND_MARGIN_PA
            buried = pressure[:, None, None] > ground
            missing &= ~(buried & from_the_bottom)
    if missing.any():
        key = series.source.key
        raise InputError(
            f"{key}: {missing.sum()} values are missing (NaN), the first of them "
            f"{series.source.locate(record, first_cell(missing))}. Repair the file, or give the "
            f"value to use with {key}.missing."
        )


def _ground_pressure(series: "Series", record: Record) -> Array:
    """The lowest surface pressure around each of a record's cells."""
    assert series.ground is not None
    first = series.ground.timeline.pieces[0].first
    pressure, own = series.ground.native(first)[0], series.ground.source.layouts[first.path].cells
    padded = np.pad(np.pad(pressure, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    lowest = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).min(axis=(2, 3))
    cells = series.source.layouts[record.path].cells
    rows = np.abs(cells.lat[:, None] - own.lat).argmin(axis=1)
    if len(cells.lon) == 1:
        return lowest[rows].min(axis=1, keepdims=True)
    columns = np.abs((cells.lon[:, None] - own.lon + 180) % 360 - 180).argmin(axis=1)
    # Coarse terrain hides peaks: allow for ones twice as high as it shows.
    coarser = own.size < cells.size
    lowest = lowest[np.ix_(rows, columns)]
    return lowest - coarser * np.maximum(1e5 - lowest, 0)


def check_accumulation(series: "Series", record: Record) -> None:
    """Refuse accumulations whose values belie the period that they are taken to cover."""
    source, spacing = series.source, series.timeline.spacing
    if not source.accumulation_hours or series.timeline.monthly:
        return
    if series.name == "PRECTOT" and "start" in source.layouts[record.path].coordinates:
        _refuse_running_totals(series)
    values, area = series.record(record)[0], series.cells.area.ravel()
    if (
        series.name in SUNLIGHT
        and spacing >= DAY
        and 1 / 3 < np.average(values <= 1, weights=area) < 0.7
    ):
        raise InputError(
            f"{source.key}: {source.label} has one record a day, in which half the globe is dark, "
            "so it is no daily mean. Download it at least every six hours."
        )
    if series.name != "PRECTOT" or not source.listed.presumed or not source.entry.scale:
        return
    rain = DAY * np.average(values, weights=area) / source.entry.scale
    may_be_longer = source.accumulation_hours == 1 and not spacing % (3 * 3600)
    if may_be_longer and THREE_TIMES_THE_RAIN[0] < rain < THREE_TIMES_THE_RAIN[1]:
        raise InputError(
            f"{source.key}: as sums over one hour, {source.label} comes to {rain:.1f} mm a day, "
            "three times Earth's rain. ERA5's ensemble sums over three hours. Say which it is, "
            'as in inputs.catalog = [{ name = "era5", accumulation_hours = 3 }].'
        )


def _refuse_running_totals(series: "Series") -> None:
    """Refuse values that are summed from the start of a forecast.

    Such a sum never falls in any cell, whereas the values of single steps always fall in some.
    """
    source = series.source
    records = list(dict.fromkeys(piece.first for piece in series.timeline.pieces))
    for before, after in pairwise(map(series.record, records[:RECORDS_COMPARED])):
        if np.all(after >= before - 1e-3 * before.max()) and after.sum() > 1.05 * before.sum() > 0:
            raise InputError(
                f"{source.key}: {source.label} grows everywhere from one step to the next, so it "
                "is summed from the start of each forecast. Subtract each step from the next."
            )
