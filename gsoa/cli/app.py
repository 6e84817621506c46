"""What the commands share."""

import json
import os
from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.base.version import __version__

app = typer.Typer(
    help="A global model of organic aerosol. Try: gsoa run --days 7",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gsoa {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    return


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    markdown = "markdown"
    latex = "latex"


def flag(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, show_default=False)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


CaseFile = Annotated[Path | None, argument("[CASE.toml]", "The default case unless given.")]
Run = Annotated[Path, argument("RUN", "A run folder.")]
Days = Annotated[int | None, flag("--days", "N days from the start, without spin-up.", "N")]
Threads = Annotated[
    int | None, flag("--threads", "Threads for a run; all granted cores unless given.", "N")
]
Assignments = Annotated[
    list[str] | None, flag("--set", "Set a key of the case; may be repeated.", "KEY=VALUE")
]
Format = Annotated[OutputFormat, typer.Option("--format", help="How to print the figures.")]
Overwrite = Annotated[bool, flag("--overwrite", "Replace what is there.")]
AnyYear = Annotated[bool, flag("--any-year", "Pair by the day and month, in whatever year.")]
DateOrder = Annotated[
    str | None, flag("--date-order", "dmy or mdy, for dates like 01/02/2005.", "ORDER")
]
AtElevation = Annotated[bool, flag("--at-elevation", "Take the model at each station's elevation.")]
Units = Annotated[
    str | None, flag("--units", "Where the table states none, such as ug/m3.", "UNITS")
]
Exclude = Annotated[
    list[str] | None, flag("--exclude", "Leave out a site; may be repeated.", "SITE")
]
Measured = Annotated[
    str | None, flag("--quantity", "Such as BENZ or OH; OC or OA unless given.", "NAME")
]
ColumnName = Annotated[
    str | None, flag("--column", "The table's column, if it has another name.", "NAME")
]
TimeZone = Annotated[
    str | None, flag("--time-zone", "Of the table: UTC+8, Asia/Shanghai or solar.", "ZONE")
]
Region = Annotated[
    str | None,
    flag(
        "--region",
        "A name such as amazon, a country or its ISO code, or several joined by commas; or a "
        "GeoJSON file or a netCDF mask.",
        "REGION",
    ),
]
Box = Annotated[
    tuple[float, float, float, float] | None, flag("--box", "A region, in degrees.", "S N W E")
]
Site = Annotated[
    str | None,
    flag("--site", "The cell of a place, or of a site of [output.samples].", "NAME|LAT,LON"),
]
Layer = Annotated[str | None, flag("--layer", "boundary_layer or troposphere.", "LAYER")]
Period = Annotated[
    str | None, flag("--period", "Such as 2000, 2000-06, 2000-06/2000-08, JJA or NDJF.", "PERIOD")
]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from gsoa.case.overrides import parse_assignment

    return dict(map(parse_assignment, assignments or []))


def show(layout: OutputFormat, tables: Iterable[Table], long_form: Table, document: Any) -> None:
    if layout == OutputFormat.json:
        print(json.dumps(document, indent=1, allow_nan=False))
    elif layout == OutputFormat.csv:
        print(long_form.as_csv())
    elif layout == OutputFormat.markdown:
        print("\n\n".join(table.as_markdown() for table in tables))
    elif layout == OutputFormat.latex:
        print("\n\n".join(table.as_latex() for table in tables))
    else:
        print_tables(tables)


def print_tables(tables: Iterable[Table]) -> None:
    print("\n\n".join(table.as_text() for table in tables))


def save_figure(
    save: Callable[[Any, Path], Path], data: Any, asked: Path | None, default: Path
) -> None:
    """Save a command's figure. One that nobody asked for must not fail on a read-only folder."""
    from gsoa.base.notices import warn
    from gsoa.base.system.progress import say

    try:
        say(f"The plots are in {save(data, asked or default)}")
    except (OSError, InputError):
        if asked or os.access(default if default.exists() else default.parent, os.W_OK):
            raise
        warn(f"{default.parent} cannot be written to. Name a place for the figure with --plot.")
