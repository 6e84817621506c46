"""From the selectors of `gsoa budget` and `gsoa compare` to a run's figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gsoa.analysis.budgets.regional import regional_amounts
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.periods import GROUPINGS, MonthChoice, PeriodChoice, period_groups
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import RegionChoice
from gsoa.storage.budgets.spinup import spin_up_of
from gsoa.storage.budgets.summary import BoxSummary, Budget, Scope
from gsoa.storage.budgets.summing_up import budget_of
from gsoa.storage.budgets.terms import LAYERS
from gsoa.storage.folder import RunFolder
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, Run, RunLike, as_global, open_run, summarise, whole_budget


def budget(
    run: RunLike,
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    layer: str | None = None,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
) -> dict[str, Any]:
    """The budget of a run, or of a region, layer or period of it.

    Parameters
    ----------
    run
        A run's folder, or its result.
    region, box, site
        As in `regional_mean`. A site's budget is that of the column above its cell.
    layer
        "boundary_layer" or "troposphere", if the run had it in `output.layer_budgets`.
    period, month
        As in `time_mean`, but of whole months.
    by
        "year", "season" or "month". The key `by` then holds a budget for each.

    Returns
    -------
    dict
        What `gsoa budget --format json` prints: burdens in Tg, rates in Tg per year and lifetimes
        in days. A figure that the run's files do not give is None.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    summary = BudgetChoice(selection, layer, by).summary(open_run(run))
    for text in summary.cautions if isinstance(summary, Budget) else ():
        warn(text)
    return summary.as_document()


@dataclass(frozen=True)
class BudgetChoice:
    """The part of a run whose budget is wanted, and how it is to be split in time."""

    selection: Selection = field(default_factory=Selection)
    layer: str | None = None
    by: str | None = None

    def __post_init__(self) -> None:
        if self.layer is not None and str(self.layer) not in LAYERS:
            raise InputError(f"There is no layer {self.layer!r}. {suggest(self.layer, LAYERS)}")
        if self.by is not None and str(self.by) not in GROUPINGS:
            remedy = suggest(self.by, GROUPINGS)
            raise InputError(f"Budgets cannot be split by {self.by!r}. {remedy}")

    @property
    def is_whole_run(self) -> bool:
        is_whole = self.selection.period.is_whole_run and self.selection.is_everywhere
        return is_whole and not (self.layer or self.by)

    def summary(self, run: Run) -> Budget | BoxSummary:
        """Sum up a run of either kind. A box run has no parts to choose among."""
        return summarise(run) if self.is_whole_run else self.budget(as_global(run))

    def budget(self, result: Result) -> Budget:
        if self.is_whole_run:
            return whole_budget(result)
        period = self.selection.period
        try:
            months = result.budget.isel(time=period.mask(time_bounds(result.budget)))
            place = self.selection.place(model_cells(months.attrs["resolution"]), result)
        except InputError as error:
            raise InputError(f"{result.path}: {error}") from None
        region, amounts, missing = place.region, None, list[str]()
        if region or self.layer:
            amounts, missing = regional_amounts(result, months, region, self.layer)
        scope = Scope(region.name if region else None, self.layer, period.months_text)

        def of_some(chosen: Array) -> Budget:
            part = amounts and {name: values[:, chosen] for name, values in amounts.items()}
            return replace(budget_of(months.isel(time=chosen), part), scope=scope)

        whole, bounds = replace(budget_of(months, amounts), scope=scope), time_bounds(months)
        if text := period.shortfall(bounds):
            missing.append(text)
        groups = period_groups(bounds, self.by) if self.by else {}
        return replace(
            whole,
            spin_up=spin_up_of(result.budget, RunFolder(result.path), whole.start),
            missing=missing,
            cautions=place.cautions,
            remarks=region.remarks if region else (),
            parts={label: of_some(chosen) for label, chosen in groups.items()},
        )
