"""Whether accumulated fields hold what the period of their accumulation implies."""

from itertools import pairwise

import numpy as np

from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.forcing.archives import SUNLIGHT
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.regridded_field import Series

RECORDS_COMPARED = 4
THREE_TIMES_THE_RAIN = (6.5, 11.0)  # mm a day over the globe, where Earth has 2.7


def check_accumulation(series: Series, record: Record) -> None:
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


def _refuse_running_totals(series: Series) -> None:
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
