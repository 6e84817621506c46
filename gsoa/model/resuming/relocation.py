"""A run folder that was moved or copied with its project finds its inputs there."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from gsoa.base.system.contents import Mark, mark_of
from gsoa.base.system.files import write_text
from gsoa.base.text import read_toml
from gsoa.case.paths import escaped
from gsoa.storage.folder import CASE_HEADER, RunFolder
from gsoa.storage.identity import SAMPLE
from gsoa.storage.restart_identity import read_identity


def relocate(folder: RunFolder) -> None:
    """Point the folder's case and catalogs at the inputs that have come along with it."""
    if (identity := read_identity(folder.restart)) is None:
        return
    moves: dict[str, str] = {}
    searched = set[Path]()
    for name, mark in identity.files.items():
        path = Path(name)
        if name.startswith((SAMPLE, *moves)) or path.parent in searched or _holds(path, mark):
            continue
        searched.add(path.parent)
        for old, new in _possible_moves(path, folder.path.resolve()):
            if _holds(new / path.relative_to(old), mark):
                moves[f"{old}{os.sep}"] = f"{new}{os.sep}"
                break
    if not moves:
        return
    with folder.locked():
        for file in (folder.case, *map(folder.catalog, range(len(identity.catalogs)))):
            document = read_toml(file)
            if (moved := _moved(document, moves)) != document:
                header = CASE_HEADER if file == folder.case else ""
                write_text(file, header + tomli_w.dumps(moved))
        for old_place, new_place in moves.items():
            folder.note(f"The inputs in {old_place} are now read from {new_place}.")


def _holds(path: Path, mark: Mark) -> bool:
    try:
        return mark.agrees(mark_of(path, whole=bool(mark.whole)))
    except OSError:
        return False


def _possible_moves(path: Path, run: Path) -> Iterator[tuple[Path, Path]]:
    """Pair each folder above the input with each above the run, which it may have become."""
    for new in (run, *run.parents[:-1]):
        yield from ((old, new) for old in path.parents[:-1])


def _moved(node: Any, moves: dict[str, str]) -> Any:
    if isinstance(node, dict):
        return {key: _moved(value, moves) for key, value in node.items()}
    if isinstance(node, list):
        return [_moved(value, moves) for value in node]
    if not isinstance(node, str):
        return node
    text = node + os.sep
    for old, new in moves.items():
        for before, after in ((escaped(old), escaped(new)), (old, new)):
            has_moved_already = after.startswith(before) and text.startswith(after)
            if text.startswith(before) and not has_moved_already:
                return (after + text.removeprefix(before))[:-1]
    return node
