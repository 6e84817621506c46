"""Other grids than the model's, and values carried to them. None of gsoa's regridding is used."""

from typing import NamedTuple

import numpy as np

ROUNDS = 8  # of correction, where limits keep a field from its exact interpolation


class Grid(NamedTuple):
    """Centres in degrees, in a file's own order."""

    lat: np.ndarray
    lon: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), len(self.lon)

    def lat_edges(self) -> np.ndarray:
        rising = np.sort(self.lat)
        inner = (rising[:-1] + rising[1:]) / 2
        step = rising[2] - rising[1]
        if np.isclose(rising[0], -90 + step / 4):  # GEOS-Chem's polar rows are of half the size
            inner[[0, -1]] = -90 + step / 2, 90 - step / 2
        return np.concatenate([[-90], inner, [90]])

    def lon_edges(self) -> np.ndarray:
        step = 360 / len(self.lon)
        return self.lon[0] - step / 2 + step * np.arange(len(self.lon) + 1)


def geos(lat_step: float, lon_step: float) -> Grid:
    lat = np.linspace(-90, 90, round(180 / lat_step) + 1)
    lat[[0, -1]] = -90 + lat_step / 4, 90 - lat_step / 4
    return Grid(lat, np.arange(-180, 180, lon_step))


def generic(lat_step: float, lon_step: float) -> Grid:
    """Cells whose edges lie on the poles and on the date line, as inventories have them."""
    rows, columns = round(180 / lat_step), round(360 / lon_step)
    return Grid(
        -90 + lat_step * (np.arange(rows) + 0.5), -180 + lon_step * (np.arange(columns) + 0.5)
    )


def north_first(step: float) -> Grid:
    """Points from the north pole and from Greenwich, as ECMWF and NOAA have them."""
    return Grid(np.linspace(90, -90, round(180 / step) + 1), np.arange(0, 360, step))


def gaussian_t62() -> Grid:
    sines = np.polynomial.legendre.leggauss(94)[0]
    return Grid(np.degrees(np.arcsin(sines))[::-1], np.arange(192) * 1.875)


MODEL = geos(4, 5)


def _shares(target_edges: np.ndarray, *source_edges: np.ndarray) -> np.ndarray:
    overlap = sum(
        np.maximum(
            np.minimum.outer(target_edges[1:], edges[1:])
            - np.maximum.outer(target_edges[:-1], edges[:-1]),
            0,
        )
        for edges in source_edges
    )
    return overlap / overlap.sum(axis=1, keepdims=True)


def _averaging(source: Grid, target: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The matrices (target, source) of means by area, for the rows and for the columns."""
    rows = _shares(*(np.sin(np.radians(grid.lat_edges())) for grid in (target, source)))
    rows = rows[np.argsort(target.lat)][:, np.argsort(source.lat)]  # each is its own inverse
    turns = (source.lon_edges() + turn for turn in (-360, 0, 360))
    return rows, _shares(target.lon_edges(), *turns)


def by_area(values: np.ndarray, source: Grid, target: Grid) -> np.ndarray:
    """The mean of `values` (..., lat, lon) over each cell of `target`."""
    rows, columns = _averaging(source, target)
    return rows @ values @ columns.T


class Refinement:
    """Smooth fields on a finer grid, whose means over the model's cells are the given values.

    Plain interpolation would flatten every peak, and the archive would hold another atmosphere.
    """

    def __init__(self, fine: Grid) -> None:
        self._down = _averaging(fine, MODEL)
        rows = [np.interp(fine.lat, MODEL.lat, unit) for unit in np.eye(len(MODEL.lat))]
        columns = [
            np.interp(fine.lon, MODEL.lon, unit, period=360) for unit in np.eye(len(MODEL.lon))
        ]
        linear = np.transpose(rows), np.transpose(columns)
        self._up = [up @ np.linalg.inv(down @ up) for up, down in zip(linear, self._down)]

    def __call__(
        self, values: np.ndarray, least: float | None = None, most: float | None = None
    ) -> np.ndarray:
        fine = self._up[0] @ values @ self._up[1].T
        if least is None:
            return fine
        for _ in range(ROUNDS):
            fine = np.clip(fine, least, most)
            lacking = values - self._down[0] @ fine @ self._down[1].T
            fine += self._up[0] @ lacking @ self._up[1].T
        fine = np.clip(fine, least, most)
        if most is None:  # what the last clipping added is taken from the whole map
            area = np.diff(np.sin(np.radians(MODEL.lat_edges())))[:, None]
            means = self._down[0] @ fine @ self._down[1].T
            wanted, reached = (
                (area * v).sum(axis=(-2, -1), keepdims=True) for v in (values, means)
            )
            fine *= wanted / reached
        return fine
