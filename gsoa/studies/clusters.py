"""The dask cluster of a study: this machine, a scheduler that is running, or a batch queue."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import dask
from distributed import Client, LocalCluster

from gsoa.base.errors import InputError
from gsoa.base.system.cores import granted_cores, granted_memory_bytes
from gsoa.base.system.files import make_folder
from gsoa.case.study import Cluster
from gsoa.studies.job_options import job_options

QUEUES = {
    "slurm": "SLURMCluster",
    "pbs": "PBSCluster",
    "sge": "SGECluster",
    "lsf": "LSFCluster",
    "htcondor": "HTCondorCluster",
    "moab": "MoabCluster",
    "oar": "OARCluster",
}
MOST_JOBS = 20  # unless `workers` says otherwise
LOOPBACK = "127.0.0.1"
# By default dask makes the allocator return every freed array to the system, and profiles its
# workers a hundred times a second. Both cost a run time.
QUIET_WORKERS = {
    "distributed.nanny.pre-spawn-environ": {"OMP_NUM_THREADS": 1, "OPENBLAS_NUM_THREADS": 1},
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
}


@contextmanager
def local_client(
    cases: int, workers: int | None, threads: int | None, memory: float
) -> Iterator[tuple[Any, int]]:
    """A client, and the threads for each case. Cases side by side scale better than threads do."""
    cores = granted_cores()
    fitting = min(cores // (threads or 1), int(granted_memory_bytes() // memory))
    count = max(min(workers or fitting, cases), 1)
    with (
        _without_main_script(),
        dask.config.set(QUIET_WORKERS),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            memory_limit=0,
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client, threads or max(cores // count, 1)


def capacity(client: Any) -> tuple[int, float]:
    """The number of its workers, and the bytes that each may use. With none yet, a guess."""
    count, described = len(client.nthreads()), client.scheduler_info().get("workers", {})
    limits = [worker["memory_limit"] for worker in described.values() if worker["memory_limit"]]
    return count or MOST_JOBS, min(limits, default=granted_memory_bytes() / max(count, 1))


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Hide the user's script, which a spawned worker would run again, and with it the study."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def scheduler_client(address: str) -> Iterator[Any]:
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address} ({error}). Check it.") from None
    with client:
        yield client


@contextmanager
def queue_client(settings: Cluster, memory: float, logs: Path) -> Iterator[Any]:
    """Start a client whose workers are each a job. No name of a case reaches the job script."""
    try:
        import dask_jobqueue
    except ImportError:
        raise InputError('A batch queue needs an extra: pip install "gsoa[cluster]".') from None
    make_folder(logs)
    options = job_options(settings, memory, logs)
    try:
        cluster = getattr(dask_jobqueue, QUEUES[settings.kind])(**options)
    except (ValueError, TypeError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(f"[cluster]: {cause}. See the keys of dask-jobqueue.") from None
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client
