"""Flux-form advection: sweeps east, north and up, which carry the air with the tracers."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.grid.fluxes import AirFluxes, meridional_inflow, zonal_inflow
from gsoa.grid.horizontal import Cells
from gsoa.grid.vertical import Layers
from gsoa.processes.process import Fields, Process, Setup, State
from gsoa.processes.transport.remap import (
    Workspace,
    edge_weights,
    remap,
    remap_to_neighbours,
    split,
    trace,
)
from gsoa.processes.transport.vertical_sweep import WEIGHTS, advect_vertically, book_burdens
from gsoa.storage.budgets.terms import ADVECTED
from gsoa.vectors.jit import helper, inlined
from gsoa.vectors.lanes import load, splat, store, width
from gsoa.vectors.tasks import Call, Task, run_tasks, task_kernel
from gsoa.vectors.tiles import read_tile, write_tile

EAST, NORTH, UP = 0, 1, 2
MOST_AIR_LOST = 0.75  # of a cell, in one sweep
EVEN_EDGE_WEIGHTS = np.array([1, -8, 37, 37, -8, 1]) / 60


class Schedule(NamedTuple):
    fluxes: AirFluxes
    repeats: int  # of all three sweeps
    cycles: Array  # of the two horizontal sweeps within each repeat, for each level


def schedule(fluxes: AirFluxes, steps: int = 1) -> Schedule:
    """Choose as few sub-steps as keep every cell from emptying in `steps` steps, or in fewer.

    Speed alone calls for none here.
    """
    least_air = fluxes.least_air / steps
    east = zonal_inflow(fluxes.eastward) / least_air
    north = meridional_inflow(fluxes.northward) / least_air
    both = east + north
    repeats = int(max(-both.min(), 0) / MOST_AIR_LOST) + 1
    lost = -np.minimum(east, north)
    for row, outflow in ((0, fluxes.northward[:, 1]), (-1, -fluxes.northward[:, -2])):
        # A polar cap gives up its air before it receives any.
        lost[:, row] = np.maximum(outflow, 0).mean(axis=1, keepdims=True) / least_air[:, row]
    worst = np.maximum((lost / (repeats + np.minimum(both, 0))).max(axis=(1, 2)), 0)
    return Schedule(fluxes, repeats, (worst / MOST_AIR_LOST).astype(np.int64) + 1)


class Advection(Process):
    name = "advection"
    crosses_columns = True
    needs = ("air_fluxes",)
    books = (ADVECTED,)

    def __init__(self, setup: Setup, cells: Cells, layers: Layers) -> None:
        super().__init__(setup)
        self.settings = (setup.wind_steps,)
        self._burdens = self.open_account(ADVECTED)
        self._shape = (setup.levels, *cells.shape)
        self._edges = [
            setup.cast(np.tile(EVEN_EDGE_WEIGHTS, (len(cells.lon) + 1, 1))),
            setup.cast(edge_weights(np.diff(cells.lat_bounds)[:, 0], reach=3)),
            setup.cast(edge_weights(-np.diff(layers.reference_edges), reach=2)),
        ]
        threads, longest = setup.threads, 16 * (max(cells.shape) // 16 + 3)
        self._work = Workspace(
            air=aligned_zeros((threads, longest)),
            flux=aligned_zeros((threads, longest)),
            places=aligned_zeros((threads, 2 * longest, 2), np.int64),
            weights=aligned_zeros((threads, 2 * longest, 4), setup.dtype),
            parabolas=setup.scratch(longest, 3),
            splits=aligned_zeros((threads, 10, longest), setup.dtype),
        )
        self._columns = setup.scratch(setup.levels, WEIGHTS), setup.scratch(setup.levels + 1)

    def prepare(self, weather: Fields) -> Schedule:
        return schedule(weather["air_fluxes"], self.setup.wind_steps)

    def across(self, state: State, prepared: Schedule, steps: int) -> None:
        """Make every sweep but the last vertical one, which begins the pass through the columns."""
        (fluxes, repeats, cycles), setup = prepared, self.setup
        horizontal = fluxes.eastward, fluxes.northward, steps / repeats, cycles, *self._edges[:UP]
        q, air = state.q.reshape(-1, setup.slots), state.air.reshape(self._shape)
        level = _advect_level(q, air, *horizontal, self._work)
        for repeat in range(repeats):
            if repeat:
                calls = [
                    read_tile(setup.tiles, state.q, state.air),
                    *self.with_the_winds(state, prepared, steps),
                    write_tile(setup.tiles, state.q),
                ]
                run_tasks(calls, setup.tile_count, 0, setup.threads)
            turn = state.clock // setup.wind_steps + repeat
            run_tasks([level], setup.levels, turn, setup.threads)

    def with_the_winds(self, state: State, prepared: Schedule, steps: int) -> list[Call]:
        setup = self.setup
        flow = prepared.fluxes.upward.reshape(-1, setup.columns), steps / prepared.repeats
        work = self._edges[UP], setup.species, *self._columns
        return [advect_vertically(setup.tiles, state.q, state.air, *flow, *work)]

    def on_tile(self, state: State, prepared: Schedule) -> list[Call]:
        """Book the burdens that the winds have left.

        The burdens are booked in every step, since the ledger sets them against each step's.
        """
        return [book_burdens(self.setup.tiles, self.setup.species, self._burdens)]


class Line(NamedTuple):
    """A row or a meridian, as places in the flattened arrays."""

    length: int  # in cells
    cell: int  # the first one, in the air
    face: int  # the first one, in the fluxes
    apart: int  # from one cell or face to the next
    first: int  # the first cell, in the tracers
    stride: int
    ahead: int  # from its tracers to those of the line that comes next


@inlined
def _of_thread(w: Workspace, thread: int) -> Workspace:
    return Workspace(
        w[0][thread], w[1][thread], w[2][thread], w[3][thread], w[4][thread], w[5][thread]
    )


@task_kernel
def _advect_level(
    task: Task,
    q: Array,
    air: Array,
    eastward: Array,
    northward: Array,
    steps: float,
    cycles: Array,
    east_edges: Array,
    north_edges: Array,
    workspace: Workspace,
) -> None:
    """Make both horizontal sweeps of one level, so that the second finds it in the cache."""
    (levels, rows, lons), level, work = air.shape, task.number, _of_thread(workspace, task.thread)
    share, ring = steps / cycles[level], lons * levels
    for sweep in range(2 * cycles[level]):
        # Alternating the order cancels the leading error of the splitting.
        if (task.step + sweep // 2 + sweep) % 2:
            for j in range(1, rows - 1):
                cell = (level * rows + j) * lons
                line = Line(lons, cell, cell, 1, j * ring + level, levels, ring)
                _sweep(line, q, air, eastward, share, east_edges, work)
            continue
        _mix_caps(q, air, northward, share, level)
        for i in range(lons):
            cell, face = level * rows * lons + i, level * (rows + 1) * lons + i
            line = Line(rows, cell, face, lons, i * levels + level, ring, levels)
            _sweep(line, q, air, northward, share, north_edges, work)
        _mix_caps(q, air, northward, 0.0, level)


@helper
def _sweep(
    line: Line, q: Array, air: Array, flux: Array, share: float, edges: Array, work: Workspace
) -> None:
    """Move the air and the tracers of one line by a `share` of `flux`."""
    (count, cell, face, apart, first, stride, ahead), masses, faces = line, air.flat, flux.flat
    for n in range(count):
        work.air[n] = masses[np.uint64(cell + n * apart)]
        work.flux[n] = share * faces[np.uint64(face + n * apart)]
    work.flux[count] = work.flux[0]  # the same face on a circle, and nothing at a wall
    if split(work, count):
        remap_to_neighbours(q, first, stride, count, ahead, edges, work.splits)
    else:
        remap(q, first, stride, count, ahead, edges, work, trace(work, count))
    for n in range(count):
        work.air[n] = work.air[n] + work.flux[n] - work.flux[n + 1]
        masses[np.uint64(cell + n * apart)] = work.air[n]


@inlined
def _mix_caps(q: Array, air: Array, northward: Array, share: float, level: int) -> None:
    for pole in range(2):
        _mix_cap(q, air, northward, share, level, pole == 1)


@helper
def _mix_cap(q: Array, air: Array, northward: Array, share: float, level: int, north: bool) -> None:
    """Mix a polar cap, and deal out its air so that each wedge holds what is about to leave it."""
    levels, rows, lons = air.shape
    row, face, outward = (rows - 1, rows - 1, -share) if north else (0, 1, share)
    total = leaving = 0.0
    for i in range(lons):
        total += air[level, row, i]
        leaving += max(outward * northward[level, face, i], 0.0)
    first = row * lons * levels + level
    for slot in range(0, q.shape[1], width(q)):
        mean = splat(q, 0.0)
        for i in range(lons):
            mean += air[level, row, i] / total * load(q, (first + i * levels, slot))
        # A second pass removes the sum's rounding, which would repeat itself at every step.
        error = splat(q, 0.0)
        for i in range(lons):
            error += air[level, row, i] / total * (load(q, (first + i * levels, slot)) - mean)
        for i in range(lons):
            store(q, (first + i * levels, slot), mean + error)
    for i in range(lons):
        air[level, row, i] = (
            max(outward * northward[level, face, i], 0.0) + (total - leaving) / lons
        )
