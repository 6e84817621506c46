"""From a run's files to the figures that papers print."""

import json
from collections.abc import Mapping

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY, YEAR
from gsoa.base.periods import days_of, describe_period
from gsoa.storage.budgets.amounts import Amounts, Totals, global_amounts, labels_along, row_names
from gsoa.storage.budgets.summary import LIFETIMES, RATES, WITH_EXPORT, BoxSummary, Budget, units_of
from gsoa.storage.budgets.terms import BURDENS, TRANSPORT_BY
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.provenance import sample_note

DAYS_PER_YEAR = YEAR / DAY
ONE_MOLECULE_TG = 1e-34  # roughly; the closure of less than this would be that of rounding


def budget_of(months: xr.Dataset, amounts: Amounts | None = None) -> Budget:
    """Sum up some months of `budget.nc`: for the globe, unless the amounts of a part are given."""
    bounds, groups = time_bounds(months), labels_along(months, "group")
    days = days_of(bounds)
    totals = Totals(global_amounts(months) if amounts is None else amounts, days)
    per_year = DAYS_PER_YEAR / days.sum()
    figures = _figures(totals, per_year)
    if amounts is not None:
        figures[WITH_EXPORT] = _lifetime(figures, "burden", np.maximum(-figures["transport"], 0))
    return Budget(
        mechanism=months.attrs["mechanism"],
        figures=_on_rows(figures, row_names(months)),
        groups=groups,
        closure=float(figures["closure"][len(groups) :].max()),
        start=bounds[0, 0],
        end=bounds[-1, 1],
        days=float(days.sum()),
        period_name=describe_period(bounds),
        is_complete=months.attrs["status"] == "complete",
        emissions=_emissions(months, per_year) if amounts is None else {},
        sample_note=sample_note(months.attrs),
        pathways=_shares_reacted(months, -1) if amounts is None else {},
        oxidants=_shares_reacted(months, 1) if amounts is None else {},
        modern_carbon_fraction=_modern_share(months, totals["burden"][len(groups) :]),
    )


def summary_of_box(fields: xr.Dataset) -> BoxSummary:
    """Sum up `box.nc`, with OA and its components before the other groups."""
    present, components = labels_along(fields, "group"), fields.attrs["components"].split()
    leading = [name for name in ("OA", "POA", "SOA", *components) if name in present]
    groups = list(dict.fromkeys([*leading, *sorted(present)]))
    series = [fields[name].to_numpy() for name in groups]
    figures = {
        "mean": np.array([values.mean() for values in series]),
        "peak": np.array([values.max() for values in series]),
        "final": np.array([values[-1] for values in series]),
    }
    hours = fields["hour"].to_numpy()
    return BoxSummary(
        mechanism=fields.attrs["mechanism"],
        figures=_on_rows(figures, groups),
        groups=groups,
        closure=float(fields.attrs["closure"]),
        hours=(float(hours[0]), float(hours[-1])),
        components=components,
    )


def _on_rows(figures: Mapping[str, Array], rows: list[str]) -> xr.Dataset:
    return xr.Dataset(
        {name: ("row", values, {"units": units_of(name)}) for name, values in figures.items()},
        {"row": rows},
    )


def _figures(totals: Totals, per_year: float) -> dict[str, Array]:
    figures = {name: totals[name] for name in BURDENS}
    figures |= {name: totals[name] * per_year for name in RATES}
    figures |= {name: _lifetime(figures, burden) for name, burden in LIFETIMES.items()}
    figures |= {name: totals[name] * per_year for name in totals if name.startswith(TRANSPORT_BY)}
    return figures | {"closure": _closure(totals)}


def _lifetime(figures: Mapping[str, Array], burden: str, export: Array | float = 0.0) -> Array:
    """The days in which deposition and any `export`, in Tg/yr, would remove a burden."""
    loss = figures["wet_deposition"] + figures["dry_deposition"] + export
    return DAYS_PER_YEAR * figures[burden] / np.where(loss == 0, np.nan, loss)


def _closure(totals: Totals) -> Array:
    """The change of the burden that no term explains, as a share of all the mass that was there."""
    removed = totals["wet_deposition"] + totals["dry_deposition"] + totals["underflow"]
    residual = totals["accumulation"] - (totals["net_source"] + totals["transport"] - removed)
    throughput = totals["burden_start"] + totals["sources"]
    return np.abs(residual) / np.maximum(throughput, ONE_MOLECULE_TG)


def _modern_share(months: xr.Dataset, burden: Array) -> float | None:
    """The share of modern carbon in OA: None without source tags, and NaN if one has no age."""
    tags: dict[str, str | None] = json.loads(months.attrs.get("source_tags", "{}"))
    if not tags or "OA" not in (groups := labels_along(months, "group")):
        return None
    members = dict(zip(groups, months["member"].to_numpy() > 0))
    carbon = burden * months["carbon_share"].to_numpy()
    modern = sum(carbon[members[f"OA_{tag}"]].sum() for tag in tags if tags[tag] == "modern")
    total = carbon[members["OA"]].sum()
    return float(modern / total) if all(tags.values()) and total > 0 else np.nan


def _sums_along(months: xr.Dataset, dimension: str, amount: str) -> dict[str, float]:
    """Sum a breakdown over the months, for each of its labels."""
    if not (labels := labels_along(months, dimension)):
        return {}
    return {name: float(values.sum()) for name, values in zip(labels, months[amount].to_numpy())}


def _emissions(months: xr.Dataset, per_year: float) -> dict[str, dict[str, float]]:
    emissions: dict[str, dict[str, float]] = {}
    for name, amount in _sums_along(months, "inventory", "inventory_emission").items():
        compound, source = name.split(".")
        emissions.setdefault(compound, {})[source] = float(amount * per_year)
    return emissions


def _shares_reacted(months: xr.Dataset, step: int) -> dict[str, dict[str, float]]:
    """Share out what each parent loses, by one `step` of pathways such as MTPA+OH+NO.

    Step 1 is the oxidant. The last is the fate of RO2, or the oxidant where that does not matter.
    """
    reacted: dict[str, dict[str, float]] = {}
    for name, amount in _sums_along(months, "pathway", "reacted").items():
        parent, pathway = name.split("+")[0], name.split("+")[step]
        by_pathway = reacted.setdefault(parent, {})
        by_pathway[pathway] = by_pathway.get(pathway, 0.0) + amount
    return {
        parent: {pathway: amount / total for pathway, amount in by_pathway.items()}
        for parent, by_pathway in reacted.items()
        if (total := sum(by_pathway.values())) > 0
    }
