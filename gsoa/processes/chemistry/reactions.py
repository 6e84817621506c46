"""A mechanism's reactions as flat arrays."""

from typing import NamedTuple

from gsoa.base.arrays import Array
from gsoa.mechanisms.file_schema import Peroxy
from gsoa.mechanisms.mechanism import Loss
from gsoa.processes.chemistry.agents import agent_of
from gsoa.processes.process import Setup, places, starts

FATES = (None, "NO", "HO2")


class Pathway(NamedTuple):
    parent: str
    agent: str
    fate: str | None
    yields: dict[str, float]


class ReactionArrays(NamedTuple):
    """The mechanism as flat lists.

    A loss is a parent's reaction with one agent. Its rate constant is a sum of Arrhenius terms, and
    it has one pathway, or one for each fate of RO2. Each pathway has products.
    """

    parent_species: Array
    slopes: Array  # the distinct values of B, in K
    term_constant: Array  # at 298 K, and times the step
    term_slope: Array
    term_agent: Array
    term_loss: Array
    term_parent: Array
    pathway_parent: Array
    pathway_loss: Array
    pathway_fate: Array  # its row of `fate_share`
    product_species: Array
    first_yield: Array  # of each product
    yield_pathway: Array
    yield_by_mass: Array
    # The one agent that its reactions use up, or -1, and the losses to it.
    radical: int
    sink_loss: Array
    sink_parent: Array
    sink_weight: Array  # the molecules of it that one reaction keeps, over g mol-1 and the step


def _sink_weight(loss: Loss, setup: Setup) -> float:
    """A tag uses none of the radical, since it is a part of a species that does."""
    parent = setup.mechanism.tracers[loss.parent]
    return 0.0 if parent.copy_of else (1 - loss.recycled) / (parent.g_per_mol * setup.step_s)


def flat_reactions(setup: Setup) -> tuple[ReactionArrays, list[Pathway], list[str], list[Peroxy]]:
    """The arrays, with the pathways, the agents and the RO2 with rates of their own, in order."""
    mechanism, index = setup.mechanism, setup.mechanism.index
    parents = list(dict.fromkeys(loss.parent for loss in mechanism.losses))
    losses = [loss for name in parents for loss in mechanism.losses if loss.parent == name]
    terms = [term for loss in losses for term in loss.terms]
    slopes = list(dict.fromkeys(slope for _, slope in terms))
    agents = list(dict.fromkeys(loss.agent for loss in losses))
    pathways = [
        Pathway(loss.parent, loss.agent, fate, {n: y for n, y in yields.items() if y})
        for loss in losses
        for fate, yields in loss.yields.items()
    ]
    owners = [(n, loss) for n, loss in enumerate(losses) for _ in loss.terms]
    branching = [(n, loss) for n, loss in enumerate(losses) for _ in loss.yields]
    products: dict[str, dict[int, float]] = {}
    for n, way in enumerate(pathways):
        for name, mass_yield in way.yields.items():
            products.setdefault(name, {})[n] = mass_yield
    radical = next((name for name in agents if agent_of(name).lifetime), None)
    sinks = {n: loss for n, loss in enumerate(losses) if loss.agent == radical}
    own_peroxy: list[Peroxy] = []
    for loss in losses:
        if loss.peroxy and loss.peroxy not in own_peroxy:
            own_peroxy.append(loss.peroxy)
    kinds = [None, *own_peroxy]
    fates = [2 * kinds.index(x.peroxy) + FATES.index(f) for x in losses for f in x.yields]
    arrays = ReactionArrays(
        parent_species=places(index[name] for name in parents),
        slopes=setup.cast(slopes),
        term_constant=setup.cast([constant * setup.step_s for constant, _ in terms]),
        term_slope=places(slopes.index(slope) for _, slope in terms),
        term_agent=places(agents.index(loss.agent) for _, loss in owners),
        term_loss=places(n for n, _ in owners),
        term_parent=places(parents.index(loss.parent) for _, loss in owners),
        pathway_parent=places(parents.index(way.parent) for way in pathways),
        pathway_loss=places(n for n, _ in branching),
        pathway_fate=places(fates),
        product_species=places(index[name] for name in products),
        first_yield=starts(products.values()),
        yield_pathway=places(n for yields in products.values() for n in yields),
        yield_by_mass=setup.cast([y for yields in products.values() for y in yields.values()]),
        radical=agents.index(radical) if radical else -1,
        sink_loss=places(sinks),
        sink_parent=places(parents.index(loss.parent) for loss in sinks.values()),
        sink_weight=setup.cast([_sink_weight(loss, setup) for loss in sinks.values()]),
    )
    return arrays, pathways, agents, own_peroxy
