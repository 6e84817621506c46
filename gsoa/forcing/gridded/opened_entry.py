"""One catalog entry, opened: its files, its variables and its records as plain arrays."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import some
from gsoa.base.periods import years_of
from gsoa.case.entries import FieldEntry
from gsoa.forcing.fields import FieldKind
from gsoa.forcing.gridded.calendars import seconds
from gsoa.forcing.gridded.file_search import (
    Absent,
    NotCovered,
    complete_sets,
    interpolation_advice,
    missing_download,
)
from gsoa.forcing.gridded.path_patterns import Wanted, years_text
from gsoa.forcing.gridded.record_dates import FileTimes, read_times
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.sector_files import series_of_sectors
from gsoa.forcing.gridded.time_weights import Timeline
from gsoa.forcing.listed import Listed
from gsoa.grid.files.axes import Layout, describe
from gsoa.grid.files.dataset import Dataset, OpenFiles
from gsoa.grid.files.store import FileVariable

NAMES_A_TOTAL = re.compile(r"(^|[\W_])(sum|tot|totals?|all)([\W_]|$)", re.IGNORECASE)
ENSEMBLE_HOURS = 3.0  # over which ERA5's ensemble accumulates


class Term(NamedTuple):
    """A variable of one file, with its weight in the entry's sum."""

    variable: FileVariable
    weight: float
    units: str
    choice: int = 0  # which of the names in "a|b" the file has


