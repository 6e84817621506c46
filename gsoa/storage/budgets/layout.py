"""A run's summary laid out as tables."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gsoa.base.notices import joined
from gsoa.base.printing.names import Worded, capitalised, chemists_name
from gsoa.base.printing.printed_tables import Table
from gsoa.storage.budgets.summary import BOX_FIGURES, WITH_EXPORT, BoxSummary, Budget, units_of
from gsoa.storage.budgets.terms import TRANSPORT_BY

BALANCE = ("net_source", "transport", "wet_deposition", "dry_deposition", "accumulation")
REGIONAL_FIGURES = (*BALANCE, "burden", "lifetime", WITH_EXPORT)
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
    WITH_EXPORT: "with export",
}
NAMES_IN_A_PAPER = {
    "burden_troposphere": "Trop. burden",
    "lifetime_troposphere": "Trop. lifetime",
    "accumulation": "Burden change",
    "transport": "Net inflow",
    WITH_EXPORT: "With export",
}
OF_LIFETIMES = "The lifetime is the burden over wet and dry deposition (dep.)"
GLOBAL_LEGEND = f"{OF_LIFETIMES}, and trop. is the part below the tropopause."
REGIONAL_LEGEND = f"{OF_LIFETIMES}; with export, it counts any net outflow as a loss too."
FATES = ("NO", "HO2")  # of a peroxy radical


def heading(quantity: str) -> Worded:
    """Head a column with a figure's name, and its units on a second line."""
    name = SHORT_NAMES.get(quantity, quantity.removeprefix(TRANSPORT_BY).replace("_", " "))
    in_words, units = NAMES_IN_A_PAPER.get(quantity, capitalised(name)), units_of(quantity)
    return Worded(f"{name}\n{units}", f"{in_words}\n{units}")


def overview(summary: Budget | BoxSummary) -> list[Table]:
    """Make the tables that a run prints when it ends."""
    if isinstance(summary, BoxSummary):
        main = [name for name in summary.groups if name in ("OA", "SOA", *summary.components)]
        title = f"{summary.mechanism}, {summary.period_text}"
        table = _table(title, "Concentrations", summary, main or summary.groups, BOX_FIGURES)
        return [replace(table, note=_closure_text(summary.closure))]
    place = summary.place_text
    title = joined([summary.mechanism, place, summary.period_text], ", ")
    if not summary.is_complete:
        title += " (unfinished)"
    rows = summary.groups if "OA" in summary.groups else summary.species
    subject = f"{'Budget' if place else 'Global budget'} of "
    subject += "organic aerosol" if "OA" in summary.groups else "each species"
    quantities = REGIONAL_FIGURES if place else GLOBAL_FIGURES
    main_table = _table(title, subject, summary, rows, quantities)
    legend = f"{REGIONAL_LEGEND if place else GLOBAL_LEGEND} {main_table.legend}"
    tables = [replace(main_table, note=_notes(summary), legend=legend)]
    if ways := [name for name in summary.quantities if name.startswith(TRANSPORT_BY)]:
        subject = "Net inflow by process"
        tables.append(_table(f"{subject}: {place}", subject, summary, rows, ways))
    if summary.parts:
        tables += [_by_period(summary, row, quantities) for row in rows]
    return tables


def details(summary: Budget | BoxSummary) -> list[Table]:
    """Make the tables of every species, inventory and pathway."""
    if isinstance(summary, BoxSummary):
        return [_table("All groups", "Concentrations", summary, summary.groups, BOX_FIGURES)]
    tables = [_species_table(summary), emissions_table(summary), pathways_table(summary)]
    return [table for table in tables if table.rows]


def emissions_table(budget: Budget) -> Table:
    sources = list(dict.fromkeys(name for row in budget.emissions.values() for name in row))
    rows = [[Worded(name), *map(row.get, sources)] for name, row in budget.emissions.items()]
    table = Table("Emissions, Tg/yr (OC, BC and ORVOC as carbon)", ["", *sources], rows)
    return _captioned(table, "Emissions in Tg yr⁻¹, with OC, BC and ORVOC as carbon", budget)


