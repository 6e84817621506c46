"""From polygons in longitude and latitude to the share of each pixel that they cover."""

from collections.abc import Sequence

import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.horizontal import Cells, cells_from_edges

Polygon = Sequence[Array]  # its outline and any holes, each on (corner, longitude and latitude)

# The edges of the model's cells are multiples of the largest pixel, so no pixel lies in two.
LARGEST_PIXEL_DEGREES, SMALLEST_PIXEL_DEGREES = 0.25, 1e-4
MOST_PIXELS, MOST_ALONG_A_SIDE = 300_000, 2000
LINES_PER_PIXEL = 8


def covered_pixels(polygons: Sequence[Polygon]) -> tuple[Array, Cells]:
    """Find the share of each pixel that lies in any polygon, on (lat, lon), and those pixels.

    Sides are straight in longitude and latitude. Each pixel is crossed by a few parallels, along
    which the covered length is exact.
    """
    polygons = [
        [ring + np.array([turn, 0]) for ring in polygon]
        for polygon in polygons
        for turn in (-360, 0, 360)
        if polygon[0][:, 0].max() + turn > -180 and polygon[0][:, 0].min() + turn < 180
    ]
    corners = np.concatenate([ring for polygon in polygons for ring in polygon])
    lon_edges, lat_edges = _pixel_edges(corners.clip(-180, 180))
    spacing = (lat_edges[1] - lat_edges[0]) / LINES_PER_PIXEL
    parallels = lat_edges[0] + spacing * (np.arange(LINES_PER_PIXEL * (len(lat_edges) - 1)) + 0.5)
    line, west, east = _stretches_inside(polygons, parallels)
    cells = cells_from_edges(lat_edges, lon_edges)
    # A stretch is all that lies east of its western end, less all that lies east of its other end.
    steps = np.zeros((cells.shape[0], cells.shape[1] + 2))
    for ends, sign in ((west, 1), (east, -1)):
        fraction, column = np.modf(np.interp(ends, lon_edges, np.arange(len(lon_edges))))
        row, column = line // LINES_PER_PIXEL, column.astype(int)
        np.add.at(steps, (row, column), sign * (1 - fraction))
        np.add.at(steps, (row, column + 1), sign * fraction)
    shares = steps.cumsum(axis=1)[:, :-2] / LINES_PER_PIXEL
    return shares.round(9).clip(0, 1), cells  # rounding leaves no trace in an empty pixel


def _pixel_edges(corners: Array) -> tuple[Array, Array]:
    """Lay pixels over the corners, as fine as their number allows. Longitudes come first."""
    low, high, size = corners.min(axis=0), corners.max(axis=0), LARGEST_PIXEL_DEGREES
    while size > SMALLEST_PIXEL_DEGREES:
        counts = (high - low) / (size / 2) + 2
        if counts.prod() > MOST_PIXELS or counts.max() > MOST_ALONG_A_SIDE:
            break
        size /= 2
    first = np.floor(low / size)
    last = np.maximum(np.ceil(high / size), first + 1)
    return size * np.arange(first[0], last[0] + 1), size * np.arange(first[1], last[1] + 1)


def _stretches_inside(polygons: Sequence[Polygon], parallels: Array) -> tuple[Array, Array, Array]:
    """Find the stretches that lie in any polygon: each one's parallel, and its two longitudes."""
    line, lon = np.concatenate([_crossings(polygon, parallels) for polygon in polygons], axis=1)
    entering = np.resize([1, -1], len(line))
    order = np.lexsort((lon, line))
    line, lon = line[order].astype(int), lon[order]
    inside = np.flatnonzero(entering[order].cumsum() > 0)
    return line[inside], lon[inside], lon[inside + 1]


def _crossings(polygon: Polygon, parallels: Array) -> Array:
    """Find where parallels enter and leave a polygon, by turns: their numbers, and longitudes."""
    starts = np.concatenate(polygon)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in polygon])
    first, stop = np.searchsorted(parallels, np.sort([starts[:, 1], ends[:, 1]], axis=0))
    counts = stop - first
    side = np.repeat(np.arange(len(starts)), counts)
    line = first[side] + np.arange(len(side)) - (counts.cumsum() - counts)[side]
    (lon, lat), (east, north) = starts[side].T, (ends - starts)[side].T
    lon = lon + (parallels[line] - lat) / north * east
    return np.array([line, lon])[:, np.lexsort((lon, line))]
