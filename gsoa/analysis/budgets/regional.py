"""A region's or a layer's amounts in each month, from whichever maps a run has."""

import numpy as np
import xarray as xr

from gsoa.analysis.budgets.maps import NET_RATES, amounts_within, join_months
from gsoa.base.arrays import Array
from gsoa.base.constants import DAY, KG_PER_TG
from gsoa.base.errors import InputError
from gsoa.base.periods import days_of
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import Region
from gsoa.storage.budgets.amounts import Amounts, row_names
from gsoa.storage.folder import WHOLE_COLUMN, RunFolder
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result


def regional_amounts(
    result: Result, months: xr.Dataset, region: Region | None, layer: str | None
) -> tuple[Amounts, list[str]]:
    """Gather the amounts of some `months` of the run, with notes on what its files lack."""
    cells, folder = model_cells(months.attrs["resolution"]), RunFolder(result.path)
    share = region.share(cells) if region else np.ones(cells.shape)
    monthly, unmapped = [], []
    for start, end in time_bounds(months):
        path = folder.budget_maps(layer or WHOLE_COLUMN, start.item())
        month = str(start.astype("datetime64[M]"))
        if path.is_file():
            monthly.append(amounts_within(path, end, months, share, is_layer=bool(layer)))
        elif layer:
            raise InputError(
                f"{result.path} kept no budget of the {layer.replace('_', ' ')} for {month}. "
                f'Layers are measured during a run, so run it with output.layer_budgets = ["{layer}'
                "\"]. Every run has the troposphere's burden and lifetime in its whole budget."
            )
        else:
            monthly.append(_from_fields(result, share * cells.area, start, end))
            unmapped.append(month)
    if not any(monthly):
        raise InputError(
            f"{result.path} has no maps of its budget, in budgets/ or among its output.variables, "
            "so it gives global budgets only. Run it again with this release."
        )
    return join_months(monthly), [_what_is_lacking(unmapped, monthly)] if unmapped else []


def _from_fields(
    result: Result, area: Array, start: np.datetime64, end: np.datetime64
) -> dict[str, Array]:
    """Sum a month of the maps in `fields/`, which are all that release 0.1.0 wrote."""
    if not RunFolder(result.path).field_files():
        return {}
    starts = time_bounds(result.fields)[:, 0]
    records = result.fields.isel(time=(starts >= start) & (starts < end))
    seconds = days_of(time_bounds(records)) * DAY
    unrecorded = (end - start) / np.timedelta64(1, "s") - seconds.sum()
    if "component" not in records or abs(unrecorded) > 1:
        return {}
    weights = dict.fromkeys(NET_RATES, seconds) | {"column_burden": seconds / seconds.sum()}
    amounts = {}
    for name in weights.keys() & set(records.data_vars):
        maps = records[name].reindex(component=row_names(result.budget)).to_numpy()
        total = ((maps * area).sum(axis=(2, 3)) * weights[name]).sum(axis=1)
        amounts[name.removeprefix("column_")] = total / KG_PER_TG
    return amounts


def _what_is_lacking(unmapped: list[str], monthly: list[dict[str, Array]]) -> str:
    span = " to ".join(dict.fromkeys([unmapped[0], unmapped[-1]]))
    lacking = [
        name.replace("_", " ")
        for name in ("burden", *NET_RATES)
        if not all(name in month for month in monthly)
    ]
    lacking += ["transport", "accumulation", "the gross terms"]
    return (
        f"The run has no maps in budgets/ for {span}, which release 0.1.0 did not write. So it "
        f"lacks {', '.join(lacking)} and the tropospheric burden of a region. "
        "Run it again to have them."
    )
