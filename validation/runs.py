"""The runs behind the manual's tables. They lie in one folder, and are made only if it lacks them.

A script ends with `main(__doc__, its sections)`, and each section asks for its runs by name.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pages

import gsoa
from gsoa.case.study import load_study
from gsoa.storage.study_folder import folder_name

DATA = Path(os.environ.get("GSOA_TEST_DATA", pages.DOCS.parent.parent / "shared" / "data"))
SINGLE = {"precision": "single"}
FAST = SINGLE | {"time.step_minutes": 180}
SPUN_UP = {"time.spinup_days": 365}
TRIAL_PERIOD = "2000-06-21/2000-06-24"  # DC3, ARCTAS and SOAS all measured then


@dataclass
class Shelf:
    """Where the runs lie. `trial` holds the settings that shorten them, if they are shortened."""

    folder: Path = Path()
    trial: dict[str, Any] = field(default_factory=dict)
    may_run: bool = True
    opened: dict[str, Any] = field(default_factory=dict)


SHELF = Shelf()


def study(name: str, tables: Mapping[str, Any] | None = None, **overrides: Any) -> dict[str, Any]:
    """The runs of a shipped study, or of `tables`, by case. Dotted `overrides` apply to all.

    All who ask for one name must give the same settings, or each sets the other's runs aside.
    """
    if name not in SHELF.opened:
        source, out = tables or name, SHELF.folder / name
        cases = load_study(source, overrides).cases
        if all(isinstance(case, gsoa.Case) for case in cases.values()):
            overrides |= SHELF.trial
        if SHELF.may_run:
            result = gsoa.run_study(source, out, overrides=overrides)
            if any(outcome.status != "done" for outcome in result.cases.values()):
                sys.exit(str(result))
        SHELF.opened[name] = {case: _finished(out / folder_name(case)) for case in cases}
    return SHELF.opened[name]


def single_run(name: str, case: gsoa.Case | None = None, *, shorten: bool = True) -> Any:
    """The run of `case`, or of the default case. Without `shorten`, a trial leaves its period."""
    if name not in SHELF.opened:
        if SHELF.may_run:
            overrides = SHELF.trial if shorten else {}
            gsoa.run(case or gsoa.Case(), SHELF.folder / name, overrides=overrides, resume=True)
        SHELF.opened[name] = _finished(SHELF.folder / name)
    return SHELF.opened[name]


def _finished(path: Path) -> Any:
    result = gsoa.open_run(path)
    if not result.summary.get("complete", True):  # a box run has no such key
        sys.exit(f"{path} is unfinished. Give the command again without --tables-only.")
    return result


def figure(result: Any, group: str, quantity: str = "net_source") -> float | None:
    return result.summary["groups"].get(group, {}).get(quantity)


def main(description: str | None, sections: Sequence[Callable[[], None]]) -> None:
    """Read the command line, and call the sections that it names, or else all of them."""
    named = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="where the runs lie")
    parser.add_argument("sections", nargs="*", help=f"all unless given: {', '.join(named)}")
    parser.add_argument("--tables-only", action="store_true", help="take the runs as they are")
    parser.add_argument(
        "--trial",
        nargs="?",
        const=TRIAL_PERIOD,
        metavar="START/END",
        help="shorten every run to a few days; the runs and a copy of docs go to FOLDER/trial",
    )
    given = parser.parse_args()
    for unknown in set(given.sections) - set(named):
        parser.error(f"{unknown} is no section. Choose from {', '.join(named)}.")
    SHELF.folder, SHELF.may_run = given.folder.resolve(), not given.tables_only
    if given.trial:
        start, _, end = given.trial.partition("/")
        SHELF.trial = {"time.start": start, "time.end": end, "time.spinup_days": 0}
        SHELF.folder /= "trial"
        pages.DOCS = shutil.copytree(pages.DOCS, SHELF.folder / "docs", dirs_exist_ok=True)
    try:
        for name in given.sections or named:
            named[name]()
    except gsoa.InputError as error:
        sys.exit(str(error))
