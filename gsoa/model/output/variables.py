"""The variables that a run can write, and how each follows from the species."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gsoa.base.arrays import Array, weighted_sums
from gsoa.base.constants import CARBON_G_PER_MOL, OXYGEN_G_PER_MOL
from gsoa.base.errors import InputError, suggest
from gsoa.case.schema import Output
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.model.output.extras import described, extra_kinds
from gsoa.model.output.optics import OPTICS
from gsoa.processes.process import Process

MAPS = {
    "column_burden": ("kg m-2", "mass in the column"),
    "emission": ("kg m-2 s-1", "emission"),
    "net_production": ("kg m-2 s-1", "reactions, condensation and aging, less their losses"),
    "wet_deposition": ("kg m-2 s-1", "wet deposition"),
    "dry_deposition": ("kg m-2 s-1", "dry deposition"),
}
STANDARD_NAMES = {
    name: f"mass_concentration_of_{kind}particulate_organic_matter_dry_aerosol_particles_in_air"
    for name, kind in (("OA", ""), ("POA", "primary_"), ("SOA", "secondary_"))
}
INVENTORIES = "inventory_emission"
FREQUENT = ("OA", "OC", "POA", "SOA")


class Composition:
    """Concentrations that are weighted sums of the species, and ratios of two such sums."""

    def __init__(self, mechanism: Mechanism) -> None:
        tracers, groups = mechanism.tracers, mechanism.groups
        self.sums: dict[str, Array] = {}
        self.ratios: dict[str, tuple[Array, Array]] = {}
        self.attrs: dict[str, dict[str, str | float]] = {}
        for name, members in groups.items():
            self.sums[name] = mechanism.vector(dict.fromkeys(members, 1.0))
            self._describe(
                name, "ug m-3", mechanism.group_descriptions[name], members=" ".join(members)
            )
            if name in STANDARD_NAMES:
                self.attrs[name]["standard_name"] = STANDARD_NAMES[name]
        if "OA" in groups:
            self._add_organic(mechanism)
        for name, tracer in tracers.items():
            self.sums[name] = mechanism.vector({name: 1.0})
            title = f"{tracer.description or name}, {'particle' if tracer.particle else 'gas'}"
            self._describe(name, "ug m-3", title, molar_mass=tracer.g_per_mol)
            if tracer.carbon_share:
                self.attrs[name]["om_oc"] = 1 / tracer.carbon_share

    def _describe(self, name: str, units: str, title: str, **attrs: str | float) -> None:
        self.attrs[name] = {"long_name": title, "units": units, **attrs}

    def _add_organic(self, mechanism: Mechanism) -> None:
        tracers = mechanism.tracers
        carbon = np.array([tracer.carbon_share or 0.0 for tracer in tracers.values()])
        self.sums["OC"] = carbon * self.sums["OA"]
        members = self.attrs["OA"]["members"]
        self._describe("OC", "ug m-3", "organic aerosol, as carbon", members=members)
        if all(tracers[name].oxygen_share is not None for name in mechanism.groups["OA"]):
            oxygen = np.array([tracer.oxygen_share or 0.0 for tracer in tracers.values()])
            atoms = oxygen * self.sums["OA"] * (CARBON_G_PER_MOL / OXYGEN_G_PER_MOL)
            self.ratios["O_to_C"] = atoms, self.sums["OC"]
            self._describe("O_to_C", "1", "atomic O:C of the organic aerosol")
        if mechanism.tags and all(mechanism.tags.values()):
            modern = [
                self.sums[f"OA_{tag}"] for tag, age in mechanism.tags.items() if age == "modern"
            ]
            self.ratios["modern_carbon_fraction"] = carbon * sum(modern), self.sums["OC"]
            self._describe("modern_carbon_fraction", "1", "share of modern carbon in OC")

    def value(self, name: str, species: Array) -> Array:
        """Compute a variable from concentrations that have the species on their first axis.

        A ratio is NaN where there is no aerosol.
        """
        if name in self.sums:
            return weighted_sums(self.sums[name][None], species)[0]
        above, below = weighted_sums(np.array(self.ratios[name]), species)
        return np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0)


class Outputs:
    """The case's choice among the variables."""

    def __init__(
        self, settings: Output, mechanism: Mechanism, processes: Sequence[Process]
    ) -> None:
        self.composition, self.frequency = Composition(mechanism), settings.frequency
        tracers, made = mechanism.tracers, self.composition.attrs
        diagnostics = {n: d for process in processes for n, d in process.diagnostics.items()}
        kinds = extra_kinds(mechanism)
        optional = {name: described(kind) for name, kind in kinds.items()}
        optional |= OPTICS if "OA" in made else {}
        self.attrs: dict[str, dict[str, Any]] = {
            n: {"long_name": d.title, "units": d.units} for n, d in (optional | diagnostics).items()
        }
        for name, kind in kinds.items():
            if kind.measure == "gas" and kind.g_per_mol:
                self.attrs[name]["molar_mass"] = kind.g_per_mol
        self.attrs |= made
        self.emitter = next((p for p in processes if INVENTORIES in p.breakdowns), None)
        maps = [*MAPS, INVENTORIES] if self.emitter else list(MAPS)
        usual = [n for n in made if n not in tracers or not tracers[n].copy_of]
        frequent = list(FREQUENT if "OA" in made else tracers)
        extra = self._checked("output.extra", settings.extra or [], maps)
        if any(self.attrs.get(name, {}).get("molar_mass") for name in extra):
            extra.append("air_density")  # it turns a gas into a mixing ratio
        chosen = [*usual, *sorted(diagnostics), *MAPS] if self.frequency == "monthly" else frequent
        if settings.variables is not None:
            chosen = self._checked("output.variables", settings.variables, maps)
        chosen = list(dict.fromkeys([*chosen, *extra]))
        self.concentrations = [name for name in chosen if name in made]
        self.diagnostics = [name for name in chosen if name in self.attrs and name not in made]
        self.maps = [name for name in chosen if name in MAPS]
        labels = self.emitter.breakdowns[INVENTORIES].labels if self.emitter else []
        self.inventories = list(labels) if INVENTORIES in chosen else []
        self.components = [*mechanism.groups, *(n for n, t in tracers.items() if not t.copy_of)]
        # For each table of samples: the variables if it has times, and if it has none.
        self.sampled: dict[str, tuple[list[str], list[str]]] = {}
        beside = ["air_density", *(name for name in extra if name in self.attrs)]
        for key, table in (settings.samples or {}).items():
            named = self._checked(f"output.samples.{key}.variables", table.variables or [], [])
            dated, undated = (
                list(dict.fromkeys(named or [*n, *beside])) for n in (usual, frequent)
            )
            self.sampled[key] = dated, undated
        asked = dict.fromkeys([*chosen, *(n for names, _ in self.sampled.values() for n in names)])
        self.extras = [n for n in asked if n in optional and n not in made and n not in diagnostics]

    def _checked(self, key: str, names: list[str], maps: list[str]) -> list[str]:
        known = [*self.attrs, *maps]
        for name in names:
            if name not in known:
                raise InputError(f"{key}: this case has no {name!r}. {suggest(name, known)}")
        return list(names)

    def by_component(self, maps: Mapping[str, Array]) -> dict[str, Array]:
        """The chosen maps on (component, column), from maps on (species, column)."""
        weights = np.array([self.composition.sums[name] for name in self.components])
        return {name: weighted_sums(weights, maps[name]) for name in self.maps}

    def values_per_record(self, levels: int, columns: int) -> int:
        profiles = len(self.concentrations) + len(self.diagnostics)
        maps = len(self.maps) * len(self.components) + len(self.inventories)
        return columns * (1 + levels * profiles + maps)
