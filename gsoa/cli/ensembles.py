"""Commands that read an ensemble."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import gsoa
from gsoa.base.errors import InputError
from gsoa.base.notices import joined
from gsoa.base.printing.printed_tables import Table, printable
from gsoa.cli.app import (
    AnyYear,
    AtElevation,
    Box,
    ColumnName,
    DateOrder,
    Exclude,
    Format,
    Layer,
    Measured,
    OutputFormat,
    Period,
    Region,
    Site,
    TimeZone,
    Units,
    argument,
    flag,
    save_figure,
    show,
)

if TYPE_CHECKING:
    import xarray as xr

LONGEST_NAME = 200  # a file's name has 255 bytes at most
Study = Annotated[Path, argument("STUDY", "The folder of a study with [ensemble].")]
Plot = Annotated[
    Path | None, flag("--plot", "The figure; in the study's folder unless given.", "FILE")
]


def attribute(
    study: Study,
    group: Annotated[str, flag("--group", "A group or species; OA unless given.", "NAME")] = "OA",
    quantity: Annotated[
        str,
        flag(
            "--quantity",
            "Such as net_source, lifetime or concentration; burden unless given.",
            "NAME",
        ),
    ] = "burden",
    layout: Format = OutputFormat.table,
    plot: Plot = None,
    no_map: Annotated[bool, flag("--no-map", "Leave out the map, which takes longest.")] = False,
    region: Region = None,
    box: Box = None,
    site: Site = None,
    layer: Layer = None,
    period: Period = None,
    level: Annotated[
        str | None,
        flag(
            "--level",
            'Of a concentration: a layer, or "500 hPa"; the surface unless given.',
            "LEVEL",
        ),
    ] = None,
    units: Annotated[
        str | None, flag("--units", "Of a concentration, such as ppb.", "UNITS")
    ] = None,
) -> None:
    """Share out the variance of a budget figure or a concentration among the parameters."""
    from gsoa.analysis.plots import figures
    from gsoa.analysis.uncertainty import printed_results
    from gsoa.storage.study_folder import folder_name

    data = gsoa.attribute(
        study,
        group,
        quantity,
        maps=not no_map,
        region=region,
        box=box,
        site=site,
        layer=layer,
        period=period,
        level=int(level) if level and level.isdecimal() else level,
        units=units,
    )
    long_form, document = (
        printed_results.attribution_long_form(data),
        printed_results.attribution_document(data),
    )
    _show(
        layout,
        data,
        printed_results.attribution_tables(data),
        long_form,
        document,
    )
    chosen = [group, quantity, data.attrs.get("place"), period, level]
    default = study / f"attribution-{folder_name(joined(chosen, '-'))[:LONGEST_NAME]}.png"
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
    units: Units = None,
    exclude: Exclude = None,
    quantity: Measured = None,
    column: ColumnName = None,
    time_zone: TimeZone = None,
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
    data = gsoa.constrain(
        study,
        [{"path": path, "standard_volume": path.resolve() in standard} for path in observations],
        error=error,
        out=out,
        allow_short_spinup=allow_short_spinup,
        any_year=any_year,
        date_order=date_order,
        units=units,
        exclude=exclude or (),
        quantity=quantity,
        column=column,
        time_zone=time_zone,
        at_elevation=at_elevation,
    )
    long_form, document = (
        printed_results.constraint_long_form(data),
        printed_results.constraint_document(data),
    )
    _show(
        layout,
        data,
        printed_results.constraint_tables(data),
        long_form,
        document,
    )
    if "best_estimate" in data.attrs:
        say(f"The best estimate is the case {data.attrs['best_estimate']}")
    save_figure(figures.save_constraint, data, plot, study / "constraint.png")


def _show(
    layout: OutputFormat, data: "xr.Dataset", tables: list[Table], long_form: Table, document: Any
) -> None:
    """Print the tables after the emulator's skill, which stays with one that goes into a paper."""
    from gsoa.analysis.uncertainty.printed_results import skill_sentence, skill_text

    if layout == OutputFormat.table:
        print(printable(skill_text(data)), end="\n\n")
    else:
        for table in tables:
            table.legend = joined([table.note, data.attrs["sample_note"]], " ")
        tables[0].note = skill_text(data)
        tables[0].legend = joined([skill_sentence(data), data.attrs["sample_note"]], " ")
    show(layout, tables, long_form, document)
