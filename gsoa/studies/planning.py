"""Before a study starts: every case is checked, and compared with what its folder holds."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from gsoa.base.errors import InputError
from gsoa.base.notices import WARNING, as_warnings, some
from gsoa.base.system.files import refuse_if_no_room
from gsoa.base.version import __version__
from gsoa.box.box_run import box_identity, prepare_box
from gsoa.case.box import BoxCase
from gsoa.case.schema import Case
from gsoa.case.study import Study
from gsoa.model.assembly import Model
from gsoa.model.preflight.checks import describe, disk_needed, notices, refuse_problems
from gsoa.model.resuming.inheritance import continued
from gsoa.model.resuming.standing import Holds, Standing, is_worth_judging, standing
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import BoxIdentity, Identity
from gsoa.storage.restart_identity import read_identity
from gsoa.storage.study_folder import folder_name
from gsoa.studies.forming_cohorts import Demand
from gsoa.studies.shelf import SUPERSEDED

SHOWN_PROBLEMS = 5


@dataclass
class StudyPlan:
    pending: list[str] = field(default_factory=list)
    changed: dict[str, str] = field(default_factory=dict)  # why a folder's run no longer counts
    displaced: list[str] = field(default_factory=list)  # of those, the finished that run again
    found: dict[str, Path] = field(default_factory=dict)  # the same run, in another folder
    foreign: dict[str, list[str]] = field(default_factory=dict)  # the cases of other releases
    demands: dict[str, Demand] = field(default_factory=dict)  # of the global cases
    disk_bytes: float = 0.0
    notices: list[str] = field(default_factory=list)  # many cases give the same


def plan_study(study: Study, out: Path) -> StudyPlan:
    folders: dict[str, str] = {}
    for name in study.cases:
        if (twin := folders.setdefault(folder_name(name).lower(), name)) != name:
            raise InputError(
                f"The cases {twin!r} and {name!r} differ only in letter case. Rename one."
            )
    planner, problems = _Planner(out), dict[str, list[str]]()
    for name, case in study.cases.items():
        try:
            planner.add(name, case)
        except InputError as problem:
            problems.setdefault(str(problem), []).append(name)
    if problems:
        lines = [f"case {some(map(repr, names))}: {text}" for text, names in problems.items()]
        raise InputError("\n".join(["No case was started.", *lines[:SHOWN_PROBLEMS]]))
    refuse_if_no_room(out, planner.plan.disk_bytes, "The study", "choose fewer output.variables")
    planner.plan.notices = list(dict.fromkeys(planner.plan.notices))
    return planner.plan


class _Planner:
    def __init__(self, out: Path) -> None:
        self.out, self.plan = out, StudyPlan()
        self.checked: set[str] = set()

    @cached_property
    def stored(self) -> dict[Path, Identity | None]:
        """Identify every run that the study's folder holds, on the shelf or under any name."""
        folders = [*sorted(self.out.glob(f"{SUPERSEDED}/*/")), *sorted(self.out.glob("[!.]*/"))]
        return {path: read_identity(RunFolder(path).restart) for path in folders}

    def add(self, name: str, case: Case | BoxCase) -> None:
        plan, folder = self.plan, RunFolder(self.out / folder_name(name))
        folder.refuse_if_taken(may_reuse=True, remedy="")
        wanted: Identity | BoxIdentity
        if isinstance(case, BoxCase):
            wanted = box_identity(case, prepare_box(case).mechanism)
        else:
            wanted = self._check(name, case, folder)
        at_home = _judged(folder, case, wanted)
        has_results = folder.budget.exists() or folder.box.exists()
        if at_home.holds is Holds.AN_UNREADABLE_RUN and has_results:
            raise InputError(
                f"{at_home.reason}, so it is not known whether its results are the case's. Try "
                "again, copy that file back, or remove the case's folder to run it again."
            )
        place, best = self._best_run(folder, at_home, case, wanted)
        if place is not folder:
            plan.found[name] = place.path
        if not best.is_done:
            plan.pending.append(name)
        if at_home.reason:
            plan.changed[name] = at_home.reason
            if (folder.is_complete() or folder.box.exists()) and not best.is_done:
                plan.displaced.append(name)
        self._note_state(name, place, best)

    def _best_run(
        self,
        home: RunFolder,
        at_home: Standing,
        case: Case | BoxCase,
        wanted: Identity | BoxIdentity,
    ) -> tuple[RunFolder, Standing]:
        """Look in the study's other folders for a run of the case that has come further."""
        if at_home.is_done:
            return home, at_home
        place, best = home, at_home
        for path, stored in self.stored.items():
            if path == home.path:
                continue
            if isinstance(wanted, Identity) and not (stored and is_worth_judging(stored, wanted)):
                continue
            found = _judged(RunFolder(path), case, wanted)
            if found.is_done:
                return RunFolder(path), found
            if found.is_usable and not best.is_usable:
                place, best = RunFolder(path), found
        return place, best

    def _check(self, name: str, case: Case, folder: RunFolder) -> Identity:
        with Model(case, going_on_in=folder) as model:
            inputs = [case.model_dump(exclude={"parameters"}), model.inputs.needs, model.emitted]
            if (signature := json.dumps(inputs, default=str)) not in self.checked:
                describe(model)
            refuse_problems(model)
            self.checked.add(signature)
            identity = model.identity
        self.plan.demands[name] = Demand.of(model)
        self.plan.notices += notices(model)
        if not folder.restart.exists():
            self.plan.disk_bytes += disk_needed(model)
        return identity

    def _note_state(self, name: str, folder: RunFolder, found: Standing) -> None:
        self.plan.notices += as_warnings(found.doubts)
        for release in set(found.releases) - {__version__}:
            self.plan.foreign.setdefault(release, []).append(name)
        if found.is_done and folder.budget.exists() and (lacking := folder.lacking_fields()):
            remedy = "Copy them back, or remove its folder to run it again."
            self.plan.notices.append(f"{WARNING}{name} lacks its fields of {lacking}. {remedy}")


def _judged(folder: RunFolder, case: Case | BoxCase, wanted: Identity | BoxIdentity) -> Standing:
    """Judge a folder by the case as it would go on there, with what it inherits."""
    if isinstance(case, Case) and (going_on := continued(case, folder)) is not case:
        with Model(going_on, going_on_in=folder) as model:
            wanted = model.identity
    return standing(folder, wanted)
