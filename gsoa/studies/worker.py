"""What happens on a dask worker."""

import os
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from distributed import Reschedule, WorkerPlugin, get_worker

from gsoa.model.stopping import STOP, catch_signals, restore_signals
from gsoa.storage.study_folder import Outcome
from gsoa.studies.running_cohorts import Position, run_in_step

RUNNING = threading.Lock()  # one cohort to a process: numba's threads are not to be shared
SIGNALLED = threading.Event()
REPORT_EVERY_S = 0.5


class CheckpointOnSignals(WorkerPlugin):
    """A plugin by which a signal makes a worker's cases write checkpoints, and the worker leave."""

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
    """End this worker once its cases have stopped.

    The scheduler gives a lost worker's task to another, which goes on from the checkpoint.
    """
    os._exit(0)


def stop_cases() -> None:
    """Return once the running cases, if any, have written their checkpoints."""
    STOP.set()
    with RUNNING:
        STOP.clear()


def run_cohort(
    tables: dict[str, dict[str, Any]], study: Path, threads: int | None, topic: str
) -> dict[str, Outcome]:
    """Run a cohort's cases in step on a worker.

    Meanwhile the scheduler's events under `topic` say how far each case has come.
    """
    if not RUNNING.acquire(timeout=1):
        raise Reschedule
    try:
        worker, last = get_worker(), 0.0

        def report(positions: Mapping[str, Position], outcomes: Mapping[str, Outcome]) -> None:
            nonlocal last
            if time.monotonic() - last > REPORT_EVERY_S:
                last = time.monotonic()
                reached = {name: tuple(position) for name, position in positions.items()}
                # A stopped case may yet go on in another worker.
                ended = {
                    n: (o.status, o.note) for n, o in outcomes.items() if o.status != "stopped"
                }
                worker.log_event(topic, {"positions": reached, "ended": ended})

        return run_in_step(tables, study, threads or worker.state.nthreads, report)
    finally:
        RUNNING.release()
        if SIGNALLED.is_set():
            _leave()
