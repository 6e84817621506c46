"""Budgets of layers. The mass below and above each layer's top is measured around every process."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import TRACER_UNIT
from gsoa.processes.passes import Weighings
from gsoa.processes.process import Fields, Process, Setup, State
from gsoa.storage.budgets.terms import ADVECTED, DEPOSITION, TRANSPORT_BY
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, any_lane, load, load_as, maximum, minimum, splat, store_as
from gsoa.vectors.tasks import Call, Task, run_tasks, task_kernel
from gsoa.vectors.tiles import Tiles, book, cells, read_tile, row, set_row, tile_of

INSIDE, ABOVE = 0, 1
NEEDS = {"boundary_layer": ("PBLH", "edge_height"), "troposphere": ("TROPPT", "edge_pressure")}
UPWARD = {"boundary_layer": 1, "troposphere": -1}  # the sign that makes each of those rise
# What carries mass across a top, where that is not the name of the process.
CARRIERS = {"mixing and dry deposition": "mixing", "wet deposition": "precipitation"}
ENTRAINMENT = TRANSPORT_BY + "entrainment"


class Tops(NamedTuple):
    """The tops of the budgets' layers, in any coordinate that rises with height."""

    tops: Array  # (layer, step, column)
    edges: Array  # of the model's levels, on (layer, edge, column)


class Scales(NamedTuple):
    """The masses that one weighing of a tile hands on to the next."""

    inside: Array  # the latest mass in each layer, on (layer, slot, column)
    above: Array  # the latest above it, on the same
    air: Array  # kg in each level, on (thread, side, level, lane)


def _term_of(process: Process) -> tuple[str, int] | None:
    """The term under which a process changes a layer, and the side on which that is measured."""
    if not process.changes_the_state:
        return None
    if set(process.books) <= set(DEPOSITION):
        # It moves mass within a column, so what the air above loses has entered the layer.
        return TRANSPORT_BY + CARRIERS.get(process.name, process.name).replace(" ", "_"), ABOVE
    if ADVECTED in process.books:
        return TRANSPORT_BY + "advection", INSIDE
    booked_terms = [term for term in ("emission", "underflow") if term in process.books]
    return booked_terms[0] if booked_terms else "net_production", INSIDE


class LayerMeter:
    """Measures what each process adds to each layer, by weighing the layer after the process.

    Its sums are in TRACER_UNIT times kg of air, on (layer, slot, column).
    """

    def __init__(self, setup: Setup, layers: Sequence[str], processes: Sequence[Process]) -> None:
        self.setup, self.layers = setup, list(dict.fromkeys(layers))
        self.needs = tuple(name for layer in self.layers for name in NEEDS[layer])
        self._terms = [_term_of(process) for process in processes]
        names = ["burden_start", "burden_end", "burden", ENTRAINMENT]
        names += [term for term, _ in filter(None, self._terms)]
        shape = len(self.layers), setup.slots, setup.columns
        self._sums = {name: aligned_zeros(shape) for name in names}
        above, air = aligned_zeros(shape, setup.dtype), setup.scratch(2, setup.levels)
        self._scales = Scales(self._sums["burden_end"], above, air)
        self.is_open = False

    def prepare(self, weather: Fields, steps: int) -> Tops | None:
        if not self.layers:
            return None
        tops, edges = (
            [UPWARD[layer] * weather[NEEDS[layer][n]] for layer in self.layers] for n in (0, 1)
        )
        each_step = [np.broadcast_to(top, (steps, self.setup.columns)) for top in tops]
        return Tops(self.setup.cast(each_step), self.setup.cast(edges))

    def open(self, state: State, tops: Tops, number: int) -> None:
        """Weigh the layers as they are before the interval's step `number`, their first."""
        setup = self.setup
        calls = (
            read_tile(setup.tiles, state.q, state.air),
            self._weigh(tops, "burden_start", INSIDE),
        )
        run_tasks(calls, setup.tile_count, number, setup.threads)
        self.is_open = True

    def weighings(self, tops: Tops) -> Weighings:
        """Make the calls that weigh the layers between the processes.

        Each step first moves the tops. What they take in or leave behind is entrainment.
        """
        # Neighbours that share a term need only one weighing, after the last of them.
        after: list[list[Call]] = [[] for _ in self._terms]
        following = ENTRAINMENT, INSIDE
        for n, term_and_side in reversed(list(enumerate(self._terms))):
            if term_and_side and term_and_side != following:
                after[n].append(self._weigh(tops, *term_and_side, next_side=following[1]))
                following = term_and_side
        before = self._weigh(tops, ENTRAINMENT, INSIDE, next_side=following[1])
        burdens = self._scales.inside, self._sums["burden"]
        after[-1].append(_add_burdens(self.setup.tiles, self.setup.species, *burdens))
        return Weighings([before], after)

    def _weigh(self, tops: Tops, term: str, side: int, next_side: int = INSIDE) -> Call:
        setup, sides = self.setup, (side, next_side)
        return _weigh(setup.tiles, setup.species, tops, self._scales, *sides, self._sums[term])

    def close_month(self) -> dict[str, dict[str, Array]]:
        """Hand over each layer's terms in kg on (species, column). `burden` sums the steps."""
        sums, count = self._sums, self.setup.species
        closed = {
            layer: {term: TRACER_UNIT * sums[term][n, :count] for term in sorted(sums)}
            for n, layer in enumerate(self.layers)
        }
        for term in sums.keys() - {"burden_end"}:
            sums[term][...] = sums["burden_end"] if term == "burden_start" else 0
        return closed

    def carried(self) -> dict[str, Array]:
        """The arrays that a checkpoint must hold, on (layer, column, slot)."""
        return {term: sums.swapaxes(1, 2) for term, sums in self._sums.items() if self.is_open}

    def restore(self, carried: Mapping[str, Array]) -> None:
        count, self.is_open = self.setup.species, bool(carried)
        for term in self._sums.keys() & carried.keys():
            self._sums[term][:, :count] = carried[term].swapaxes(1, 2)[:, :count]


