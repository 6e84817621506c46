"""Commands that prepare and run cases."""

from pathlib import Path
from typing import Annotated

import typer

import gsoa
from gsoa.base.errors import InputError, suggest
from gsoa.base.printing.printed_tables import Table, printable
from gsoa.cli.app import (
    Assignments,
    CaseFile,
    Days,
    Format,
    OutputFormat,
    Overwrite,
    Threads,
    argument,
    flag,
    overrides,
    print_tables,
    show,
)
from gsoa.cli.prompt import confirmed

Out = Annotated[
    Path | None, flag("--out", "The run folder; named after the case unless given.", "DIR")
]


def run(
    case: CaseFile = None,
    out: Out = None,
    days: Days = None,
    threads: Threads = None,
    assignments: Assignments = None,
    resume: Annotated[
        bool, flag("--resume", "Go on from the last checkpoint, if there is one.")
    ] = False,
    overwrite: Overwrite = False,
) -> None:
    """Run a case, and print its budget."""
    changes = overrides(assignments)
    print(
        gsoa.run(
            case,
            out,
            days=days,
            threads=threads,
            overrides=changes,
            resume=resume,
            overwrite=overwrite,
        )
    )


def init(
    name: Annotated[str, argument("[NAME]", "A shipped case or study.")] = "case",
    out: Annotated[
        Path, flag("--out", "The folder to write to; this one unless given.", "DIR")
    ] = Path(),
    only_list: Annotated[
        bool, flag("--list", "List the shipped files, and write nothing.")
    ] = False,
) -> None:
    """Write a commented case, or one of the shipped cases and studies."""
    from gsoa.base.system.files import make_folder, write_text
    from gsoa.case.shipped import headline, shipped, standalone_copies

    known, name = shipped(), name.removesuffix(".toml")
    rows = [[stem, headline(path)] for stem, path in known.items()]
    listing = Table("", ["gsoa init NAME", ""], rows, text_columns=2)
    if only_list:
        return print_tables([listing])
    if name not in known:
        raise InputError(f"Nothing is shipped as {name!r}. {suggest(name, known)}")
    copies = {out / file: text for file, text in standalone_copies(known[name]).items()}
    for path, text in copies.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
            raise InputError(f"{path} exists already. Move it, or choose a folder with --out.")
    make_folder(out)
    for path, text in copies.items():
        write_text(path, text)
        print(printable(f"Wrote {path}"))
    if name == "case":
        print(f"\n{listing.as_text()}")
    return None


def check(
    case: CaseFile = None,
    days: Days = None,
    assignments: Assignments = None,
    thorough: Annotated[bool, flag("--thorough", "Read every record, however many.")] = False,
    files: Annotated[bool, flag("--files", "List every missing file, however many.")] = False,
) -> None:
    """List a case's inputs, gaps, totals and needs, without running it."""
    from gsoa.model.assembly import Model
    from gsoa.model.global_run import settle
    from gsoa.model.preflight.checks import check_case

    with Model(settle(case, days, overrides(assignments))) as model:
        check_case(model, thorough, files)


def parameters(
    case: Annotated[
        str | None, argument("[CASE.toml]", "A case, or the name of a mechanism.")
    ] = None,
    assignments: Assignments = None,
    pattern: Annotated[
        str | None, flag("--match", "Only paths that hold this; * matches anything.", "TEXT")
    ] = None,
    layout: Format = OutputFormat.table,
) -> None:
    """List the paths that --set takes, with their values and units."""
    from gsoa.mechanisms.load import builtin_mechanisms
    from gsoa.model.global_run import settle
    from gsoa.model.settable import as_written, settable_paths

    given = gsoa.Case(mechanism=case) if case in builtin_mechanisms() else case
    paths = settable_paths(settle(given, None, overrides(assignments)), pattern)
    document = {path: {"value": value, "units": units} for path, value, units in paths.rows}
    show(layout, [as_written(paths)], paths, document)


def fetch(
    case: Annotated[Path, argument("CASE.toml", "A case whose catalogs have a public address.")],
    days: Days = None,
    assignments: Assignments = None,
    dry_run: Annotated[bool, flag("--dry-run", "List the files and their sizes only.")] = False,
) -> None:
    """Download the public files that a case needs."""
    from gsoa.model.fetching.fetch import fetch_inputs
    from gsoa.model.global_run import settle

    fetch_inputs(settle(case, days, overrides(assignments)), dry_run)


def study(
    file: Annotated[Path, argument("STUDY.toml", "A study file, or the name of a shipped one.")],
    out: Annotated[Path, flag("--out", "The study's folder.", "DIR")],
    days: Days = None,
    assignments: Assignments = None,
    workers: Annotated[int | None, flag("--workers", "The most cases at a time.", "N")] = None,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, flag("--scheduler", "A running dask scheduler.", "ADDRESS")
    ] = None,
    cluster: Annotated[
        list[str] | None,
        flag("--cluster", "Set a key of [cluster], such as kind=slurm.", "KEY=VALUE"),
    ] = None,
    yes: Annotated[bool, flag("--yes", "Set finished cases aside without asking.")] = False,
) -> None:
    """Run the cases of a study that are not done yet."""
    result = gsoa.run_study(
        file,
        out,
        client=scheduler,
        cluster=overrides(cluster),
        workers=workers,
        threads=threads,
        days=days,
        overrides=overrides(assignments),
        confirm=None if yes else confirmed,
    )
    print(result)
    if any(outcome.status != "done" for outcome in result.cases.values()):
        raise typer.Exit(1)


def box(
    case: Annotated[Path, argument("CASE.toml", "A box case, or the name of a shipped one.")],
    out: Out = None,
    assignments: Assignments = None,
    overwrite: Overwrite = False,
) -> None:
    """Run a mechanism in one box."""
    print(gsoa.run_box(case, out, overrides=overrides(assignments), overwrite=overwrite))
