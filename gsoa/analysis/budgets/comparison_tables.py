"""What `gsoa compare` prints, in each of its formats."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import xarray as xr

from gsoa.analysis.budgets.compare import CHANGE
from gsoa.analysis.likeness import CIRCUMSTANCES
from gsoa.base.notices import joined
from gsoa.base.periods import GROUPINGS
from gsoa.base.printing.names import Worded
from gsoa.base.printing.printed_tables import Table
from gsoa.storage.budgets.layout import heading
from gsoa.storage.budgets.summary import known

CHANGE_HEADING = Worded("%", "Δ\n%")
OF_THE_SIZE = (
    "The change of a negative figure is that of its size, so an export (a negative transport, "
    "or net inflow) that grows has a plus sign."
)


class ComparedFigure(NamedTuple):
    """One figure of one case. The numbers are NaN where they are not known."""

    case: str
    group: str
    quantity: str
    value: float
    change: float  # %


def as_document(comparison: xr.Dataset) -> dict[str, Any]:
    if periods := _periods(comparison):
        by = {label: as_document(part)["cases"] for label, part in periods.items()}
        return comparison.attrs | {"by": by}
    cases: dict[str, Any] = {}
    for name in _listed(comparison, "case"):
        case = comparison.sel(case=name)
        cases[name] = {key: case[key].item() for key in ("mechanism", *CIRCUMSTANCES, "differs_in")}
        cases[name] |= {"closure": known(case["closure"].item()), "groups": {}}
    for entry in _entries(comparison):
        figures = cases[entry.case]["groups"].setdefault(entry.group, {})
        figures[entry.quantity] = known(entry.value)
        figures[entry.quantity + CHANGE] = known(entry.change)
    return comparison.attrs | {"cases": cases}


def long_form(comparison: xr.Dataset) -> Table:
    header = ["case", "group", "quantity", "value", "units", "change_percent"]
    if periods := _periods(comparison):
        rows = [[label, *row] for label, part in periods.items() for row in long_form(part).rows]
        return Table("", ["period", *header], rows)
    units = {name: comparison[name].attrs["units"] for name in _quantities(comparison)}
    rows = [
        [case, group, quantity, value, units[quantity], change]
        for case, group, quantity, value, change in _entries(comparison)
    ]
    return Table("", header, rows)


def as_tables(comparison: xr.Dataset) -> list[Table]:
    """Make a table for each group, and one of how the runs differ."""
    tables, reference = group_tables(comparison), comparison.attrs["reference"]
    differing = zip(_listed(comparison, "case"), _listed(comparison, "differs_in"))
    if rows := [[case, text] for case, text in differing if text]:
        title = f"How the runs differ from {reference}"
        tables.append(Table(title, ["", "settings and inputs"], rows, text_columns=2))
    return tables


def group_tables(comparison: xr.Dataset) -> list[Table]:
    place = comparison.attrs.get("place")
    tables = [
        Table(
            joined([group, place], ", "),
            ["", *_headings(comparison)],
            rows,
            caption=joined([Worded(group).in_words, place], ", "),
        )
        for group, rows in _rows_by_group(comparison).items()
    ]
    notes = [f"\nChanges are from {comparison.attrs['reference']}.", _of_the_size(comparison)]
    if math.isfinite(closure := comparison["closure"].to_numpy().max()):
        notes.append(f"Every budget closes to {closure:.1e}.")
    tables[-1].note = joined([*notes, comparison.attrs.get("sample_note")], " ")
    return tables


def paper_table(comparison: xr.Dataset) -> Table:
    """Make one table of all groups and cases."""
    rows = [
        ["" if number else Worded(group), *row]
        for group, its_rows in _rows_by_group(comparison).items()
        for number, row in enumerate(its_rows)
    ]
    attrs, periods = comparison.attrs, dict.fromkeys(_listed(comparison, "period"))
    about = joined(["Budgets of the cases", attrs.get("place"), " and ".join(periods)], ", ")
    legend = [f"Δ is the change from {attrs['reference']}.", _of_the_size(comparison)]
    legend += [attrs.get("cautions", ""), attrs.get("sample_note", "")]
    header = ["", "case", *_headings(comparison)]
    return Table(about, header, rows, joined(legend, " "), text_columns=2, together=2)


def _headings(comparison: xr.Dataset) -> list[str]:
    return [text for name in _quantities(comparison) for text in (heading(name), CHANGE_HEADING)]


def _rows_by_group(comparison: xr.Dataset) -> dict[str, list[list[Any]]]:
    """Make a row for each period and case: its name, and then each figure with its change."""
    rows: dict[str, dict[str, list[Any]]] = {}
    for label, part in (_periods(comparison) or {"": comparison}).items():
        for entry in _entries(part):
            name = joined([label, entry.case], " ")
            change = (
                "" if entry.case == part.attrs["reference"] else percent_change_text(entry.change)
            )
            rows.setdefault(entry.group, {}).setdefault(name, [name]).extend([entry.value, change])
    return {group: list(cases.values()) for group, cases in rows.items()}


def _of_the_size(comparison: xr.Dataset) -> str:
    """Explain the change of a negative figure, if the tables show one."""
    others = comparison.drop_sel(case=comparison.attrs["reference"])
    has_negative = any(
        ((others[name] < 0) & others[name + CHANGE].notnull()).any() for name in _quantities(others)
    )
    return OF_THE_SIZE if has_negative else ""


def percent_change_text(percent: float) -> str:
    """Write a change with its sign. No percentage describes a figure whose own sign has changed."""
    if not math.isfinite(percent):
        return ""
    return "reversed" if percent < -100 else f"{percent:+.1f}"


def _listed(comparison: xr.Dataset, name: str) -> list[str]:
    return comparison[name].to_numpy().tolist()


def _quantities(comparison: xr.Dataset) -> list[str]:
    return [str(name) for name in comparison.data_vars if f"{name}{CHANGE}" in comparison]


def _periods(comparison: xr.Dataset) -> dict[str, xr.Dataset]:
    """Take each year, season or month by itself. There are none if the comparison is not split."""
    return {
        label: comparison.sel({by: label}, drop=True)
        for by in GROUPINGS
        if by in comparison.dims
        for label in _listed(comparison, by)
    }


def _entries(comparison: xr.Dataset) -> Iterator[ComparedFigure]:
    """Go through the figures of the groups that each case has."""
    quantities = _quantities(comparison)
    values = [comparison[name].to_numpy().tolist() for name in quantities]
    changes = [comparison[name + CHANGE].to_numpy().tolist() for name in quantities]
    for row, case in enumerate(_listed(comparison, "case")):
        for column, group in enumerate(_listed(comparison, "group")):
            entries = [
                ComparedFigure(case, group, quantity, value[row][column], change[row][column])
                for quantity, value, change in zip(quantities, values, changes)
            ]
            if any(math.isfinite(entry.value) for entry in entries):
                yield from entries
