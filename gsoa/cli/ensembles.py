"""Commands that read an ensemble."""

from pathlib import Path
from typing import Annotated, Any

import gsoa
from gsoa.base.errors import InputError
from gsoa.base.printed_tables import Table, printable
from gsoa.cli.app import (
    AnyYear,
    AtElevation,
    DateOrder,
    Format,
    OutputFormat,
    argument,
    flag,
    save_figure,
    show,
)

Study = Annotated[Path, argument("STUDY", "The folder of a study with [ensemble].")]
Plot = Annotated[
    Path | None, flag("--plot", "The figure; in the study's folder unless given.", "FILE")
]


def attribute(
    study: Study,
    group: Annotated[str, flag("--group", "A group or species; OA unless given.", "NAME")] = "OA",
    quantity: Annotated[
        str, flag("--quantity", "Such as net_source or lifetime; burden unless given.", "NAME")
    ] = "burden",
    layout: Format = OutputFormat.table,
    plot: Plot = None,
    no_map: Annotated[bool, flag("--no-map", "Leave out the map, which takes longest.")] = False,
) -> None:
    """Share out the variance of a budget figure among an ensemble's parameters."""
    from gsoa.analysis.plots import figures
    from gsoa.analysis.uncertainty import printed_results
    from gsoa.storage.study_folder import folder_name

    data = gsoa.attribute(study, group, quantity, maps=not no_map)
    long_form, document = (
        printed_results.attribution_long_form(data),
        printed_results.attribution_document(data),
    )
    _show(
        layout,
        printed_results.skill_text(data),
        printed_results.attribution_tables(data),
        long_form,
        document,
    )
    default = study / f"attribution-{folder_name(group)}-{quantity}.png"
    save_figure(figures.save_attribution, data, plot, default)


def constrain(
    study: Study,
    observations: Annotated[
        list[Path], argument("OBSERVATIONS...", "Tables of stations or flights.")
    ],
    error: Annotated[
        float, flag("--error", "Of a site's or a flight's mean; 30 unless given.", "PERCENT")
    ] = 30.0,
    layout: Format = OutputFormat.table,
    out: Annotated[
        Path | None, flag("--out", "best-estimate.toml in the study unless given.", "CASE.toml")
    ] = None,
    plot: Plot = None,
    any_year: AnyYear = False,
    date_order: DateOrder = None,
    at_elevation: AtElevation = False,
    standard_volume: Annotated[
        list[Path] | None,
        flag("--standard-volume", "This table is per m3 at 273.15 K and 1 atm.", "TABLE"),
    ] = None,
    allow_short_spinup: Annotated[
        bool, flag("--allow-short-spinup", "Fit members that are still filling from clean air.")
    ] = False,
) -> None:
    """Find the parameters and budgets of an ensemble that observations leave possible."""
    from gsoa.analysis.plots import figures
    from gsoa.analysis.uncertainty import printed_results
    from gsoa.base.system.progress import say

    standard = {path.resolve() for path in standard_volume or []}
    if strays := standard - {path.resolve() for path in observations}:
        raise InputError(
            f"--standard-volume {min(strays)} is not among the observations. Name it there."
        )
    common = {"any_year": any_year, "date_order": date_order, "at_elevation": at_elevation}
    listed = [
        common | {"path": p, "standard_volume": p.resolve() in standard} for p in observations
    ]
    data = gsoa.constrain(
        study, listed, error=error, out=out, allow_short_spinup=allow_short_spinup
    )
    long_form, document = (
        printed_results.constraint_long_form(data),
        printed_results.constraint_document(data),
    )
    _show(
        layout,
        printed_results.skill_text(data),
        printed_results.constraint_tables(data),
        long_form,
        document,
    )
    if "best_estimate" in data.attrs:
        say(f"The best estimate is the case {data.attrs['best_estimate']}")
    save_figure(figures.save_constraint, data, plot, study / "constraint.png")


def _show(
    layout: OutputFormat, skill: str, tables: list[Table], long_form: Table, document: Any
) -> None:
    """Print the tables after the emulator's skill, which stays with one that goes into a paper."""
    if layout == OutputFormat.table:
        print(printable(skill), end="\n\n")
    else:
        tables[0].note = skill
    show(layout, tables, long_form, document)
