"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gsoa.base.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield another name to write to; it becomes `path` once it is safely on disk."""
    partial = path.with_name(f".{path.name}.part")
    try:
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be made as a folder ({error.strerror}). Choose another place."
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder} cannot be written to. Choose another place.")


def refuse_if_no_room(path: Path, needed_bytes: float, subject: str, remedy: str) -> None:
    """Refuse work whose files would not fit on the disk that holds `path`.

    `path` need not exist yet. `remedy` is what the user can do besides making room.
    """
    existing = next(
        place for place in (path.absolute(), *path.absolute().parents) if place.exists()
    )
    if needed_bytes > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"{subject} needs about {size_text(needed_bytes)} of disk, and {existing} has "
            f"{size_text(free)} free. Make room, or {remedy}."
        )


def size_text(count: float) -> str:
    """A number of bytes."""
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if count >= size:
            return f"{count / size:.1f} {unit}"
    return f"{count / 1e3:.0f} kB"
