"""One `[cluster]` table, in the terms that each queue understands."""

import math
import re
from pathlib import Path
from typing import Any

from dask.utils import parse_bytes

from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.case.study import Cluster

WARNING_S = 300  # before the wall time, for a checkpoint
HOURS_MINUTES_SECONDS = re.compile(r"(\d+):(\d\d):(\d\d)")


def job_memory(settings: Cluster, memory_bytes: float) -> Any:
    """Choose the memory that each job asks for, if the largest case needs `memory_bytes`."""
    return (settings.model_extra or {}).get("memory", f"{max(2 * memory_bytes / 1e9, 2):.0f}GB")


def job_options(settings: Cluster, memory_bytes: float, logs: Path) -> dict[str, Any]:
    """The keywords of the queue's class in dask-jobqueue. `memory_bytes` is a case's need."""
    memory = job_memory(settings, memory_bytes)
    options: dict[str, Any] = {"cores": 1, "memory": memory, "job_name": "gsoa"}
    options |= {"processes": 1, "nanny": False} | dict(settings.model_extra or {})
    if str(logs).isascii() and all(c.isalnum() or c in "/._-" for c in str(logs)):
        options.setdefault("log_directory", str(logs))  # dask-jobqueue does not quote it
    if adapt := {"lsf": _for_lsf, "sge": _for_sge, "htcondor": _for_htcondor}.get(settings.kind):
        adapt(options)
    return options


def _seconds(walltime: Any) -> int | None:
    match = HOURS_MINUTES_SECONDS.fullmatch(str(walltime))
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3]) if match else None


def _for_lsf(options: dict[str, Any]) -> None:
    """Adapt the options to LSF, which counts hours and minutes."""
    if seconds := _seconds(options.get("walltime")):
        hours, minutes = divmod(math.ceil(seconds / 60), 60)
        options["walltime"] = f"{hours:02}:{minutes:02}"


def _for_sge(options: dict[str, Any]) -> None:
    """Adapt the options to Grid Engine.

    It is not told `cores` or `memory`, and kills at the wall time without a warning.
    """
    directives = list(options.get("job_extra_directives") or options.get("job_extra") or [])
    asked = " ".join(map(str, [*directives, options.get("resource_spec", "")]))
    if environment := options.pop("parallel_environment", None):
        directives.append(f"-pe {environment} {options['cores']}")
    elif options["cores"] != 1 and "-pe " not in asked:
        warn(
            f"Grid Engine is asked for one core, not {options['cores']}. Name your site's "
            'parallel_environment in [cluster], such as "smp"; `qconf -spl` lists them.',
        )
    if "resource_spec" not in options and not re.search(r"mem|rss|h_data", asked):
        try:
            megabytes = math.ceil(parse_bytes(options["memory"]) / 2**20)
        except ValueError as error:
            raise InputError(f'[cluster]: memory: {error}. Write it like "4GB".') from None
        directives.append(f"-l mem_free={megabytes}M")
    if (seconds := _seconds(options.get("walltime", "00:30:00"))) and "s_rt" not in asked:
        directives.append(f"-l s_rt={seconds - min(WARNING_S, seconds // 5)}")  # sends SIGUSR1
    options["job_extra_directives"] = directives


def _for_htcondor(options: dict[str, Any]) -> None:
    """Adapt the options to HTCondor, which has no wall time and must be asked for scratch space."""
    options.setdefault("disk", "1GB")
    if "walltime" not in options:
        return
    if not (seconds := _seconds(walltime := options.pop("walltime"))):
        raise InputError(f'[cluster]: walltime cannot be {walltime!r}. Write it like "01:00:00".')
    directives = options.get("job_extra_directives") or {}
    if not isinstance(directives, dict):
        raise InputError("[cluster]: HTCondor's job_extra_directives are a table. Write them so.")
    limit = f"(JobStatus == 2) && (time() - EnteredCurrentStatus > {seconds})"
    options["job_extra_directives"] = {"periodic_remove": limit} | directives
