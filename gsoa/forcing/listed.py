"""One entry of a catalog, with where it stands and where its files come from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from gsoa.case.entries import Entry
from gsoa.case.paths import escaped

SAMPLE_FOLDER = Path(__file__).parent.parent / "sample"
# An overlay and what lies beneath it are one inventory, so a later change to these acts on both.
SHARED_KEYS = {"scale", "carbon", "activity", "injection_bottom_m", "injection_top_m"}
SHARED_KEYS |= {"hours", "weekdays"}

E = TypeVar("E", bound=Entry)


class Archive(NamedTuple):
    """The folder that holds a catalog's files, and how to come by those that it lacks."""

    root: str
    url: str | None  # of a server that has the same tree of files
    advice: str | None
    megabytes: Mapping[str, float]  # of one file, by a glob of its name

    def relative(self, path: Path) -> str | None:
        """The place of a file below the root, or None if it lies elsewhere."""
        if not path.is_relative_to(self.root) or ".." in path.relative_to(self.root).parts:
            return None
        return path.relative_to(self.root).as_posix()

    def bytes_of(self, path: Path) -> float | None:
        """Estimate the size of a file, if the catalog gives one."""
        sizes = (size for name, size in self.megabytes.items() if fnmatchcase(path.name, name))
        return next((1e6 * size for size in sizes), None)


@dataclass(frozen=True)
class Listed(Generic[E]):
    """An entry, with the key and the catalog that it stands under."""

    key: str
    entry: E
    catalog: str
    archive: Archive | None = None
    beneath: "Listed[E] | None" = None  # what an overlay lies over
    # For an optional field: the earlier fields that come back if no file holds it.
    displaced: Mapping[str, "Listed[E]"] = field(default_factory=dict)
    presumed: bool = False  # its accumulation over one hour is a catalog's, and files may differ

    @property
    def name(self) -> str:
        """The entry's name in the listing, such as OH or OC.fire."""
        return self.key.removeprefix("inputs.fields.").removeprefix("emissions.")

    @property
    def from_sample(self) -> bool:
        prefix = escaped(str(SAMPLE_FOLDER))
        return all(path.startswith(prefix) for path in self.entry.path or [])

    def patched(self, patch: Entry) -> "Listed[E]":
        changes = {key: getattr(patch, key) for key in patch.model_fields_set}
        changes["scale"] = self.entry.scale * patch.scale
        beneath = self.beneath
        if beneath:  # what describes files is the overlay's alone
            shared = {key: value for key, value in patch.as_table().items() if key in SHARED_KEYS}
            beneath = beneath.patched(type(patch).model_validate(shared))
        presumed = self.presumed and "accumulation_hours" not in changes
        entry = self.entry.model_copy(update=changes)
        return replace(self, entry=entry, beneath=beneath, presumed=presumed)
