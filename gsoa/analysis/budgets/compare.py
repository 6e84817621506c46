"""Budgets side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.likeness import Wording, circumstances, differences, warn_if_unlike
from gsoa.analysis.named_runs import Runs, RunsChoice, open_runs
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.periods import SEASONS, MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice
from gsoa.storage.budgets.layout import REGIONAL_FIGURES
from gsoa.storage.budgets.summary import BOX_FIGURES, BoxSummary, Budget, units_of
from gsoa.storage.provenance import common_sample_note
from gsoa.storage.result import Run, open_run
from gsoa.storage.study_folder import member_values

HEADLINE_FIGURES = (
    *("net_source", "wet_deposition", "dry_deposition"),
    *("burden", "burden_troposphere", "lifetime"),
)
CHANGE = "_change"  # ends the name of a figure's change from the reference


def compare(
    runs: RunsChoice,
    reference: str | None = None,
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    layer: str | None = None,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
) -> xr.Dataset:
    """Set the budgets of several runs side by side.

    Unlike periods, grids, initial states and releases raise a warning.

    Parameters
    ----------
    runs : run, study, list or mapping
        A run, a study, a list of either, or a mapping from names to runs; as results or folders.
    reference : str, optional
        The case from which changes are counted; the study's own, or the first run, unless given.
    region, box, site, layer, period, month : optional
        A part of each run, as in `gsoa.budget`.
    by : str, optional
        `"year"`, `"season"` or `"month"`, which the figures then have as a further dimension.

    Returns
    -------
    xarray.Dataset
        Each figure of the budget on (case, group), and its change from the reference in per cent
        as `<figure>_change`. Burdens are in Tg, rates in Tg yr⁻¹ and lifetimes in days; a box's
        figures are in µg m⁻³. A group that a mechanism lacks is NaN. The coordinate `differs_in`
        lists the settings and inputs in which each run differs from the reference. Each key that
        an ensemble varies is a coordinate too, and NaN for a run that is no member.

        A change is that of the figure's size: an export, which is a negative `transport`, has
        grown if its change is positive. A change below −100 % means that the sign has reversed.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    choice = BudgetChoice(selection, layer, by)
    opened = open_runs(runs, open_run)
    if reference is None:
        return compare_runs(opened, choice)
    if reference not in opened:
        raise InputError(
            f"The reference {reference!r} is not among the runs. {suggest(reference, opened)}"
        )
    return compare_runs(Runs(opened, reference), choice)


def compare_runs(
    runs: Runs[Run], choice: BudgetChoice, wording: Wording | None = None
) -> xr.Dataset:
    """Do the work of `compare` on runs that are open."""
    summaries = {name: choice.summary(run) for name, run in runs.items()}
    budgets = {name: summary for name, summary in summaries.items() if isinstance(summary, Budget)}
    if 0 < len(budgets) < len(summaries):
        raise InputError("Box runs and global runs have no figure in common. Compare them apart.")
    for name, budget in budgets.items():
        for text in budget.missing:
            warn(f"{name}: {text}")
    cautions = list(dict.fromkeys(text for budget in budgets.values() for text in budget.cautions))
    for text in cautions:
        warn(text)
    place = budgets[runs.reference].place_text if budgets else ""
    quantities = (REGIONAL_FIGURES if place else HEADLINE_FIGURES) if budgets else BOX_FIGURES
    if choice.by:
        data = _by_period(budgets, quantities, choice.by)
    else:
        data = _side_by_side(summaries, quantities)
    sample_note = common_sample_note(budget.sample_note for budget in budgets.values())
    remarks = {"place": place, "cautions": "\n".join(cautions), "sample_note": sample_note}
    data.attrs = {"reference": runs.reference} | {
        key: text for key, text in remarks.items() if text
    }
    for quantity in quantities:
        data[quantity].attrs = {"units": units_of(quantity)}
        base = data[quantity].sel(case=runs.reference, drop=True)
        change = 100 * (data[quantity] - base) / base.where(base != 0) + 0.0  # never -0
        data[quantity + CHANGE] = change.assign_attrs(units="%")
    data["closure"] = "case", np.array([summary.closure for summary in summaries.values()])
    described = circumstances(runs, summaries) | {
        "mechanism": [summary.mechanism for summary in summaries.values()],
        "differs_in": differences(runs, wording),
        **member_values([run.path for run in runs.values()]),
    }
    warn_if_unlike(runs, summaries)
    return data.assign_coords({name: ("case", values) for name, values in described.items()})


def only_groups(comparison: xr.Dataset, groups: list[str] | None) -> xr.Dataset:
    known = comparison["group"].to_numpy().tolist()
    if unknown := [name for name in groups or [] if name not in known]:
        raise InputError(f"No run has the group {unknown[0]!r}. {suggest(unknown[0], known)}")
    return comparison.sel(group=groups) if groups else comparison


def _compared_rows(summary: Budget | BoxSummary) -> list[str]:
    """The groups, and the species too of a mechanism that has no OA."""
    return summary.groups if "OA" in summary.groups else [*summary.species, *summary.groups]


def _figures(
    summary: Budget | BoxSummary, quantities: Sequence[str], groups: list[str]
) -> xr.Dataset:
    compared = summary.figures[list(quantities)].sel(row=_compared_rows(summary))
    return compared.reindex(row=groups).rename(row="group")


def _all_groups(summaries: Mapping[str, Budget | BoxSummary]) -> list[str]:
    rows = (row for summary in summaries.values() for row in _compared_rows(summary))
    return list(dict.fromkeys(rows))


def _side_by_side(
    summaries: Mapping[str, Budget | BoxSummary], quantities: Sequence[str]
) -> xr.Dataset:
    groups = _all_groups(summaries)
    each = [_figures(summary, quantities, groups) for summary in summaries.values()]
    return xr.concat(each, "case").assign_coords(case=list(summaries))


def _by_period(budgets: Mapping[str, Budget], quantities: Sequence[str], by: str) -> xr.Dataset:
    """Set the parts of the budgets side by side. A period that a run lacks is NaN."""
    groups, present = _all_groups(budgets), {p for budget in budgets.values() for p in budget.parts}
    labels = [season for season in SEASONS if season in present] or sorted(present)
    each = []
    for budget in budgets.values():
        parts = [_figures(part, quantities, groups) for part in budget.parts.values()]
        joined = xr.concat(parts, by).assign_coords({by: list(budget.parts)})
        each.append(joined.reindex({by: labels}).transpose("group", by))
    return xr.concat(each, "case").assign_coords(case=list(budgets))
