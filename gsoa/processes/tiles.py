"""Tiles: one level of neighbouring columns, turned so that a vector holds one species.

Chemistry treats each species differently but every cell alike, so its lanes are cells.
"""

from gsoa.base.arrays import Array
from gsoa.base.jit import inlined
from gsoa.processes.lanes import prefetch, transpose, width

LOOK_AHEAD = 2  # levels


@inlined
def read_tile(q: Array, first: int, level: int, tile: Array) -> None:
    for slot in range(0, q.shape[2], width(q)):
        transpose(q, (first, level, slot), tile, (slot, 0))


@inlined
def write_tile(tile: Array, q: Array, first: int, level: int) -> None:
    for slot in range(0, q.shape[2], width(q)):
        transpose(tile, (slot, 0), q, (first, level, slot))


@inlined
def fetch_tile(q: Array, first: int, level: int, stride: int) -> None:
    """Ask for the tile that is needed soon; the next columns lie `stride` further on."""
    level += LOOK_AHEAD
    if level >= q.shape[1]:
        first, level = first + stride, level - q.shape[1]
    for column in range(first, first + width(q)):
        for slot in range(0, q.shape[2], width(q)):
            prefetch(q, (column, level, slot))
