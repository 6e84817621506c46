"""The sections that set a study's cases against their reference."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from gsoa.analysis import plots
from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.budgets.compare import compare_runs
from gsoa.analysis.budgets.comparison_tables import group_tables, percent_change_text
from gsoa.analysis.likeness import unlikenesses
from gsoa.analysis.means.choosing import select
from gsoa.analysis.means.levels import at_level
from gsoa.analysis.named_runs import Runs
from gsoa.analysis.plots.comparisons import MOST_BARS
from gsoa.analysis.plots.differences import difference
from gsoa.analysis.plots.parts.drawing import amount, label, signed_text
from gsoa.analysis.plots.parts.panels import Map, map_of
from gsoa.analysis.report.changed_settings import in_words
from gsoa.analysis.report.markup import SIZE, Section, figures, left_out, paragraph, tables
from gsoa.analysis.report.run_sections import compositions, main_variable, on_one_scale
from gsoa.base.errors import InputError
from gsoa.base.printing.names import chemists_name
from gsoa.base.printing.printed_tables import Table
from gsoa.storage.result import BoxResult, Run
from gsoa.storage.study_folder import StudyResult

MOST_MAPS = 12
FEWEST_RANKED = 2  # one bar would only repeat the table
EFFECTS, BOX_EFFECTS = ("net_source", "burden", "lifetime"), ("mean", "peak")


def study_sections(study: StudyResult, runs: Runs[Run]) -> Iterator[Section]:
    comparison, reference = compare_runs(runs, BudgetChoice(), in_words), runs.reference
    name, is_box = main_variable(runs[reference]), isinstance(runs[reference], BoxResult)
    of_the_group = comparison.reindex(group=[name]).isel(group=0)
    change = of_the_group["mean_change" if is_box else "burden_change"]
    change = change.drop_sel(case=reference).fillna(0)
    cases = change["case"].to_numpy()[np.argsort(-abs(change.to_numpy()), kind="stable")].tolist()
    opening = [paragraph(text, "notice") for text in unlikenesses(runs)]
    opening += _effects(of_the_group, cases, BOX_EFFECTS if is_box else EFFECTS)
    yield Section("What each case changed", [*opening, _not_done(study)])
    if cases:
        height = 1.9 + 0.28 * min(len(runs), MOST_BARS)
        ranked = {
            f"{group} {quantity}, ranked": partial(plots.sensitivities, comparison, group, quantity)
            for group in (("OA", "SOA") if name == "OA" else (name,))
            for quantity in (("mean",) if is_box else ("net_source", "burden"))
        }
        if len(cases) < FEWEST_RANKED:
            ranked = {}
        shown = runs.only([reference, *cases[: MOST_BARS - 1]])
        bars = "" if is_box else compositions(shown, height + 0.2)
        if ranked or bars:
            yield Section("Sensitivities", [figures(ranked, (SIZE[0], height)), bars])
    if cases and not is_box:
        yield Section("Maps of the changes", list(_maps(runs, cases, name)))
    budgets = group_tables(comparison)
    parts = [tables(budgets[:3]), tables(budgets[3:], "The other groups")]
    yield Section("Budgets of the cases", parts)


def _not_done(study: StudyResult) -> str:
    rows = [
        [case, outcome.status, outcome.note]
        for case, outcome in study.cases.items()
        if outcome.status != "done"
    ]
    table = Table("Cases that are not done", ["case", "status", ""], rows, text_columns=3)
    return tables([table] if rows else [])


def _effects(
    comparison: xr.Dataset, cases: list[str], quantities: tuple[str, ...]
) -> Iterator[str]:
    """Tabulate each case's effect on the one group of a comparison."""
    name, reference = comparison["group"].item(), comparison.attrs["reference"]
    base = comparison.sel(case=reference)
    stated = (
        f"{chemists_name(q)} {amount(float(base[q]), base[q].attrs['units'])}" for q in quantities
    )
    yield paragraph(f"{label(name)} in the reference, {reference}: {', '.join(stated)}.")
    rows = []
    for case in cases:
        row = comparison.sel(case=case)
        changes = (float(row[f"{quantity}_change"]) for quantity in quantities)
        shown = [signed_text(percent_change_text(change)) or None for change in changes]
        changed, mechanism = row["differs_in"].item(), row["mechanism"].item()
        if mechanism != base["mechanism"]:
            changed = changed.replace("another mechanism", f"the scheme {mechanism}")
        rows.append([case, changed, *shown])
    header = ["case", "what it changed", *(f"{label(quantity)}\n%" for quantity in quantities)]
    table = Table(f"Change of {chemists_name(name)}, largest first", header, rows, text_columns=2)
    yield tables([table] if rows else [], kind="table wrapping")


def _maps(runs: Runs[Run], cases: list[str], name: str) -> Iterator[str]:
    reference = runs.reference

    def at_surface(case: str) -> Map:
        chosen = at_level(select(runs[case], name), None)
        return map_of(chosen.holding(chosen.values, run=case))

    which = f"The {MOST_MAPS} cases with the largest effect" if cases[MOST_MAPS:] else "Each case"
    yield paragraph(f"{which}, less {reference}. The maps share one colour scale.")
    panels = {}
    for case in cases[:MOST_MAPS]:
        try:
            panels[case] = difference(at_surface(case), at_surface(reference))
        except InputError as reason:
            yield left_out(f"The map of {case}", reason)
    yield on_one_scale(panels, signed=True)
