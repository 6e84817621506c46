"""What happens on a dask worker."""

import os
import threading
import time
from pathlib import Path
from typing import Any

from distributed import Reschedule, WorkerPlugin, get_worker

from gsoa.base.errors import InputError, RunStopped
from gsoa.box.runs import run_box_case
from gsoa.case.box import BoxCase
from gsoa.case.schema import Case
from gsoa.model.runs import run
from gsoa.model.stopping import STOP, catch_signals, restore_signals
from gsoa.storage.folder import FolderBusy
from gsoa.storage.study import Outcome

RUNNING = threading.Lock()  # one case to a process: numba's threads are not to be shared
SIGNALLED = threading.Event()
LOCK_PATIENCE_S = 60  # for a job that was cancelled to finish its checkpoint


class CheckpointOnSignals(WorkerPlugin):
    """A signal makes the worker's case write a checkpoint. The worker then leaves."""

    name = "gsoa-checkpoint"

    def setup(self, worker: Any) -> None:
        self.earlier = catch_signals(_handle)

    def teardown(self, worker: Any) -> None:
        restore_signals(self.earlier)


def _handle(number: int, _: Any) -> None:
    SIGNALLED.set()
    STOP.set()
    if not RUNNING.locked():
        _leave()


def _leave() -> None:
    """The scheduler gives a lost worker's task to another, which goes on from the checkpoint."""
    os._exit(0)


def stop_case() -> None:
    """Return once the running case, if any, has written its checkpoint."""
    STOP.set()
    with RUNNING:
        STOP.clear()


def run_case(table: dict[str, Any], folder: Path, threads: int | None) -> Outcome:
    if not RUNNING.acquire(timeout=1):
        raise Reschedule
    try:
        began = time.monotonic()
        _run_when_free(table, folder, threads or get_worker().state.nthreads)
        return Outcome("done", f"{time.monotonic() - began:.0f} s")
    except RunStopped as stop:
        return Outcome("stopped", str(stop))
    except (InputError, OSError, ArithmeticError) as error:
        return Outcome("failed", str(error))
    except Exception as error:
        return Outcome("failed", f"{type(error).__name__}: {error}")
    finally:
        RUNNING.release()
        if SIGNALLED.is_set():
            _leave()


def _run_when_free(table: dict[str, Any], folder: Path, threads: int) -> None:
    deadline = time.monotonic() + LOCK_PATIENCE_S
    while True:
        try:
            if "box" in table:
                run_box_case(BoxCase.parse(table, "case"), folder, overwrite=True)
            else:
                run(Case.parse(table, "case"), folder, threads=threads, resume=True, progress=False)
            return
        except FolderBusy:
            if time.monotonic() > deadline:
                raise
            time.sleep(2)
