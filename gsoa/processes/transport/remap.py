"""The piecewise parabolic method (Colella and Woodward 1984) along one line of cells.

Edge values are of sixth order along the horizontal axes, where a plume is few cells wide.

The coordinate is the mass of air. Each face is traced back by the air that crosses it, however
many cells that takes, and a cell's new content is the sum of the pieces between its two faces.

A parabola is held by its Bernstein coefficients: its two edge values and a control value between
them. A piece is a sum of these with positive weights, so no result can be negative.
"""

from typing import Any, NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.vectors.jit import helper, inlined
from gsoa.vectors.lanes import (
    Vec,
    add_to,
    any_lane,
    load,
    load_as,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
    width,
)

Stencil = tuple[Vec, Vec, Vec, Vec, Vec, Vec]


class Workspace(NamedTuple):
    """The working arrays of one thread."""

    air: Array  # kg in each cell of the line
    flux: Array  # kg through each face
    places: Array  # (piece, 2): the cell that it comes from, and the one it goes to
    weights: Array  # (piece, 4): of the three coefficients, and 1 if it adds to the piece before
    parabolas: Array  # (cell, 3, lane)
    splits: Array  # (10, cell): the weights of each cell's three pieces, and a row to work in


def edge_weights(sizes: Array, reach: int) -> Array:
    """The weights of three cells on either side in the value at each face, on (face, 6).

    They differentiate the polynomial through the cumulative mass of `reach` cells on either side,
    which is of order 2 x reach on uneven cells too. Near an end, fewer cells take part.
    """
    count, edges = len(sizes), np.concatenate([[0], np.cumsum(sizes)])
    weights = np.zeros((count + 1, 6))
    for face in range(1, count):
        half_width = max(min(reach, face, count - face), 2)
        first, last = max(face - half_width, 0), min(face + half_width, count)
        position = (edges[first : last + 1] - edges[face]) / sizes[face]
        powers = np.arange(1, last - first + 1)[:, None]
        means = np.diff(position**powers) / (powers * np.diff(position))
        solved = np.linalg.solve(means, powers[:, 0] == 1)
        weights[face, first - face + 3 : last - face + 3] = solved
    weights[0, 3] = weights[count, 2] = 1
    return weights


@inlined
def _wrapped(cell: int, count: int) -> int:
    return np.uint64(cell if 0 <= cell < count else cell % count)  # type: ignore[return-value]


@inlined
def _departure(air: Any, count: int, face: int, flux: float) -> tuple[int, float]:
    """The cell, and the share of the way through it, where the air now at `face` began."""
    if flux > 0:
        cell = face - 1
        while flux > air[_wrapped(cell, count)]:
            flux -= air[_wrapped(cell, count)]
            cell -= 1
        return cell, 1 - flux / air[_wrapped(cell, count)]
    cell = face
    while -flux > air[_wrapped(cell, count)]:
        flux += air[_wrapped(cell, count)]
        cell += 1
    return cell, -flux / air[_wrapped(cell, count)]


@helper
def trace(work: Workspace, count: int) -> int:
    """Cut the line into pieces, and return their number."""
    air, flux, places, weights = work.air, work.flux, work.places, work.weights
    piece = np.uint64(0)
    cell, x0 = _departure(air, count, 0, flux[0])
    for target in range(count):
        last, end = _departure(air, count, target + 1, flux[target + 1])
        per_air = 1 / (3 * (air[target] + flux[target] - flux[target + 1]))
        adds = 0.0
        while True:
            x1 = end if cell == last else 1.0
            if x1 > x0:
                source = _wrapped(cell, count)
                places[piece, 0], places[piece, 1] = source, target
                of_piece = piece_weights(x0, x1, (x1 - x0) * air[source] * per_air)
                weights[piece, 0], weights[piece, 1], weights[piece, 2] = of_piece
                weights[piece, 3] = adds
                piece, adds = piece + np.uint64(1), 1.0
            if cell >= last:
                break
            cell, x0 = cell + 1, 0.0
        x0 = end
    return int(np.int64(piece))


