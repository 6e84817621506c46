"""Fluxes of dry air that carry the air mass exactly from one end of an interval to the other."""

from functools import cache

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import EARTH_RADIUS
from gsoa.forcing.derived.air import running_sum
from gsoa.forcing.weather import Weather, derives
from gsoa.grid.fluxes import AirFluxes, horizontal_inflow
from gsoa.grid.horizontal import Cells


@derives("air_fluxes", "U V air_at_start air_at_end")
def air_fluxes(w: Weather) -> AirFluxes:
    cells, shape = w.cells, (-1, *w.cells.shape)
    start, end = w["air_at_start"].reshape(shape), w["air_at_end"].reshape(shape)
    per_area = (start + end) / (2 * cells.area)
    scale = EARTH_RADIUS * w.plan.step.total_seconds()

    def on_west_faces(values: Array) -> Array:
        return (values + np.roll(values, 1, axis=2)) / 2

    def on_south_faces(values: Array) -> Array:
        return (values[:, :-1] + values[:, 1:]) / 2

    west_length, south_length = _face_lengths(cells)
    eastward = on_west_faces(per_area * w["U"].reshape(shape)) * (scale * west_length)
    northward = np.zeros((len(start), cells.shape[0] + 1, cells.shape[1]))
    northward[:, 1:-1] = on_south_faces(per_area * w["V"].reshape(shape)) * (scale * south_length)

    gain = (end - start) / w.steps
    error = gain.sum(axis=0) - horizontal_inflow(eastward.sum(0)[None], northward.sum(0)[None])[0]
    east_fix, north_fix = _correction(cells, error)
    share = per_area / per_area.sum(axis=0)
    eastward += east_fix * on_west_faces(share)
    northward[:, 1:-1] += north_fix * on_south_faces(share)

    # Summed from the top down, so that rounding ends in a thick layer.
    upward = running_sum((gain - horizontal_inflow(eastward, northward))[::-1])[::-1].copy()
    upward[0] = 0
    return AirFluxes(eastward, northward, upward, np.minimum(start, end))


@cache
def _face_lengths(cells: Cells) -> tuple[Array, Array]:
    """The lengths of the cells' faces, in radians. Nothing crosses those within a polar cap."""
    west = np.radians(np.diff(cells.lat_bounds))
    west[[0, -1]] = 0
    return west, np.cos(np.radians(cells.lat_bounds[1:, :1])) * cells.column_width[0]


def _correction(cells: Cells, inflow: Array) -> tuple[Array, Array]:
    """The irrotational fluxes through west and inner south faces that bring `inflow` (lat, lon).

    Poisson's equation is solved directly: by Fourier modes along each row, and by elimination
    from row to row. The potential is level within each polar cap.
    """
    rows, count = cells.shape
    west_length, south_length = _face_lengths(cells)
    across = west_length / (np.cos(np.radians(cells.lat))[:, None] * cells.column_width[0])
    along = south_length / np.radians(np.diff(cells.lat))[:, None]
    wave = 4 * np.sin(np.pi * np.arange(1, count // 2 + 1) / count) ** 2
    right = np.fft.rfft(inflow, axis=1)[:, 1:]
    carried, ratio = np.zeros_like(right), np.zeros(right.shape)
    for j in range(1, rows - 1):
        pivot = across[j] * wave + along[j] + along[j - 1] * (1 - ratio[j - 1])
        ratio[j], carried[j] = along[j] / pivot, (along[j - 1] * carried[j - 1] - right[j]) / pivot
    modes = np.zeros((rows, count // 2 + 1), complex)
    for j in range(rows - 2, 0, -1):
        modes[j, 1:] = carried[j] + ratio[j] * modes[j + 1, 1:]
    potential = np.fft.irfft(modes, count, axis=1)
    zonal_mean = -np.cumsum(inflow.mean(axis=1))[:-1, None]
    eastward = across * (np.roll(potential, 1, axis=1) - potential)
    return eastward, along * (potential[:-1] - potential[1:]) + zonal_mean