@task_kernel
def _weigh(
    task: Task,
    tiles: Tiles,
    species: int,
    tops: Tops,
    scales: Scales,
    side: int,
    next_side: int,
    term: Array,
) -> None:
    """Book the change since the last weighing: the gain inside, or the loss above.

    The other side is weighed only if the next weighing needs it.
    """
    q, air, first = tile_of(task, tiles)
    parts = scales.air[task.thread]
    for layer in range(len(term)):
        top = cells(tops.tops[layer], task.step, first)
        lowest_above, highest_inside = _divide(air, top, tops.edges[layer], first, parts)
        if INSIDE in (side, next_side):
            for n in range(species):
                inside, place = _mass(q, n, parts[INSIDE], 0, highest_inside + 1), (layer, n, first)
                if side == INSIDE:
                    book(term[layer], n, first, inside - load_as(q, scales.inside, place))
                store_as(scales.inside, place, inside)
        if ABOVE in (side, next_side):
            for n in range(species):
                above, place = _mass(q, n, parts[ABOVE], lowest_above, len(air)), (layer, n, first)
                if side == ABOVE:
                    book(term[layer], n, first, load_as(q, scales.above, place) - above)
                store_as(scales.above, place, above)


@inlined
def _mass(q: Array, species: int, air: Array, first_level: int, end_level: int) -> Vec:
    mass = splat(q, 0.0)
    for level in range(np.uint64(first_level), np.uint64(end_level)):
        mass += load(q, (level, species, 0)) * row(air, level)
    return mass


@inlined
def _divide(air: Array, top: Vec, edges: Array, first: int, parts: Array) -> tuple[int, int]:
    """Share each level's air between the sides. Returns the levels at which each side ends.

    Deposition is from the lowest level, so that is never split.
    """
    set_row(parts[INSIDE], 0, row(air, 0))
    lowest_above, highest_inside = len(air), 0
    for level in range(1, len(air)):
        floor, ceiling = load(edges, (level, first)), cells(edges, level + 1, first)
        share = minimum(maximum((top - floor) / (ceiling - floor), 0.0), 1.0)
        set_row(parts[INSIDE], level, row(air, level) * share)
        set_row(parts[ABOVE], level, row(air, level) * (1.0 - share))
        if any_lane(share > 0.0):
            highest_inside = level
        if any_lane(share < 1.0):
            lowest_above = min(lowest_above, level)
    return lowest_above, highest_inside


@task_kernel
def _add_burdens(task: Task, tiles: Tiles, species: int, inside: Array, burden: Array) -> None:
    q, _, first = tile_of(task, tiles)
    for layer in range(len(burden)):
        for n in range(species):
            book(burden[layer], n, first, load_as(q, inside, (layer, n, first)))
