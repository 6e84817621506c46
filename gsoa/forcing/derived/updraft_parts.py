"""Kernels on the profile of an updraft. Fluxes are in kg m-2 s-1, on (edge, column).

They run in every interval of an archive, where whole-array arithmetic would cost a tenth of the
inputs' time.
"""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.vectors.jit import serial_kernel

NO_FLUX = 1e-12  # less is what rounding leaves when one part is taken from the whole


@serial_kernel
def drawn_from_below(given: Array, edge_pressure: Array) -> Array:
    """The flux, fed evenly by all the air below its lowest edge, and closed at both ends."""
    flux, (edges, columns) = np.zeros(given.shape), given.shape
    for edge in range(1, edges - 1):
        for column in range(columns):
            flux[edge, column] = 0.0 if given[edge, column] < NO_FLUX else given[edge, column]
    base = np.zeros(columns, np.int64)
    for edge in range(edges - 2, 0, -1):
        for column in range(columns):
            base[column] = edge if flux[edge, column] > 0 else base[column]
    for column in range(columns):
        at_base, ground = flux[base[column], column], edge_pressure[0, column]
        depth = max(ground - edge_pressure[base[column], column], 1.0)
        for edge in range(base[column]):
            flux[edge, column] = at_base * (ground - edge_pressure[edge, column]) / depth
    return flux


@serial_kernel
def without_storms(flux: Array, detrained: Array, storms: Array) -> tuple[Array, Array]:
    """The flux and the detrainment that are left when each column's peak is less by `storms`."""
    edges, columns = flux.shape
    rest, rest_detrained = np.zeros(flux.shape), np.zeros(detrained.shape)
    peak_above = np.zeros(columns)
    for edge in range(edges - 2, -1, -1):
        for column in range(columns):
            here, above = flux[edge, column], flux[edge + 1, column]
            peak = peak_above[column] = max(peak_above[column], here)
            part = here * max(peak - storms[column], 0.0) / max(peak, NO_FLUX)
            part_above = rest[edge + 1, column]
            by_turbulence = max(detrained[edge, column] - max(here - above, 0.0), 0.0)
            share = (part + part_above) / 2 / max((here + above) / 2, NO_FLUX)
            rest[edge, column] = part
            rest_detrained[edge, column] = max(part - part_above, 0.0) + share * by_turbulence
    return rest, rest_detrained
