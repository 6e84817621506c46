"""Keeps as many batch jobs going as a study has work for."""

import time
from contextlib import suppress
from typing import Any

from gsoa.base.errors import InputError

LOOK_EVERY_S = 1.0


class JobKeeper:
    """dask-jobqueue neither replaces a job that has ended nor reports one that was refused."""

    def __init__(self, cluster: Any, most: int) -> None:
        self.cluster, self.most = cluster, most
        self.seen: set[str] = set()
        self.last = 0.0

    def keep(self, cases: int) -> None:
        if time.monotonic() - self.last > LOOK_EVERY_S:
            self.last = time.monotonic()
            self.cluster.sync(self._adjust, min(cases, self.most))

    async def _adjust(self, wanted: int) -> None:
        cluster = self.cluster
        workers = list(cluster.scheduler.workers.values())
        present = {str(worker.name) for worker in workers}
        ended = [name for name in cluster.worker_spec if name in self.seen - present]
        self.seen = present
        spare = len(cluster.worker_spec) - len(ended) - wanted
        queued = [name for name in cluster.worker_spec if name not in present and name not in ended]
        idle = [
            str(worker.name) for worker in workers if not worker.processing and not worker.has_what
        ]
        for name in ended + (queued + idle)[: max(spare, 0)]:
            with suppress(KeyError):
                del cluster.worker_spec[name]
        while len(cluster.worker_spec) < wanted:
            cluster._i += 1  # a new job must not take the name of one that has ended
            cluster.worker_spec.update(cluster.new_worker_spec())
        try:
            await cluster._correct_state()
        except (RuntimeError, OSError) as error:
            cause = " ".join(str(error).split())[-400:]
            raise InputError(f"The queue refused a job ({cause}). Check [cluster].") from None