@inlined
def between(value: Vec, one: Vec, other: Vec) -> Vec:
    return minimum(maximum(value, minimum(one, other)), maximum(one, other))


@inlined
def _edge(weights: Array, face: int, near: Stencil) -> Vec:
    behind = weights[face, 0] * near[0] + weights[face, 1] * near[1] + weights[face, 2] * near[2]
    ahead = weights[face, 3] * near[3] + weights[face, 4] * near[4] + weights[face, 5] * near[5]
    return between(behind + ahead, near[2], near[3])


@inlined
def _first_stencil(q: Array, first: int, final: int, stride: int, slot: int) -> Stencil:
    """The cells around a line's first face. At a wall, those from the far end have no weight."""
    return (
        load(q, (final - 2 * stride, slot)),
        load(q, (final - stride, slot)),
        load(q, (final, slot)),
        load(q, (first, slot)),
        load(q, (first + stride, slot)),
        load(q, (first + 2 * stride, slot)),
    )


@inlined
def _next_stencil(near: Stencil, new: Vec) -> Stencil:
    return near[1], near[2], near[3], near[4], near[5], new


@inlined
def parabola_of(lower: Vec, mean: Vec, upper: Vec) -> tuple[Vec, Vec, Vec]:
    """Fit a cell's parabola to its mean and its edges.

    An edge is drawn in until the parabola has no extremum inside the cell.
    """
    triple = 3.0 * mean
    left = between(lower, mean, triple - 2.0 * upper)
    right = between(upper, mean, triple - 2.0 * lower)
    return left, maximum(triple - left - right, minimum(left, right)), right


@inlined
def piece_weights(x0: Vec, x1: Vec, size: Vec) -> tuple[Vec, Vec, Vec]:
    """The weights of a parabola's coefficients in a piece of its cell.

    The piece lies between the shares `x0` and `x1` of the way through the cell. `size` is the
    piece's air, over three times that of the cell where it ends up.
    """
    u0, u1 = 1.0 - x0, 1.0 - x1
    return (
        size * (u0 * (u0 + u1) + u1 * u1),
        size * (x0 * (2.0 * u0 + u1) + x1 * (u0 + 2.0 * u1)),
        size * (x0 * (x0 + x1) + x1 * x1),
    )


@inlined
def _store_piece(splits: Array, row: int, cell: int, x0: Vec, x1: Vec, size: Vec) -> None:
    lower, middle, upper = piece_weights(x0, x1, size)
    store(splits, (row, cell), lower)
    store(splits, (row + 1, cell), middle)
    store(splits, (row + 2, cell), upper)


@helper
def split(work: Workspace, count: int) -> bool:
    """Cut each cell into the pieces that go back, stay and go on; here the lanes are cells.

    This is the usual case. It fails where air would pass through a whole cell.
    """
    air, flux, splits = work.air, work.flux, work.splits
    for cell in range(count, count + width(splits)):  # harmless values for the spare lanes
        air[cell], flux[cell + 1] = air[0] + abs(flux[count]), 0.0
    for cell in range(0, count, width(splits)):
        gain = load_as(splits, flux, (cell,)) - load_as(splits, flux, (cell + 1,))
        store(splits, (9, cell + 1), 1.0 / (3.0 * (load_as(splits, air, (cell,)) + gain)))
    splits[9, 0], splits[9, count + 1] = splits[9, count], splits[9, 1]
    for cell in range(0, count, width(splits)):
        mass, back = (
            load_as(splits, air, (cell,)),
            maximum(0.0 - load_as(splits, flux, (cell,)), 0.0),
        )
        on = maximum(load_as(splits, flux, (cell + 1,)), 0.0)
        stays = mass - back - on
        if any_lane(stays < 0.0):
            return False
        per_mass = 1.0 / mass
        x0, x1 = minimum(back * per_mass, 1.0), maximum(1.0 - on * per_mass, 0.0)
        _store_piece(splits, 0, cell, splat(splits, 0.0), x0, back * load(splits, (9, cell)))
        _store_piece(splits, 3, cell, x0, x1, stays * load(splits, (9, cell + 1)))
        _store_piece(splits, 6, cell, x1, splat(splits, 1.0), on * load(splits, (9, cell + 2)))
    return True


