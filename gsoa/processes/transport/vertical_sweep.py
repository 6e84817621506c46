"""The vertical sweep of advection, on a tile of columns."""

from gsoa.base.arrays import Array
from gsoa.processes.transport.remap import between, parabola_of, piece_weights
from gsoa.vectors.jit import inlined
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
    where,
    width,
)
from gsoa.vectors.tasks import Task, task_kernel
from gsoa.vectors.tiles import Tiles, book, cells, row, set_row, tile_of

# Rows of a layer's weights: three for each of its pieces, and one to work in.
SINKS, STAYS, RISES, PER_NEW_AIR = 0, 3, 6, 9
WEIGHTS = 10


@task_kernel
def advect_vertically(
    task: Task,
    tiles: Tiles,
    state_q: Array,
    state_air: Array,
    upward: Array,
    share: float,
    edges: Array,
    species: int,
    scratch: Array,
    fluxes: Array,
) -> None:
    """Apply a `share` of the flux `upward`.

    A column in which air would pass through a whole layer takes sub-steps.
    """
    q, air, first = tile_of(task, tiles)
    pieces, flux = scratch[task.thread], fluxes[task.thread]
    needed = repeats = splat(q, 1.0)
    for level in range(len(air)):
        below = share * load_as(q, upward, (level, first))
        above = share * load_as(q, upward, (level + 1, first))
        mass, leaving = row(air, level), maximum(0.0 - below, 0.0) + maximum(above, 0.0)
        least = minimum(mass, mass + below - above)
        needed = maximum(where(leaving > mass, leaving / least, 1.0), needed)
    while any_lane(repeats < needed):
        repeats = where(repeats < needed, repeats + 1.0, repeats)
    done = 0
    while any_lane(repeats > done):
        part = where(repeats > done, share / repeats, 0.0)
        for level in range(len(air) + 1):
            set_row(flux, level, part * load_as(q, upward, (level, first)))
        _cut(air, flux, pieces)
        for n in range(species):
            _fetch(state_q, first + width(q), n, species)
            _remap(q, n, edges, pieces)
        done += 1
    for level in range(len(air)):
        for column in range(first, first + width(q), width(upward)):
            gain = cells(upward, level, column) - load(upward, (level + 1, column))
            prefetch(state_air, (level, column + width(q)))
            add_to(state_air, (level, column), share * gain)
        set_row(air, level, load_as(q, state_air, (level, first)))


@task_kernel
def book_burdens(task: Task, tiles: Tiles, species: int, burdens: Array) -> None:
    q, air, first = tile_of(task, tiles)
    for n in range(species):
        burden = splat(q, 0.0)
        for level in range(len(air)):
            burden += row(q[level], n) * row(air, level)
        book(burdens, n, first, burden)


@inlined
def _fetch(state_q: Array, column: int, part: int, parts: int) -> None:
    """Ask for a part of the tile that begins at `column`, while there is arithmetic to do."""
    vectors = state_q.shape[1] * state_q.shape[2]
    for vector in range(vectors * part // parts, vectors * (part + 1) // parts):
        prefetch(state_q, (column, 0, vector * width(state_q)))


@inlined
def _cut(air: Array, flux: Array, pieces: Array) -> None:
    """The weights of each layer's pieces that sink, stay and rise. `air` becomes what they make."""
    nothing, whole, top = splat(air, 0.0), splat(air, 1.0), len(air) - 1
    for level in range(len(air)):
        gain = row(flux, level) - row(flux, level + 1)
        set_row(pieces[level], PER_NEW_AIR, 1.0 / (3.0 * (row(air, level) + gain)))
    for level in range(len(air)):
        mass, of_level = row(air, level), pieces[level]
        sinks, rises = maximum(0.0 - row(flux, level), 0.0), maximum(row(flux, level + 1), 0.0)
        stays, per_mass = maximum(mass - sinks - rises, 0.0), 1.0 / mass
        x0, x1 = minimum(sinks * per_mass, 1.0), maximum(1.0 - rises * per_mass, 0.0)
        _set_piece(
            of_level, SINKS, nothing, x0, sinks * row(pieces[max(level - 1, 0)], PER_NEW_AIR)
        )
        _set_piece(of_level, STAYS, x0, x1, stays * row(of_level, PER_NEW_AIR))
        _set_piece(
            of_level, RISES, x1, whole, rises * row(pieces[min(level + 1, top)], PER_NEW_AIR)
        )
        set_row(air, level, mass + row(flux, level) - row(flux, level + 1))


@inlined
def _set_piece(weights: Array, piece: int, x0: Vec, x1: Vec, size: Vec) -> None:
    lower, middle, upper = piece_weights(x0, x1, size)
    set_row(weights, piece, lower)
    set_row(weights, piece + 1, middle)
    set_row(weights, piece + 2, upper)


@inlined
def _with_piece(total: Vec, weights: Array, piece: int, parabola: tuple[Vec, Vec, Vec]) -> Vec:
    total = total + row(weights, piece) * parabola[0] + row(weights, piece + 1) * parabola[1]
    return total + row(weights, piece + 2) * parabola[2]


@inlined
def _remap(q: Array, species: int, edges: Array, pieces: Array) -> None:
    """Move one species between layers. `edges` are `remap.edge_weights` with a reach of two."""
    top = len(q) - 1
    here, above = row(q[0], species), row(q[min(1, top)], species)
    next_above, below, lower = row(q[min(2, top)], species), here, here
    waiting = arriving = nothing = splat(q, 0.0)
    for level in range(len(q)):
        weights = edges[level + 1]
        upper = (
            weights[1] * below + weights[2] * here + weights[3] * above + weights[4] * next_above
        )
        upper = between(upper, here, above)
        parabola, split = parabola_of(lower, here, upper), pieces[level]
        if level:
            set_row(q[level - 1], species, _with_piece(waiting, split, SINKS, parabola))
        waiting = _with_piece(arriving, split, STAYS, parabola)
        arriving = _with_piece(nothing, split, RISES, parabola)
        below, here, above = here, above, next_above
        lower, next_above = upper, row(q[min(level + 3, top)], species)
    set_row(q[top], species, waiting)
