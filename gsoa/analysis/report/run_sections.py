"""The sections that describe one run."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from gsoa.analysis import plots
from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.means.choosing import main_component, select
from gsoa.analysis.means.levels import at_level
from gsoa.analysis.means.optical_depth import OPTICAL_DEPTH
from gsoa.analysis.named_runs import RunsChoice
from gsoa.analysis.plots.parts.panels import Panel, map_of
from gsoa.analysis.plots.parts.scales import fitting_steps
from gsoa.analysis.report.markup import SIZE, Section, figures, left_out, paragraph, tables
from gsoa.analysis.selection import Selection
from gsoa.base.errors import InputError
from gsoa.base.periods import describe_period, period_groups
from gsoa.base.printing.names import Worded, chemists_name
from gsoa.base.printing.printed_tables import Table
from gsoa.storage.budgets.layout import details, emissions_table, heading, overview, pathways_table
from gsoa.storage.budgets.summary import Budget
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import BoxResult, Result, Run, summarise, whole_budget

FURTHER_MAPS = ("SOA", "beta", "O_to_C", "modern_carbon_fraction", "OA_AOD550", "OA_PM25")
SEASONAL_FIGURES = ("net_source", "wet_deposition", "dry_deposition", "burden", "lifetime")
SMALL = (5.2, 3.1)


def main_variable(run: Run) -> str:
    """The group or species that a report is about."""
    if isinstance(run, BoxResult):
        return "OA"
    budget = whole_budget(run)
    return main_component(budget.groups + budget.untagged_species)


def on_one_scale(panels: Mapping[str, Panel], signed: bool | None = None) -> str:
    if not panels:
        return ""
    steps = fitting_steps(
        np.concatenate([panel.visible.ravel() for panel in panels.values()]), signed
    )
    return figures({name: partial(panel.draw, steps) for name, panel in panels.items()})


def compositions(runs: RunsChoice, height: float) -> str:
    quantities = {"The source by component": "net_source", "The burden by component": "burden"}
    drawings = {name: partial(plots.composition, runs, q) for name, q in quantities.items()}
    return figures(drawings, (SIZE[0], height))


def state_sections(result: Result, suffix: str = "") -> Iterator[Section]:
    """Show how much there is, where and when."""
    summary, name = whole_budget(result), main_variable(result)
    folded = tables(details(summary), "Species, emissions and pathways")
    yield Section(f"Budget{suffix}", [tables(overview(summary)), folded])
    drawings: dict[str, Callable[..., object]] = {
        "The surface map": partial(plots.surface_map, result, name),
        "The column map": partial(plots.column_map, result, name),
        "The zonal mean": partial(plots.zonal_mean, result, name),
    }
    for further in (further for further in FURTHER_MAPS if further in result.fields):
        drawings[f"The map of {further}"] = partial(plots.surface_map, result, further)
    if name == "OA" and OPTICAL_DEPTH not in result.fields:
        drawings["The map of the optical depth"] = partial(_approximate_optical_depth, result)
    yield Section(f"Distribution{suffix}", [figures(drawings)])
    yield Section(f"Seasons{suffix}", list(_seasons(result, name)))


def _approximate_optical_depth(result: Result, *, ax: Axes) -> None:
    with warnings.catch_warnings(action="ignore"):  # the figure says that it is approximate
        plots.surface_map(result, OPTICAL_DEPTH, ax=ax)


def flow_sections(result: Result) -> Iterator[Section]:
    """Show where it comes from, and where it goes."""
    yield Section("Composition", [compositions(result, 2.4)])
    budget = whole_budget(result)
    emitted = [name for name in budget.untagged_species if budget.figure(name, "emission") > 0]
    reacting = [name for name in emitted if budget.figure(name, "chemical_loss") > 0]
    precursors = reacting if "OA" in budget.groups else []
    drawings = _emission_maps(result, [name for name in emitted if name not in precursors])
    if len(emitted) > 1:
        drawings = {"The map of all emissions": partial(_all_emissions, result, emitted)} | drawings
    parts = [] if emitted else [paragraph("The run emits nothing.")]
    if budget.emissions:
        parts.append(tables([emissions_table(budget)]))
    yield Section("Emissions", [*parts, figures(drawings)])
    yield Section("Deposition", list(_deposition(result, budget)))
    if precursors:
        maps = figures(_emission_maps(result, precursors), SMALL, "figures small")
        yield Section(
            "Precursors", [tables([_fates(budget, precursors), pathways_table(budget)]), maps]
        )


def _seasons(result: Result, name: str) -> Iterator[str]:
    drawings = {"The burden through the run": partial(plots.seasonal_cycle, result)}
    if result.fields.sizes["time"] > 1:
        drawings["The mean over land"] = partial(plots.time_series, result, name, region="land")
    yield figures(drawings)
    bounds = time_bounds(result.budget)
    seasons = period_groups(bounds, "season")
    if len(seasons) == 1:
        (season,) = seasons
        yield paragraph(f"The run lies within {season}: it has no seasons to compare.", "note")
        return
    rows = [
        [
            describe_period(bounds[seasons[season]]),
            *(part.figure(name, q) for q in SEASONAL_FIGURES),
        ]
        for season, part in BudgetChoice(by="season").budget(result).parts.items()
    ]
    yield tables(
        [Table(f"{Worded(name).in_words} by season", ["", *map(heading, SEASONAL_FIGURES)], rows)]
    )
    try:
        maps = {
            season: map_of(at_level(select(result, name, Selection.parse(period=season)), None))
            for season in seasons
        }
        yield on_one_scale({f"The map of {season}": panel for season, panel in maps.items()})
    except InputError as reason:
        yield left_out("The map of each season", reason)


def _emission_maps(result: Result, names: list[str]) -> dict[str, Callable[..., object]]:
    draw = partial(plots.surface_map, result, "emission")
    chosen = names if "emission" in result.fields else names[:1]  # one note says why there is none
    return {f"The emission of {name}": partial(draw, component=name) for name in chosen}


def _all_emissions(result: Result, emitted: list[str], *, ax: Axes) -> None:
    each = [select(result, "emission", None, name) for name in emitted]
    total = each[0].values + sum(other.values for other in each[1:])
    total = total.rename("total emission").assign_attrs(units=each[0].units)
    plots.surface_map(result, total, ax=ax)


def _deposition(result: Result, budget: Budget) -> Iterator[str]:
    name = main_variable(result)
    wet, dry = budget.figure(name, "wet_deposition"), budget.figure(name, "dry_deposition")
    if not wet + dry:
        yield paragraph(f"No {chemists_name(name)} is deposited.")
        return
    share = 100 * wet / (wet + dry)
    yield paragraph(
        f"Precipitation removes {share:.0f} % of the {chemists_name(name)} that is deposited."
    )
    try:
        chosen = [select(result, f"{kind}_deposition", None, name) for kind in ("wet", "dry")]
        yield on_one_scale({f"The {flux.name}": map_of(flux) for flux in chosen})
    except InputError as reason:
        yield left_out("The map of deposition", reason)


def _fates(budget: Budget, precursors: list[str]) -> Table:
    rows = []
    for name in precursors:
        emitted, reacted, wet, dry = (
            budget.figure(name, quantity)
            for quantity in ("emission", "chemical_loss", "wet_deposition", "dry_deposition")
        )
        rows.append([Worded(name), emitted, reacted, wet + dry])
    rates = [f"{name}\nTg/yr" for name in ("emitted", "reacted", "deposited")]
    return Table("Emission and fate of each precursor", ["", *rates], rows)


def box_sections(result: BoxResult, suffix: str = "") -> Iterator[Section]:
    yield Section(f"Aerosol{suffix}", [tables(overview(summarise(result)))])
    kinds = ("model", "precursor", "generation", "bin")
    drawings = {f"SOA by {kind}": partial(plots.box_soa, result, kind) for kind in kinds}
    drawings |= {
        "O:C": partial(plots.box_oxygen, result),
        "The volatility distribution": partial(plots.box_volatility, result),
        "OA/ΔCO": partial(plots.box_oa_per_co, result),
        "The thermodenuder": partial(plots.box_thermodenuder, result),
        "Dilution": partial(plots.box_dilution, result),
        "Continued aging": partial(plots.box_aging, result),
    }
    yield Section(f"Diagnostics{suffix}", [figures(drawings)])
