"""What differs between the identities of two runs: settings, and the content of input files."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from gsoa.base.system.contents import Mark
from gsoa.storage.identity import CATALOGS, SAMPLE, Identity, catalog_key

UNSET = "unset"  # stands for the value of a key that one side lacks


class Change(NamedTuple):
    """A setting with two values."""

    key: str
    before: Any
    after: Any
    is_of_a_document: bool = False  # the values are digests of a mechanism or a catalog

    @property
    def subject(self) -> str:
        return CATALOGS if catalog_key(self.key) == "name" else self.key

    def __str__(self) -> str:
        if self.is_of_a_document:
            return f"{self.subject} differs"
        return f"{self.key} was {self.before} and is now {self.after}"


class FilePair(NamedTuple):
    """An input file and its counterpart. Either is None if only one of the runs reads it."""

    before: str | None
    after: str | None
    marks: tuple[Mark, Mark] | None  # if there are both

    @property
    def path(self) -> str:
        return self.after or self.before or ""

    @property
    def is_proven(self) -> bool:
        """Whether an agreement of the two is certain, and no mere likeness."""
        return self.marks is not None and self.marks[0].proves(self.marks[1])

    @property
    def differs(self) -> bool:
        if self.before is None or self.after is None or self.marks is None:
            return True
        old, new = self.marks
        if not old.agrees(new):
            return True
        # Without a digest, a file that was written again in its place must count as changed.
        is_rewritten = self.before == self.after and not (old.sampled and new.sampled)
        # Samples of its content cannot tell a scenario from the file that it was made of.
        is_renamed = Path(self.before).name != Path(self.after).name
        is_doubtful = (is_rewritten or is_renamed) and not self.is_proven
        return is_doubtful and not self.before.startswith(SAMPLE)


@dataclass(frozen=True)
class Changes:
    """The way from one identity to another."""

    earlier: Identity
    later: Identity

    @cached_property
    def settings(self) -> list[Change]:
        """The changed settings. A key that only one release knows is none while at its default."""
        before, after, changes = self.earlier.settings, self.later.settings, []
        for key in before | after:
            was_dropped = key not in after and key in self.earlier.defaults
            was_added = key not in before and key in self.later.defaults
            if key == "parameters" or was_dropped or was_added or before.get(key) == after.get(key):
                continue
            is_of_a_document = key == "mechanism" or catalog_key(key) == "name"
            values = before.get(key, UNSET), after.get(key, UNSET)
            changes.append(Change(key, *values, is_of_a_document))
        has_other_values = any(change.key.startswith("parameters.") for change in changes)
        if before["parameters"] != after["parameters"] and not has_other_values:
            order = before["parameters"], after["parameters"]
            changes.append(Change("the order of parameters", *order))
        return changes

    @cached_property
    def files(self) -> list[FilePair]:
        """Pair each file of an entry that both runs read with its counterpart."""
        pairs = []
        for before, after in self._paired_paths():
            marks = None
            if before and after:
                marks = self.earlier.files[before], self.later.files[after]
            pairs.append(FilePair(before, after, marks))
        return pairs

    def _paired_paths(self) -> Iterator[tuple[str | None, str | None]]:
        earlier, later = self.earlier, self.later
        if not (earlier.entries and later.entries):  # release 0.1.0 did not record them
            yield from ((path, _namesake(path, later.files)) for path in earlier.files)
            return
        old_paths, new_paths = list(earlier.files), list(later.files)
        for key in (key for key in earlier.entries if key in later.entries):
            before = [old_paths[number] for number in earlier.entries[key]]
            after = [new_paths[number] for number in later.entries[key]]
            if len(before) == len(after):
                yield from zip(before, after)
                continue
            candidates = dict.fromkeys(after)
            pairs = {path: _namesake(path, candidates) for path in before}
            yield from pairs.items()
            if earlier.end == later.end:  # a longer run may need more files
                yield from ((None, path) for path in after if path not in pairs.values())


def _namesake(path: str, others: Collection[str]) -> str | None:
    """Find the file of the same name whose path ends most like `path`."""
    if path in others:
        return path
    parts = Path(path).parts[::-1]
    alike = [
        other
        for other in others
        if other.endswith(parts[0])
        and Path(other).name == parts[0]
        and other.startswith(SAMPLE) == path.startswith(SAMPLE)
    ]
    return max(
        alike,
        key=lambda other: [a == b for a, b in zip(parts, Path(other).parts[::-1])],
        default=None,
    )
