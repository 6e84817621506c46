"""From the tables under [reactions] to losses, each with its rate and its products."""

import math
from collections.abc import Iterator
from typing import Any

from gsoa.base.constants import GAS_CONSTANT
from gsoa.base.errors import suggest
from gsoa.mechanisms.cross_references import CrossReferences
from gsoa.mechanisms.file_schema import (
    BRANCHING_OXIDANTS,
    FATES,
    OXIDANTS,
    Document,
    Pathways,
    Peroxy,
    Reaction,
)
from gsoa.mechanisms.mechanism import FieldRole, Loss, Tracer


class LossReader(CrossReferences):
    def __init__(self, document: Document, origin: str, tracers: dict[str, Tracer]) -> None:
        super().__init__(document, origin)
        self.tracers = tracers
        self.supplied_fields: dict[str, FieldRole] = {}  # filled by `losses`

    def losses(self) -> Iterator[Loss]:
        if tally := self.document.volatile_products:
            for name in (tally.species, *tally.parents):
                self._require(name, self.tracers, "species", "volatile_products")
        for parent, reaction in self.document.reactions.items():
            place = f"reactions.{parent}"
            self._require(parent, self.tracers, "species", place)
            given = {key: value for key, value in reaction.yields if value is not None}
            for pathway, products in given.items():
                for product in products:
                    self._require(product, self.tracers, "species", f"{place}.yields.{pathway}")
            used: set[str] = set()
            for agent, terms in self._rate_terms(parent, reaction).items():
                pathways = self._pathways(agent, given, place)
                used |= set(pathways.values())
                yields = {
                    fate: self._products(parent, given.get(p)) for fate, p in pathways.items()
                }
                if reaction.enabled:
                    peroxy = None if None in yields else self._own_peroxy(reaction)
                    recycled = reaction.recycled_NO3 if agent == "NO3" else 0.0
                    yield Loss(parent, agent, terms, yields, peroxy, recycled)
            for pathway in set(given) - used:
                remedy = "Add the rate."
                if pathway not in Pathways.model_fields:
                    remedy = suggest(pathway, [*Pathways.model_fields, *self.supplied_fields])
                self._refuse(f"{place}.yields.{pathway}", f"no rate leads there. {remedy}")
            if reaction.recycled_NO3 and not reaction.rates.NO3:
                self._refuse(f"{place}.recycled_NO3", "it has no rate with NO3. Add rates.NO3.")
            if reaction.peroxy and reaction.peroxy.beta is not None:
                self._refuse(f"{place}.peroxy", "beta holds for all parents. Move it to [peroxy].")
            if reaction.peroxy and not any(key.endswith(FATES) for key in used):
                self._refuse(f"{place}.peroxy", "no yield depends on the fate of RO2. Remove it.")

    def _own_peroxy(self, reaction: Reaction) -> Peroxy | None:
        """Find the settings of a parent's own RO2, if it has any.

        A share fixed under [peroxy] holds for every parent.
        """
        shared = self.document.peroxy
        return reaction.peroxy if shared and shared.beta is None else None

    def _rate_terms(self, parent: str, reaction: Reaction) -> dict[str, Any]:
        rates = reaction.rates
        terms: dict[str, Any] = {
            oxidant: tuple((term.at_reference, term.B) for term in getattr(rates, oxidant))
            for oxidant in OXIDANTS
            if getattr(rates, oxidant)
        }
        if rates.lifetime and rates.half_life:
            self._refuse(f"reactions.{parent}.rates", "give a lifetime or a half_life, not both.")
        if rates.lifetime:
            terms["decay"] = ((1 / rates.lifetime, 0.0),)
        if rates.half_life:
            terms["decay"] = ((math.log(2) / rates.half_life, 0.0),)
        if rates.uptake_coefficient is not None:
            # gamma c / 4, where the mean speed c still lacks its factor sqrt(T).
            speed = math.sqrt(8e3 * GAS_CONSTANT / (math.pi * self.tracers[parent].g_per_mol))
            terms["uptake"] = ((rates.uptake_coefficient * speed / 4, 0.0),)
        if rates.photolysis is not None:
            terms["photolysis"] = ((rates.photolysis, 0.0),)
        return terms | dict(self._terms_of_fields(parent, reaction))

    def _terms_of_fields(self, parent: str, reaction: Reaction) -> Iterator[tuple[str, Any]]:
        for name, rate in (reaction.rates.model_extra or {}).items():
            place = f"reactions.{parent}.rates.{name}"
            if name in self.tracers:
                self._refuse(place, f"{name} is a species. The partner must be an input field.")
            if name in FATES and any(getattr(reaction.rates, n) for n in BRANCHING_OXIDANTS):
                remedy = "Give the rates of RO2 under [peroxy], or make RO2 a species."
                self._refuse(place, f"beside OH or O3, {name} names a fate of RO2. {remedy}")
            role: FieldRole = "partner" if isinstance(rate, list) else "rate"
            if reaction.enabled and self.supplied_fields.setdefault(name, role) != role:
                remedy = "Give all its rates in cm3/molec/s, or all as plain numbers."
                self._refuse(place, f"{name} is both a partner and a first-order rate. {remedy}")
            if role == "partner":
                yield name, tuple((term.at_reference, term.B) for term in rate)
            else:
                yield name, ((rate, 0.0),)

    def _pathways(self, agent: str, given: dict[str, Any], place: str) -> dict[str | None, str]:
        """The key under `yields` for each fate of RO2. The most specific key wins."""
        if agent not in BRANCHING_OXIDANTS:
            return {None: agent}
        specific = [f"{agent}_{fate}" for fate in FATES]
        if not any(key in given for key in specific) and (
            agent in given or not any(fate in given for fate in FATES)
        ):
            return {None: agent}
        pathways: dict[str | None, str] = {
            fate: key if key in given else fate for fate, key in zip(FATES, specific)
        }
        if lacking := set(pathways.values()) - set(given):
            remedy = f"Add {min(lacking)}, if only as {{}}."
            self._refuse(f"{place}.yields", f"RO2 has two fates. {remedy}")
        if self.document.peroxy is None:
            self._refuse(place, "yields by the fate of RO2 need a [peroxy] table. Add one.")
        return pathways

    def _products(self, parent: str, given: dict[str, float] | None) -> dict[str, float]:
        products, tally = dict(given or {}), self.document.volatile_products
        if tally and parent in tally.parents:
            rest = 1 + tally.oxygen_gain - tally.carbon_loss - sum(products.values())
            products[tally.species] = max(rest, 0.0)
        return products
