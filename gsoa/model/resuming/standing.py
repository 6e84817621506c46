"""The one answer to "may this folder go on as this case?", for runs, studies and boxes."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from gsoa.base.notices import some
from gsoa.base.version import __version__
from gsoa.storage.changes import Changes
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import CATALOGS, SAMPLE, BoxIdentity, Identity
from gsoa.storage.netcdf import read_attributes, releases_of
from gsoa.storage.restart_identity import FORMERLY_EQUAL_TO, read_identity


class Holds(Enum):
    """The kinds of thing that a folder can hold, as a case sees it."""

    NOTHING = auto()  # or nothing that a new start would lose
    A_START = auto()  # the case's own run, up to a checkpoint or to an earlier end
    THE_RUN = auto()  # the case's own run, finished
    ANOTHER_RUN = auto()
    AN_UNREADABLE_RUN = auto()  # which may be the case's own, behind a passing error


@dataclass(frozen=True)
class Standing:
    holds: Holds
    reason: str = ""  # why the folder cannot go on, if it cannot
    doubts: list[str] = field(default_factory=list)  # of inputs that are taken to be the same
    releases: list[str] = field(default_factory=list)  # that have worked on a usable run
    restart: Path | None = None  # from which a usable global run goes on
    identity: Identity | None = None  # of that restart

    @property
    def is_usable(self) -> bool:
        return self.holds in (Holds.A_START, Holds.THE_RUN)

    @property
    def is_done(self) -> bool:
        return self.holds is Holds.THE_RUN


def standing(folder: RunFolder, wanted: Identity | BoxIdentity) -> Standing:
    """Judge what a folder holds by the identity of the case that is to run in it."""
    if isinstance(wanted, BoxIdentity):
        return _of_a_box(folder, wanted)
    if not folder.restart.exists():
        if folder.budget.exists() or folder.box.exists():
            return Standing(Holds.ANOTHER_RUN, "it has results but no restart.nc")
        return Standing(Holds.NOTHING)
    restart, earlier = _restart_for(folder, wanted)
    if earlier is None:
        return Standing(Holds.AN_UNREADABLE_RUN, "its restart.nc cannot be read")
    changes = Changes(earlier, wanted)
    if reason := _obstacle(changes):
        return Standing(Holds.ANOTHER_RUN, reason)
    holds = Holds.THE_RUN if earlier.end == wanted.end and folder.is_complete() else Holds.A_START
    return Standing(holds, "", _doubts(changes), earlier.releases, restart, earlier)


def is_worth_judging(stored: Identity, wanted: Identity) -> bool:
    """Whether a run under another name may be the case's own, by a test that reads no file.

    It leaves open what another release may have had built in. Cases often differ only in a small
    edit of one file, so a file that is read from another place must be a certain copy.
    """
    changes = Changes(stored, wanted)
    may_differ = ("time.end", *FORMERLY_EQUAL_TO)
    if not all(change.is_of_a_document or change.key in may_differ for change in changes.settings):
        return False
    return all(
        pair.marks[0].sampled and pair.is_proven
        for pair in changes.files
        if pair.marks and pair.before != pair.after
    )


def _restart_for(folder: RunFolder, wanted: Identity) -> tuple[Path, Identity | None]:
    """Choose the last checkpoint, or the finished run's if the case takes an extension back."""
    finished = read_identity(folder.finished)
    if finished and finished.end == wanted.end:
        return folder.finished, finished
    return folder.restart, read_identity(folder.restart)


def _obstacle(changes: Changes) -> str | None:
    """Say why the earlier run cannot go on as the later. A later end is no obstacle.

    Neither is the sample of another release, since only that of this release is at hand.
    """
    earlier, later = changes.earlier, changes.later
    is_upgraded = earlier.releases[-1] != later.releases[-1]
    excused = {
        f"{CATALOGS}.{number}.name"
        for number, names in enumerate(zip(earlier.catalogs, later.catalogs))
        if is_upgraded and names == ("sample", "sample")
    }
    if later.end > earlier.end and earlier.end.endswith("00:00:00"):
        excused.add("time.end")
    for change in changes.settings:
        if change.key not in excused:
            return str(change)
    for pair in changes.files:
        if pair.differs and not (is_upgraded and pair.path.startswith(SAMPLE)):
            return f"the input {pair.path} has changed"
    if not is_upgraded and (keys := earlier.entries.keys() ^ later.entries.keys()):
        return f"the input {min(keys)} has changed"
    return None


def _doubts(changes: Changes) -> list[str]:
    """Tell of the files that agree as far as is known, but have another time of change."""
    unproven = dict.fromkeys(
        pair.path
        for pair in changes.files
        if pair.marks and not pair.is_proven and not pair.path.startswith(SAMPLE)
    )
    if not unproven:
        return []
    basis = "size and by parts of its content" if changes.earlier.entries else "name and size"
    return [f"{some(unproven)}: copied or touched, and taken to be the same by its {basis}."]


def _of_a_box(folder: RunFolder, wanted: BoxIdentity) -> Standing:
    attrs = read_attributes(folder.box)
    if not attrs and folder.box.exists():
        return Standing(Holds.AN_UNREADABLE_RUN, "its box.nc cannot be read")
    if attrs.get("identity") == wanted.as_attribute():
        return Standing(Holds.THE_RUN, releases=releases_of(attrs))
    if attrs and (release := releases_of(attrs)[-1]) != __version__:
        return Standing(Holds.ANOTHER_RUN, f"it is a box run of gsoa {release}")
    if folder.contents():
        return Standing(Holds.ANOTHER_RUN, "its settings or inputs differ")
    return Standing(Holds.NOTHING)
