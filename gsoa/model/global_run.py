"""One run, from a case to its folder."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numba

from gsoa.base.errors import EXPECTED_ERRORS, InputError
from gsoa.base.notices import as_warnings, joined, warn
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.cores import granted_cores
from gsoa.base.system.progress import progress_bar, say
from gsoa.base.version import __version__
from gsoa.case.schema import Case, resolved_table, shortened
from gsoa.case.shipped import file_or_shipped
from gsoa.mechanisms.values import parameters_text
from gsoa.model.assembly import Model
from gsoa.model.driver import Driver
from gsoa.model.preflight.checks import describe, notices, refuse_if_too_large, refuse_problems
from gsoa.model.resuming.adaptation import adapt
from gsoa.model.resuming.inheritance import continued, inherit
from gsoa.model.resuming.relocation import relocate
from gsoa.model.resuming.standing import Holds, Standing, standing
from gsoa.model.stopping import stopping_on_signals
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import Identity
from gsoa.storage.restart import Restart, read_restart
from gsoa.storage.sample_files import take_back_steps
from gsoa.vectors.jit import announcing_compilation
from gsoa.vectors.threads import start_threads

if TYPE_CHECKING:
    from gsoa.storage.result import Result

DEFAULT_FOLDER = "gsoa-run"
TAKEN = "Go on with --resume, replace it with --overwrite, or choose another folder with --out."
COMPILING = "Compiling the model for this processor. It takes under a minute, and only once."


def run(
    case: Case | str | Path | None = None,
    out: str | Path | None = None,
    *,
    days: int | None = None,
    threads: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = True,
) -> "Result":
    """Run a case, a case file or the default case into the folder `out`.

    Parameters
    ----------
    case : Case, str or Path, optional
        The settings, or a case file. With `resume` and no case, the folder's own case goes on.
    out : str or Path, optional
        The run folder; named after the case file unless given.
    days : int, optional
        Run this many days from the start, without spin-up.
    threads : int, optional
        All the cores that the job was granted, unless given.
    overrides : mapping, optional
        Values by the dotted keys that `--set` takes.
    resume : bool
        Go on from the folder's last checkpoint, if it has one.
    overwrite : bool
        Replace the run that the folder holds.
    progress : bool
        Print notices and progress to standard error.

    Returns
    -------
    Result
        The finished run.

    Raises
    ------
    InputError
        If the case or its inputs are refused.
    RunStopped
        If a signal stopped the run, after a checkpoint.
    """
    if resume and overwrite:
        raise InputError("--resume and --overwrite contradict each other. Give one of them.")
    folder = RunFolder(default_folder(case) if out is None else out)
    folder.refuse_if_taken(resume or overwrite, TAKEN)
    if resume and not folder.contents():
        is_bare = case is None and not days and not overrides
        notice = _nothing_to_resume(folder, is_bare)
        if progress:
            say(notice)
    if case is None and resume and folder.case.is_file():
        relocate(folder)
        case = folder.case
    settled = settle(case, days, overrides)
    settled = continued(settled, folder) if resume else settled
    with (
        folder.logging_faults(),
        using_threads(threads) as count,
        announcing_compilation(lambda: say(COMPILING) if progress else None),
        started(
            settled, folder, count, resume=resume, overwrite=overwrite, shown=progress
        ) as driver,
    ):
        if driver:
            with stopping_on_signals(), progress_bar(progress) as advance:
                driver.run(lambda now: advance(*driver.clock.progress(now)))
    from gsoa.storage.result import Result  # xarray is slow to import, and a run starts without it

    return Result(folder.path)


def default_folder(case: object) -> str:
    """Name a run folder after its case file, without the ending."""
    return Path(case).stem if isinstance(case, str | Path) and Path(case).suffix else DEFAULT_FOLDER


def settle(
    case: Case | str | Path | None, days: int | None, overrides: Mapping[str, Any] | None
) -> Case:
    """Make one case of what a user gave: a case or its file, `--days` and `--set`."""
    if isinstance(case, str | Path):
        settled = Case.load(file_or_shipped(case))
    else:
        settled = case if isinstance(case, Case) else Case(**(case or {}))
    if days is not None and days < 1:
        raise InputError(f"--days cannot be {days}. Give 1 or more.")
    if days is not None:  # the case's own end must not stand in the way of another start
        settled = settled.model_copy(update={"time": settled.time.model_copy(update={"end": None})})
    settled = settled.with_overrides(overrides) if overrides else settled
    return settled if days is None else shortened(settled, days)


@contextmanager
def using_threads(asked: int | None) -> Iterator[int]:
    if asked is not None and asked < 1:
        raise InputError(f"--threads cannot be {asked}. Give 1 or more.")
    count = min(asked or granted_cores(), granted_cores(), numba.config.NUMBA_NUM_THREADS)
    start_threads()
    earlier = numba.get_num_threads()
    numba.set_num_threads(count)
    try:
        yield count
    finally:
        numba.set_num_threads(earlier)


def _nothing_to_resume(folder: RunFolder, is_bare: bool) -> str:
    """Say that a new run starts, since the first job of a chain is often given --resume too.

    A command that names nothing but a folder is refused if a run has a like name: that is a slip.
    """
    place = folder.path.absolute()
    runs = [restart.parent.name for restart in place.parent.glob("*/restart.nc")]
    similar = [str(folder.path.with_name(name)) for name in get_close_matches(place.name, runs)]
    text = f"There is nothing to resume in {folder.path}."
    if similar:
        text += f" Similar folders that hold a run: {', '.join(similar)}."
    if similar and is_bare:
        raise InputError(f"{text} Correct --out, or leave out --resume to start the default case.")
    return f"{text} A new run starts."


@contextmanager
def started(
    case: Case, folder: RunFolder, threads: int, *, resume: bool, overwrite: bool, shown: bool
) -> Iterator[Driver | None]:
    """Yield a run that is ready to step in its locked folder, or None if that is left alone."""
    with Model(case, threads, folder if resume else None) as model:
        listing = describe(model)
        refuse_problems(model)
        refuse_if_too_large(model, folder.path, resume and folder.restart.exists())
        with folder.locked():
            folder.refuse_if_taken(resume or overwrite, TAKEN)
            began = time.perf_counter()
            driver = _begin(folder, model, listing, resume, shown)
            try:
                yield driver
            except EXPECTED_ERRORS as error:
                folder.note_if_possible(f"Ended early: {error}")
                raise
            if driver:
                folder.note(_timing(driver, time.perf_counter() - began).as_text() + "\n")


def _begin(
    folder: RunFolder, model: Model, listing: str, resume: bool, shown: bool
) -> Driver | None:
    """Start or resume the run. The folder is unchanged if it cannot go on."""
    if (initial := model.initial_restart()) and initial.resolve() == folder.restart.resolve():
        raise InputError(f"initial.restart lies in {folder.path} itself. Choose another --out.")
    found = standing(folder, model.identity) if resume else Standing(Holds.NOTHING)
    if found.reason:
        raise InputError(
            f"{folder.path} cannot be resumed: {found.reason}. Undo that, start again with "
            "--overwrite, or start a new run from it with initial.restart."
        )
    checkpoint, of_resuming = _take_over(folder, model, found)
    if _is_left_alone(folder, found, model.identity):
        return None
    model.warnings += of_resuming
    if not shown:
        for text in of_resuming:
            warn(text)
    driver = Driver(model, folder, checkpoint)
    del checkpoint
    model.inputs.files.seconds = 0.0  # the checks do not count
    if not found.is_usable:
        folder.clear()
    elif driver.now < model.clock.end:
        if folder.is_complete():
            folder.keep_finished()
        driver.writer.mark_unfinished()
    changes = parameters_text(model.mechanism, model.case.parameters)
    action = f"resumed from {driver.now}" if found.is_usable else "started"
    clock = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    opening = f"gsoa {__version__} {action} at {clock} on {model.setup.threads} threads"
    described = joined([opening, listing, changes], "\n\n")
    folder.note("\n".join([described, *as_warnings(of_resuming), ""]))
    documents = model.mechanism.document, model.catalog.documents
    folder.save_settings(resolved_table(model.case), *documents)
    if shown:
        for notice in filter(None, [changes, *notices(model)]):
            say(notice)
    return driver


def _take_over(
    folder: RunFolder, model: Model, found: Standing
) -> tuple[Restart | None, list[str]]:
    """Give the model the history of a usable run. Return its checkpoint, and any warnings."""
    if found.restart is None or found.identity is None:
        return None, []
    checkpoint = read_restart(found.restart)
    warnings = [*found.doubts, *adapt(checkpoint, found.identity, model)]
    if found.restart == folder.finished:
        take_back_steps(folder)
        folder.return_to_finished()
    inherit(model.identity, found.identity)
    if len(model.identity.releases) > 1:
        warnings.append(
            f"This run was begun by gsoa {found.releases[0]}, whose results differ from those of "
            f"{__version__}. It keeps its own mechanism and catalogs, but goes on with this "
            "release's processes and sample. Run it again for the results of one release."
        )
    return checkpoint, warnings


def _is_left_alone(folder: RunFolder, found: Standing, wanted: Identity) -> bool:
    """Whether another release finished the run. Its files must not take this release's name."""
    if not found.identity or found.releases[-1] == __version__:
        return False
    # This is asked anew, since taking back an extension makes a run complete again.
    if found.identity.end != wanted.end or not folder.is_complete():
        return False
    warn(
        f"{folder.path} was finished by gsoa {found.releases[-1]}, whose results differ from "
        f"those of {__version__}. It is left as it is; --overwrite runs it again."
    )
    return True


def _timing(driver: Driver, total_s: float) -> Table:
    working_s = sum(driver.seconds.values()) or 1.0  # without the turns of other cases
    rows = [[name, seconds, 100 * seconds / working_s] for name, seconds in driver.seconds.items()]
    inputs = driver.model.inputs
    note = (
        f"Finished in {total_s:.1f} s. Reading files took {inputs.files.seconds:.1f} s of the "
        f"{inputs.seconds_preparing:.1f} s that prepared the inputs."
    )
    return Table("Time spent", ["", "s", "%"], rows, note)
