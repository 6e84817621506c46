"""The files that a case wants and lacks, found without reading a record or asking a server."""

from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from gsoa.forcing.gridded.file_search import MissingFiles, NotCovered
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.path_patterns import Wanted
from gsoa.forcing.inputs import Inputs
from gsoa.forcing.listed import Archive, Listed


class LackingFile(NamedTuple):
    """A file, or a glob that matches none."""

    wanted: Wanted
    archive: Archive | None
    is_needed: bool  # the case cannot run without it

    @property
    def path(self) -> Path:
        return Path(str(self.wanted))

    @property
    def url(self) -> str | None:
        """The file's public address, if it has one."""
        if self.archive is None or self.archive.url is None or self.wanted.is_glob:
            return None
        if (below_root := self.archive.relative(self.path)) is None:
            return None
        return f"{self.archive.url.rstrip('/')}/{quote(below_root)}"

    @property
    def estimated_bytes(self) -> float | None:
        return (
            self.archive.bytes_of(self.path) if self.archive and not self.wanted.is_glob else None
        )


def wanted_by_entry(inputs: Inputs) -> list[tuple[Listed, list[Wanted]]]:
    """List each entry that is open or lacks files, with the files that are worth having for it."""
    failures = (*inputs.problems, *inputs.passed_over.values())
    holders: list[Source | MissingFiles] = [*inputs.sources()]
    for failure in failures:
        missing = failure.download if isinstance(failure, NotCovered) else failure
        if isinstance(missing, MissingFiles):
            holders.append(missing)
    return [
        (holder.listed, [file for file in holder.wanted if file.serves(holder.listed.entry)])
        for holder in holders
    ]


def lacking_files(inputs: Inputs) -> list[LackingFile]:
    """The absent files, sorted by path. One that is not needed counts only if it can be fetched."""
    lacking: dict[Path, LackingFile] = {}
    for listed, files in wanted_by_entry(inputs):
        is_optional = getattr(listed.entry, "optional", False)
        for wanted in files:
            file = LackingFile(wanted, listed.archive, wanted.required and not is_optional)
            if file.path in lacking and (lacking[file.path].is_needed or not file.is_needed):
                continue
            if (file.is_needed or file.url) and not wanted.matches():
                lacking[file.path] = file
    return [lacking[path] for path in sorted(lacking)]
