"""A study, from its file to its folder."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dask.utils import parse_bytes

from gsoa.base.errors import InputError
from gsoa.base.notices import some, warn
from gsoa.base.system.progress import say
from gsoa.base.version import __version__
from gsoa.case.study import Cluster, Study, load_study
from gsoa.model.stopping import stopping_on_signals
from gsoa.storage.folder import RunFolder
from gsoa.storage.study_folder import Outcome, StudyResult, folder_name, write_index
from gsoa.studies.clusters import MOST_JOBS, capacity, local_client, queue_client, scheduler_client
from gsoa.studies.dispatch import Dispatch
from gsoa.studies.forming_cohorts import Demand, cohorts
from gsoa.studies.idle_parameters import idle_parameters
from gsoa.studies.job_options import job_memory
from gsoa.studies.lean_members import with_lean_members
from gsoa.studies.planning import StudyPlan, plan_study
from gsoa.studies.queue import JobKeeper
from gsoa.studies.shelf import SUPERSEDED, set_aside, take_back

NAMED_CASES = 5


def run_study(
    study: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    client: Any = None,
    cluster: Mapping[str, Any] | None = None,
    workers: int | None = None,
    threads: int | None = None,
    days: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: bool = True,
    confirm: Callable[[str], bool] | None = None,
) -> StudyResult:
    """Run the cases of a study that the folder `out` does not hold yet.

    A case that fails raises nothing: the result says why it failed.

    Parameters
    ----------
    study : str, Path or mapping
        A study file, the name of a shipped one, or a mapping of its tables, whose paths are then
        relative to the working folder.
    out : str or Path
        The study's folder, which gets a run folder for each case.
    client : dask client or str, optional
        Your own client, or a scheduler's address. Unless given, the study starts its own cluster.
    cluster : mapping, optional
        Keys that add to the study's table `[cluster]`.
    workers : int, optional
        How many cases run at once.
    threads : int, optional
        The threads of each case.
    days : int, optional
        Run every case for this many days from its start, without spin-up.
    overrides : mapping, optional
        Values for every case, by the dotted keys that `--set` takes.
    progress : bool
        Print notices and progress to standard error.
    confirm : callable, optional
        It is given a question before finished cases are set aside, and nothing changes unless it
        returns true.

    Returns
    -------
    StudyResult
        The folder, and what became of each case.
    """
    for flag, value in (("workers", workers), ("threads", threads), ("days", days)):
        if value is not None and value < 1:
            raise InputError(f"--{flag} cannot be {value}. Give 1 or more.")
    loaded, folder = with_lean_members(load_study(study, overrides or {}, days)), RunFolder(out)
    path, tell = folder.path.absolute(), say if progress else lambda text: None
    given = (
        loaded.cluster.as_table() | dict(cluster or {}) | ({"workers": workers} if workers else {})
    )
    settings = Cluster.parse(given, "cluster")
    if settings.kind == "local" and settings.model_extra:
        raise InputError(
            f"[cluster]: {next(iter(settings.model_extra))} is no key of a local cluster. Remove "
            'it, or add a kind such as "slurm".'
        )
    if folder.budget.exists() or folder.restart.exists() or folder.box.exists():
        raise InputError(f"{out} holds a single run. Choose another folder with --out.")
    tell(f"Checking {len(loaded.cases)} cases.")
    plan = plan_study(loaded, path)
    for notice in plan.notices:
        tell(notice)
    _warn_of_earlier_runs(plan, len(loaded.cases))
    if loaded.ensemble and loaded.ensemble.members.keys() & set(plan.pending):
        for text in idle_parameters(loaded.ensemble):
            warn(text)
    if plan.displaced and confirm and not confirm("Set them aside and run the cases again?"):
        raise InputError(
            "Nothing was changed. Repeat the earlier command, or choose another --out."
        )
    with folder.locked():
        _arrange(plan, path, tell)
        cases = {
            n: Outcome() if n in plan.pending else Outcome("done", "earlier") for n in loaded.cases
        }
        result = StudyResult(path, loaded.reference, cases, loaded.ensemble)
        write_index(result)
        if plan.pending:
            demands = {name: plan.demands.get(name, Demand()) for name in plan.pending}
            _run_pending(loaded, result, demands, client, settings, threads, progress)
    return result


def _run_pending(
    study: Study,
    result: StudyResult,
    demands: dict[str, Demand],
    client: Any,
    settings: Cluster,
    threads: int | None,
    shown: bool,
) -> None:
    largest, keeper = max(demand.memory for demand in demands.values()), None
    with ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(scheduler_client(client))
        elif client is None and settings.kind == "local":
            local = local_client(len(demands), settings.workers, threads, largest)
            client, threads = stack.enter_context(local)
        elif client is None:
            client = stack.enter_context(queue_client(settings, largest, result.path / ".jobs"))
            keeper = JobKeeper(client.cluster, settings.workers or MOST_JOBS)
        if keeper:
            workers, memory = keeper.most, float(parse_bytes(job_memory(settings, largest)))
        else:
            workers, memory = capacity(client)
        work = {name: demand.work for name, demand in demands.items()}
        stack.enter_context(stopping_on_signals())
        dispatch = Dispatch(client, study, result, work, threads, shown)
        dispatch.run(cohorts(demands, workers, memory), keeper)


def _warn_of_earlier_runs(plan: StudyPlan, cases: int) -> None:
    for release, names in plan.foreign.items():
        is_mixed = len(names) < cases or set(names) & set(plan.pending)
        opening = "The study mixes releases. " if is_mixed else ""
        warn(
            f"{opening}What gsoa {release} computed is kept, though its results differ from those "
            f"of {__version__}: {some(names, NAMED_CASES)}. Choose another --out to run every case "
            "with this release."
        )
    if plan.displaced:
        warn(
            f"Finished runs no longer match their cases: {some(plan.displaced, NAMED_CASES)}. In "
            f"the first, {plan.changed[plan.displaced[0]]}. They move to {SUPERSEDED}/, and are "
            "taken back when a case matches them again."
        )


def _arrange(plan: StudyPlan, study: Path, tell: Callable[[str], None]) -> None:
    """Set aside the runs that no longer count, and give each case the run that matches it."""
    moved = {}
    for name in dict.fromkeys([*plan.changed, *plan.found]):
        if (folder := study / folder_name(name)).exists():
            moved[folder] = set_aside(folder)
        if name in plan.changed:
            tell(f"{name}: {plan.changed[name]}. Its earlier run is now {moved[folder]}.")
    sources = [moved.get(source, source) for source in plan.found.values()]
    for name in plan.found:
        source = sources.pop(0)
        in_use = source.parent == study or source in sources
        take_back(source, study / folder_name(name), keep_source=in_use)
        tell(f"{name} is taken back from {source}, which has its settings and inputs.")
