"""Each month's burdens, sources and sinks: the globe's in budget.nc, each column's in budgets/."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import KG_PER_TG
from gsoa.grid.horizontal import Cells
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.storage.budgets.terms import (
    BURDENS,
    TERMS,
    TRANSPORT_BY,
    Breakdown,
    cell_methods,
    net_production,
    residual,
    wet_deposition,
)
from gsoa.storage.coordinates import horizontal_axes
from gsoa.storage.netcdf import Variables, labels, period_axis, variable, write_netcdf

NET_SOURCE = "emission, reactions, condensation and aging, less their losses"
MAP_TITLES = {
    **BURDENS,
    **TERMS,
    "net_production": "reactions, condensation and aging, less their losses",
    "wet_deposition": "deposited by precipitation",
    "transport": "net inflow",
}


def composition(mechanism: Mechanism) -> Variables:
    """Describe the species, so that a file can be read without its mechanism."""
    tracers, groups = mechanism.tracers.values(), mechanism.groups
    described = {
        "species": labels("species", mechanism.species, "species"),
        "is_particle": variable(
            "species", mechanism.is_particle.astype(np.int8), "1", "1 for a particle"
        ),
        "carbon_share": variable(
            "species", [t.carbon_share or 0.0 for t in tracers], "1", "OC per mass: 1 / (OM/OC)"
        ),
        "molar_mass": variable("species", [t.g_per_mol for t in tracers], "g mol-1", "molar mass"),
    }
    if groups:
        members = np.array([[t.name in group for t in tracers] for group in groups.values()], "i1")
        described["group"] = labels("group", groups, "group of species")
        described["member"] = variable("group species", members, "1", "1 if in the group")
    return described


def write_budget(
    path: Path,
    mechanism: Mechanism,
    periods: Sequence[tuple[datetime, datetime]],
    months: Mapping[str, Array],
    breakdowns: Mapping[str, Breakdown],
    attrs: Mapping[str, Any],
) -> None:
    """Write `budget.nc`. `months` holds kg on (month, species), or a breakdown's (month, label)."""
    amounts = dict(months) | {"residual": residual(months, mechanism.is_particle)}
    variables = period_axis(periods) | composition(mechanism)

    def add(name: str, dim: str, title: str) -> None:
        variables[name] = variable(
            f"{dim} time", amounts[name].T / KG_PER_TG, "Tg", title, **cell_methods(name)
        )

    titles = BURDENS | TERMS | {"residual": "change of burden that no term explains"}
    for name, title in titles.items():
        add(name, "species", title)
    for name, (title, dimension, label_title, names) in breakdowns.items():
        variables[dimension] = labels(dimension, names, label_title)
        add(name, dimension, title)
    if mechanism.groups:
        variables |= _of_groups(amounts, variables["member"].values > 0, mechanism.is_particle)
    write_netcdf(path, variables, dict(attrs) | {"title": "gsoa budget"})


def _of_groups(amounts: Mapping[str, Array], members: Array, is_particle: Array) -> Variables:
    """Sum the main terms over each group, for those who read the file without gsoa."""
    terms = {name: (amounts[name], title) for name, title in BURDENS.items()} | {
        "net_source": (amounts["emission"] + net_production(amounts, is_particle), NET_SOURCE),
        "wet_deposition": (wet_deposition(amounts), MAP_TITLES["wet_deposition"]),
        "dry_deposition": (amounts["dry_deposition"], TERMS["dry_deposition"]),
    }
    return {
        f"group_{name}": variable(
            "group time",
            [values[:, in_group].sum(axis=1) / KG_PER_TG for in_group in members],
            "Tg",
            f"{title}, of a group",
            **cell_methods(name),
        )
        for name, (values, title) in terms.items()
    }


def write_budget_maps(
    path: Path,
    species: list[str],
    cells: Cells,
    period: tuple[datetime, datetime],
    maps: Mapping[str, Array],
    attrs: Mapping[str, Any],
) -> None:
    """Write a month's maps, in kg on (species, column). A term that is all zero is left out."""
    variables = period_axis([period]) | horizontal_axes(cells)
    variables["species"] = labels("species", species, "species")
    for name in sorted(maps):
        if maps[name].any():
            values = maps[name].astype(np.float32).reshape(len(species), 1, *cells.shape)
            title = MAP_TITLES.get(name) or f"net inflow by {name.removeprefix(TRANSPORT_BY)}"
            variables[name] = variable(
                "species time lat lon", values, "kg", title, **cell_methods(name)
            )
    path.parent.mkdir(exist_ok=True)
    write_netcdf(path, variables, dict(attrs) | {"title": "gsoa budget maps"}, compressed=True)
