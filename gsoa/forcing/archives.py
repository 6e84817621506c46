"""What some archives mean by their numbers: GEOS-FP's rain, and ERA5's sunlight and pressure."""

import re
from datetime import datetime

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY, SOLAR_CONSTANT
from gsoa.forcing.gridded.calendars import Stamp
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.record_periods import Record
from gsoa.grid.files.store import FileVariable
from gsoa.grid.horizontal import Cells
from gsoa.grid.sun import Sun

GEOS_LAYERS = 72
# When each product took up the convection of Grell and Freitas. Nothing in the files tells, and
# their names stay the same (GEOS-Chem 14.7, convection_mod.F90).
GRELL_FREITAS_FROM = {r"GEOS.?FP": Stamp(2020, 6, 1), r"GEOS.?IT": Stamp(0, 1)}

# The usual share of the sun's beam that arrives as each field, for a time between two dark samples.
SUNLIGHT = {"SWGDN": 0.4, "PARDR": 0.09, "PARDF": 0.09}
FAINT_SUN = 1e-3  # as a cosine of the zenith angle


def has_net_convective_rain(name: str, record: Record) -> bool:
    """Whether DQRCU is formation less evaporation, and REEVAPCN a sum from the top down."""
    if name not in ("DQRCU", "REEVAPCN") or record.stamp is None:
        return False
    return any(
        record.stamp >= first and re.match(product, record.path.name, re.IGNORECASE)
        for product, first in GRELL_FREITAS_FROM.items()
    )


def layer_evaporation(summed: Array, edge_pressure: Array) -> Array:
    """Split the evaporation of rain into each layer's, in kg kg-1 s-1.

    `summed` is the sum over a layer and all above it, per kg of that layer's air.
    """
    depth = -np.diff(edge_pressure, axis=0)
    return np.maximum(-np.diff(summed * depth, axis=0, append=0) / depth, 0)


def is_log_pressure(variable: FileVariable) -> bool:
    """Whether it is the natural logarithm of the surface pressure in Pa, which has no units."""
    title = f"{variable.name} {variable.text('long_name')}".lower().replace("_", " ")
    return variable.name.lower() == "lnsp" or "logarithm of surface pressure" in title


def is_sparse_sunlight(name: str, source: Source) -> bool:
    """Whether it is accumulated, with records too far apart to show the sun's course."""
    return (
        name in SUNLIGHT
        and bool(source.accumulation_hours)
        and 3600 < source.timeline.spacing < DAY
    )


def sunlight(
    name: str,
    source: Source,
    cells: Cells,
    maps: dict[Record, Array],
    weights: dict[Record, float],
    span: tuple[datetime, datetime],
) -> Array:
    """The W m-2 during a span, from the sun's own course under the sky of the records.

    Sums that follow each other keep their totals. Between thinned samples, the ratio of the
    sunlight to the sun's height is interpolated, with more weight on the higher sun.
    """
    start, end = span
    sun = Sun(start.date(), cells.lat, cells.lon)

    def height(last_hour: float, hours: float) -> Array:
        return sun.mean_cos_zenith(np.array([last_hour - hours, last_hour]))[0]

    hours = (end - start).total_seconds() / 3600
    now = height(start.hour + start.minute / 60 + hours, hours)
    if source.timeline.kind == "mean":
        result = np.zeros(cells.size)
        for record, weight in weights.items():
            begin, finish = source.timeline.spans[record]
            then = height(finish % DAY / 3600, (finish - begin) / 3600)
            result += weight * maps[record] * np.where(then > 0, now / np.maximum(then, 1e-12), 1)
        return result
    light: Array | float = FAINT_SUN * SOLAR_CONSTANT * SUNLIGHT[name]
    cosine: Array | float = FAINT_SUN
    for record, weight in weights.items():
        assert record.stamp
        light = light + weight * maps[record]
        cosine = cosine + weight * height(
            record.stamp.second / 3600, source.accumulation_hours or 1
        )
    return now * np.minimum(light / cosine, SOLAR_CONSTANT)
