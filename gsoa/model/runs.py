"""One run, from a case to its folder."""

import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numba

from gsoa.base.errors import InputError
from gsoa.base.system.cores import granted_cores
from gsoa.base.system.progress import progress_bar, say
from gsoa.base.tables import Table
from gsoa.base.version import __version__
from gsoa.case.schema import Case, resolved_table, shortened
from gsoa.case.shipped import file_or_shipped
from gsoa.mechanisms.values import parameters_text
from gsoa.model.assembly import Model
from gsoa.model.checkpoints import adapted
from gsoa.model.driver import Driver
from gsoa.model.preflight.checks import describe, notices, refuse_if_too_large, refuse_problems
from gsoa.model.relocation import relocate
from gsoa.model.resuming import (
    continued,
    doubts,
    is_complete,
    nothing_to_resume,
    obstacle,
    restart_for,
    succession,
)
from gsoa.model.stopping import stopping_on_signals
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import Identity
from gsoa.storage.restart import Restart, read_restart
from gsoa.storage.samples import take_back_steps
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
    bare = case is None and not days and not overrides
    if resume and (progress or bare) and not folder.contents():
        notice = nothing_to_resume(folder, bare)
        if progress:
            say(notice)
    if case is None and resume and folder.case.is_file():
        relocate(folder)
        case = folder.case
    settled = settle(case, days, overrides)
    settled = continued(settled, folder) if resume else settled
    with (
        using_threads(threads) as count,
        announcing_compilation(lambda: say(COMPILING) if progress else None),
        started(settled, folder, count, resume, overwrite, progress) as driver,
    ):
        if driver:
            with stopping_on_signals(), progress_bar(progress) as advance:
                driver.run(lambda now: advance(*driver.clock.progress(now)))
    from gsoa.storage.result import Result  # xarray is slow to import, and a run starts without it

    return Result(folder.path)


def default_folder(case: object) -> str:
    """A case file's name without its ending."""
    return Path(case).stem if isinstance(case, str | Path) and Path(case).suffix else DEFAULT_FOLDER


def settle(
    case: Case | str | Path | None, days: int | None, overrides: Mapping[str, Any] | None
) -> Case:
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


def _checkpoint_to_resume(folder: RunFolder, model: Model) -> Restart | None:
    """The model takes over the run's history. The folder is unchanged if it cannot go on."""
    if not folder.restart.exists():
        if folder.budget.exists() or folder.box.exists():
            raise InputError(f"{folder.path} has results but no restart.nc. Use --overwrite.")
        return None
    now = model.identity
    path, earlier = restart_for(folder, now)
    checkpoint = read_restart(path)
    change = obstacle(earlier, now) if earlier else "its restart.nc does not say what was run"
    if change or not earlier:
        raise InputError(
            f"{folder.path} cannot be resumed: {change}. Undo that, start again with --overwrite, "
            "or start a new run from it with initial.restart."
        )
    model.warnings += doubts(earlier, now)
    checkpoint = adapted(checkpoint, earlier, model)
    if path == folder.finished:
        take_back_steps(folder)
        folder.return_to_finished()
    if len(succession(earlier, now).releases) > 1:
        model.warnings.append(
            f"This run was begun by gsoa {now.releases[0]}, whose results differ from those of "
            f"{__version__}. It keeps its own mechanism and catalogs, but goes on with today's "
            "processes and sample. Run it again for the results of one release."
        )
    return checkpoint


def _is_finished_by_another_release(folder: RunFolder, now: Identity) -> bool:
    """If so, it is left as it is: writing its last files again would give them today's name."""
    earlier = Identity.read(folder.restart)
    if not earlier or earlier.releases[-1] == __version__ or earlier.end != now.end:
        return False
    if finished := is_complete(folder):
        warnings.warn(
            f"{folder.path} was finished by gsoa {earlier.releases[-1]}, whose results differ from "
            f"those of {__version__}. It is left as it is; --overwrite runs it again.",
            stacklevel=6,
        )
    return finished


@contextmanager
def started(
    case: Case, folder: RunFolder, threads: int, resume: bool, overwrite: bool, shown: bool
) -> Iterator[Driver | None]:
    """A run that is ready to step in its locked folder, or None if that is to be left alone."""
    with Model(case, threads) as model:
        listing = describe(model)
        refuse_problems(model)
        refuse_if_too_large(model, folder.path, resume and folder.restart.exists())
        with folder.locked():
            folder.refuse_if_taken(resume or overwrite, TAKEN)
            began = time.perf_counter()
            driver = _begin(folder, model, listing, resume, shown)
            try:
                yield driver
            except Exception as error:
                folder.note_if_possible(f"Ended early: {error}")
                raise
            if driver:
                folder.note(_timing(driver, time.perf_counter() - began).as_text() + "\n")


def _begin(
    folder: RunFolder, model: Model, listing: str, resume: bool, shown: bool
) -> Driver | None:
    case = model.case
    if (initial := model.initial_restart()) and initial.resolve() == folder.restart.resolve():
        raise InputError(f"initial.restart lies in {folder.path} itself. Choose another --out.")
    identity, listed = model.identity, len(model.warnings)
    checkpoint = _checkpoint_to_resume(folder, model) if resume else None
    if checkpoint and _is_finished_by_another_release(folder, identity):
        return None
    if changes := parameters_text(model.mechanism, case.parameters):
        listing += f"\n\n{changes}"
    for text in model.warnings[listed:]:
        listing += f"\nWarning: {text}"
        if not shown:
            warnings.warn(text, stacklevel=5)
    driver = Driver(model, folder, checkpoint)
    model.inputs.files.seconds = 0.0  # the checks do not count
    if checkpoint is None:
        folder.clear()
    elif driver.now < model.clock.end:
        if is_complete(folder):
            folder.keep_finished()
        driver.books.mark_unfinished()
    action = f"resumed from {driver.now}" if checkpoint else "started"
    del checkpoint
    clock = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    folder.note(
        f"gsoa {__version__} {action} at {clock} on {model.setup.threads} threads\n\n{listing}\n"
    )
    folder.save_settings(resolved_table(case), model.mechanism.document, model.catalog.documents)
    for notice in filter(None, [changes, *notices(model)]) if shown else []:
        say(notice)
    return driver


def _timing(driver: Driver, total: float) -> Table:
    own = sum(driver.seconds.values()) or 1.0  # without the turns of other cases
    rows = [[name, seconds, 100 * seconds / own] for name, seconds in driver.seconds.items()]
    inputs = driver.model.inputs
    note = (
        f"Finished in {total:.1f} s. Reading files took {inputs.files.seconds:.1f} s of the "
        f"{inputs.seconds_preparing:.1f} s that prepared the inputs."
    )
    return Table("Time spent", ["", "s", "%"], rows, note)
