"""Latitude-longitude cells: the model's, and those of input files."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import EARTH_RADIUS

RESOLUTIONS = {"4x5": (4.0, 5.0), "2x2.5": (2.0, 2.5)}


@dataclass(frozen=True, eq=False)
class Cells:
    """Rows from south to north and columns from west to east, in degrees.

    Bounds have the shape (count, 2), since the cells of a file need not touch.
    """

    lat: Array
    lon: Array
    lat_bounds: Array
    lon_bounds: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), len(self.lon)

    @property
    def size(self) -> int:
        return len(self.lat) * len(self.lon)

    @cached_property
    def row_height(self) -> Array:
        """The span of each row in the sine of latitude."""
        return np.diff(np.sin(np.radians(self.lat_bounds)))[:, 0]

    @cached_property
    def column_width(self) -> Array:
        """The span of each column in radians."""
        return np.radians(np.diff(self.lon_bounds))[:, 0]

    @property
    def area(self) -> Array:
        """The area of each cell in m2, on (lat, lon)."""
        return EARTH_RADIUS**2 * np.outer(self.row_height, self.column_width)

    @property
    def is_global(self) -> bool:
        return bool(self.row_height.sum() > 1.998 and self.column_width.sum() > 1.99 * np.pi)

    @cached_property
    def column_lat(self) -> Array:
        """The latitude of each column of air. Columns are the cells, flattened row by row."""
        return np.repeat(self.lat, len(self.lon))

    @cached_property
    def column_lon(self) -> Array:
        return np.tile(self.lon, len(self.lat))


def bounds_from_edges(edges: Array) -> Array:
    return np.stack([edges[:-1], edges[1:]], axis=1)


@cache
def model_cells(resolution: str) -> Cells:
    """Make GEOS-Chem's cells. The first is centred on the date line; polar rows are half size."""
    lat_step, lon_step = RESOLUTIONS[resolution]
    lat_edges = np.clip(np.arange(-90 - lat_step / 2, 90 + lat_step, lat_step), -90, 90)
    lon_edges = np.arange(-180 - lon_step / 2, 180, lon_step)
    return cells_from_edges(lat_edges, lon_edges)


def cells_from_edges(lat_edges: Array, lon_edges: Array) -> Cells:
    lat_bounds, lon_bounds = bounds_from_edges(lat_edges), bounds_from_edges(lon_edges)
    return Cells(lat_bounds.mean(axis=1), lon_bounds.mean(axis=1), lat_bounds, lon_bounds)


def latitude_bounds(centres: Array) -> Array:
    """Make bounds for rising latitudes that came without any."""
    edges = _midway(centres)
    reaches_poles = len(centres) > 2 and bool(
        centres[0] + 90 <= centres[1] - centres[0] and 90 - centres[-1] <= centres[-1] - centres[-2]
    )
    if reaches_poles:
        # Half-size polar rows are labelled in several ways; the regular rows fix their edges.
        inner = np.diff(centres[1:-1])
        if len(inner) > 1 and np.ptp(inner) < 1e-4 * inner[0]:
            edges[1:-1] = _midway(centres[1:-1])
        edges[[0, -1]] = -90, 90
    return bounds_from_edges(np.clip(edges, -90, 90))


def longitude_bounds(centres: Array) -> Array:
    """Make bounds for rising longitudes that came without any."""
    edges = _midway(centres)
    if edges[-1] - edges[0] > 360 - 0.51 * (edges[1] - edges[0]):
        edges[0] = (centres[0] + centres[-1] - 360) / 2
        edges[-1] = edges[0] + 360
    return bounds_from_edges(edges)


def _midway(centres: Array) -> Array:
    middle = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - middle[0]], middle, [2 * centres[-1] - middle[-1]]])
