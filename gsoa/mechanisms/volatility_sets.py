"""Multi-generation volatility sets, written out as ordinary species and reactions."""

from typing import Any

from gsoa.base.constants import CARBON_G_PER_MOL, OXYGEN_G_PER_MOL
from gsoa.base.errors import InputError
from gsoa.base.settings import merged
from gsoa.mechanisms.file_schema import VolatilitySet
from gsoa.mechanisms.parameters import with_templates


def expanded(document: dict[str, Any], origin: str) -> dict[str, Any]:
    sets = document.get("volatility_sets", {})
    if not isinstance(sets, dict):  # the schema refuses it
        return document
    for name, table in sets.items():
        place = f"{origin}: volatility_sets.{name}"
        writer = _Writer(document, name, VolatilitySet.parse(table, place), place)
        # What the file says of a generated species or reaction wins.
        document = merged(writer.tables(), document)
    return document


class _Writer:
    def __init__(self, document: dict[str, Any], name: str, rule: VolatilitySet, place: str):
        self.name, self.rule, self.decades = name, rule, rule.log10_cstar
        if self.decades != list(range(self.decades[0], self.decades[0] + len(rule.shares))):
            raise InputError(f"{place}: give rising, successive decades and one share for each.")
        self.primary = with_templates(document, {"like": rule.primary}, place)
        self.secondary = with_templates(document, {"like": rule.secondary}, place)
        if not isinstance(self.primary.get("om_oc"), int | float):
            raise InputError(f"{place}: the template {rule.primary!r} has no om_oc. Add one.")
        self.species: dict[str, Any] = {}
        self.reactions: dict[str, Any] = {}
        self.groups: dict[str, Any] = {}

    def tables(self) -> dict[str, Any]:
        for decade in self.decades:
            self._pair(f"P{self._bin(decade)}", decade, like=self.rule.primary)
        if self.rule.generations:
            self._track_generations(self.rule.generations)
        else:
            self._lump_by_volatility()
        into = {self._gas(f"P{self._bin(d)}"): s for d, s in zip(self.decades, self._shares())}
        return {
            "species": self.species,
            "reactions": self.reactions,
            "groups": self.groups,
            "emissions": {self.name: {"compounds": self.rule.compound, "into": into}},
        }

    def _shares(self) -> list[float]:
        """The inventory's POA fills the bins from the lowest up; all beyond it is IVOC."""
        svoc: list[float] = []
        for share in self.rule.shares:
            svoc.append(min(share, max(1 - sum(svoc), 0.0)))
        ivoc = sum(self.rule.shares) - sum(svoc)
        if self.rule.ivoc_ratio is None or ivoc <= 0:
            return self.rule.shares
        scale = self.rule.ivoc_ratio / ivoc
        return [low + scale * (share - low) for low, share in zip(svoc, self.rule.shares)]

    def _bin(self, decade: int) -> int:
        return decade - self.decades[0] + 1

    def _gas(self, label: str) -> str:
        return f"{self.name}_{label}_gas"

    def _pair(self, label: str, decade: int, **keys: Any) -> None:
        enthalpy = self.rule.enthalpy_at_unit_cstar - decade * self.rule.enthalpy_per_decade
        self.species[f"{self.name}_{label}"] = {
            "gas": self._gas(label),
            "cstar": f"1e{decade} ug/m3",
            "enthalpy": f"{enthalpy!r} J/mol",
            **keys,
        }

    def _react(self, label: str, products: dict[str, float]) -> None:
        self.reactions[self._gas(label)] = {
            "rates": {"OH": f"{self.rule.k_OH!r} cm3/molec/s"},
            "yields": {"OH": {self._gas(product): value for product, value in products.items()}},
        }

    def _composition(self, generation: int) -> dict[str, float]:
        """Work out a generation's composition. All the mass that oxidation adds is oxygen."""
        fresh = self.primary["om_oc"]
        om_oc = fresh * (1 + self.rule.mass_gain) ** generation
        added = (om_oc - fresh) * CARBON_G_PER_MOL / OXYGEN_G_PER_MOL
        return {"om_oc": om_oc, "o_to_c": self.primary.get("o_to_c", 0.0) + added}

    def _track_generations(self, generations: int) -> None:
        """Write one pair for each initial bin and generation (Dzepina et al. 2009, Table 2)."""
        inherited = self.secondary.get("groups", [])
        inherited = inherited if isinstance(inherited, list) else [inherited]
        for decade in self.decades:
            number = self._bin(decade)
            parent = f"P{number}"
            for generation in range(1, generations + 1):
                label = f"S{number}_{generation}"
                groups = {
                    f"SOA_bin{number}": f"SOA from the primary bin of C* 1e{decade} ug/m3",
                    f"SOA_generation{generation}": f"SOA of oxidation generation {generation}",
                }
                self.groups |= {group: {"description": text} for group, text in groups.items()}
                self._pair(
                    label,
                    decade - generation * self.rule.decades_per_step,
                    like=self.rule.secondary,
                    groups=[*inherited, *groups],
                    **self._composition(generation),
                )
                self._react(parent, {label: 1 + self.rule.mass_gain})
                parent = label

    def _lump_by_volatility(self) -> None:
        """Write two pairs a bin, which give O:C: the emitted mass (S) and its added oxygen (O)."""
        gain, step, like = self.rule.mass_gain, self.rule.decades_per_step, self.rule.secondary
        highest = max(self.decades[-1] - step, self.decades[0])
        for decade in self.decades:
            here, below = self._bin(decade), max(self._bin(decade - step), 1)
            if decade <= highest:
                self._pair(f"S{here}", decade, like=like, **self._composition(0))
                self._pair(f"O{here}", decade, like=like, added_oxygen=True)
            if here == 1:
                continue
            self._react(f"P{here}", {f"S{below}": 1.0, f"O{below}": gain})
            if decade <= highest:
                self._react(f"S{here}", {f"S{below}": 1.0, f"O{below}": gain})
                self._react(f"O{here}", {f"O{below}": 1 + gain})
