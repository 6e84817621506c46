"""Which files an entry may be read from: those of its path, or else those of a fallback."""

from collections.abc import Iterator
from datetime import datetime

from gsoa.base.errors import InputError
from gsoa.forcing.gridded.path_patterns import (
    Found,
    Wanted,
    files_on_disk,
    wanted_files,
    years_on_disk,
    years_text,
)
from gsoa.forcing.listed import Listed


class Absent(InputError):
    """Raised when no file holds the variable."""


class FailedFallback(InputError):
    """The path's files lack the variable, and those of a fallback cannot be used."""


class MissingFiles(Absent):
    def __init__(self, listed: Listed, files: list[Wanted], wanted: list[Wanted]) -> None:
        """Word the refusal. `files` are the missing ones among all that are `wanted`."""
        self.listed, self.wanted = listed, wanted
        self.files = [str(file) for file in files]
        self.remedy = "Correct the path"
        if listed.archive and listed.archive.url:
            self.remedy = "Download them with `gsoa fetch`, or correct the root"
        elif listed.archive:
            self.remedy = "Put them there, or correct the root"
        if files[0].unit:
            self.remedy += f"; to use another year's files, set {listed.key}.year"
        held = {year for path in listed.entry.path or [] for year in years_on_disk(path)}
        if held and files[0].day.year not in held:
            self.remedy += f". There are files of {years_text(held)}"
            self.remedy += interpolation_advice(listed, files[0].day.year, held)
        self.remedy += "."
        if listed.archive and listed.archive.advice:
            self.remedy += f" {listed.archive.advice}"
        super().__init__(f"{listed.key}: no such file: {', '.join(self.files)}. {self.remedy}")


class NotCovered(InputError):
    """The files leave a gap in time. A `download` of the entry's own path would close it."""

    download: MissingFiles | None = None


def missing_download(listed: Listed, period: tuple[datetime, datetime]) -> MissingFiles | None:
    """The files of an entry's own path that its archive's server could supply."""
    if listed.archive is None or listed.archive.url is None:
        return None
    found, missing = _look_for(wanted_files(listed.key, listed.entry, *period))
    return MissingFiles(listed, missing, list(found)) if missing else None


def _look_for(wanted: list[Wanted]) -> tuple[Found, list[Wanted]]:
    """Find what each wanted file matches on disk, and the required ones that match nothing."""
    found = {file: file.matches() for file in wanted}
    return found, [file for file in wanted if file.required and not found[file]]


def interpolation_advice(listed: Listed, year: int, held: set[int]) -> str:
    if listed.entry.interpolate_years or year in held or not min(held) < year < max(held):
        return ""
    return f"; to interpolate between years, set {listed.key}.interpolate_years = true"


def complete_sets(
    listed: Listed, period: tuple[datetime, datetime], memory_days: int
) -> Iterator[Found]:
    """Yield the files of the path and then of each fallback, where none that is needed is missing.

    It raises MissingFiles for the path if there is no such set.
    """
    entry, paths = listed.entry, listed.entry.path or []
    wanted = wanted_files(listed.key, entry, *period, memory_days)
    found, missing = _look_for(wanted)
    if not missing:
        yield found
    has_a_set = not missing
    for fallback in entry.fallback_paths or []:
        instead = entry.model_copy(update={"path": [fallback]})
        others = wanted_files(listed.key, instead, *period, memory_days)
        found, lacking = _look_for(others)
        if lacking:
            continue
        # A loose glob also finds the part of a download that has arrived so far.
        arrived = {file for path in paths for file in files_on_disk(path)}
        is_new = not arrived.issuperset(file for matches in found.values() for file in matches)
        if is_new or not all(file.is_glob for file in others):
            has_a_set = True
            yield found
    if not has_a_set:
        raise MissingFiles(listed, missing, wanted)
