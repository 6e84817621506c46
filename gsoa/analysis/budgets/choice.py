"""From the selectors of `gsoa budget` and `gsoa compare` to a run's figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from gsoa.analysis.budgets.regional import regional_amounts
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.periods import GROUPINGS, Period, PeriodChoice, period_groups
from gsoa.grid.regions import LAND_CELLS, Region, RegionChoice, find_region
from gsoa.storage.budgets.spinup import spin_up_of
from gsoa.storage.budgets.summary import BoxSummary, Budget, Scope
from gsoa.storage.budgets.summing_up import budget_of
from gsoa.storage.budgets.terms import LAYERS
from gsoa.storage.folder import RunFolder
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, Run, RunLike, as_global, open_run, summarise, whole_budget

COASTS = "Coastal cells are shared by area, so part of their emission counts as the sea's."


def budget(
    run: RunLike,
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    layer: str | None = None,
    period: PeriodChoice | None = None,
    by: str | None = None,
) -> dict[str, Any]:
    """The budget of a run, or of a region, layer or period of it.

    Parameters
    ----------
    run
        A run's folder, or its result.
    region
        A built-in name such as "amazon", or a mask as a netCDF file or a DataArray.
    box
        South, north, west and east in degrees, in place of `region`.
    layer
        "boundary_layer" or "troposphere", if the run had it in `output.layer_budgets`.
    period
        As "2000", "2000-06", "2000-06/2000-08" or "JJA". The whole run unless given.
    by
        "year", "season" or "month". The key `by` then holds a budget for each.

    Returns
    -------
    dict
        What `gsoa budget --format json` prints: burdens in Tg, rates in Tg per year and lifetimes
        in days. A figure that the run's files do not give is None.
    """
    choice = BudgetChoice.parse(region=region, box=box, layer=layer, period=period, by=by)
    return choice.summary(open_run(run)).as_document()


@dataclass(frozen=True)
class BudgetChoice:
    """The part of a run whose budget is wanted, and how it is to be split in time."""

    region: Region | None
    layer: str | None
    period: Period
    by: str | None

    @classmethod
    def parse(
        cls,
        *,
        region: RegionChoice | None = None,
        box: Sequence[float] | None = None,
        layer: str | None = None,
        period: PeriodChoice | None = None,
        by: str | None = None,
    ) -> Self:
        if layer is not None and str(layer) not in LAYERS:
            raise InputError(f"There is no layer {layer!r}. {suggest(layer, LAYERS)}")
        if by is not None and str(by) not in GROUPINGS:
            raise InputError(f"Budgets cannot be split by {by!r}. {suggest(by, GROUPINGS)}")
        return cls(find_region(region, box), layer, Period.parse(period), by)

    @property
    def is_whole_run(self) -> bool:
        return self.period.is_whole_run and not (self.region or self.layer or self.by)

    def summary(self, run: Run) -> Budget | BoxSummary:
        """Sum up a run of either kind. A box run has no parts to choose among."""
        return summarise(run) if self.is_whole_run else self.budget(as_global(run))

    def budget(self, result: Result) -> Budget:
        if self.is_whole_run:
            return whole_budget(result)
        try:
            months = result.budget.isel(time=self.period.mask(time_bounds(result.budget)))
        except InputError as error:
            raise InputError(f"{result.path}: {error}") from None
        amounts, missing = None, list[str]()
        if self.region or self.layer:
            amounts, missing = regional_amounts(result, months, self.region, self.layer)
        scope = Scope(self.region.name if self.region else None, self.layer, self.period.season)

        def of_some(chosen: Array) -> Budget:
            part = amounts and {name: values[:, chosen] for name, values in amounts.items()}
            return replace(budget_of(months.isel(time=chosen), part), scope=scope)

        whole, bounds = replace(budget_of(months, amounts), scope=scope), time_bounds(months)
        if not self.period.is_filled_by(bounds):
            missing.append(f"The run covers only part of {self.period}: {whole.period_text}.")
        spin_up = spin_up_of(result.budget, RunFolder(result.path), whole.start)
        if self.region and self.region.cells is LAND_CELLS:
            spin_up.notes.append(COASTS)
        groups = period_groups(bounds, self.by) if self.by else {}
        parts = {label: of_some(chosen) for label, chosen in groups.items()}
        return replace(whole, spin_up=spin_up, missing=missing, parts=parts)