@inlined
def _with_piece(
    total: Vec, splits: Array, row: int, cell: int, parabola: tuple[Vec, Vec, Vec]
) -> Vec:
    total = total + splits[row, cell] * parabola[0] + splits[row + 1, cell] * parabola[1]
    return total + splits[row + 2, cell] * parabola[2]


@helper
def remap_to_neighbours(
    q: Array,
    first: int,
    stride: int,
    count: int,
    ahead: int,
    edges: Array,
    splits: Array,
) -> None:
    """Do the work of `remap` in one pass, for a line that `split` has cut."""
    final = first + (count - 1) * stride
    for slot in range(0, q.shape[1], width(q)):
        near = _first_stencil(q, first, final, stride, slot)
        beyond, lower = near[3:], _edge(edges, 0, near)
        waiting = arriving = around = splat(q, 0.0)
        row = first
        for cell in range(count):
            if cell + 3 < count:
                near = _next_stencil(near, load(q, (np.uint64(row + 3 * stride), slot)))
            else:  # the line's first cells, as they were
                near, beyond = _next_stencil(near, beyond[0]), (beyond[1], beyond[2], beyond[2])
            prefetch(q, (np.uint64(row + ahead), slot))
            upper = _edge(edges, cell + 1, near)
            parabola = parabola_of(lower, near[2], upper)
            waiting = _with_piece(waiting, splits, 0, cell, parabola)
            if cell:
                store(q, (np.uint64(row - stride), slot), waiting)
            else:
                around = waiting
            waiting = _with_piece(arriving, splits, 3, cell, parabola)
            arriving = _with_piece(splat(q, 0.0), splits, 6, cell, parabola)
            lower, row = upper, row + stride
        store(q, (final, slot), waiting + around)
        add_to(q, (first, slot), arriving)


@helper
def remap(
    q: Array,
    first: int,
    stride: int,
    count: int,
    ahead: int,
    edges: Array,
    work: Workspace,
    pieces: int,
) -> None:
    """Move the tracers of the cells `first + n * stride` of `q` (cell, slot).

    The line that comes next begins `ahead` cells on.
    """
    places, weights, parabolas = work.places, work.weights, work.parabolas
    final = first + (count - 1) * stride
    for slot in range(0, q.shape[1], width(q)):
        near = _first_stencil(q, first, final, stride, slot)
        lower = _edge(edges, 0, near)
        for cell in range(count):
            new = cell + 3 if cell + 3 < count else cell + 3 - count
            near = _next_stencil(near, load(q, (first + new * stride, slot)))
            prefetch(q, (first + cell * stride + ahead, slot))
            upper = _edge(edges, cell + 1, near)
            left, control, right = parabola_of(lower, near[2], upper)
            store(parabolas, (cell, 0, 0), left)
            store(parabolas, (cell, 1, 0), control)
            store(parabolas, (cell, 2, 0), right)
            lower = upper
        total = splat(q, 0.0)
        for piece in range(pieces):
            source = places[piece, 0]
            content = weights[piece, 0] * load(parabolas, (source, 0, 0))
            content += weights[piece, 1] * load(parabolas, (source, 1, 0))
            content += weights[piece, 2] * load(parabolas, (source, 2, 0))
            total = content + weights[piece, 3] * total
            store(q, (first + places[piece, 1] * stride, slot), total)
