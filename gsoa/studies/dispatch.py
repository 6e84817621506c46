"""Hands a study's cohorts to dask's workers, and follows them to their end."""

import time
import uuid
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from distributed import KilledWorker

from gsoa.base.errors import RunStopped
from gsoa.base.system.progress import display, say
from gsoa.case.study import Study
from gsoa.model.stopping import STOP
from gsoa.storage.folder import RunFolder
from gsoa.storage.study_folder import Outcome, StudyResult, folder_name, write_index
from gsoa.studies.queue import JobKeeper
from gsoa.studies.running_cohorts import Position
from gsoa.studies.tally import Tally
from gsoa.studies.worker import CheckpointOnSignals, run_cohort, stop_cases

POLL_S = 0.1
DIED = Outcome("failed", "its workers died before a checkpoint; are they short of memory?")
Cohort = tuple[str, ...]


class Dispatch:
    """A study under way on a cluster. The `work` of each case is in proportion to its time."""

    def __init__(
        self,
        client: Any,
        study: Study,
        result: StudyResult,
        work: Mapping[str, float],
        threads: int | None,
        shown: bool,
    ) -> None:
        self.client, self.study, self.result = client, study, result
        self.tally, self.threads, self.shown = Tally(work), threads, shown
        self.futures: dict[Cohort, Any] = {}
        self.marks: dict[Cohort, list[int]] = {}
        self.topic, self.events = f"gsoa-{uuid.uuid4().hex}", deque[Any]()

    def run(self, cohorts: list[list[str]], keeper: JobKeeper | None) -> None:
        self.client.register_plugin(CheckpointOnSignals())
        self.client.subscribe_topic(self.topic, self.events.append)
        try:
            for cohort in cohorts:
                self._submit(tuple(cohort))
            with display(self.shown) as show:
                while self.futures and not STOP.is_set():
                    if keeper:
                        keeper.keep(len(self.futures))
                    self._take_reports()
                    for ended in [key for key, future in self.futures.items() if future.done()]:
                        self._collect(ended)
                    if self.tally.running:
                        show(self.tally.rows())
                    time.sleep(POLL_S)
        finally:
            self._wind_up()
        if self.futures:
            raise RunStopped("A signal stopped the study. Give the same command to go on.")

    def _checkpoint_marks(self, cohort: Cohort) -> list[int]:
        restarts = [RunFolder(self.result.path / folder_name(name)).restart for name in cohort]
        return [path.stat().st_mtime_ns if path.exists() else 0 for path in restarts]

    def _submit(self, cohort: Cohort) -> None:
        self.marks[cohort] = self._checkpoint_marks(cohort)
        tables = {name: self.study.cases[name].as_table() for name in cohort}
        arguments = tables, self.result.path, self.threads, self.topic
        self.futures[cohort] = self.client.submit(run_cohort, *arguments, pure=False)

    def _take_reports(self) -> None:
        while self.events:
            _, report = self.events.popleft()
            for name, (share, date) in report["positions"].items():
                self.tally.move(name, Position(share, date))
            for name in report["ended"].keys() - self.tally.ended:
                self._conclude(name, Outcome(*report["ended"][name]))

    def _collect(self, cohort: Cohort) -> None:
        unfinished = tuple(name for name in cohort if name not in self.tally.ended)
        try:
            outcomes = self.futures.pop(cohort).result()
        except KilledWorker:
            # It may be advancing, one wall time after another. If not, one case may be to blame.
            advancing = self._checkpoint_marks(cohort) != self.marks[cohort]
            outcomes = {} if advancing or len(cohort) > 1 else dict.fromkeys(unfinished, DIED)
            if unfinished and not outcomes:
                for again in [unfinished] if advancing else [(name,) for name in unfinished]:
                    self._submit(again)
        except Exception as error:
            failure = Outcome("failed", f"{type(error).__name__}: {error}")
            outcomes = dict.fromkeys(unfinished, failure)
        for name, outcome in outcomes.items():
            if name in unfinished or outcome.status != self.result.cases[name].status:
                self._conclude(name, outcome)

    def _conclude(self, name: str, outcome: Outcome) -> None:
        self.result.cases[name] = outcome
        write_index(self.result)
        self.tally.end(name, outcome.status == "done")
        total = len(self.result.cases)
        ended = total - len(self.tally.work) + len(self.tally.ended)
        if self.shown:
            say(f"{ended}/{total}  {name}: {outcome.status} ({outcome.note})")

    def _wind_up(self) -> None:
        with suppress(OSError, RuntimeError, TimeoutError):  # workers may be leaving meanwhile
            if self.futures:
                unfinished = self.tally.work.keys() - self.tally.ended
                self.result.cases |= dict.fromkeys(unfinished, Outcome("stopped"))
                write_index(self.result)
                self.client.cancel(list(self.futures.values()))
                self.client.run(stop_cases, on_error="ignore")
            self.client.unsubscribe_topic(self.topic)
            self.client.unregister_worker_plugin(CheckpointOnSignals.name)
