"""Fluxes of air through the faces of the model's cells."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array


class AirFluxes(NamedTuple):
    """The dry air that crosses the cells' faces, in kg per step."""

    eastward: Array  # (level, lat, lon), through west faces
    northward: Array  # (level, lat + 1, lon), through south faces
    upward: Array  # (level + 1, lat, lon), through lower faces
    least_air: Array  # (level, lat, lon): the least kg that a cell holds between steps


def zonal_inflow(eastward: Array) -> Array:
    return eastward - np.roll(eastward, -1, axis=2)


def meridional_inflow(northward: Array) -> Array:
    """The cells of a polar cap share its inflow equally."""
    inflow = northward[:, :-1] - northward[:, 1:]
    inflow[:, [0, -1]] = inflow[:, [0, -1]].mean(axis=2, keepdims=True)
    return inflow


def horizontal_inflow(eastward: Array, northward: Array) -> Array:
    return zonal_inflow(eastward) + meridional_inflow(northward)
