"""The cell and the layer that hold a point."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.standard_atmosphere import standard_altitude


def columns_holding(lat_bounds: Array, lon_bounds: Array, lat: Array, lon: Array) -> Array:
    """Find the cell that holds each point, as its number among the cells row by row."""
    west = lon_bounds[:, 0]
    row = np.searchsorted(lat_bounds[1:, 0], lat, "right")
    return row * len(west) + np.searchsorted(west - west[0], (lon - west[0]) % 360, "right") - 1


def layers_holding(
    edge_pressure: Array, edge_height: Array, pressure: Array, altitude: Array
) -> Array:
    """The layer at each point's pressure (Pa) or altitude (m), or the lowest if both are NaN.

    The edges are on (edge, point), with heights above the ground. gsoa knows its terrain only by
    the surface pressure, so the ground lies at that pressure's standard altitude.
    """
    above_ground = altitude - standard_altitude(edge_pressure[0])
    passed = (edge_pressure[1:-1] >= pressure) | (edge_height[1:-1] <= above_ground)
    return passed.sum(axis=0)
