"""Paths in settings: relative to their file, with `~`, `$VARIABLES`, globs and date fields."""

import os
import re
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError

VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)\})")


def escaped(text: str) -> str:
    """Turn `text` into a pattern that matches only itself."""
    return re.sub(r"([*?[{$])", r"[\1]", text)


def unescaped(pattern: str) -> str:
    return re.sub(r"\[([*?[{$])\]", r"\1", pattern)


def _expanded(text: str) -> Path:
    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if name not in os.environ:
            raise InputError(
                f"The path {text!r} uses ${name}, which is not set. Set or replace it."
            )
        return os.environ[name]

    if "\0" in text:
        raise InputError(f"The path {text!r} holds a null character. Remove it.")
    return Path(os.path.expanduser(VARIABLE.sub(value, text)))  # noqa: PTH111


def absolute_path(text: str, folder: Path) -> str:
    literal = folder.absolute() / text
    exists = os.path.exists(literal)  # noqa: PTH110  (never raises, whatever the text)
    return str(literal if exists else folder.absolute() / _expanded(text))


def absolute_pattern(text: str, folder: Path) -> str:
    if text.startswith(("{root}", "{sample}")):
        return text
    if os.path.exists(folder / text):  # noqa: PTH110
        return escaped(str(folder.absolute() / text))
    return str(Path(escaped(str(folder.absolute()))) / _expanded(text))


def is_name(reference: str) -> bool:
    """Whether a mechanism or catalog is given by a built-in name rather than by a path."""
    return not reference.lower().endswith(".toml") and not re.search(r"[/\\$~]", reference)


def name_or_path(reference: Any, folder: Path) -> Any:
    if isinstance(reference, Path):
        return str(folder.absolute() / reference)
    if isinstance(reference, str) and not is_name(reference):
        return absolute_path(reference, folder)
    return reference


def anchor_entries(node: Any, folder: Path) -> Any:
    """Make every `path` in a catalog's entries absolute."""
    if not isinstance(node, dict):
        return node
    result = {key: anchor_entries(value, folder) for key, value in node.items()}
    for key in ("path", "fallback_paths"):
        if isinstance(paths := result.get(key), str | Path | list):
            result[key] = [
                absolute_pattern(str(path), folder) if isinstance(path, str | Path) else path
                for path in (paths if isinstance(paths, list) else [paths])
            ]
    return result


def anchor_key(table: Any, key: str, folder: Path) -> None:
    if isinstance(table, dict) and isinstance(table.get(key), str | Path):
        table[key] = absolute_path(str(table[key]), folder)
