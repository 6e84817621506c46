"""First-order reactions with prescribed oxidants. Each loss is an exact exponential."""

from typing import NamedTuple

import numpy as np
from numba import prange

from gsoa.base.arrays import Array, aligned_zeros, weighted_sums
from gsoa.base.constants import TRACER_UNIT
from gsoa.base.jit import helper, kernel
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.mechanisms.schema import RATE_REFERENCE_K, Peroxy
from gsoa.processes.lane_math import exp, lost_share
from gsoa.processes.lanes import add_to, load, load_as, prefetch, splat, store, width
from gsoa.processes.process import Fields, Process, Setup, State, indices, starts
from gsoa.processes.tiles import fetch_tile, read_tile, write_tile

AGENT_NEEDS = {
    "OH": ("OH", "OH_cycle"),
    "O3": ("O3",),
    "NO3": ("NO3", "NO3_cycle"),
    "uptake": ("AEROSOL_SURFACE",),
    "decay": (),
}
TEMPERATURE, BETA, FIRST_AGENT = range(3)  # rows of the prepared fields
TINY_RATE = 1e-30


class Pathway(NamedTuple):
    parent: str
    agent: str
    fate: str | None
    yields: dict[str, float]


class Reactions(NamedTuple):
    """Parents have losses, losses have terms and one or two pathways, pathways have products."""

    parent: Array
    first_loss: Array
    agent: Array
    first_term: Array
    first_pathway: Array
    constant: Array  # at 298 K, times the step
    slope_number: Array
    slopes: Array  # the distinct values of B, in K
    first_product: Array
    product: Array
    mass_yield: Array


class Oxidants(NamedTuple):
    fields: Array  # (row, level, column)
    cycles: Array  # (step, agent, column)


def branching_ratio(peroxy: Peroxy, weather: Fields) -> Array:
    """The share of RO2 that reacts with NO (Pye et al. 2010, Eq. 4)."""
    if peroxy.beta is not None:
        return np.full(weather["T"].shape, peroxy.beta)
    cooling = 1 / weather["T"] - 1 / RATE_REFERENCE_K
    with_no = peroxy.NO.at_reference * weather["NO"]
    with_ho2 = peroxy.HO2.at_reference * weather["HO2"] * np.exp((peroxy.HO2.B - peroxy.NO.B) * cooling)
    return (with_no + TINY_RATE) / (with_no + with_ho2 + 2 * TINY_RATE)


def branches(mechanism: Mechanism) -> bool:
    return any(None not in loss.yields for loss in mechanism.losses)


class Oxidation(Process):
    name = "oxidation"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        mechanism, index = setup.mechanism, setup.mechanism.index
        parents = list(dict.fromkeys(loss.parent for loss in mechanism.losses))
        families = [[loss for loss in mechanism.losses if loss.parent == name] for name in parents]
        losses = [loss for family in families for loss in family]
        terms = [term for loss in losses for term in loss.terms]
        slopes = list(dict.fromkeys(slope for _, slope in terms))
        self._agents = list(dict.fromkeys(loss.agent for loss in losses))
        self.pathways = [
            Pathway(loss.parent, loss.agent, fate, {n: y for n, y in yields.items() if y})
            for loss in losses
            for fate, yields in loss.yields.items()
        ]
        self._reactions = Reactions(
            parent=indices(index[name] for name in parents),
            first_loss=starts(families),
            agent=indices(self._agents.index(loss.agent) for loss in losses),
            first_term=starts(loss.terms for loss in losses),
            first_pathway=starts(loss.yields for loss in losses),
            constant=setup.cast([constant * setup.step_s for constant, _ in terms]),
            slope_number=indices(slopes.index(slope) for _, slope in terms),
            slopes=setup.cast(slopes),
            first_product=starts(pathway.yields for pathway in self.pathways),
            product=indices(index[name] for pathway in self.pathways for name in pathway.yields),
            mass_yield=setup.cast([y for pathway in self.pathways for y in pathway.yields.values()]),
        )
        self._peroxy = mechanism.peroxy if branches(mechanism) else None
        radicals = ("NO", "HO2") if self._peroxy and self._peroxy.beta is None else ()
        self.needs = ("T", *radicals, *(n for agent in self._agents for n in AGENT_NEEDS[agent]))
        self._work = setup.scratch(4, max(setup.slots, len(self.pathways), len(slopes)))
        self.accounts["reacted"] = aligned_zeros((len(self.pathways), setup.columns))

    def prepare(self, weather: Fields) -> Oxidants:
        temperature, agents = weather["T"], self._agents
        fields = aligned_zeros((FIRST_AGENT + len(agents), *temperature.shape), self.setup.dtype)
        fields[TEMPERATURE] = 1 / temperature - 1 / RATE_REFERENCE_K
        if self._peroxy:
            fields[BETA] = branching_ratio(self._peroxy, weather)
        cycles = []
        for row, agent in zip(fields[FIRST_AGENT:], agents):
            needs = AGENT_NEEDS[agent]
            row[:] = weather[needs[0]] if needs else 1.0
            if agent == "uptake":
                row *= np.sqrt(temperature)
            cycles.append(weather[needs[1]] if needs[1:] else np.ones((1, self.setup.columns)))
        return Oxidants(fields, self.setup.cast(np.stack(np.broadcast_arrays(*cycles), axis=1)))

    def step(self, state: State, prepared: Oxidants, number: int) -> None:
        cycles = prepared.cycles[number % len(prepared.cycles)]
        account = self.accounts["reacted"]
        _oxidise(state.q, state.air, prepared.fields, cycles, self._reactions, self._work, account)

    def terms(self) -> dict[str, Array]:
        mechanism, reacted = self.setup.mechanism, self.accounts["reacted"]
        yields = np.array([mechanism.vector(pathway.yields) for pathway in self.pathways]).T
        parents = indices(mechanism.index[pathway.parent] for pathway in self.pathways)
        return {
            "production": weighted_sums(TRACER_UNIT * yields, reacted),
            "chemical_loss": self.by_species(reacted, parents),
        }

    def pathway_totals(self) -> Array:
        """kg of the parent that took each pathway."""
        return TRACER_UNIT * self.accounts["reacted"].sum(axis=1)


