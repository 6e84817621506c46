"""How runs differ, besides in their results."""

from collections.abc import Callable, Mapping
from typing import Any

from gsoa.analysis.named_runs import Runs
from gsoa.base.notices import some, warn
from gsoa.base.settings import flattened
from gsoa.base.text import read_toml
from gsoa.storage.budgets.summary import BoxSummary, Budget
from gsoa.storage.changes import UNSET, Change, Changes
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import Identity
from gsoa.storage.netcdf import releases_of
from gsoa.storage.restart_identity import read_identity
from gsoa.storage.result import Result, Run, attributes_of, summarise

MOST_NAMED = 4
# Runs that differ in one of these are seldom meant to, so a comparison warns of it.
CIRCUMSTANCES = ("period", "grid", "initial_state", "release")

Summaries = Mapping[str, Budget | BoxSummary]
Wording = Callable[[Change, Changes], str]  # puts one of the changes between two runs into words


def circumstances(runs: Mapping[str, Run], summaries: Summaries) -> dict[str, list[str]]:
    """Describe each of the CIRCUMSTANCES of each run. A text is empty where it is not known."""
    return {
        "period": [summaries[name].period_text for name in runs],
        "grid": [_grid_text(run) for run in runs.values()],
        "initial_state": [_initial_state_text(run) for run in runs.values()],
        "release": [_releases_text(releases_of(attributes_of(run))) for run in runs.values()],
    }


def unlikenesses(runs: Mapping[str, Run], summaries: Summaries | None = None) -> list[str]:
    """Say what stands in the way of comparing the runs, or the parts that `summaries` are of."""
    summaries = summaries or {name: summarise(run) for name, run in runs.items()}
    found = []
    for kind, texts in circumstances(runs, summaries).items():
        first_with: dict[str, str] = {}
        for text, name in zip(texts, runs):
            if text:
                first_with.setdefault(text, name)
        if len(first_with) > 1:
            examples = [f"{name} has {text}" for text, name in first_with.items()][:MOST_NAMED]
            found.append(f"The {kind.replace('_', ' ')}s differ: {'; '.join(examples)}.")
    unfinished = [
        name
        for name, summary in summaries.items()
        if isinstance(summary, Budget) and not summary.is_complete
    ]
    if unfinished:
        found.append(f"Unfinished: {', '.join(unfinished)}.")
    return found


def warn_if_unlike(runs: Mapping[str, Run], summaries: Summaries | None = None) -> list[str]:
    """Issue and return the `unlikenesses`, for a table or a map that compares the runs."""
    found = unlikenesses(runs, summaries)
    for text in found:
        warn(text)
    return found


def change_text(change: Change) -> str:
    if change.is_of_a_document:
        return f"another {change.subject}"
    if change.after == UNSET:
        return f"{change.key} is unset (the reference has {change.before})"
    if change.before == UNSET:
        return f"{change.key} = {change.after}"
    return f"{change.key} = {change.after} (not {change.before})"


def differences(runs: Runs[Run], wording: Wording | None = None) -> list[str]:
    """List, for each run, the settings and input files in which it differs from the reference.

    Settings go by their keys, unless a `wording` is given.
    """
    reference = runs[runs.reference]
    base = read_identity(RunFolder(reference.path).restart)
    texts = []
    for name, run in runs.items():
        if name == runs.reference:
            texts.append("")
        elif not isinstance(run, Result):
            texts.append(_between_boxes(reference, run))
        elif base and (identity := read_identity(RunFolder(run.path).restart)):
            texts.append("; ".join(_between_identities(base, identity, wording)) or "nothing")
        else:
            texts.append("not known without both runs' restart.nc")
    return texts


def _grid_text(run: Run) -> str:
    attrs = attributes_of(run)
    return f"{attrs['resolution']} {attrs['levels']}" if isinstance(run, Result) else "box"


def _initial_state_text(run: Run) -> str:
    if not isinstance(run, Result) or not (path := RunFolder(run.path).case).is_file():
        return ""
    case = read_toml(path)
    origin = "a restart" if case.get("initial", {}).get("restart") else "clean air"
    days = case.get("time", {}).get("spinup_days")
    return f"a {days}-day spin-up from {origin}" if days else f"no spin-up from {origin}"


def _releases_text(releases: list[str]) -> str:
    return f"gsoa {' then '.join(releases)}"


def _between_boxes(reference: Run, run: Run) -> str:
    """Compare the cases as they were run, since a box has no restart."""
    if not all(RunFolder(box.path).case.is_file() for box in (reference, run)):
        return "not known without both runs' case.toml"
    before, after = _settings_of_box(reference), _settings_of_box(run)
    changes = [Change(key, before.get(key, UNSET), after.get(key, UNSET)) for key in after | before]
    texts = [change_text(change) for change in changes if change.before != change.after]
    return "; ".join(texts) or "no setting"


def _settings_of_box(run: Run) -> dict[str, Any]:
    settings = flattened(read_toml(RunFolder(run.path).case))
    settings["mechanism"] = attributes_of(run)["mechanism"]
    return {key: value for key, value in settings.items() if value != {}}


def _between_identities(base: Identity, other: Identity, wording: Wording | None) -> list[str]:
    changes, found = Changes(base, other), []
    if other.releases != base.releases:
        found.append(_releases_text(other.releases))
    found += [wording(each, changes) if wording else change_text(each) for each in changes.settings]
    # Runs of other periods read other files of one archive, which is no difference.
    if all(base.settings[key] == other.settings[key] for key in ("time.start", "time.spinup_days")):
        files = [
            pair.after for pair in changes.files if pair.before and pair.after and pair.differs
        ]
        if files:
            found.append(f"the content of {some(dict.fromkeys(files), MOST_NAMED)}")
    return list(dict.fromkeys(found))
