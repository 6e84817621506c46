"""A run's summary laid out as tables."""

import math
from collections.abc import Sequence
from typing import Any

from gsoa.base.notices import joined
from gsoa.base.printed_tables import Table
from gsoa.storage.budgets.summary import BOX_FIGURES, BoxSummary, Budget, units_of
from gsoa.storage.budgets.terms import TRANSPORT_BY

BALANCE = ("net_source", "transport", "wet_deposition", "dry_deposition", "accumulation")
REGIONAL_FIGURES = (*BALANCE, "burden", "lifetime")
GLOBAL_FIGURES = (
    *("net_source", "wet_deposition", "dry_deposition", "accumulation"),
    *("burden", "burden_troposphere", "lifetime", "lifetime_troposphere"),
)
GROSS_TERMS = ("emission", "production", "chemical_loss", "condensation", "evaporation")
SHORT_NAMES = {
    "wet_deposition": "wet dep.",
    "dry_deposition": "dry dep.",
    "burden_troposphere": "in trop.",
    "lifetime_troposphere": "in trop.",
    "accumulation": "accum.",
    "days": "length",
}


def heading(quantity: str) -> str:
    """Head a column with a figure's name, and its units on a second line."""
    name = SHORT_NAMES.get(quantity, quantity.removeprefix(TRANSPORT_BY).replace("_", " "))
    return f"{name}\n{units_of(quantity)}"


def overview(summary: Budget | BoxSummary) -> list[Table]:
    """Make the tables that a run prints when it ends."""
    if isinstance(summary, BoxSummary):
        main = [name for name in summary.groups if name in ("OA", "SOA", *summary.components)]
        title = f"{summary.mechanism}, {summary.period_text}"
        note = _closure_text(summary.closure)
        return [_table(title, summary, main or summary.groups, BOX_FIGURES, note)]
    place = summary.place_text
    title = joined([summary.mechanism, place, summary.period_text], ", ")
    if not summary.is_complete:
        title += " (unfinished)"
    rows = summary.groups if "OA" in summary.groups else summary.species
    quantities = REGIONAL_FIGURES if place else GLOBAL_FIGURES
    tables = [_table(title, summary, rows, quantities, _notes(summary))]
    if ways := [name for name in summary.quantities if name.startswith(TRANSPORT_BY)]:
        tables.append(_table(f"Net inflow by process: {place}", summary, rows, ways))
    if summary.parts:
        tables += [_by_period(summary, row, quantities) for row in rows]
    return tables


def details(summary: Budget | BoxSummary) -> list[Table]:
    """Make the tables of every species, inventory and pathway."""
    if isinstance(summary, BoxSummary):
        return [_table("All groups", summary, summary.groups, BOX_FIGURES)]
    tables = [_species_table(summary), emissions_table(summary), _pathways_table(summary)]
    return [table for table in tables if table.rows]


def emissions_table(budget: Budget) -> Table:
    sources = list(dict.fromkeys(name for row in budget.emissions.values() for name in row))
    rows = [[name, *map(row.get, sources)] for name, row in budget.emissions.items()]
    return Table("Emissions, Tg/yr (OC, BC and ORVOC as carbon)", ["", *sources], rows)


def long_form(summary: Budget | BoxSummary) -> Table:
    """Make the table for CSV, which has one figure a row."""
    header = ["kind", "name", "quantity", "value", "units"]
    if isinstance(summary, BoxSummary) or not summary.parts:
        return Table("", header, _long_rows(summary))
    rows = [[label, *row] for label, part in summary.parts.items() for row in _long_rows(part)]
    return Table("", ["period", *header], rows)


def _table(
    title: str,
    summary: Budget | BoxSummary,
    rows: Sequence[str],
    quantities: Sequence[str],
    note: str = "",
) -> Table:
    columns = [summary.column(quantity) for quantity in quantities]
    cells = [[row, *(column[row] for column in columns)] for row in rows]
    return Table(title, ["", *map(heading, quantities)], cells, note)


def _closure_text(closure: float) -> str:
    if math.isnan(closure):
        return "The closure is not known."
    return f"Every species' budget closes to {closure:.1e}."


def _notes(budget: Budget) -> str:
    first, modern = _closure_text(budget.closure), budget.modern_carbon_fraction
    if modern is not None and not math.isnan(modern):
        first += f" {modern:.1%} of the carbon in OA is modern."
    return "\n".join([first, *budget.missing, *(budget.spin_up.notes if budget.spin_up else [])])


def _by_period(budget: Budget, row: str, quantities: Sequence[str]) -> Table:
    cells = [
        [label, part.whole_days, *(part.figure(row, quantity) for quantity in quantities)]
        for label, part in budget.parts.items()
    ]
    header = ["", *map(heading, ("days", *quantities))]
    return Table(joined([row, budget.place_text], ", "), header, cells)


def _species_table(budget: Budget) -> Table:
    if not budget.place_text:
        quantities = [*GROSS_TERMS, "wet_deposition", "dry_deposition", "burden"]
        return _table("Species", budget, budget.species, quantities)
    species = budget.figures.sel(row=budget.species)
    quantities = [name for name in GROSS_TERMS if species[name].notnull().any()]
    if len(quantities) < len(GROSS_TERMS):
        quantities.append("net_source")  # in place of the parts that were not measured
    quantities += ["transport", "wet_deposition", "dry_deposition", "accumulation", "burden"]
    return _table("Species", budget, budget.species, quantities)


def _pathways_table(budget: Budget) -> Table:
    ways = list(dict.fromkeys(name for row in budget.pathways.values() for name in row))
    rows = [
        [parent, *(100 * shares[way] if way in shares else None for way in ways)]
        for parent, shares in budget.pathways.items()
    ]
    return Table("Pathways, % of each parent that reacts", ["", *ways], rows)


def _long_rows(summary: Budget | BoxSummary) -> list[list[Any]]:
    rows: list[list[Any]] = [["run", "", "closure", summary.closure, "1"]]
    if isinstance(summary, Budget):
        rows.append(["run", "", "days", summary.whole_days, "d"])
    columns = {quantity: summary.column(quantity) for quantity in summary.quantities}
    for name in summary.rows:
        kind = "group" if name in summary.groups else "species"
        for quantity in summary.quantities_of(name):
            rows.append([kind, name, quantity, columns[quantity][name], units_of(quantity)])
    if isinstance(summary, Budget):
        for compound, rates in summary.emissions.items():
            rows += [["emission", compound, name, rate, "Tg/yr"] for name, rate in rates.items()]
        for parent, shares in summary.pathways.items():
            rows += [["pathway", parent, way, share, "1"] for way, share in shares.items()]
    return rows