def pathways_table(budget: Budget) -> Table:
    """Share out what each parent loses by its oxidant, and then by the fate of its RO2."""
    oxidants = list(dict.fromkeys(name for row in budget.oxidants.values() for name in row))
    fates = [fate for fate in FATES if any(fate in row for row in budget.pathways.values())]
    rows = []
    for parent, by_oxidant in budget.oxidants.items():
        shares = [*map(by_oxidant.get, oxidants), *map(budget.pathways[parent].get, fates)]
        rows.append([Worded(parent), *(share and 100 * share for share in shares)])
    header = ["", *map(Worded, oxidants), *(Worded(f"RO2 + {fate}") for fate in fates)]
    note = "A dash marks a reaction that the scheme does not have."
    if fates:
        note += " The fate of the peroxy radical is followed only where the yields depend on it."
    table = Table("Pathways, % of each parent that reacts", header, rows, note)
    table = _captioned(table, "Share of each precursor that reacts by each pathway, in %", budget)
    return replace(table, legend=joined([note, table.legend], " "))


def long_form(summary: Budget | BoxSummary) -> Table:
    """Make the table for CSV, which has one figure a row."""
    header = ["kind", "name", "quantity", "value", "units"]
    if isinstance(summary, BoxSummary) or not summary.parts:
        return Table("", header, _long_rows(summary))
    rows = [[label, *row] for label, part in summary.parts.items() for row in _long_rows(part)]
    return Table("", ["period", *header], rows)


def _table(
    title: str,
    subject: str,
    summary: Budget | BoxSummary,
    rows: Sequence[str],
    quantities: Sequence[str],
) -> Table:
    columns = [summary.column(quantity) for quantity in quantities]
    cells = [[Worded(row), *(column[row] for column in columns)] for row in rows]
    return _captioned(Table(title, ["", *map(heading, quantities)], cells), subject, summary)


def _captioned(table: Table, subject: str, summary: Budget | BoxSummary) -> Table:
    """Say what a table is of, and what a reader of it alone must know."""
    if isinstance(summary, BoxSummary):
        caption = f"{subject} in a box, {summary.period_text}, with the scheme {summary.mechanism}."
        return replace(table, caption=caption, legend="")
    about = joined([subject, summary.place_text, summary.period_name], ", ")
    unfinished = None if summary.is_complete else "The run is unfinished."
    legend = joined([unfinished, *summary.missing, *summary.cautions, summary.sample_note], " ")
    return replace(table, caption=f"{about}, with the scheme {summary.mechanism}.", legend=legend)


def _closure_text(closure: float) -> str:
    if math.isnan(closure):
        return "The closure is not known."
    return f"Every species' budget closes to {closure:.1e}."


def _notes(budget: Budget) -> str:
    first, modern = _closure_text(budget.closure), budget.modern_carbon_fraction
    if modern is not None and not math.isnan(modern):
        first += f" {modern:.1%} of the carbon in OA is modern."
    return joined([first, *budget.missing, *budget.notes, budget.sample_note], "\n")


def _by_period(budget: Budget, row: str, quantities: Sequence[str]) -> Table:
    cells = [
        [label, part.whole_days, *(part.figure(row, quantity) for quantity in quantities)]
        for label, part in budget.parts.items()
    ]
    header = ["", *map(heading, ("days", *quantities))]
    table = Table(joined([row, budget.place_text], ", "), header, cells)
    return _captioned(table, f"Budget of {chemists_name(row)} in each period", budget)


def _species_table(budget: Budget) -> Table:
    if not budget.place_text:
        quantities = [*GROSS_TERMS, "wet_deposition", "dry_deposition", "burden"]
        return _table("Species", "Budget of each species", budget, budget.species, quantities)
    species = budget.figures.sel(row=budget.species)
    quantities = [name for name in GROSS_TERMS if species[name].notnull().any()]
    if len(quantities) < len(GROSS_TERMS):
        quantities.append("net_source")  # in place of the parts that were not measured
    quantities += ["transport", "wet_deposition", "dry_deposition", "accumulation", "burden"]
    return _table("Species", "Budget of each species", budget, budget.species, quantities)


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
