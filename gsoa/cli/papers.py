"""Commands that carry out a paper's own method."""

from pathlib import Path
from typing import Annotated

import gsoa
from gsoa.base.errors import InputError
from gsoa.cli.app import (
    Assignments,
    CaseFile,
    Days,
    Format,
    OutputFormat,
    argument,
    flag,
    overrides,
    show,
)


def fit(
    table: Annotated[
        Path, argument("POINTS.csv", "Chamber points: loading, and yield or reacted.")
    ],
    parent: Annotated[str, flag("--parent", "The species that reacted.", "NAME")],
    pathway: Annotated[str, flag("--pathway", "OH, O3, NO3, NO or HO2.", "NAME")],
    cstar: Annotated[
        list[float] | None, flag("--cstar", "A bin in ug/m3; 1, 10 and 100 unless given.", "C")
    ] = None,
    two_product: Annotated[
        bool, flag("--two-product", "Fit two products and their own C*.")
    ] = False,
    enthalpy: Annotated[
        float, flag("--enthalpy", "Of vaporisation in kJ/mol; 42 unless given.", "H")
    ] = 42.0,
    mechanism: Annotated[
        str | None, flag("--mechanism", "Print this scheme with the new yields.", "NAME")
    ] = None,
) -> None:
    """Fit yields to chamber points, and print them as a mechanism's TOML."""
    if two_product and cstar:
        raise InputError("--two-product finds its own C*. Leave out --cstar.")
    result = gsoa.fit_yields(
        table, None if two_product else cstar or (1, 10, 100), enthalpy_kj=enthalpy
    )
    print(result.fragment(parent, pathway, mechanism), end="")


def griffin(
    case: CaseFile = None,
    diffusivity: Annotated[
        list[float] | None, flag("--diffusivity", "Eddy diffusivity in m2/s; may be repeated.", "K")
    ] = None,
    days: Days = None,
    assignments: Assignments = None,
    layout: Format = OutputFormat.table,
    scales: Annotated[
        list[float] | None,
        flag(
            "--oxidant-scale",
            "Peak over daily mean OH: 3 to 10 in the paper, 3.14 unless given; may be repeated.",
            "F",
        ),
    ] = None,
) -> None:
    """Estimate biogenic SOA without transport (Griffin et al. 1999)."""
    from gsoa.analysis.griffin import DIFFUSIVITIES, PEAK_OVER_MEAN_OH
    from gsoa.base.printing.printed_tables import Table

    estimate = gsoa.griffin_estimate(
        case,
        diffusivity or DIFFUSIVITIES,
        oxidant_scale=scales or PEAK_OVER_MEAN_OH,
        days=days,
        overrides=overrides(assignments),
    )
    names = estimate["inventory"].to_numpy().tolist()
    keys = {"diffusivity": "eddy diffusivity\nm2/s"}
    keys |= {"oxidant_scale": "scale of OH"} if scales else {}
    totals = estimate["SOA"].stack(row=list(keys)).T
    rows = [[*(float(row[key]) for key in keys), *row.to_numpy().tolist()] for row in totals]
    header = [*keys.values(), *(f"{name}\nTg/yr" for name in names)]
    table = Table("Biogenic SOA without transport", header, rows, estimate.attrs["comment"], 0)
    show(layout, [table], table, [dict(zip([*keys, *names], row)) for row in rows])
