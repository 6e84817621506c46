"""Condensation and evaporation: each absorbing phase comes to equilibrium with the gas."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import TRACER_UNIT, UG_PER_KG
from gsoa.processes.chemistry.absorption import TINY, absorbing_mass, wilson
from gsoa.processes.chemistry.phases import REFERENCE_K, Phases, flat_phases, has_prescribed_mass
from gsoa.processes.process import Fields, Process, Setup, State
from gsoa.vectors.jit import helper, inlined
from gsoa.vectors.lanes import Vec, any_lane, maximum, splat, where
from gsoa.vectors.mathematics import exp, log, lost_share
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, set_row, tile_of

ACTIVITY_TOLERANCE = 1e-4
MOST_ACTIVITY_ROUNDS = 30


class Conditions(NamedTuple):
    """An interval's conditions, on (level, column). Masses are mixing ratios in TRACER_UNIT."""

    warming: Array  # 1/298 K - 1/T
    cstar_scale: Array  # turns C* T, in µg m-3 K, into a mixing ratio
    prescribed: Array  # (phase that has any, level, column): absorbing mass that is no species


class PartitioningScratch(NamedTuple):
    """The working vectors of each thread, on (thread, row, lane)."""

    clapeyron: Array  # for each enthalpy, the factor on C* T at 298 K
    ideal_cstar: Array  # C*(T) of each bin
    cstar: Array  # the same, times the activity coefficient
    total: Array  # each bin's mass that is free to condense
    condensed_share: Array  # of that mass
    moles: Array  # of each of Wilson's classes
    wilson_sums: Array
    activity: Array  # the activity coefficient of each class
    gained: Array  # by each pair's particle, in the tile's columns
    lost: Array


class Partitioning(Process):
    name = "partitioning"
    books = ("condensation", "evaporation")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._arrays, phases, pairs = flat_phases(setup)
        self._prescribed = [
            {name: share for name, share in phase.prescribed.items() if share}
            for phase in phases
            if has_prescribed_mass(phase)
        ]
        self.needs = ("T", "density", *(name for shares in self._prescribed for name in shares))
        self.settings = (self._prescribed,)
        rows = max(setup.slots, *self._arrays.classes)
        self._scratch = PartitioningScratch(
            *(setup.scratch(rows) for _ in PartitioningScratch._fields)
        )
        for term in self.books:
            self.accounts[term] = aligned_zeros((len(pairs), setup.columns))

    def prepare(self, weather: Fields) -> Conditions:
        temperature, per_ug = weather["T"], 1 / (TRACER_UNIT * UG_PER_KG * weather["density"])
        prescribed = [
            per_ug * sum(share * weather[name] for name, share in shares.items())
            for shares in self._prescribed
        ]
        return Conditions(
            self.setup.cast(1 / REFERENCE_K - 1 / temperature),
            self.setup.cast(per_ug / temperature),
            self.setup.cast(prescribed).reshape(-1, *temperature.shape),
        )

    def on_tile(self, state: State, prepared: Conditions) -> list[Call]:
        accounts = self.accounts.values()
        return [_partition(self.setup.tiles, prepared, self._arrays, self._scratch, *accounts)]

    def terms(self) -> dict[str, Array]:
        """A pair's gas and particle both show its flux: a gain to one and a loss to the other."""
        gas, particle = self._arrays.pair_gas, self._arrays.pair_particle
        terms = {term: self.by_species(booked, particle) for term, booked in self.accounts.items()}
        for values in terms.values():
            values[gas] = values[particle]
        return terms


@inlined
def _of_thread(w: PartitioningScratch, thread: int) -> PartitioningScratch:
    return PartitioningScratch(
        w[0][thread], w[1][thread], w[2][thread], w[3][thread], w[4][thread], w[5][thread],
        w[6][thread], w[7][thread], w[8][thread], w[9][thread],
    )  # fmt: skip


@task_kernel
def _partition(
    task: Task,
    tiles: Tiles,
    ambient: Conditions,
    p: Phases,
    scratch: PartitioningScratch,
    gained: Array,
    lost: Array,
) -> None:
    q, air, first = tile_of(task, tiles)
    work, nothing = _of_thread(scratch, task.thread), splat(q, 0.0)
    for n in range(len(gained)):
        set_row(work.gained, n, nothing)
        set_row(work.lost, n, nothing)
    for level in range(len(air)):
        tile, mass = q[level], row(air, level)
        warming = cells(ambient.warming, level, first)
        scale = cells(ambient.cstar_scale, level, first)
        for n in range(len(p.enthalpies)):
            set_row(work.clapeyron, n, scale * exp(p.enthalpies[n] * warming))
        for n in range(len(p.bin_cstar)):
            cstar = p.bin_cstar[n] * row(work.clapeyron, p.bin_enthalpy[n])
            set_row(work.ideal_cstar, n, maximum(cstar, TINY))
            set_row(work.total, n, nothing)
        for phase in range(len(p.sticking)):
            given = p.prescribed_row[phase]
            prescribed = cells(ambient.prescribed[given], level, first) if given >= 0 else nothing
            _find_shares(phase, p, tile, work, prescribed)
            for n in range(p.first_pair[phase], p.first_pair[phase + 1]):
                gas, before = row(tile, p.pair_gas[n]), row(tile, p.pair_particle[n])
                stuck = before if p.sticking[phase] else nothing
                free, share = gas + (before - stuck), row(work.condensed_share, p.pair_bin[n])
                set_row(tile, p.pair_gas[n], free - free * share)
                after = stuck + free * share
                set_row(tile, p.pair_particle[n], after)
                add_to_row(work.gained, n, maximum(after - before, 0.0) * mass)
                add_to_row(work.lost, n, maximum(before - after, 0.0) * mass)
    for n in range(len(gained)):
        book(gained, n, first, row(work.gained, n))
        book(lost, n, first, row(work.lost, n))


