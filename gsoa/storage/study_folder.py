"""A study's folder: one run folder a case, and `study.json`, which lists them."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from urllib.parse import quote

from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.base.settings import FORMAT_VERSION
from gsoa.base.system.files import write_text
from gsoa.case.ensemble import Ensemble
from gsoa.storage.netcdf import check_version

INDEX = "study.json"
LONGEST_FOLDER_NAME = 240


def folder_name(case: str) -> str:
    """Percent-encode a case's name, so that it is one harmless component of a path."""
    name = quote(case, safe="")
    if name.startswith((".", "-", "~")) or name.lower() == INDEX:
        name = f"%{ord(name[0]):02X}{name[1:]}"
    if not 0 < len(name) <= LONGEST_FOLDER_NAME:
        raise InputError(
            f"The case name {case[:60]!r} is empty or too long for a folder. Rename it."
        )
    return name


@dataclass
class Outcome:
    status: str = "waiting"  # or "done", "failed", "stopped"
    note: str = ""


@dataclass(repr=False)
class StudyResult:
    """A study.

    Attributes
    ----------
    path : Path
        Its folder.
    reference : str
        The case with which the others are compared.
    cases : dict
        For each case, its `status` (`"done"`, `"failed"`, `"stopped"` or `"waiting"`) and a `note`.
    """

    path: Path
    reference: str
    cases: dict[str, Outcome]
    ensemble: Ensemble | None = None

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _table(self) -> Table:
        rows = [[name, outcome.status, outcome.note] for name, outcome in self.cases.items()]
        return Table("", ["case", "status", ""], rows, text_columns=3)


def write_index(study: StudyResult) -> None:
    cases = {name: {"folder": folder_name(name), **asdict(o)} for name, o in study.cases.items()}
    index = {"format_version": FORMAT_VERSION, "reference": study.reference, "cases": cases}
    if study.ensemble:
        index["ensemble"] = study.ensemble.as_document()
    write_text(study.path / INDEX, json.dumps(index, indent=1, default=str))


def read_index(folder: Path) -> StudyResult:
    try:
        index = json.loads((folder / INDEX).read_text(encoding="utf-8"))
        check_version(folder / INDEX, index)
        cases = {name: Outcome(c["status"], c["note"]) for name, c in index["cases"].items()}
        ensemble = Ensemble.from_document(index["ensemble"]) if "ensemble" in index else None
        return StudyResult(folder, index["reference"], cases, ensemble)
    except (OSError, json.JSONDecodeError, KeyError) as error:
        raise InputError(
            f"{folder / INDEX} cannot be read ({error}). Run the study again."
        ) from None


def member_values(runs: Sequence[Path]) -> dict[str, list[float]]:
    """The value of each varied key in each of some run folders; NaN in one that is no member."""
    studies = {path.parent for path in runs if (path.parent / INDEX).is_file()}
    ensembles = {study: read_index(study).ensemble for study in studies}
    rows = [
        ensemble.members.get(path.name, {}) if (ensemble := ensembles.get(path.parent)) else {}
        for path in runs
    ]
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key, math.nan) for row in rows] for key in keys}
