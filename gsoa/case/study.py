"""A study file: named cases, sweeps and an ensemble over one base."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from gsoa.base.errors import InputError, suggest
from gsoa.base.settings import FORMAT_VERSION, FormatVersion, Integer, Settings, flattened, merged
from gsoa.base.text import read_toml
from gsoa.case.box import BoxCase
from gsoa.case.ensemble import Design, Ensemble
from gsoa.case.overrides import anchored, overridden
from gsoa.case.paths import absolute_path
from gsoa.case.schema import Case, shortened
from gsoa.case.shipped import file_or_shipped

MAX_CASES = 10_000
Count = Annotated[Integer, Field(ge=1)]


class Cluster(Settings):
    """The queue that a study's jobs go to. Every other key goes to dask-jobqueue's cluster."""

    model_config = ConfigDict(extra="allow")

    kind: Literal["local", "slurm", "pbs", "sge", "lsf", "htcondor", "moab", "oar"] = "local"
    workers: Count | None = None


class StudyFile(Settings):
    format_version: FormatVersion = FORMAT_VERSION
    base: str | None = None
    reference: str | None = None
    set: dict[str, Any] = {}
    cases: dict[str, dict[str, Any]] = {}
    sweeps: dict[str, dict[str, Any]] = {}
    ensemble: Design | None = None
    cluster: Cluster = Field(default_factory=Cluster)


@dataclass(frozen=True)
class Study:
    cases: dict[str, Case | BoxCase]
    reference: str
    cluster: Cluster
    ensemble: Ensemble | None = None


def load_study(
    study: str | Path | Mapping[str, Any], overrides: Mapping[str, Any], days: int | None = None
) -> Study:
    """Read a study, and build its cases.

    `overrides` and `days` apply to every case, last. Overrides under `ensemble` change that.
    """
    if isinstance(study, Mapping):
        document, path, folder = dict(study), "the study", Path.cwd()
    else:
        found = file_or_shipped(study)
        document, path, folder = read_toml(found), str(found), found.parent
    overrides = flattened(overrides)
    for key in [key for key in overrides if key.startswith("ensemble.")]:
        document = merged(document, {"ensemble": {key.partition(".")[2]: overrides.pop(key)}})
    file = StudyFile.parse(document, path)
    base: dict[str, Any] = {}
    if file.base is not None:
        base_path = Path(absolute_path(file.base, folder))
        base = anchored(read_toml(base_path), base_path.parent)
    base = overridden(base, file.set, folder)
    cases: dict[str, Case | BoxCase] = {}

    def add(label: str, document: dict[str, Any]) -> None:
        if label in cases:
            raise InputError(f"{path}: two cases are named {label!r}. Rename one.")
        cases[label] = _case(document, f"{path}, case {label!r}", days)

    for label, changes in [*file.cases.items(), *_swept(file.sweeps, path)]:
        add(label, overridden(overridden(base, changes, folder), overrides, Path.cwd()))
    ensemble = None
    if file.ensemble:
        ensemble = _ensemble(file.ensemble, base, overrides, days, path)
        for label, values in ensemble.members.items():
            add(label, overridden(ensemble.base, values, folder))
    if not 0 < len(cases) <= MAX_CASES:
        raise InputError(f"{path} has {len(cases)} cases. Give 1 to {MAX_CASES}, as [cases.NAME].")
    reference = next(iter(cases)) if file.reference is None else file.reference
    if reference not in cases:
        raise InputError(
            f"{path}: the reference {reference!r} is no case. {suggest(reference, cases)}"
        )
    return Study(cases, reference, file.cluster, ensemble)


def _case(document: dict[str, Any], origin: str, days: int | None) -> Case | BoxCase:
    case = (BoxCase if "box" in document else Case).parse(document, origin)
    return shortened(case, days) if days and isinstance(case, Case) else case


def _ensemble(
    design: Design, base: dict[str, Any], overrides: dict[str, Any], days: int | None, path: str
) -> Ensemble:
    if fixed := design.ranges.keys() & overrides.keys():
        raise InputError(
            f"--set {min(fixed)} would fix a key that the ensemble varies. Remove one."
        )
    base = overridden(base, overrides, Path.cwd())
    for end in ("low", "high"):  # which no member reaches, but a best estimate may
        values = {key: getattr(span, end) for key, span in design.ranges.items()}
        case = _case(overridden(base, values, Path.cwd()), f"{path}, ensemble.ranges", days)
    if days and isinstance(case, Case):
        base["time"] = case.time.as_table()
    return Ensemble(design.ranges, design.values(), base)


def _swept(sweeps: dict[str, dict[str, Any]], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """A case for each combination of a sweep's lists, named after its values."""
    for name, table in sweeps.items():
        changes = flattened(table)
        lists = {key: values for key, values in changes.items() if isinstance(values, list)}
        count = math.prod(map(len, lists.values())) if lists else 0
        if not 0 < count <= MAX_CASES:
            raise InputError(
                f"{path}: sweeps.{name} makes {count} cases. Give lists of values, such as "
                f'"emissions.OC.fire.scale" = [0.5, 2], for 1 to {MAX_CASES}.'
            )
        for values in product(*lists.values()):
            label = "_".join(str(v).lower() if isinstance(v, bool) else str(v) for v in values)
            yield f"{name}-{label}", changes | dict(zip(lists, values))
