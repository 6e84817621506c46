"""The cases of a cohort take turns, one interval of the meteorology at a time.

Each is an ordinary run with its own state, folder and checkpoints, so it fails, stops and resumes
alone. Whichever comes first to an interval reads and derives the fields for the others.
"""

import time
from collections.abc import Callable, Generator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

from gsoa.base.errors import EXPECTED_ERRORS, RunStopped
from gsoa.box.box_run import run_box_case
from gsoa.case.box import BoxCase
from gsoa.case.schema import Case
from gsoa.forcing.sharing import Pool
from gsoa.model.global_run import started, using_threads
from gsoa.model.resuming.inheritance import continued
from gsoa.model.stopping import STOP
from gsoa.storage.folder import FolderBusy, RunFolder
from gsoa.storage.study_folder import Outcome, folder_name

LOCK_PATIENCE_S = 60  # for a job that was cancelled to finish its checkpoint


class Position(NamedTuple):
    share: float  # of a run that is done
    date: str


NOT_BEGUN = Position(-1.0, "")  # it is behind every other, so all cases start before any steps
Report = Callable[[Mapping[str, Position], Mapping[str, Outcome]], None]


def run_in_step(
    tables: Mapping[str, dict[str, Any]], study: Path, threads: int, report: Report
) -> dict[str, Outcome]:
    """Run or resume the cases. After each turn, `report` gets those under way and ended."""
    pool, deadline = Pool() if len(tables) > 1 else None, time.monotonic() + LOCK_PATIENCE_S
    positions = dict.fromkeys(tables, NOT_BEGUN)
    seconds, outcomes = dict.fromkeys(tables, 0.0), dict[str, Outcome]()
    with using_threads(threads) as count, ExitStack() as stack:
        runs = {
            name: stack.enter_context(
                closing(_turns(table, study / folder_name(name), count, pool, deadline))
            )
            for name, table in tables.items()
        }
        while positions:
            # Cases that resume from earlier checkpoints catch up with the others.
            name, began = min(positions, key=positions.__getitem__), time.monotonic()
            try:
                positions[name] = next(runs[name])
            except StopIteration:
                outcomes[name] = Outcome(
                    "done", f"{seconds[name] + time.monotonic() - began:.0f} s"
                )
            except Exception as error:
                outcomes[name] = _outcome_of(error)
            seconds[name] += time.monotonic() - began
            if name in outcomes:
                del positions[name]
            report({name: at for name, at in positions.items() if at is not NOT_BEGUN}, outcomes)
    return outcomes


def _outcome_of(error: Exception) -> Outcome:
    if isinstance(error, RunStopped):
        return Outcome("stopped", str(error))
    if isinstance(error, EXPECTED_ERRORS):
        return Outcome("failed", str(error) or "Out of memory.")
    fault = f"{type(error).__name__}: {error}"
    return Outcome("failed", f"a fault in gsoa ({fault}); its run.log has the traceback")


def _turns(
    table: dict[str, Any], path: Path, threads: int, pool: Pool | None, deadline: float
) -> Generator[Position, None, None]:
    folder = RunFolder(path)
    while True:
        if STOP.is_set():
            raise RunStopped("A signal stopped the study before this case began.")
        try:
            with folder.logging_faults():
                if "box" in table:
                    run_box_case(BoxCase.parse(table, "case"), path, overwrite=True)
                else:
                    yield from _global_turns(Case.parse(table, "case"), folder, threads, pool)
            return
        except FolderBusy:
            if time.monotonic() > deadline:
                raise
            time.sleep(2)


def _global_turns(
    case: Case, folder: RunFolder, threads: int, pool: Pool | None
) -> Generator[Position, None, None]:
    case = continued(case, folder)
    with started(case, folder, threads, resume=True, overwrite=False, shown=False) as driver:
        if driver:
            driver.model.inputs.pool = pool
            yield Position(*driver.clock.progress(driver.now))
            with closing(driver.turns()) as turns:
                for _ in turns:
                    yield Position(*driver.clock.progress(driver.now))
