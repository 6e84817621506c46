"""The cores and memory that this job was granted, which may be fewer than the machine has."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# Schedulers that do not pin processes say in these what they granted. The first that is set counts.
SCHEDULER_VARIABLES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NCPUS",
    "PBS_NUM_PPN",
    "NSLOTS",
    "LSB_DJOB_NUMPROC",
)
CONTROL_GROUPS, OWN_CONTROL_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def granted_cores() -> int:
    from dask.system import cpu_count  # it knows affinity masks and cgroup quotas

    stated = (_positive(os.environ.get(name, "")) for name in SCHEDULER_VARIABLES)
    counts = [count for count in stated if count]
    return min([cpu_count(), *counts[:1]])


def granted_memory_bytes() -> int:
    """The least of the machine's memory, the limits of its control groups, and Slurm's grant."""
    import psutil

    return min([psutil.virtual_memory().total, *_limits_of_control_groups(), *_grants_of_slurm()])


def _positive(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[1-9]\d*", text.strip()) else None


def _text_of(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def _limits_of_control_groups() -> Iterator[int]:
    """Yield the bytes that this process's group may use, and each group above it.

    A container's limit is at the root, and a batch job's a few levels down.
    """
    groups = {"/"}
    for line in _text_of(OWN_CONTROL_GROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups |= {group, *map(str, PurePosixPath(group).parents)}
    for group in groups:
        below = group.lstrip("/")
        for name in (Path(below, "memory.max"), Path("memory", below, "memory.limit_in_bytes")):
            if limit := _positive(_text_of(CONTROL_GROUPS / name)):
                yield limit


def _grants_of_slurm() -> Iterator[int]:
    """Yield the bytes that the job asked for on this node, by `--mem` or by `--mem-per-cpu`."""

    def stated(name: str) -> int | None:
        return _positive(os.environ.get(name, ""))

    if megabytes := stated("SLURM_MEM_PER_NODE"):
        yield megabytes * 2**20
    if megabytes := stated("SLURM_MEM_PER_CPU"):
        cores = stated("SLURM_CPUS_ON_NODE") or stated("SLURM_CPUS_PER_TASK") or 1
        yield cores * megabytes * 2**20
