"""First-order reactions with prescribed oxidants. Each loss is an exact exponential."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros, weighted_sums
from gsoa.base.constants import TRACER_UNIT
from gsoa.base.gases import molecules
from gsoa.mechanisms.file_schema import RATE_REFERENCE_K
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.processes.chemistry import peroxy
from gsoa.processes.chemistry.agents import agent_of
from gsoa.processes.chemistry.peroxy import TINY_RATE, Fates, branching_ratio
from gsoa.processes.chemistry.radical import depleted
from gsoa.processes.chemistry.reactions import ReactionArrays, flat_reactions
from gsoa.processes.process import (
    Diagnostic,
    Fields,
    Process,
    Setup,
    State,
    indices,
)
from gsoa.storage.budgets.terms import Breakdown
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, splat, store
from gsoa.vectors.mathematics import exp, lost_share
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, set_row, tile_of


class Oxidants(NamedTuple):
    cooling: Array  # 1/T - 1/298 K, on (level, column)
    agents: Array  # (agent, level, column)
    cycles: Array  # (step, agent, column)
    # (level, column): the radical's undisturbed lifetime, times the molecules cm-3 that a unit of
    # mixing ratio stands for at 1 g mol-1.
    depletion: Array
    own_fates: Array  # (RO2 with rates of its own, NO or HO2, level, column), as in Fates


class OxidationScratch(NamedTuple):
    """The working vectors of each thread, on (thread, row, lane)."""

    arrhenius: Array  # exp(B (1/T - 1/298 K)) for each slope
    agent: Array  # the concentration of each agent
    loss_rate: Array  # k [X] Δt of each loss
    parent_rate: Array  # their sum for each parent
    lost_per_rate: Array  # what each parent loses in the step, over that sum
    fate_share: Array  # 1, β and 1 - β; then β and 1 - β for each RO2 with rates of its own
    reacted: Array  # what takes each pathway
    in_columns: Array  # the same, times the air, and summed over the levels


def branches(mechanism: Mechanism) -> bool:
    return any(None not in loss.yields for loss in mechanism.losses)


class Oxidation(Process):
    name = "oxidation"
    books = ("production", "chemical_loss")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        mechanism = setup.mechanism
        self._reactions, self.pathways, self._agents, self._own_peroxy = flat_reactions(setup)
        radical = self._reactions.radical
        self._radical = self._agents[radical] if radical >= 0 else None
        self._peroxy = mechanism.peroxy if branches(mechanism) else None
        needs = [name for agent in self._agents for name in agent_of(agent).needs]
        self.needs = ("T", "density", *peroxy.needs(self._peroxy), *needs)
        self.settings = self._agents, self._peroxy, self._own_peroxy
        self._radical_used = aligned_zeros((setup.levels, setup.columns), setup.dtype)
        self.as_used = {self._radical: self._radical_used} if self._radical else {}
        rows = max(len(self._agents), len(self.pathways), len(self._reactions.slopes))
        rows = max(rows, 3 + 2 * len(self._own_peroxy))
        self._scratch = OxidationScratch(*(setup.scratch(rows) for _ in OxidationScratch._fields))
        self.accounts["reacted"] = aligned_zeros((len(self.pathways), setup.columns))
        self.breakdowns = {
            "reacted": Breakdown(
                "mass of the parent that took the pathway",
                "pathway",
                "parent+agent, or parent+agent+fate",
                ["+".join(filter(None, way[:3])) for way in self.pathways],
            )
        }
        if self._peroxy:
            self.diagnostics = {"beta": Diagnostic("1", "share of RO2 that reacts with NO")}

    def prepare(self, weather: Fields) -> tuple[Oxidants, Fates]:
        temperature, setup = weather["T"], self.setup
        agents, cycles = aligned_zeros((len(self._agents), *temperature.shape), setup.dtype), []
        for values, agent in zip(agents, self._agents):
            values[:], cycle = agent_of(agent).factors(weather)
            cycles.append(cycle)
            if agent == "uptake":
                values *= np.sqrt(temperature)
        lifetime = weather[str(agent_of(self._radical).lifetime)] if self._radical else 0.0
        own_fates = [peroxy.prepare(settings, weather, setup)[:2] for settings in self._own_peroxy]
        oxidants = Oxidants(
            setup.cast(1 / temperature - 1 / RATE_REFERENCE_K),
            agents,
            setup.cast(np.stack(np.broadcast_arrays(*cycles), axis=1)),
            setup.cast(lifetime * molecules(TRACER_UNIT * weather["density"], 1.0)),
            setup.cast(own_fates).reshape(-1, 2, *temperature.shape),
        )
        return oxidants, peroxy.prepare(self._peroxy, weather, setup)

    def on_tile(self, state: State, prepared: tuple[Oxidants, Fates]) -> list[Call]:
        results = self.accounts["reacted"], self._radical_used
        return [_oxidise(self.setup.tiles, *prepared, self._reactions, self._scratch, *results)]

    def diagnose(self, name: str, prepared: tuple[Oxidants, Fates], steps: range) -> Array:
        return peroxy.mean_branching_ratio(prepared[1], steps, self.setup)

    def terms(self) -> dict[str, Array]:
        mechanism, reacted = self.setup.mechanism, self.accounts["reacted"]
        yields = np.array([mechanism.vector(pathway.yields) for pathway in self.pathways]).T
        parents = indices(mechanism.index[pathway.parent] for pathway in self.pathways)
        return {
            "production": weighted_sums(TRACER_UNIT * yields, reacted),
            "chemical_loss": self.by_species(reacted, parents),
        }

    def broken_down(self) -> dict[str, Array]:
        return {"reacted": TRACER_UNIT * self.accounts["reacted"].sum(axis=1)}


@inlined
def _of_thread(w: OxidationScratch, thread: int) -> OxidationScratch:
    return OxidationScratch(
        w[0][thread], w[1][thread], w[2][thread], w[3][thread], w[4][thread], w[5][thread],
        w[6][thread], w[7][thread],
    )  # fmt: skip


@task_kernel
def _oxidise(
    task: Task,
    tiles: Tiles,
    oxidants: Oxidants,
    fates: Fates,
    r: ReactionArrays,
    scratch: OxidationScratch,
    reacted: Array,
    radical: Array,
) -> None:
    q, air, first = tile_of(task, tiles)
    work = _of_thread(scratch, task.thread)
    now, ro2_now = task.step % len(oxidants.cycles), task.step % len(fates.no_cycle)
    no_cycle = cells(fates.no_cycle, ro2_now, first)
    ho2_cycle = cells(fates.ho2_cycle, ro2_now, first)
    set_row(work.fate_share, 0, splat(q, 1.0))
    for n in range(len(reacted)):
        set_row(work.in_columns, n, splat(q, 0.0))
    for level in range(len(air)):
        tile, mass = q[level], row(air, level)
        cooling = cells(oxidants.cooling, level, first)
        beta = branching_ratio(
            cells(fates.with_no, level, first) * no_cycle,
            cells(fates.with_ho2, level, first) * ho2_cycle,
        )
        set_row(work.fate_share, 1, beta)
        set_row(work.fate_share, 2, 1.0 - beta)
        for n in range(len(oxidants.own_fates)):
            beta = branching_ratio(
                cells(oxidants.own_fates[n, 0], level, first) * no_cycle,
                cells(oxidants.own_fates[n, 1], level, first) * ho2_cycle,
            )
            set_row(work.fate_share, 3 + 2 * n, beta)
            set_row(work.fate_share, 4 + 2 * n, 1.0 - beta)
        for n in range(len(r.slopes)):
            set_row(work.arrhenius, n, exp(r.slopes[n] * cooling))
        for n in range(len(oxidants.agents)):
            mean = cells(oxidants.agents[n], level, first)
            set_row(work.agent, n, mean * cells(oxidants.cycles[now], n, first))
        if r.radical < 0:
            _add_up_rates(r, work)
        else:
            depletion = cells(oxidants.depletion, level, first)
            store(radical, (level, first), _add_up_rates_with_radical(r, tile, work, depletion))
        for n in range(len(r.parent_species)):
            parent, rate = row(tile, r.parent_species[n]), row(work.parent_rate, n)
            share = lost_share(rate)
            set_row(tile, r.parent_species[n], parent - parent * share)
            set_row(work.lost_per_rate, n, parent * (share / rate))
        for n in range(len(r.pathway_loss)):
            amount = row(work.lost_per_rate, r.pathway_parent[n])
            amount *= row(work.loss_rate, r.pathway_loss[n])
            amount *= row(work.fate_share, r.pathway_fate[n])
            set_row(work.reacted, n, amount)
            add_to_row(work.in_columns, n, amount * mass)
        # Products join afterwards, so that the order of the reactions does not matter.
        for product in range(len(r.product_species)):
            formed = splat(q, 0.0)
            for n in range(r.first_yield[product], r.first_yield[product + 1]):
                formed += r.yield_by_mass[n] * row(work.reacted, r.yield_pathway[n])
            add_to_row(tile, r.product_species[product], formed)
    for n in range(len(reacted)):
        book(reacted, n, first, row(work.in_columns, n))


@inlined
def _add_up_rates_with_radical(
    r: ReactionArrays, tile: Array, work: OxidationScratch, depletion: Vec
) -> Vec:
    """Compute the rates as `_add_up_rates` does, and add the losses to the depleted radical.

    The radical's losses are first found per unit of it, since its amount depends on them.
    """
    undisturbed = row(work.agent, r.radical)
    set_row(work.agent, r.radical, splat(tile, 1.0))
    _add_up_rates(r, work)
    left = depleted(undisturbed, depletion, r, tile, work.loss_rate, work.parent_rate)
    for n in range(len(r.sink_loss)):
        rate = left * row(work.loss_rate, r.sink_loss[n])
        set_row(work.loss_rate, r.sink_loss[n], rate)
        add_to_row(work.parent_rate, r.sink_parent[n], rate)
    return left


@inlined
def _add_up_rates(r: ReactionArrays, work: OxidationScratch) -> None:
    """Compute k [X] Δt for each loss and its sum for each parent, leaving out the radical's.

    The terms of a loss, and those of a parent, follow one another.
    """
    of_loss = of_parent = splat(work.agent, 0.0)
    last_loss = last_parent = np.int64(-1)
    for n in range(len(r.term_constant)):
        loss, parent = np.int64(r.term_loss[n]), np.int64(r.term_parent[n])
        rate = row(work.arrhenius, r.term_slope[n]) * row(work.agent, r.term_agent[n])
        rate *= r.term_constant[n]
        of_loss = rate + of_loss if loss == last_loss else rate
        if parent != last_parent:
            of_parent = splat(work.agent, TINY_RATE)
        if np.int64(r.term_agent[n]) != r.radical:
            of_parent += rate
        set_row(work.loss_rate, loss, of_loss)
        set_row(work.parent_rate, parent, of_parent)
        last_loss, last_parent = loss, parent
