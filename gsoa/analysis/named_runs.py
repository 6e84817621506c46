"""One run or several, under the names that tables and legends give them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeVar

from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.storage.result import Run, RunLike, name_of
from gsoa.storage.study_folder import INDEX, folder_name, read_index

RunsChoice = RunLike | Iterable[RunLike] | Mapping[str, RunLike]  # a study stands for its cases
Opened = TypeVar("Opened", bound=Run, covariant=True)


class Runs(Mapping[str, Opened]):
    """Opened runs by name. Changes are counted from the one that is the `reference`."""

    def __init__(self, by_name: Mapping[str, Opened], reference: str) -> None:
        self._by_name, self.reference = dict(by_name), reference

    def __getitem__(self, name: str) -> Opened:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def only(self, names: Iterable[str]) -> "Runs[Opened]":
        """Keep some of the runs, in the order given. The reference must be among them."""
        return Runs({name: self[name] for name in names}, self.reference)


class _Found(NamedTuple):
    name: str
    run: RunLike
    may_be_reference: bool


def open_runs(runs: RunsChoice, opener: Callable[[RunLike], Opened]) -> Runs[Opened]:
    """Open a run, a study's finished cases, a list of either, or a mapping from names to runs."""
    if isinstance(runs, Mapping):
        found = [_Found(str(name), run, True) for name, run in runs.items()]
    else:
        is_single = isinstance(runs, str | PathLike) or not isinstance(runs, Iterable)
        listed = [runs] if is_single else list(runs)  # type: ignore[arg-type]
        found = [each for run in listed for each in _cases_of(run)]  # type: ignore[arg-type]
    if not found:
        raise InputError("There is no run that has finished. Name run folders, or run the study.")
    opened = [opener(each.run) for each in found]
    labels = distinct_labels([each.name for each in found], [run.path for run in opened])
    references = [label for label, each in zip(labels, found) if each.may_be_reference]
    return Runs(dict(zip(labels, opened)), (references or labels)[0])


def is_one_run(choice: RunsChoice, runs: Runs[Run]) -> bool:
    """Whether a single run was given by itself, and so needs no name to tell it from others."""
    return isinstance(choice, str | PathLike) and len(runs) == 1


def distinct_labels(names: Sequence[str], folders: Sequence[Path]) -> list[str]:
    """Tell runs of one name apart by the folder above, or else by their whole path."""
    labels: list[str] = []
    for name, folder in zip(names, folders):
        label = name if names.count(name) == 1 else f"{folder.resolve().parent.name}/{name}"
        labels.append(str(folder) if label in labels else label)
    return labels


def _cases_of(run: RunLike) -> Iterator[_Found]:
    if not isinstance(run, str | PathLike):
        raise InputError(f"A {type(run).__name__} is no run. Give a run's folder or its result.")
    folder = Path(run).expanduser()
    if not (folder / INDEX).is_file():
        yield _Found(name_of(folder), run, True)
        return
    study = read_index(folder)
    for name, outcome in study.cases.items():
        if outcome.status == "done":
            yield _Found(name, folder / folder_name(name), name == study.reference)
        else:
            role = "reference" if name == study.reference else "case"
            warn(f"The {role} {name!r} is left out: it is not done ({outcome.status}).")
