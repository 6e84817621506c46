"""Runs by name, from folders of runs and of studies."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from gsoa.base.errors import InputError
from gsoa.storage.result import open_run
from gsoa.storage.study import INDEX, folder_name, read_index


def collect(runs: Any) -> tuple[dict[str, Any], str]:
    """The results and the name of their reference, from a path, several, or a mapping of them."""
    if isinstance(runs, Mapping):
        results = {str(name): open_run(path) for name, path in runs.items()}
        references = list(results)
    else:
        results, references = _named([runs] if isinstance(runs, str | os.PathLike) else runs)
    if not results:
        raise InputError("There is no finished run to compare. Name run folders, or run the study.")
    return results, next((name for name in references if name in results), next(iter(results)))


def _named(folders: Iterable[Any]) -> tuple[dict[str, Any], list[str]]:
    found: list[tuple[str, Path, bool]] = []
    for folder in (Path(folder).expanduser() for folder in folders):
        if not (folder / INDEX).is_file():
            found.append((unquote(folder.resolve().name), folder, True))
            continue
        study = read_index(folder)
        for name, outcome in study.cases.items():
            if outcome.status == "done":
                found.append((name, folder / folder_name(name), name == study.reference))
            else:
                role = "reference" if name == study.reference else "case"
                warnings.warn(
                    f"The {role} {name!r} is left out: it is not done ({outcome.status}).",
                    stacklevel=4,
                )
    names = [name for name, _, _ in found]
    results, references = {}, []
    for name, path, is_reference in found:
        label = name if names.count(name) == 1 else f"{path.resolve().parent.name}/{name}"
        label = str(path) if label in results else label
        results[label] = open_run(path)
        references += [label] * is_reference
    return results, references