@kernel
def _oxidise(
    q: Array, air: Array, fields: Array, cycles: Array, reactions: Reactions, work: Array, reacted: Array
) -> None:
    parts = len(work)
    for part in prange(parts):
        stride = parts * width(q)
        for first in range(np.int64(part) * width(q), len(q), stride):
            _oxidise_columns(first, stride, q, air, fields, cycles, reactions, work[part], reacted)


@helper
def _oxidise_columns(
    first: int,
    stride: int,
    q: Array,
    air: Array,
    fields: Array,
    cycles: Array,
    r: Reactions,
    work: Array,
    reacted: Array,
) -> None:
    tile, factors, rates, amounts = work[0], work[1], work[2], work[3]
    for level in range(len(air)):
        read_tile(q, first, level, tile)
        fetch_tile(q, first, level, stride)
        for row in range(len(fields)):
            prefetch(fields, (row, level, first + stride))
        cooling, beta = load(fields, (TEMPERATURE, level, first)), load(fields, (BETA, level, first))
        for n in range(len(r.slopes)):
            store(factors, (n, 0), exp(r.slopes[n] * cooling))
        for n in range(len(r.parent)):
            total = splat(q, TINY_RATE)
            for loss in range(r.first_loss[n], r.first_loss[n + 1]):
                rate = splat(q, 0.0)
                for term in range(r.first_term[loss], r.first_term[loss + 1]):
                    rate += r.constant[term] * load(factors, (r.slope_number[term], 0))
                rate *= load(fields, (FIRST_AGENT + r.agent[loss], level, first))
                rate *= load(cycles, (r.agent[loss], first))
                store(rates, (loss, 0), rate)
                total += rate
            parent, share = load(tile, (r.parent[n], 0)), lost_share(total)
            store(tile, (r.parent[n], 0), parent - parent * share)
            per_rate = parent * (share / total)
            for loss in range(r.first_loss[n], r.first_loss[n + 1]):
                amount, pathway = per_rate * load(rates, (loss, 0)), r.first_pathway[loss]
                if r.first_pathway[loss + 1] > pathway + 1:
                    store(amounts, (pathway + 1, 0), amount - amount * beta)
                    amount *= beta
                store(amounts, (pathway, 0), amount)
        # Products join afterwards, so that the order of the reactions does not matter.
        mass = load_as(q, air, (level, first))
        for pathway in range(len(reacted)):
            amount = load(amounts, (pathway, 0))
            add_to(reacted, (pathway, first), amount * mass)
            for n in range(r.first_product[pathway], r.first_product[pathway + 1]):
                add_to(tile, (r.product[n], 0), r.mass_yield[n] * amount)
        write_tile(tile, q, first, level)
