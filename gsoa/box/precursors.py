"""Precursors from a user's table, added to a mechanism's document."""

import re
from math import isnan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gsoa.base.errors import InputError
from gsoa.base.settings import merged
from gsoa.mechanisms.file_schema import OXIDANTS
from gsoa.mechanisms.parameters import with_templates
from gsoa.tables.headings import folded
from gsoa.tables.measurements import read_measurements
from gsoa.tables.table import Measurements

TEMPLATES = ("traditional_soa", "soa")  # the products are like the first that the mechanism has
# What is possible, by the start of a column's name.
LIMITS = {
    "molar_mass": ("g/mol", (10, 2000)),
    **{f"k{oxidant}": ("cm3/molec/s", (0, 1e-8)) for oxidant in OXIDANTS},
    "alpha": ("1", (0, 5)),
    "cstar": ("ug/m3", (0, 1e12)),
    "enthalpy": ("kJ/mol", (0, 300)),
    "reference_temperature": ("K", (200, 400)),
}
# Columns of remarks, which are ignored even if they hold figures.
REMARKS = (
    "note", "remark", "comment", "source", "reference", "citation", "doi", "description", "formula",
    "CAS", "CAS number", "SMILES",
)  # fmt: skip
COLUMNS = "Give name, molar_mass, kOH, kO3 or kNO3, and alpha1, cstar1, alpha2, cstar2 and so on."


class Precursor(NamedTuple):
    """A row of the table. Quantities are texts with their units, as in a mechanism file."""

    name: str
    molar_mass: str
    rates: dict[str, str]  # by oxidant
    products: dict[int, tuple[float, str]]  # the yield and C* of each, by its number
    product_keys: dict[str, str]  # the enthalpy and the reference temperature, if given
    other_yields: dict[str, float]  # of species that the mechanism has

    @property
    def description(self) -> str:
        return f"{self.name}, from the table of precursors"

    def lacking(self) -> str:
        """Name the first thing that the row needs and does not have, if there is one."""
        needed = {"molar_mass": self.molar_mass, "rate constant": self.rates}
        needed |= {f"cstar{number}": cstar for number, (_, cstar) in self.products.items()}
        return next((name for name, value in needed.items() if not value), "")


def with_precursors(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """Return a mechanism's document with the precursors of a table, and their products."""
    template = next((name for name in TEMPLATES if name in document.get("templates", {})), None)
    if template is None:
        raise InputError("box.precursors needs a mechanism with [templates.soa]. Add that table.")
    precursors = _read_precursors(path, document.get("species", {}))
    groups = with_templates(document, {"like": template}, "").get("groups", "SOA")
    parent_group = str(np.ravel(groups)[0])
    added: dict[str, Any] = {"species": {}, "reactions": {}, "groups": {}}
    for precursor in precursors:
        name, group = precursor.name, f"SOA_{precursor.name}"
        gas = {"phase": "gas", "deposition": "none", "description": precursor.description}
        added["species"][name] = gas | {"molar_mass": precursor.molar_mass}
        added["groups"][group] = {"part_of": parent_group, "description": f"SOA from {name}"}
        yields = dict(precursor.other_yields)
        for number, (mass_yield, cstar) in precursor.products.items():
            product = f"{name}_{number}"
            yields[f"{product}_gas"] = mass_yield
            keys = {"like": template, "gas": f"{product}_gas", "groups": group}
            added["species"][product] = keys | precursor.product_keys | {"cstar": cstar}
        rates = precursor.rates
        added["reactions"][name] = {"rates": rates, "yields": dict.fromkeys(rates, yields)}
    if tally := document.get("volatile_products"):
        parents = [*tally["parents"], *(precursor.name for precursor in precursors)]
        added["volatile_products"] = {"parents": list(dict.fromkeys(parents))}
    return merged(document, added)


def _read_precursors(path: Path, species: dict[str, Any]) -> list[Precursor]:
    """Read the table. `species` are those of the mechanism, by name."""
    table = read_measurements(path, ["name", "precursor", *LIMITS, "alpha1", "cstar1"])
    names, masses = table.require(["name", "precursor"]), _quantities(table, "molar_mass")
    oxidants = [oxidant for oxidant in OXIDANTS if table.find([f"k{oxidant}"])]
    rates = {oxidant: _quantities(table, f"k{oxidant}") for oxidant in oxidants}
    numbers = [number for number in range(1, 10) if table.find([f"alpha{number}"])]
    yields = {number: _yields(table, f"alpha{number}") for number in numbers}
    cstars = {number: _quantities(table, f"cstar{number}") for number in numbers}
    keys = [key for key in ("enthalpy", "reference_temperature") if table.find([key])]
    product_keys = {key: _quantities(table, key) for key in keys}
    known = [*species, *(entry.get("gas") for entry in species.values())]
    others = [column.name for column in table.columns if column.name in known]
    other_yields = {name: _yields(table, name) for name in others}
    _refuse_unknown_columns(table)
    if not rates or not yields:
        raise InputError(f"{path} has no rate or no yield. {COLUMNS}")
    precursors: list[Precursor] = []
    for row, name in enumerate(names.cells):
        precursor = Precursor(
            name,
            masses[row],
            {oxidant: texts[row] for oxidant, texts in rates.items() if texts[row]},
            {n: (yields[n][row], cstars[n][row]) for n in numbers if not isnan(yields[n][row])},
            {key: texts[row] for key, texts in product_keys.items() if texts[row]},
            {key: values[row] for key, values in other_yields.items() if not isnan(values[row])},
        )
        # The mechanism that a run has stored holds the table's precursors already.
        is_taken = name in species and species[name].get("description") != precursor.description
        is_repeated = any(name == earlier.name for earlier in precursors)
        if is_taken or is_repeated or not re.fullmatch(r"[A-Za-z]\w{0,40}", name, re.ASCII):
            table.refuse(names, row, "give a new name of letters, digits and _")
        if lacking := precursor.lacking():
            table.refuse(names, row, f"it has no {lacking}. Fill that in, or remove the row")
        precursors.append(precursor)
    return precursors


def _refuse_unknown_columns(table: Measurements) -> None:
    """Refuse unused columns of figures, which may be misspelt parameters. Words do no harm."""
    remarks = {folded(name + plural) for name in REMARKS for plural in ("", "s")}
    for column in table.unused():
        has_figures = any(re.match(r"[-+−]?[.,]?\d", cell) for cell in column.cells)
        if has_figures and folded(column.name) not in remarks:
            raise InputError(
                f"{table.path} has the unknown column {column.name!r}. {COLUMNS} Remarks go in a "
                "column 'note'."
            )


def _yields(table: Measurements, name: str) -> list[float]:
    """Read a column of mass yields, with NaN where one is missing."""
    return table.quantity(table.require([name]), *LIMITS["alpha"]).tolist()


def _quantities(table: Measurements, name: str) -> list[str]:
    """Read each row's number as a text with the column's unit, or as "" if it is missing."""
    column = table.require([name])
    if not column.units:
        raise InputError(
            f"{table.path}: {column.name} has no unit. Add it to the heading, in brackets."
        )
    table.quantity(column, *LIMITS.get(name) or LIMITS[name[:-1]])
    return [
        "" if np.isnan(value) else f"{value!r} {column.units}"
        for value in table.numbers(column).tolist()
    ]
