"""From a valid document to a mechanism: every cross-reference is checked here."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gsoa.base.compounds import COMPOUNDS, single_compounds
from gsoa.base.constants import CARBON_G_PER_MOL, GAS_CONSTANT, GAS_CONSTANT_L_ATM, OXYGEN_G_PER_MOL
from gsoa.mechanisms.cross_references import CrossReferences
from gsoa.mechanisms.file_schema import (
    MEASURED_AEROSOL,
    Cited,
    Group,
    Species,
)
from gsoa.mechanisms.losses import LossReader
from gsoa.mechanisms.mechanism import Feed, Mechanism, Tracer, Volatility

MAX_SPECIES = 1000
STANDARD_GROUPS = {
    "OA": Group(description="organic aerosol"),
    "POA": Group(description="primary organic aerosol", part_of="OA"),
    "SOA": Group(description="secondary organic aerosol", part_of="OA"),
}
# Output variables share one namespace with species and groups.
RESERVED = (
    *("OC", "O_to_C", "modern_carbon_fraction", "beta", "air_density", "column_burden", "emission"),
    *("net_production", "wet_deposition", "dry_deposition", "component", "species", "group"),
    *("time", "lev", "lat", "lon", "area", "ap", "b", "ps", "bounds", "member"),
)
PRESCRIBED_ABSORBERS = ("SULFATE", "AEROSOL_WATER", *MEASURED_AEROSOL)
UG_WATER_PER_LITRE_PER_LITRE = 1e12  # µg m-3


class Resolver(CrossReferences):
    def mechanism(self, raw: dict[str, Any]) -> Mechanism:
        document = self.document
        self._check_citations()
        self.tracers = self._tracers()
        self._check_phases()
        self._check_aging()
        groups = STANDARD_GROUPS | document.groups
        members = self._members(groups)
        parts = [name for name, group in groups.items() if group.part_of == "SOA" and members[name]]
        if sorted(name for part in parts for name in members[part]) != sorted(members["SOA"]):
            parts = ["SOA"]
        organic = bool(members["OA"])
        reactions = LossReader(document, self.origin, self.tracers)
        kept = [name for name in groups if members[name] or (organic and name in STANDARD_GROUPS)]
        return Mechanism(
            name=document.name,
            description=document.description,
            tracers=self.tracers,
            groups={name: tuple(members[name]) for name in kept},
            group_descriptions={name: groups[name].description or name for name in kept},
            components=("POA", *parts) if organic else (),
            losses=tuple(reactions.losses()),
            feeds=tuple(self._feeds()),
            phases=document.phases,
            peroxy=document.peroxy,
            aging=document.aging,
            document=raw,
            supplied_fields=reactions.supplied_fields,
        )

    def _check_citations(self) -> None:
        def cited(node: Any, place: str) -> Iterator[tuple[str, str]]:
            if isinstance(node, Cited):
                yield from ((key, f"{place}.source") for key in node.source)
            if isinstance(node, dict) or hasattr(node, "model_fields_set"):
                for key, item in dict(node).items():
                    yield from cited(item, f"{place}.{key}".lstrip("."))

        for key, place in cited(self.document, ""):
            self._require(key, self.document.references, "reference", place)

    def _tracers(self) -> dict[str, Tracer]:
        tracers: dict[str, Tracer] = {}
        for name, species in self.document.species.items():
            for tracer in self._halves(name, species):
                if tracer.name in (*tracers, *RESERVED, *STANDARD_GROUPS):
                    self._refuse(f"species.{name}", f"{tracer.name} is taken. Choose another name.")
                tracers[tracer.name] = tracer
        if not 0 < len(tracers) <= MAX_SPECIES:
            self._refuse("species", f"there are {len(tracers)}. Give from 1 to {MAX_SPECIES}.")
        # In this order, oxidation and partitioning can each skip whole vectors.
        ordered = sorted(tracers.values(), key=lambda t: (t.particle, t.volatility is not None))
        return {tracer.name: tracer for tracer in ordered}

    def _halves(self, name: str, species: Species) -> list[Tracer]:
        place, particle = f"species.{name}", species.phase == "particle"
        carbon = 1 / species.om_oc if species.om_oc else None
        oxygen = None
        if carbon and species.o_to_c is not None:
            oxygen = carbon * species.o_to_c * OXYGEN_G_PER_MOL / CARBON_G_PER_MOL
        phase = species.absorbing_phase if particle else None
        if phase is None and particle and len(self.document.phases) == 1 and carbon:
            phase = next(iter(self.document.phases))
        if phase is not None:
            self._require(phase, self.document.phases, "phase", f"{place}.absorbing_phase")
        elif particle and self.document.phases and (carbon or species.gas):
            self._refuse(place, "it names no absorbing_phase. Add one of those under [phases].")
        tracer = Tracer(
            name=name,
            particle=particle,
            g_per_mol=species.molar_mass,
            deposition=self._deposition(species.deposition, particle, place, "deposition"),
            description=species.description or "",
            carbon_share=0.0 if species.added_oxygen else carbon,
            oxygen_share=1.0 if species.added_oxygen else oxygen,
            absorbing_phase=phase,
            absorbs=species.absorbs and phase is not None,
            activity_class=species.activity_class,
            partner=species.gas,
            volatility=self._volatility(species, place),
        )
        if species.gas is None:
            return [tracer]
        if not particle or phase is None:
            self._refuse(place, 'a pair needs phase = "particle" and a table under [phases].')
        deposition = self._deposition(species.gas_deposition, False, place, "gas_deposition")
        changes: dict[str, Any] = {"particle": False, "absorbs": False, "deposition": deposition}
        return [tracer, replace(tracer, name=species.gas, partner=name, **changes)]

    def _deposition(self, name: str | None, particle: bool, place: str, key: str) -> Any:
        classes = self.document.deposition.particle if particle else self.document.deposition.gas
        kind = "particle" if particle else "gas"
        if name is None:
            self._refuse(
                place,
                f'no deposition is stated. Add {key} = "none", or the name of a table under '
                f"[deposition.{kind}].",
            )
        self._require(name, [*classes, "none"], f"{kind} deposition", f"{place}.{key}")
        return classes.get(name)

    def _volatility(self, species: Species, place: str) -> Volatility | None:
        ways = [species.cstar, species.partition_coefficient, species.effective_henry]
        if sum(way is not None for way in ways) != (species.gas is not None):
            self._refuse(
                place,
                "a semivolatile species needs `gas` and one of cstar, partition_coefficient and "
                "effective_henry; any other species has none of them.",
            )
        if species.gas is None:
            return None
        if species.reference_temperature is None or species.enthalpy is None:
            self._refuse(place, "it is semivolatile. Add its reference_temperature and enthalpy.")
        cstar = species.cstar or 0.0
        if species.partition_coefficient:
            cstar = 1 / species.partition_coefficient
        if species.effective_henry:
            solubility = (
                species.effective_henry * GAS_CONSTANT_L_ATM * species.reference_temperature
            )
            cstar = UG_WATER_PER_LITRE_PER_LITRE / solubility
        return Volatility(cstar, species.reference_temperature, species.enthalpy / GAS_CONSTANT)

    def _check_phases(self) -> None:
        for name, phase in self.document.phases.items():
            place = f"phases.{name}"
            for absorber in phase.prescribed:
                self._require(absorber, PRESCRIBED_ABSORBERS, "field", f"{place}.prescribed")
            if phase.irreversible and phase.sticking_interval is None:
                self._refuse(place, "it is irreversible. Add a sticking_interval.")
            if phase.activity != "wilson":
                continue
            for row, entries in phase.wilson.items():
                if set(entries) != set(phase.wilson) or entries[row] != 1:
                    remedy = "Give a value for every class, and 1 for the class itself."
                    self._refuse(f"{place}.wilson.{row}", remedy)
            for tracer in self.tracers.values():
                if tracer.particle and tracer.absorbing_phase == name:
                    where = f"species.{tracer.name}.activity_class"
                    self._require(str(tracer.activity_class), phase.wilson, "class", where)
            if phase.prescribed:
                where = f"{place}.prescribed_class"
                self._require(str(phase.prescribed_class), phase.wilson, "class", where)
                if phase.prescribed_molar_mass is None:
                    self._refuse(place, "mole fractions need a prescribed_molar_mass. Add one.")

    def _check_aging(self) -> None:
        if (aging := self.document.aging) is None:
            return
        for name in (*aging.into, *aging.into.values()):
            self._require(name, self.tracers, "species", "aging.into")
        if set(aging.into) & set(aging.into.values()):
            self._refuse("aging.into", "a species both ages and is aged into. Use one step.")
        needed = {"constant": ["lifetime"], "ozone": ["particle_radius", "monolayer"], "none": []}
        for key in needed[aging.law]:
            if getattr(aging, key) is None:
                self._refuse("aging", f"the law {aging.law!r} needs {key}. Add it.")

    def _members(self, groups: dict[str, Group]) -> dict[str, list[str]]:
        members: dict[str, list[str]] = {name: [] for name in groups}
        for name, group in self.document.groups.items():
            if name in (*self.tracers, *RESERVED, *STANDARD_GROUPS):
                self._refuse(f"groups.{name}", "the name is taken. Choose another.")
            if group.part_of:
                self._require(group.part_of, groups, "group", f"groups.{name}.part_of")
        for name, species in self.document.species.items():
            for first in species.groups:
                self._require(first, groups, "group", f"species.{name}.groups")
                current: str | None = first
                while current and name not in members[current]:
                    members[current].append(name)
                    current = groups[current].part_of
            tracer = self.tracers[name]
            organic = tracer.particle and tracer.carbon_share is not None
            if (name in members["POA"]) + (name in members["SOA"]) != organic:
                self._refuse(
                    f"species.{name}",
                    "a particle with om_oc, and nothing else, must belong to exactly one of POA "
                    "and SOA. Correct its groups or its om_oc.",
                )
        return members

    def _feeds(self) -> Iterator[Feed]:
        for name, rule in self.document.emissions.items():
            for species in rule.into:
                self._require(species, self.tracers, "species", f"emissions.{name}.into")
            into = {species: rule.factor * value for species, value in rule.into.items()}
            sources = tuple(rule.sources) if rule.sources is not None else None
            for compound in rule.compounds or [name]:
                self._require(compound, COMPOUNDS, "compound", f"emissions.{name}")
                yield from (Feed(single, sources, into) for single in single_compounds(compound))
