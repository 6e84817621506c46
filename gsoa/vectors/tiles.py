"""Tiles: a few neighbouring columns, turned so that a vector holds one species at one level.

Processes treat each species differently but every column alike, so their lanes are columns. A
tile stays in the processor's cache while one process after another acts on it.
"""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, add_to, load, load_as, prefetch, store, transpose, width
from gsoa.vectors.tasks import Task, task_kernel


class Tiles(NamedTuple):
    """The tile that each thread is working on."""

    q: Array  # mixing ratios on (thread, level, slot, lane)
    air: Array  # kg, on (thread, level, lane)


@inlined
def tile_of(task: Task, tiles: Tiles) -> tuple[Array, Array, int]:
    """Look up a task's tile.

    Returns its mixing ratios on (level, slot, lane), its air on (level, lane), and its first
    column.
    """
    return tiles.q[task.thread], tiles.air[task.thread], task.number * width(tiles.q)


@inlined
def row(table: Array, number: int) -> Vec:
    """Load one vector of any working array on (row, lane)."""
    return load(table, (number, 0))


@inlined
def set_row(table: Array, number: int, vector: Vec) -> None:
    store(table, (number, 0), vector)


@inlined
def add_to_row(table: Array, number: int, vector: Vec) -> None:
    add_to(table, (number, 0), vector)


@inlined
def cells(field: Array, number: int, first: int) -> Vec:
    """A tile's values of a field on (level or step, column). It asks ahead for the next tile's."""
    prefetch(field, (number, first + width(field)))
    return load(field, (number, first))


@inlined
def book(account: Array, number: int, first: int, amount: Vec) -> None:
    """Add a tile's amounts to an account of doubles on (row, column)."""
    prefetch(account, (number, first + 16))
    prefetch(account, (number, first + 24))
    add_to(account, (number, first), amount)


@task_kernel
def read_tile(task: Task, tiles: Tiles, state_q: Array, state_air: Array) -> None:
    """Fill a tile from mixing ratios on (column, level, slot) and air on (level, column)."""
    q, air, first = tile_of(task, tiles)
    for level in range(len(air)):
        set_row(air, level, load_as(air, state_air, (level, first)))
        for slot in range(0, state_q.shape[2], width(q)):
            transpose(state_q, (first, level, slot), q[level], (np.uint64(slot), 0))


@task_kernel
def write_tile(task: Task, tiles: Tiles, state_q: Array) -> None:
    q, air, first = tile_of(task, tiles)
    for level in range(len(air)):
        for slot in range(0, state_q.shape[2], width(q)):
            transpose(q[level], (np.uint64(slot), 0), state_q, (first, level, slot))
