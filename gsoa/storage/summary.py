"""A budget's months added up into the figures that papers print."""

import json
from typing import Any

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY, YEAR
from gsoa.storage.terms import (
    BURDENS,
    TERMS,
    net_production,
    residual,
    sources,
    wet_deposition,
)

DAYS_PER_YEAR = YEAR / DAY
UNITS = {
    **dict.fromkeys(("burden", "burden_troposphere", "burden_start", "burden_end"), "Tg"),
    **dict.fromkeys(("net_source", "emission", "production", "chemical_loss"), "Tg/yr"),
    **dict.fromkeys(("condensation", "evaporation", "wet_deposition", "dry_deposition"), "Tg/yr"),
    "lifetime": "d",
}


def period_days(data: xr.Dataset) -> Array:
    bounds = data["time_bounds"].to_numpy()
    return (bounds[:, 1] - bounds[:, 0]) / np.timedelta64(1, "D")


def summarise(budget: xr.Dataset) -> dict[str, Any]:
    days, particle = period_days(budget), budget["is_particle"].to_numpy() > 0
    months = {name: budget[name].to_numpy() for name in (*BURDENS, *TERMS)}
    whole = {name: months[name].sum(axis=1) for name in TERMS}
    whole |= {
        "burden_start": months["burden_start"][:, 0],
        "burden_end": months["burden_end"][:, -1],
    }
    for name in ("burden", "burden_troposphere"):
        whole[name] = np.average(months[name], axis=1, weights=days)
    throughput = whole["burden_start"] + sources(whole, particle)
    closure = np.abs(residual(whole, particle)) / np.where(throughput > 0, throughput, np.inf)
    whole["net_source"] = whole["emission"] + net_production(whole, particle)
    whole["wet_deposition"] = wet_deposition(whole)
    per_year = DAYS_PER_YEAR / days.sum()

    def figures(chosen: Any) -> dict[str, Any]:
        row: dict[str, Any] = {
            name: float(np.sum(whole[name][chosen]) * (1 if unit == "Tg" else per_year))
            for name, unit in UNITS.items()
            if name != "lifetime"
        }
        deposition = row["wet_deposition"] + row["dry_deposition"]
        return row | {
            "lifetime": DAYS_PER_YEAR * row["burden"] / deposition if deposition else None
        }

    groups = {
        name: member > 0 for name, member in zip(_names(budget, "group"), _rows(budget, "member"))
    }
    bounds = np.datetime_as_string(budget["time_bounds"].to_numpy(), "s")
    summary = {
        "mechanism": budget.attrs["mechanism"],
        "start": str(bounds[0, 0]),
        "end": str(bounds[-1, 1]),
        "complete": budget.attrs["status"] == "complete",
        "days": int(days.sum()) if days.sum().is_integer() else float(days.sum()),
        "closure": float(closure.max()),
        "groups": {name: figures(members) for name, members in groups.items()},
        "species": {
            name: figures(n) | {"closure": float(closure[n])}
            for n, name in enumerate(_names(budget, "species"))
        },
        "emissions": _emissions(budget, per_year),
        "pathways": _pathways(budget),
    }
    if (tags := json.loads(budget.attrs.get("source_tags", "{}"))) and "OA" in groups:
        carbon = whole["burden"] * budget["carbon_share"].to_numpy()
        modern = sum(carbon[groups[f"OA_{tag}"]].sum() for tag in tags if tags[tag] == "modern")
        known = all(tags.values()) and carbon[groups["OA"]].sum() > 0
        summary["modern_carbon_fraction"] = modern / carbon[groups["OA"]].sum() if known else None
    return summary


def _names(budget: xr.Dataset, dim: str) -> list[str]:
    return [str(name) for name in _rows(budget, dim)]


def _rows(budget: xr.Dataset, name: str) -> Any:
    return budget[name].to_numpy() if name in budget.variables else []


def _emissions(budget: xr.Dataset, per_year: float) -> dict[str, dict[str, float]]:
    emissions: dict[str, dict[str, float]] = {}
    for name, amounts in zip(_names(budget, "inventory"), _rows(budget, "inventory_emission")):
        compound, source = name.split(".")
        emissions.setdefault(compound, {})[source] = float(amounts.sum() * per_year)
    return emissions


def _pathways(budget: xr.Dataset) -> dict[str, dict[str, float]]:
    """Each parent's shares, by the fate of RO2 or else by the oxidant."""
    reacted: dict[str, dict[str, float]] = {}
    for name, amounts in zip(_names(budget, "pathway"), _rows(budget, "reacted")):
        parent, *_, pathway = name.split("+")
        own = reacted.setdefault(parent, {})
        own[pathway] = own.get(pathway, 0.0) + float(amounts.sum())
    return {
        parent: {pathway: amount / sum(own.values()) for pathway, amount in own.items()}
        for parent, own in reacted.items()
        if sum(own.values()) > 0
    }
