"""Commands that read runs."""

from pathlib import Path
from typing import Annotated

import gsoa
from gsoa.base.printing.printed_tables import printable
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
    Overwrite,
    Period,
    Region,
    Run,
    Site,
    TimeZone,
    Units,
    argument,
    flag,
    save_figure,
    show,
)

By = Annotated[
    str | None, flag("--by", "A budget for each year, season or month.", "year|season|month")
]


def budget(
    run: Run,
    layout: Format = OutputFormat.table,
    region: Region = None,
    box: Box = None,
    site: Site = None,
    layer: Layer = None,
    period: Period = None,
    by: By = None,
    species: Annotated[
        bool | None,
        flag(
            "--species/--no-species",
            "Add each species, emission and pathway; not in LaTeX unless asked.",
        ),
    ] = None,
) -> None:
    """Print the sources, sinks, burdens and lifetimes of a run, or of a part of it."""
    from gsoa.analysis.budgets.choice import BudgetChoice
    from gsoa.analysis.selection import Selection
    from gsoa.base.notices import warn
    from gsoa.storage.budgets.layout import details, long_form, overview
    from gsoa.storage.budgets.summary import Budget

    selection = Selection.parse(period=period, region=region, box=box, site=site)
    summary = BudgetChoice(selection, layer, by).summary(gsoa.open_run(run))
    if layout == OutputFormat.csv and isinstance(summary, Budget):  # the other layouts have notes
        for text in (*summary.missing, *summary.cautions):
            warn(text)
    tables = overview(summary)
    if species or (species is None and layout != OutputFormat.latex):
        tables += details(summary)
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
    site: Site = None,
    layer: Layer = None,
    period: Period = None,
    by: By = None,
) -> None:
    """Set budgets side by side, with their changes from the reference."""
    from gsoa.analysis.budgets.compare import only_groups
    from gsoa.analysis.budgets.comparison_tables import (
        as_document,
        as_tables,
        long_form,
        paper_table,
    )

    whole = gsoa.compare(
        runs, reference, region=region, box=box, site=site, layer=layer, period=period, by=by
    )
    comparison = only_groups(whole, groups)
    tables = [paper_table(comparison)] if layout == OutputFormat.latex else as_tables(comparison)
    show(layout, tables, long_form(comparison), as_document(comparison))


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
    units: Units = None,
    exclude: Exclude = None,
    quantity: Measured = None,
    column: ColumnName = None,
    standard_volume: Annotated[
        bool, flag("--standard-volume", "The masses are per m3 at 273.15 K and 1 atm.")
    ] = False,
    time_zone: TimeZone = None,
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
