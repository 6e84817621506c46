"""Hybrid sigma-pressure layers, counted from the surface up."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.geos_levels import GEOS30, GEOS72

REFERENCE_PRESSURE = 1e5  # Pa

# These grids keep a subset of the 72-layer edges, so GEOS weather maps onto them exactly.
GEOS72_SUBSETS = {
    "tropo20": [0, 1, 2, 4, 7, 10, 13, 15, 17, 19, 21, 23, 25, 27, 28, 29, 31, 33, 36, 42, 72],
    "geos47": [*range(37), *range(38, 45, 2), *range(48, 73, 4)],
    "geos72": list(range(73)),
}


@dataclass(frozen=True, eq=False)
class Layers:
    """The layers of a vertical grid. Edge pressure is `a + b * surface pressure`, in Pa."""

    a: Array
    b: Array

    def __len__(self) -> int:
        return len(self.a) - 1

    def edge_pressure(self, surface_pressure: Array) -> Array:
        """The pressure at the layers' edges in Pa, on (edge, column)."""
        return self.a[:, None] + self.b[:, None] * surface_pressure

    @property
    def reference_edges(self) -> Array:
        return self.a + self.b * REFERENCE_PRESSURE

    @property
    def reference_middles(self) -> Array:
        return middles(self.reference_edges)


def middles(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) / 2


def share_below(edge_pressure: Array, pressure: Array) -> Array:
    """The share of each layer that lies below the level of a pressure, on (level, column)."""
    bottoms, tops = edge_pressure[:-1], edge_pressure[1:]
    return np.clip((bottoms - pressure) / (bottoms - tops), 0, 1)


@cache
def model_layers(name: str) -> Layers:
    table = np.array(GEOS30) if name == "geos30" else np.array(GEOS72)[GEOS72_SUBSETS[name]]
    return Layers(a=100 * table[:, 0], b=table[:, 1].copy())


@cache
def layer_weights(source: Layers, target: Layers, kind: str) -> Array:
    """The matrix (target, source) that carries a profile from one set of layers to another.

    `kind` is "mean" for a quantity per mass of air, "sum" for one per layer, or "edge".
    """
    old, new = source.reference_edges, target.reference_edges
    if kind == "edge":
        return np.stack([np.interp(-new, -old, unit) for unit in np.eye(len(old))], axis=1)
    overlap = np.minimum.outer(new[:-1], old[:-1]) - np.maximum.outer(new[1:], old[1:])
    overlap = np.maximum(overlap, 0)
    return overlap / overlap.sum(axis=1 if kind == "mean" else 0, keepdims=True)
