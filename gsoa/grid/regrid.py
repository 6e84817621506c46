"""Regridding between latitude-longitude grids, and interpolation between levels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import EARTH_RADIUS
from gsoa.grid.horizontal import Cells
from gsoa.vectors.jit import serial_kernel


class AxisWeights(NamedTuple):
    """The entries of a sparse matrix along one axis."""

    target: Array
    source: Array
    value: Array


def _sparse(matrix: Array) -> AxisWeights:
    target, source = np.nonzero(matrix)
    return AxisWeights(target.copy(), source.copy(), matrix[target, source])


def latitude_overlap(target: Array, source: Array) -> Array:
    """The overlap (target, source) of two sets of bounds, in the sine of latitude."""
    return _overlap(np.sin(np.radians(target)), np.sin(np.radians(source)))


def longitude_overlap(target: Array, source: Array) -> Array:
    """The overlap (target, source) of two sets of bounds, in radians."""
    turns = 360.0 * np.arange(-2, 3)
    return np.radians(sum(_overlap(target + turn, source) for turn in turns))


def _overlap(target: Array, source: Array) -> Array:
    upper = np.minimum.outer(target[:, 1], source[:, 1])
    return np.maximum(upper - np.maximum.outer(target[:, 0], source[:, 0]), 0)


def _linear(target: Array, source: Array, period: float | None) -> Array:
    units = np.eye(len(source))
    return np.stack([np.interp(target, source, unit, period=period) for unit in units], axis=1)


class Regridder:
    """Area-weighted sums. If `smooth`, an axis that is coarser in the source is interpolated."""

    def __init__(self, source: Cells, target: Cells, smooth: bool) -> None:
        self.shape = target.shape
        self.unchanged = source.shape == target.shape and all(
            np.array_equal(getattr(source, name), getattr(target, name))
            for name in ("lat_bounds", "lon_bounds")
        )
        rows = latitude_overlap(target.lat_bounds, source.lat_bounds)
        columns = longitude_overlap(target.lon_bounds, source.lon_bounds)
        if smooth and len(source.lat) < len(target.lat):
            rows = _linear(target.lat, source.lat, None)
        if smooth and 1 < len(source.lon) < len(target.lon):
            columns = _linear(target.lon, source.lon, 360.0)
        self._rows, self._columns = _sparse(rows), _sparse(columns)
        self._weight = np.outer(rows.sum(axis=1), columns.sum(axis=1))

    def _sum(self, values: Array) -> Array:
        result = np.zeros((len(values), *self.shape))
        # A copy of one type keeps the kernel to one compilation.
        _apply(np.array(values, np.float64, order="C"), *self._rows, *self._columns, result)
        return result

    def integral(self, values: Array) -> Array:
        """The integral over each target cell of `values` (lat, lon) per m2."""
        return EARTH_RADIUS**2 * self._sum(values[None])[0]

    def mean(self, values: Array, has_gaps: bool = False) -> Array:
        """The mean of `values` (level, lat, lon) in each target cell, leaving out any NaN."""
        if self.unchanged:
            return values
        with np.errstate(invalid="ignore"):
            if has_gaps:
                return self._sum(np.nan_to_num(values)) / self._sum(~np.isnan(values))
            return self._sum(values) / self._weight


@lru_cache(maxsize=32)
def regridder(source: Cells, target: Cells, smooth: bool = False) -> Regridder:
    return Regridder(source, target, smooth)


@serial_kernel
def _apply(
    values: Array,
    row_to: Array,
    row_from: Array,
    row_weight: Array,
    column_to: Array,
    column_from: Array,
    column_weight: Array,
    result: Array,
) -> None:
    for level in range(len(values)):
        rows = np.zeros((result.shape[1], values.shape[2]))
        for n in range(len(row_to)):
            target, source, weight = rows[row_to[n]], values[level, row_from[n]], row_weight[n]
            for i in range(len(source)):
                target[i] += weight * source[i]
        for j in range(len(rows)):
            for n in range(len(column_to)):
                result[level, j, column_to[n]] += column_weight[n] * rows[j, column_from[n]]


@serial_kernel
def combine_levels(weights: Array, values: Array) -> Array:
    """Compute `weighted_sums` in compiled code, since every record on (level, column) needs it."""
    result = np.zeros((len(weights), values.shape[1]))
    for target in range(len(weights)):
        for source in range(len(values)):
            weight = weights[target, source]
            if weight:
                for column in range(values.shape[1]):
                    result[target, column] += weight * values[source, column]
    return result


@serial_kernel
def interpolate_columns(values: Array, source: Array, ground: Array, target: Array) -> Array:
    """Interpolate linearly in a coordinate that falls with the level, such as log pressure.

    Arrays are (level, column). NaN and points beyond `ground` are left out, and the outermost
    value holds beyond the rest. A column with no point above the ground takes its highest value.
    """
    result = np.empty(target.shape)
    position, known = np.empty(len(source)), np.empty(len(source))
    for column in range(target.shape[1]):
        count, highest = 0, np.nan
        for level in range(len(source)):
            if not np.isnan(values[level, column]):
                highest = values[level, column]
                if source[level, column] <= ground[column]:
                    position[count], known[count] = source[level, column], highest
                    count += 1
        above = 0
        for level in range(len(target)):
            here = target[level, column]
            while above < count and position[above] > here:
                above += 1
            if above == count:
                result[level, column] = highest
            elif above == 0:
                result[level, column] = known[0]
            else:
                share = (position[above - 1] - here) / (position[above - 1] - position[above])
                result[level, column] = known[above - 1] + share * (known[above] - known[above - 1])
    return result
