"""Mechanism files, built in or a user's own."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.settings import FORMAT_VERSION, merged
from gsoa.base.text import read_toml
from gsoa.case.paths import is_name, name_or_path
from gsoa.mechanisms.file_schema import Document
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.mechanisms.parameters import with_parameters, with_templates
from gsoa.mechanisms.plausibility import implausible_values
from gsoa.mechanisms.resolve import MAX_SPECIES, Resolver
from gsoa.mechanisms.volatility_sets import expanded

SCHEMES = Path(__file__).parent / "schemes"
MAX_INCLUDES = 100


def builtin_mechanisms() -> list[str]:
    return sorted(path.stem for path in SCHEMES.glob("*.toml"))


def load_mechanism(name: str | Path, parameters: Mapping[str, Any] | None = None) -> Mechanism:
    """Read and check a mechanism.

    Parameters
    ----------
    name : str or Path
        The name of a built-in mechanism, such as `"pye2010"`, or the path of a mechanism file.
    parameters : mapping, optional
        Values that replace the file's, by dotted path, as under `[parameters]` in a case. A bare
        number is in the unit of the value that it replaces.

    Returns
    -------
    Mechanism
        Its species, groups and yields.
    """
    mechanism = build_mechanism(read_document(name), parameters or {}, str(name))
    for text in implausible_values(mechanism):
        warn(text)
    return mechanism


def read_document(name: str | Path) -> dict[str, Any]:
    """The tables of a mechanism, laid over those of the files that it includes."""
    path = _locate(name_or_path(name, Path.cwd()))
    return {"format_version": FORMAT_VERSION} | _with_includes(path, [])


def build_mechanism(raw: dict[str, Any], parameters: Mapping[str, Any], origin: str) -> Mechanism:
    for key in ("species", "templates"):
        if not isinstance(raw.get(key, {}), dict):
            raise InputError(f"{origin}: {key} must be a table, as in [{key}.NAME]. Correct it.")
    if parameters:
        origin += " with its parameters"
    tables = expanded(with_parameters(raw, parameters), origin)
    if len(tables.get("species", {})) > MAX_SPECIES:
        raise InputError(f"{origin} has more than {MAX_SPECIES} species. Lump some together.")
    tables["species"] = {
        name: with_templates(tables, entry, f"{origin}: species.{name}")
        for name, entry in tables.get("species", {}).items()
    }
    return Resolver(Document.parse(tables, origin), origin).mechanism(raw)


def _locate(reference: str) -> Path:
    if not is_name(reference):
        return Path(reference)
    known = {path.stem: path for path in SCHEMES.rglob("*.toml")}
    if reference not in known:
        remedy = suggest(reference, builtin_mechanisms())
        raise InputError(f"There is no built-in mechanism {reference!r}. {remedy}")
    return known[reference]


def _with_includes(path: Path, visited: list[Path]) -> dict[str, Any]:
    visited.append(path)
    if len(visited) > MAX_INCLUDES:
        raise InputError(f"{visited[0]}: the files include each other in a circle. Break it.")
    document = read_toml(path)
    includes, omitted = document.pop("include", []), document.pop("omit", [])
    result: dict[str, Any] = {}
    for reference in includes if isinstance(includes, list) else [includes]:
        if not isinstance(reference, str):
            raise InputError(f"{path}: include cannot hold {reference!r}. Give names or paths.")
        result = merged(
            result, _with_includes(_locate(name_or_path(reference, path.parent)), visited)
        )
    for pattern in omitted if isinstance(omitted, list) else [omitted]:
        if not isinstance(pattern, str) or not _remove(result, pattern.split(".")):
            raise InputError(
                f"{path}: omit holds {pattern!r}, which matches nothing that the file includes. "
                'Give a dotted path, such as "species.ISOA1".'
            )
    return merged(result, {"name": path.stem} | document)


def _remove(table: Any, keys: list[str]) -> int:
    """Delete what the keys lead to, where `*` matches names, and count it."""
    names = [n for n in table if fnmatchcase(n, keys[0])] if isinstance(table, dict) else []
    if len(keys) > 1:
        return sum(_remove(table[name], keys[1:]) for name in names)
    for name in names:
        del table[name]
    return len(names)