class Source:
    def __init__(
        self,
        listed: Listed,
        name: str,
        files: OpenFiles,
        period: tuple[datetime, datetime],
        kind: FieldKind | None = None,
    ) -> None:
        """Find and open an entry's files for a period.

        `name` is the variable to look for if the entry names none. Only a field has a `kind`.
        """
        self.listed, self.key, self.entry, self.files = listed, listed.key, listed.entry, files
        self.period, self._default_name = period, name
        self.terms: dict[Path, list[Term]] = {}
        self.layouts: dict[Path, Layout] = {}
        self.accumulation_hours: float | None = getattr(self.entry, "accumulation_hours", None)
        self.needs_levels = kind is not None and kind.is_3d
        self.reads = 0
        self._sets_of_files = complete_sets(listed, period, kind.memory_days if kind else 0)
        self._found = next(self._sets_of_files)
        self._times: list[FileTimes] = []
        self._absence: Absent | None = None

    def fall_back(self) -> bool:
        """Go on to the next fallback, if there is one and the globs matched no file of use."""
        if not all(wanted.is_glob for wanted in self._found):
            return False
        following = next(self._sets_of_files, None)
        self._found = following or self._found
        return following is not None

    @property
    def wanted(self) -> list[Wanted]:
        return list(self._found)

    @property
    def candidates(self) -> dict[Path, Wanted]:
        return {path: wanted for wanted, paths in self._found.items() for path in paths}

    def scan(self, path: Path, wanted: Wanted) -> None:
        """Read a file's header. Entries that share files scan them together."""
        dataset = self.files[path]
        try:
            terms = self._terms(dataset)
            variable = terms[0].variable
            layout = describe(
                dataset,
                variable,
                amounts=not isinstance(self.entry, FieldEntry),
                sector_axes=getattr(self.entry, "sector_axis", None) or (),
                has_levels=bool(self.entry.levels or self.entry.level_units),
            )
            if self.needs_levels and wanted.is_glob and "level" not in layout.roles:
                raise Absent(
                    f"{path}: {variable.name} has no levels, and {self.key} needs them. "
                    "Name another variable."
                )
        except Absent as absence:
            if not wanted.is_glob:
                raise
            self._absence = self._absence or absence  # a glob may match other variables' files
            return
        times = read_times(dataset, variable, layout, wanted, self.entry, self.key)
        if self.accumulation_hours and self.listed.presumed:
            self._note_accumulation(dataset, variable, times)
        self.terms[path], self.layouts[path] = terms, layout
        self._times.append(times)

    def _note_accumulation(
        self, dataset: Dataset, variable: FileVariable, times: FileTimes
    ) -> None:
        """Find out whether the records accumulate, and over how long.

        What a file says of its accumulation outranks what a built-in catalog presumes.
        """
        hours = self.entry.accumulation_hours
        member = dataset.find("number")
        if times.bounds and re.search(r"time:\s*sum", variable.text("cell_methods")):
            start, end = (seconds(stamp, times.calendar) for stamp in times.bounds[0])
            hours = (end - start) / 3600
        elif (
            (member and np.any(dataset.values(member) > 0))
            or variable.text("grib_totalnumber") not in ("", "0", "1")
            or variable.text("grib_datatype") == "em"
            or variable.text("grib_stream") == "enda"
        ):
            hours = ENSEMBLE_HOURS
        if self._times and hours != self.accumulation_hours:
            raise InputError(
                f"{self.key}: {dataset.path} accumulates over {hours:g} h, and "
                f"{self._times[0].path} over {self.accumulation_hours:g} h. Use files of one kind."
            )
        self.accumulation_hours = hours

    def finish(self, stepwise: bool) -> None:
        """Put the scanned records on a time axis, and refuse a period that they do not cover.

        Files that are to be summed have an axis for each sector.
        """
        if not self._times:
            raise self._nothing_found()
        is_a_sum = getattr(self.entry, "sum_files", False)
        series = series_of_sectors(self.key, self._times) if is_a_sum else [self._preferred()]
        used = {times.path for files in series for times in files}
        self.terms = {path: terms for path, terms in self.terms.items() if path in used}
        self.layouts = {path: self.layouts[path] for path in self.terms}
        accumulation = self.accumulation_hours and 3600 * self.accumulation_hours
        self.timelines = [
            Timeline(self.key, files, self.entry, stepwise, accumulation) for files in series
        ]
        self.timeline, self._times = self.timelines[0], []
        self._refuse_a_total_among([files[0].path.stem for files in series], "files")
        for timeline in self.timelines:
            if gaps := timeline.gaps(*self.period):
                raise self._uncovered(timeline, gaps)

    def _nothing_found(self) -> Absent:
        """The refusal when no file that a glob matched holds the variable."""
        if self.listed.archive and len(self.wanted) == 1:
            return Absent(
                f"{self.key}: no file in {self.listed.archive.root} holds "
                f"{self.entry.variable or self._default_name!r}"
                f"{' on levels' if self.needs_levels else ''}. Add one that does."
            )
        absence = self._absence or Absent(f"{self.key} names no file. Give it a path.")
        if len(self.candidates) < 2:
            return absence
        return Absent(f"{absence} Nor has any other file that its path matches.")

    def _preferred(self) -> list[FileTimes]:
        """The files to read. Where two cover the same time, the earlier name in "a|b" wins."""
        choice = {path: terms[0].choice for path, terms in self.terms.items()}
        if len(set(choice.values())) == 1:
            return self._times
        return [
            times
            for times in self._times
            if not any(
                choice[other.path] < choice[times.path] and other.overlaps(times)
                for other in self._times
            )
        ]

    def _uncovered(self, timeline: Timeline, gaps: list[tuple[datetime, datetime]]) -> InputError:
        spans = "; ".join(f"{a:%Y-%m-%d %H:%M} to {b:%Y-%m-%d %H:%M}" for a, b in gaps[:20])
        held, advice = timeline.years, ""
        if held and len(held) <= max(held) - min(held):
            advice = f", in the years {years_text(held)}"
            advice += interpolation_advice(self.listed, gaps[0][0].year, held)
        label = self.label if len(self.timelines) == 1 else timeline.pieces[0].first.path
        refusal = NotCovered(
            f"{self.key}: {label} does not cover {spans}. Its records run from {timeline.span}"
            f"{advice}. Add files or time bounds, change time.start, time.end or "
            f"time.spinup_days, or ask for another year's records with {self.key}.year."
        )
        refusal.download = missing_download(self.listed, self.period)
        return refusal

    def _refuse_a_total_among(self, names: list[str], kind: str) -> None:
        totals = [name for name in names if NAMES_A_TOTAL.search(name)]
        if 0 < len(totals) < len(names):
            raise InputError(
                f"{self.key}: among the {kind} that it would sum, {totals[0]!r} looks like the "
                "total of the others. Name either that one or the others."
            )

    @property
    def label(self) -> str:
        paths = list(self.terms)
        names = [term.variable.name for term in self.terms[paths[0]]]
        variables = " + ".join(names if len(names) < 5 else [names[0], "...", names[-1]])
        places = [f"sample/{path.name}" for path in paths] if self.listed.from_sample else paths
        return f"{variables} in {some(places)}"

    @property
    def run_years(self) -> range:
        return years_of(*self.period)

    def _terms(self, dataset: Dataset) -> list[Term]:
        given = self.entry.variable or self._default_name
        names = [given] if isinstance(given, str) else given
        terms = []
        for pattern, weight in (
            names if isinstance(names, dict) else dict.fromkeys(names, 1)
        ).items():
            choice, matches = self._matching(dataset, pattern)
            for name in matches:
                units = self.entry.units or dataset[name].text("units")
                terms.append(Term(dataset[name], weight, units, choice))
        if any(term.variable.dims != terms[0].variable.dims for term in terms):
            raise InputError(
                f"{self.key}: its variables differ in their dimensions. Use alike ones."
            )
        return terms

    def _matching(self, dataset: Dataset, pattern: str) -> tuple[int, list[str]]:
        """The number of the first alternative that the file has, and its variables."""
        for choice, option in enumerate(pattern.split("|")):
            if found := dataset.find(option):
                return choice, [found]
            if matches := [name for name in dataset.names if fnmatchcase(name, option)]:
                self._refuse_a_total_among(matches, "variables")
                return choice, matches
        known = [name for name in dataset.names if len(dataset[name].dims) > 1]
        remedy = suggest(pattern, known)
        if dataset.groups:
            remedy = (
                f"It keeps variables in groups ({', '.join(dataset.groups[:5])}), and groups are "
                "not read. Copy the variable to a plain netCDF file with one-dimensional "
                "latitudes and longitudes; xarray.open_dataset(path, group=...) opens a group."
            )
        raise Absent(f"{self.key}: {dataset.path} has no variable {pattern!r}. {remedy}")

    def slabs(
        self, record: Record, term: Term, sectors: Sequence[Mapping[int, int]] | None = None
    ) -> Iterator[Array]:
        """A record on (level, lat, lon): whole, or one for each choice {axis: place} of sectors."""
        dataset, layout, variable = (
            self.files[record.path],
            self.layouts[record.path],
            term.variable,
        )
        roles = [role for role in layout.roles if role not in ("time", "other")]
        extra = [
            n for n, role in enumerate(layout.roles) if role == "other" and variable.shape[n] > 1
        ]

        def read(places: Mapping[int, int]) -> Array:
            index = layout.index(variable, record.position, places)
            self.reads += 1
            return layout.arranged(dataset.values(variable.name, index), roles)

        if sectors is not None or not extra:
            yield from map(read, sectors or [{}])
        elif len(extra) == 1 and variable.dims[extra[0]] == "expver":  # ERA5 and its preview
            yield np.fmax(read({extra[0]: 0}), read({extra[0]: 1}))
        else:
            raise InputError(
                f"{self.key}: {variable.name} in {record.path} has the dimension "
                f"{variable.dims[extra[-1]]!r}, which is no time, level, latitude or longitude. "
                "Select or average along it first."
            )

    def locate(self, record: Record, cell: tuple[int, ...]) -> str:
        """Say where the value at (level, lat, lon) of a record is, for a message."""
        cells = self.layouts[record.path].cells
        name = self.terms[record.path][0].variable.name
        when = f" at {record.stamp}" if record.stamp else ""
        level = f", level index {cell[0]}" if "level" in self.layouts[record.path].roles else ""
        position = f"latitude {cells.lat[cell[1]]:g}, longitude {cells.lon[cell[2]]:g}{level}"
        return f"{name} in {record.path}{when}, {position}"


def first_cell(mask: Array) -> tuple[int, ...]:
    return tuple(int(n) for n in np.unravel_index(np.argmax(mask), mask.shape))
