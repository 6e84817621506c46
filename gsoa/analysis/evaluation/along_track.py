"""The model's profiles along a flight, at the places and times of its measurements."""

from dataclasses import replace

import numpy as np

from gsoa.analysis.evaluation.evaluate import Pairing
from gsoa.analysis.evaluation.modelled import heights_above_ground, modelled_values
from gsoa.base.arrays import Array
from gsoa.grid.standard_atmosphere import standard_pressure
from gsoa.storage.result import Result
from gsoa.tables.pieces import Pieces, RowPeriods


def profiles_above(
    result: Result, pairing: Pairing, samples: Array, altitudes: Array, by_pressure: bool
) -> Array:
    """Look up the run's means above some of the pairs, on (altitude, sample).

    The `altitudes` are in m above the sea or, `by_pressure`, those of the standard atmosphere. The
    values are in the observations' units, and NaN below the ground.
    """
    places, count = pairing.places, len(altitudes)
    assert places.periods is not None
    rows = np.flatnonzero(pairing.used)[samples]
    points, altitude = np.repeat(rows, count), np.tile(altitudes, len(rows))
    column = replace(
        places,
        sites=places.sites[points],
        lat=places.lat[points],
        lon=places.lon[points],
        altitude=altitude,
        pressure=standard_pressure(altitude) if by_pressure else np.full(len(points), np.nan),
        periods=RowPeriods(places.periods.start[points], places.periods.end[points]),
    )
    numbers = np.full(len(places.lat), -1)
    numbers[rows] = np.arange(len(rows))
    row, start, end = (part[numbers[pairing.pieces.row] >= 0] for part in pairing.pieces)
    point = (count * numbers[row][:, None] + np.arange(count)).ravel()
    pieces = Pieces(point, np.repeat(start, count), np.repeat(end, count))
    quantity = replace(pairing.quantity, values=np.zeros(len(points)))
    values = modelled_values(result.fields, {}, column, pieces, quantity).values
    is_in_the_air = heights_above_ground(result.fields, column) >= 0
    return np.where(is_in_the_air, values, np.nan).reshape(len(rows), count).T
