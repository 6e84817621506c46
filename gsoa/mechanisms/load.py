"""Mechanism files, built in or a user's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError, suggest
from gsoa.base.settings import FORMAT_VERSION, merged
from gsoa.base.text import read_toml
from gsoa.case.paths import is_name, name_or_path
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.mechanisms.parameters import with_parameters, with_templates
from gsoa.mechanisms.resolve import MAX_SPECIES, Resolver
from gsoa.mechanisms.schema import Document
from gsoa.mechanisms.volatility_sets import expanded

SCHEMES = Path(__file__).parent / "schemes"
MAX_INCLUDES = 100


def builtin_mechanisms() -> list[str]:
    return sorted(path.stem for path in SCHEMES.glob("*.toml"))


def load_mechanism(name: str | Path, parameters: Mapping[str, Any] | None = None) -> Mechanism:
    """A built-in mechanism by name, or a mechanism file, with overrides by dotted path."""
    return build_mechanism(read_document(name), parameters or {}, str(name))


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
    own = read_toml(path)
    includes = own.pop("include", [])
    result: dict[str, Any] = {}
    for reference in includes if isinstance(includes, list) else [includes]:
        if not isinstance(reference, str):
            raise InputError(f"{path}: include cannot hold {reference!r}. Give names or paths.")
        result = merged(
            result, _with_includes(_locate(name_or_path(reference, path.parent)), visited)
        )
    return merged(result, {"name": path.stem} | own)