@inlined
def _find_shares(
    phase: int, p: Phases, tile: Array, work: PartitioningScratch, prescribed: Vec
) -> None:
    """The share of each bin's free mass that condenses. What has stuck for good is not free."""
    sticks = p.sticking[phase] > 0
    first, last = p.first_bin[phase], p.first_bin[phase + 1]
    seed = mass = prescribed
    for n in range(p.first_absorber[phase], p.first_absorber[phase + 1]):
        particle = row(tile, p.absorber_species[n])
        mass += particle
        if sticks or not p.absorber_is_volatile[n]:
            seed += particle
    for n in range(p.first_pair[phase], p.first_pair[phase + 1]):
        if p.pair_absorbs[n]:
            gas = row(tile, p.pair_gas[n])
            free = gas if sticks else gas + row(tile, p.pair_particle[n])
            add_to_row(work.total, p.pair_bin[n], free)
    cstar = work.cstar if p.classes[phase] else work.ideal_cstar
    if p.classes[phase]:
        mass = _nonideal_mass(phase, p, tile, work, prescribed, seed, mass)
    else:
        mass = absorbing_mass(work.total, cstar, first, last, seed, mass, splat(tile, 1.0))
    for n in range(first, last):
        saturation = row(cstar, n)
        if sticks:  # the paper's 1 / (1 + K M) stays gas in each sticking interval
            share = lost_share(p.sticking[phase] * (log(mass + saturation) - log(saturation)))
            set_row(work.condensed_share, n, maximum(share, 0.0))
        else:
            set_row(work.condensed_share, n, mass / (mass + saturation))


@helper
def _nonideal_mass(
    phase: int,
    p: Phases,
    tile: Array,
    work: PartitioningScratch,
    prescribed: Vec,
    seed: Vec,
    mass: Vec,
) -> Vec:
    """Find a phase's mass by solving for equilibrium and for activity coefficients in turn.

    It starts from the present composition.
    """
    cstar, moles = work.cstar, work.moles
    first, last, sticks = p.first_bin[phase], p.first_bin[phase + 1], p.sticking[phase] > 0
    active = splat(tile, 1.0)
    for attempt in range(MOST_ACTIVITY_ROUNDS):
        for n in range(p.classes[phase]):
            set_row(moles, n, splat(tile, 0.0))
        add_to_row(moles, p.prescribed_class[phase], prescribed * p.prescribed_per_mass[phase])
        pair = np.int64(p.first_pair[phase])
        for n in range(p.first_absorber[phase], p.first_absorber[phase + 1]):
            particle = row(tile, p.absorber_species[n])
            if attempt and p.absorber_is_volatile[n]:
                while p.pair_particle[pair] != p.absorber_species[n]:
                    pair += 1
                gas, share = (
                    row(tile, p.pair_gas[pair]),
                    row(work.condensed_share, p.pair_bin[pair]),
                )
                particle = particle + gas * share if sticks else (particle + gas) * share
            add_to_row(moles, p.absorber_class[n], particle * p.absorber_per_mass[n])
        wilson(moles, p.interaction[phase], p.classes[phase], work.wilson_sums, work.activity)
        if attempt:
            change = splat(tile, 0.0)
            for n in range(first, last):
                new, old = (
                    row(work.ideal_cstar, n) * row(work.activity, p.bin_class[n]),
                    row(cstar, n),
                )
                change = maximum(maximum(new - old, old - new) - ACTIVITY_TOLERANCE * old, change)
            active = where(change > 0.0, active, 0.0)
            if not any_lane(active > 0.0):
                break
        for n in range(first, last):
            new = row(work.ideal_cstar, n) * row(work.activity, p.bin_class[n])
            set_row(cstar, n, where(active > 0.0, new, row(cstar, n)))
        mass = absorbing_mass(work.total, cstar, first, last, seed, mass, active)
        for n in range(first, last):
            set_row(work.condensed_share, n, mass / (mass + row(cstar, n)))
    return mass
