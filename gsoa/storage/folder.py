"""The files of a run folder, and who may write them."""

import shutil
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from gsoa.base.errors import EXPECTED_ERRORS, InputError
from gsoa.base.notices import WARNING
from gsoa.base.system.files import make_folder, replacing, write_text
from gsoa.base.system.locks import Busy, exclusive
from gsoa.mechanisms.parameters import with_parameters
from gsoa.storage.netcdf import read_attributes, read_period

CASE_HEADER = "# The case as gsoa ran it, with every default resolved.\n"
USED_HEADER = "# The values that the run used: mechanism-base.toml with the case's parameters.\n"
LOG_HEADER = "# The log of a gsoa run\n"
FIELD_FILES = "[0-9][0-9][0-9][0-9]-[0-9][0-9]*.nc"
WHOLE_COLUMN = "column"  # in the names of budget maps, in place of a layer
SAMPLES_TITLE = "gsoa samples"
PRODUCTS = ("report.html", "evaluation.png", "OutputDir/GEOSChem.*.nc4")


def _starts_with(path: Path, header: str) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(header)) == header


def refuse_if_of_another_run(
    path: Path, attrs: Mapping[str, Any], of_the_budget: Mapping[str, Any], remedy: str
) -> None:
    """Refuse a file of a run folder whose attributes contradict those of `budget.nc`."""
    for key in ("mechanism", "resolution", "levels", "precision", "parameters"):
        if key in attrs and attrs[key] != of_the_budget.get(key):
            raise InputError(
                f"{path} is of another run: it differs from budget.nc in its {key}. {remedy}"
            )


def restart_file(place: str | Path) -> Path:
    """Find the restart that a case's `initial.restart` means: a file, or a run folder's."""
    return RunFolder(place).restart if Path(place).is_dir() else Path(place)


class FolderBusy(InputError):
    """Raised when another job is writing the folder."""


class RunFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser()
        self.case = self.path / "case.toml"
        self.mechanism = self.path / "mechanism.toml"
        self.base_mechanism = self.path / "mechanism-base.toml"  # before the case's parameters
        self.budget = self.path / "budget.nc"
        self.budgets = self.path / "budgets"
        self.restart = self.path / "restart.nc"
        # Kept during an extension, for as long as budget.nc is that of the finished run.
        self.finished = self.path / "restart-finished.nc"
        self.fields = self.path / "fields"
        self.samples = self.path / "samples"
        self.box = self.path / "box.nc"
        self.log = self.path / "run.log"

    def budget_maps(self, layer: str, month: datetime) -> Path:
        return self.budgets / f"{layer}-{month.year:04}-{month.month:02}.nc"

    def catalog(self, number: int) -> Path:
        return self.path / f"catalog-{number + 1}.toml"

    def field_files(self) -> list[Path]:
        return sorted(self.fields.glob(FIELD_FILES))

    def lacking_fields(self) -> str:
        """The months or days of the budget that have no file in `fields/`, as runs of dates."""
        names = {path.stem for path in self.field_files()}
        unit = "D" if any(len(name) > len("2000-01") for name in names) else "M"
        start, end = (np.datetime64(moment, "s") for moment in read_period(self.budget))
        first, last = (moment.astype(f"datetime64[{unit}]") for moment in (start, end - 1))
        expected = map(str, np.arange(first, last + 1))
        gaps = [list(run) for held, run in groupby(expected, names.__contains__) if not held]
        return ", ".join(", ".join(g) if len(g) <= 6 else f"{g[0]} to {g[-1]}" for g in gaps)

    def is_complete(self) -> bool:
        """Whether it holds a global run that has reached its end, and is not being extended."""
        status = read_attributes(self.budget).get("status")
        return status == "complete" and not self.finished.exists()

    def keep_finished(self) -> None:
        with replacing(self.finished) as partial:
            shutil.copy2(self.restart, partial)

    def return_to_finished(self) -> None:
        """Give up an extension that has not completed a month."""
        end = f"{read_period(self.budget)[1]:%Y-%m-%d}"
        for path in self.field_files():
            if f"{path.stem}-01"[: len(end)] >= end:
                path.unlink()
        self.finished.replace(self.restart)

    def sample_files(self) -> list[Path]:
        """List the files of samples.

        They are known by their title, since users name them and may keep files of their own there.
        """
        paths = sorted(self.samples.glob("[!.]*.nc"))
        return [path for path in paths if read_attributes(path).get("title") == SAMPLES_TITLE]

    def contents(self) -> list[Path]:
        """List the files that are there and that a run would write, with the results first."""
        paths = [self.budget, self.box, self.restart, self.finished, *self.field_files()]
        paths += self.budgets.glob(f"*-{FIELD_FILES}")
        paths += self.sample_files()
        paths += [self.mechanism, self.base_mechanism, *self.path.glob("catalog-[0-9]*.toml")]
        paths += [self.case, self.log]
        return [path for path in paths if path.exists()]

    def refuse_if_taken(self, may_reuse: bool, remedy: str) -> None:
        present = self.contents()
        is_run = _starts_with(self.case, CASE_HEADER) or (
            not self.case.exists() and _starts_with(self.log, LOG_HEADER)
        )
        if present and not is_run:
            raise InputError(
                f"{present[0]} exists and is no part of a run, so it would be lost. "
                "Choose another folder with --out."
            )
        if present and not may_reuse:
            raise InputError(f"{self.path} holds a run already. {remedy}")

    @contextmanager
    def locked(self) -> Iterator[None]:
        make_folder(self.path)
        with ExitStack() as stack:
            try:
                locked = stack.enter_context(exclusive(self.path / ".lock", wait=False))
            except Busy:
                raise FolderBusy(
                    f"Another job is writing {self.path}. Wait for it, or choose another folder."
                ) from None
            if not locked:
                self.note(f"{WARNING}this file system has no locks; keep other jobs away.")
            yield

    def clear(self) -> None:
        """Remove a run's own files and what gsoa has made of them, and no others."""
        if not (present := self.contents()):
            return
        products = [path for pattern in PRODUCTS for path in self.path.glob(pattern)]
        for path in present + products:
            path.unlink()

    def note(self, text: str) -> None:
        with self.log.open("a", encoding="utf-8") as file:
            if file.tell() == 0:
                file.write(LOG_HEADER)
            file.write(f"{text}\n")

    def note_if_possible(self, text: str) -> None:
        with suppress(OSError):
            self.note(text)

    @contextmanager
    def logging_faults(self) -> Iterator[None]:
        """Keep the traceback of a fault in gsoa itself, which a worker's screen would lose."""
        try:
            yield
        except EXPECTED_ERRORS:
            raise
        except Exception:
            with suppress(InputError):
                make_folder(self.path)
            self.note_if_possible(f"Ended by a fault in gsoa.\n{traceback.format_exc()}")
            raise

    def save_settings(
        self,
        case: dict[str, Any],
        mechanism: dict[str, Any],
        catalogs: Sequence[dict[str, Any]],
    ) -> None:
        """Keep the case in the folder, with copies of its mechanism and catalogs.

        The case is pointed at the copies, so that it outlives changes to the originals.
        """
        parameters = case["parameters"]
        base = self.base_mechanism if parameters else self.mechanism
        write_text(base, tomli_w.dumps(mechanism))
        case = case | {"mechanism": base.name}
        choices = []
        for number, document in enumerate(catalogs):
            write_text(self.catalog(number), tomli_w.dumps(document))
            choices.append(case["inputs"]["catalog"][number] | {"name": self.catalog(number).name})
        if catalogs:
            case["inputs"] = case["inputs"] | {"catalog": choices}
        write_text(self.case, CASE_HEADER + tomli_w.dumps(case))
        if parameters:
            used = with_parameters(mechanism, parameters)
            write_text(self.mechanism, USED_HEADER + tomli_w.dumps(used))
