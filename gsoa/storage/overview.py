"""A run's summary as tables."""

from typing import Any

from gsoa.base.tables import Table
from gsoa.storage.summary import UNITS

HEADLINE = (
    "net_source",
    "wet_deposition",
    "dry_deposition",
    "burden",
    "burden_troposphere",
    "lifetime",
)
SHORT_NAMES = {
    "wet_deposition": "wet dep.",
    "dry_deposition": "dry dep.",
    "burden_troposphere": "in trop.",
}
BOX_FIGURES = ("mean", "peak", "final")


def heading(quantity: str) -> str:
    return (
        f"{SHORT_NAMES.get(quantity, quantity.replace('_', ' '))}\n{UNITS.get(quantity, 'ug/m3')}"
    )


def period_text(summary: dict[str, Any]) -> str:
    ends = (summary[key].removesuffix("T00:00:00").replace("T", " ") for key in ("start", "end"))
    return " to ".join(ends)


def _table(title: str, rows: dict[str, Any], quantities: tuple[str, ...], note: str = "") -> Table:
    cells = [[name, *(row[quantity] for quantity in quantities)] for name, row in rows.items()]
    return Table(title, ["", *map(heading, quantities)], cells, note)


def overview(summary: dict[str, Any]) -> list[Table]:
    title = f"{summary['mechanism']}, {period_text(summary)}"
    note = f"Every species' budget closes to {summary['closure']:.1e}."
    if summary.get("box"):
        main = ("OA", "SOA", *summary["components"])
        rows = {name: row for name, row in summary["groups"].items() if name in main}
        return [_table(title, rows or summary["groups"], BOX_FIGURES, note)]
    if not summary["complete"]:
        title += " (unfinished)"
    if summary.get("modern_carbon_fraction") is not None:
        note += f" {summary['modern_carbon_fraction']:.1%} of the carbon in OA is modern."
    rows = summary["groups"] if "OA" in summary["groups"] else summary["species"]
    return [_table(title, rows, HEADLINE, note)]


def details(summary: dict[str, Any]) -> list[Table]:
    if summary.get("box"):
        return [_table("All groups", summary["groups"], BOX_FIGURES)]
    changes = ("emission", "production", "chemical_loss", "condensation", "evaporation")
    quantities = (*changes, "wet_deposition", "dry_deposition", "burden")
    sources = list(dict.fromkeys(name for row in summary["emissions"].values() for name in row))
    emissions = [[name, *map(row.get, sources)] for name, row in summary["emissions"].items()]
    ways = list(dict.fromkeys(name for row in summary["pathways"].values() for name in row))
    shares = [
        [parent, *(100 * row[way] if way in row else None for way in ways)]
        for parent, row in summary["pathways"].items()
    ]
    tables = [
        _table("Species", summary["species"], quantities),
        Table("Emissions, Tg/yr (OC, BC and ORVOC as carbon)", ["", *sources], emissions),
        Table("Pathways, % of each parent that reacts", ["", *ways], shares),
    ]
    return [table for table in tables if table.rows]


def long_form(summary: dict[str, Any]) -> Table:
    """One figure a row, for CSV."""
    rows = [["run", "", "closure", summary["closure"], "1"]]
    rows += [["run", "", "days", summary["days"], "d"]] if "days" in summary else []
    for key, kind in (("groups", "group"), ("species", "species")):
        for name, figures in summary.get(key, {}).items():
            for quantity, value in figures.items():
                units = "1" if quantity == "closure" else UNITS.get(quantity, "ug/m3")
                rows.append([kind, name, quantity, value, units])
    for key, kind, units in (("emissions", "emission", "Tg/yr"), ("pathways", "pathway", "1")):
        for name, figures in summary.get(key, {}).items():
            rows += [[kind, name, part, value, units] for part, value in figures.items()]
    return Table("", ["kind", "name", "quantity", "value", "units"], rows)
