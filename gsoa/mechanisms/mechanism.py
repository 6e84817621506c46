"""A mechanism with every name resolved: what the engine and the diagnostics work from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gsoa.base.arrays import Array
from gsoa.base.compounds import CARBON_MASS, single_compounds
from gsoa.base.errors import InputError, suggest
from gsoa.mechanisms.file_schema import (
    FATES,
    RATE_REFERENCE_K,
    AgingRule,
    GasDeposition,
    ParticleDeposition,
    Peroxy,
    Phase,
)

# A field in a reaction: a gas in molecules cm-3, or a first-order rate in s-1.
FieldRole = Literal["partner", "rate"]


class Volatility(NamedTuple):
    cstar: float  # µg m-3, at the reference temperature
    reference_k: float
    enthalpy_k: float  # the enthalpy of vaporisation over the gas constant

    def at(self, temperature: ArrayLike) -> Array:
        """The C* at a temperature in µg m-3, by Clausius and Clapeyron."""
        inverse = 1 / np.asarray(temperature, dtype=float)
        exponent = self.enthalpy_k * (1 / self.reference_k - inverse)
        return self.cstar * self.reference_k * inverse * np.exp(exponent)


@dataclass(frozen=True)
class Tracer:
    name: str
    particle: bool
    g_per_mol: float
    deposition: GasDeposition | ParticleDeposition | None
    description: str = ""
    carbon_share: float | None = None  # of its mass; None unless it is organic
    oxygen_share: float | None = None
    absorbing_phase: str | None = None
    absorbs: bool = False
    activity_class: str | None = None
    partner: str | None = None  # the other half of a gas-particle pair
    volatility: Volatility | None = None
    copy_of: str | None = None  # for a tag, the species that it is a part of
    tag: str | None = None


@dataclass(frozen=True)
class Loss:
    """A species' loss to one agent: an oxidant, "decay", "uptake", "photolysis" or a field."""

    parent: str
    agent: str
    terms: tuple[tuple[float, float], ...]  # (k at 298 K, B), to be summed
    yields: dict[str | None, dict[str, float]]  # by the fate of RO2, or under None
    peroxy: Peroxy | None = None  # the rates of its RO2, if they are not the mechanism's
    recycled: float = 0.0  # the share of the agent that the reaction gives back

    def rate_constant(self, temperature: ArrayLike) -> Array:
        """The rate constant at a temperature, per second and per amount of the agent."""
        kelvin = np.asarray(temperature, dtype=float)
        total = sum(
            k * np.exp(slope * (1 / kelvin - 1 / RATE_REFERENCE_K)) for k, slope in self.terms
        )
        return total * (np.sqrt(kelvin) if self.agent == "uptake" else np.ones_like(kelvin))


class Feed(NamedTuple):
    """Mass of each species per mass of a single compound, from some or all sources."""

    compound: str
    sources: tuple[str, ...] | None
    into: dict[str, float]


