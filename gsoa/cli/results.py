"""Commands that read runs."""

from pathlib import Path
from typing import Annotated

import gsoa
from gsoa.base.printed_tables import printable
from gsoa.cli.app import (
    AnyYear,
    AtElevation,
    DateOrder,
    Format,
    OutputFormat,
    Overwrite,
    Run,
    argument,
    flag,
    save_figure,
    show,
)

Region = Annotated[
    str | None, flag("--region", "A name such as amazon, or a mask.", "NAME_OR_MASK.nc")
]
Box = Annotated[
    tuple[float, float, float, float] | None, flag("--box", "A region, in degrees.", "S N W E")
]
Layer = Annotated[str | None, flag("--layer", "boundary_layer or troposphere.", "LAYER")]
Period = Annotated[
    str | None, flag("--period", "Such as 2000, 2000-06, 2000-06/2000-08 or JJA.", "PERIOD")
]
By = Annotated[
    str | None, flag("--by", "A budget for each year, season or month.", "year|season|month")
]


def budget(
    run: Run,
    layout: Format = OutputFormat.table,
    region: Region = None,
    box: Box = None,
    layer: Layer = None,
    period: Period = None,
    by: By = None,
) -> None:
    """Print the sources, sinks, burdens and lifetimes of a run, or of a part of it."""
    from gsoa.analysis.budgets.choice import BudgetChoice
    from gsoa.base.notices import warn
    from gsoa.storage.budgets.layout import details, long_form, overview
    from gsoa.storage.budgets.summary import Budget

    choice = BudgetChoice.parse(region=region, box=box, layer=layer, period=period, by=by)
    summary = choice.summary(gsoa.open_run(run))
    if layout == OutputFormat.csv and isinstance(summary, Budget):  # the other layouts have notes
        for text in summary.missing:
            warn(text)
    tables = [*overview(summary), *details(summary)]
    show(layout, tables, long_form(summary), summary.as_document())


def compare(
    runs: Annotated[list[Path], argument("RUN_OR_STUDY...", "Run folders and study folders.")],
    layout: Format = OutputFormat.table,
    reference: Annotated[
        str | None, flag("--reference", "The case to compare with.", "NAME")
    ] = None,
    groups: Annotated[
        list[str] | None, flag("--group", "Only this group; may be repeated.", "NAME")
    ] = None,
    region: Region = None,
    box: Box = None,
    layer: Layer = None,
    period: Period = None,
    by: By = None,
) -> None:
    """Set budgets side by side, with their changes from the reference."""
    from gsoa.analysis.budgets.compare import only_groups
    from gsoa.analysis.budgets.comparison_tables import as_document, as_tables, long_form

    whole = gsoa.compare(runs, reference, region=region, box=box, layer=layer, period=period, by=by)
    comparison = only_groups(whole, groups)
    show(layout, as_tables(comparison), long_form(comparison), as_document(comparison))


def report(
    folder: Annotated[Path, argument("RUN_OR_STUDY", "A run folder or a study folder.")],
    out: Annotated[
        Path | None, flag("--out", "report.html in the folder unless given.", "FILE.html")
    ] = None,
) -> None:
    """Write one self-contained HTML page."""
    from gsoa.analysis.report.page import write_report

    print(printable(str(write_report(folder, out or folder / "report.html"))))


def evaluate(
    run: Run,
    observations: Annotated[Path, argument("OBSERVATIONS", "A CSV, ICARTT or EBAS file.")],
    layout: Format = OutputFormat.table,
    plot: Annotated[
        Path | None, flag("--plot", "The figure; evaluation.png in the run unless given.", "FILE")
    ] = None,
    any_year: AnyYear = False,
    date_order: DateOrder = None,
    units: Annotated[
        str | None, flag("--units", "Where the table states none, such as ug/m3.", "UNITS")
    ] = None,
    exclude: Annotated[
        list[str] | None, flag("--exclude", "Leave out a site; may be repeated.", "SITE")
    ] = None,
    quantity: Annotated[
        str | None, flag("--quantity", "Such as BENZ or OH; OC or OA unless given.", "NAME")
    ] = None,
    column: Annotated[
        str | None, flag("--column", "The table's column, if it has another name.", "NAME")
    ] = None,
    standard_volume: Annotated[
        bool, flag("--standard-volume", "The masses are per m3 at 273.15 K and 1 atm.")
    ] = False,
    time_zone: Annotated[
        str | None, flag("--time-zone", "Of the table: UTC+8, Asia/Shanghai or solar.", "ZONE")
    ] = None,
    at_elevation: AtElevation = False,
) -> None:
    """Compare a run with observations, at stations or aloft."""
    from gsoa.analysis.evaluation.statistics import as_document, as_tables, long_form
    from gsoa.analysis.plots.figures import save_evaluation

    pairs = gsoa.evaluate(
        run,
        observations,
        any_year=any_year,
        date_order=date_order,
        units=units,
        exclude=exclude or (),
        quantity=quantity,
        column=column,
        standard_volume=standard_volume,
        time_zone=time_zone,
        at_elevation=at_elevation,
    )
    show(layout, as_tables(pairs), long_form(pairs), as_document(pairs))
    save_figure(save_evaluation, pairs, plot, run / "evaluation.png")


def export(
    run: Run,
    out: Annotated[Path | None, flag("--out", "OutputDir in the run unless given.", "DIR")] = None,
    overwrite: Overwrite = False,
    mass_tables: Annotated[
        bool, flag("--mass-tables", "Add the files that GCPy's mass tables read.")
    ] = False,
) -> None:
    """Write a run's fields in GEOS-Chem's names and layout."""
    from gsoa.analysis.export import export_run

    paths = export_run(run, out or run / "OutputDir", overwrite, mass_tables)
    print(printable("\n".join(map(str, paths))))