@dataclass(frozen=True, repr=False)
class Mechanism:
    """A scheme, as `load_mechanism` returns it.

    Attributes
    ----------
    name, description : str
        As its file gives them.
    species : list of str
        The names of its gases and particles.
    groups : dict
        The species in each group, such as `OA`, `POA` and `SOA`.
    """

    name: str
    description: str
    tracers: dict[str, Tracer]
    groups: dict[str, tuple[str, ...]]
    group_descriptions: dict[str, str]
    components: tuple[str, ...]  # groups that add up to OA without overlap
    losses: tuple[Loss, ...]
    feeds: tuple[Feed, ...]
    phases: dict[str, Phase]
    peroxy: Peroxy | None
    aging: AgingRule | None
    document: dict[str, Any]  # the file with its includes, before any parameter
    tags: dict[str, str | None] = field(default_factory=dict)  # source: "modern" or "fossil"
    supplied_fields: dict[str, FieldRole] = field(default_factory=dict)  # that reactions name

    def __repr__(self) -> str:
        return f"<Mechanism {self.name!r}: {len(self.tracers)} species. {self.description}>"

    @property
    def species(self) -> list[str]:
        return list(self.tracers)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.tracers)}

    @cached_property
    def is_particle(self) -> Array:
        return np.array([tracer.particle for tracer in self.tracers.values()])

    @property
    def is_tagged(self) -> bool:
        return any(tracer.copy_of for tracer in self.tracers.values())

    def vector(self, values: dict[str, float]) -> Array:
        return np.array([values.get(name, 0.0) for name in self.tracers])

    def gains(self, compound: str, source: str) -> Array:
        """The mass that each species gains per mass of an inventory."""
        shares = single_compounds(compound)
        result = np.zeros(len(self.tracers))
        for feed in self.feeds:
            if feed.compound in shares and (feed.sources is None or source in feed.sources):
                for name, value in feed.into.items():
                    carbon = self.tracers[name].carbon_share if compound in CARBON_MASS else None
                    result[self.index[name]] += shares[feed.compound] * value / (carbon or 1.0)
        return result

    def aerosol_yield(
        self,
        parent: str,
        pathway: str,
        loading: ArrayLike = 10.0,
        temperature: ArrayLike = 298.0,
        *,
        oxidant: str | None = None,
    ) -> Any:
        """The mass of aerosol per mass of `parent` reacted, in an ideal solution.

        Parameters
        ----------
        parent : str
            The species that reacts.
        pathway : str
            The fate of RO2 (`"NO"`, `"HO2"`), the oxidant (`"OH"`, `"O3"`, `"NO3"`), or any
            other key under the parent's `yields`, such as `"uptake"`.
        loading : float or array
            The absorbing mass, in µg m⁻³.
        temperature : float or array
            In K.
        oxidant : str, optional
            `"OH"` or `"O3"`, where the yield depends on both the oxidant and the fate of RO2.

        Returns
        -------
        float or array
            The mass yield of the first generation of products, as a fraction.
        """
        mass = np.asarray(loading, dtype=float)
        if not (np.all(mass >= 0) and np.all(np.asarray(temperature) > 100)):
            raise InputError("Give a loading of 0 µg m-3 or more, and the temperature in kelvin.")
        total = np.zeros(np.broadcast_shapes(mass.shape, np.shape(temperature)))
        for name, value in self._yields(parent, pathway, oxidant).items():
            product = self.tracers[name]
            if product.volatility:
                total += value * mass / (mass + product.volatility.at(temperature))
            elif product.particle:
                total += value
        return total if total.ndim else float(total)

    def _yields(self, parent: str, pathway: str, oxidant: str | None) -> dict[str, float]:
        losses = {loss.agent: loss for loss in self.losses if loss.parent == parent}
        if not losses:
            remedy = suggest(parent, dict.fromkeys(loss.parent for loss in self.losses))
            raise InputError(f"{parent!r} does not react in {self.name}. {remedy}")
        fate = pathway if pathway in FATES and pathway not in losses else None
        agent = oxidant if fate else pathway
        if agent is not None and (agent not in losses or oxidant not in (None, agent)):
            remedy = suggest(agent, [*losses, *FATES])
            raise InputError(f"{parent} has no such pathway in {self.name}. {remedy}")
        if agent is None:
            candidates = [loss for loss in losses.values() if fate in loss.yields]
            candidates = candidates or [losses[name] for name in ("OH", "O3") if name in losses]
        else:
            candidates = [losses[agent]]
        if fate is None and None not in candidates[0].yields:
            raise InputError(
                f"The yield of {parent} + {agent} depends on the fate of RO2. "
                f'Use the pathway "NO" or "HO2" with oxidant="{agent}".'
            )
        options = [loss.yields.get(fate, loss.yields.get(None, {})) for loss in candidates]
        if not options or any(option != options[0] for option in options):
            choices = " or ".join(f'"{name}"' for name in losses)
            raise InputError(
                f"The yield of {parent} depends on the oxidant. Add oxidant={choices}."
            )
        return options[0]
