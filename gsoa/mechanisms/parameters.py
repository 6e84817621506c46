"""Overrides of a mechanism's values by dotted path."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from fnmatch import fnmatchcase
from typing import Any

from gsoa.base.errors import InputError, suggest
from gsoa.base.settings import flattened
from gsoa.base.units import UnitError, split_quantity


def with_templates(document: Mapping[str, Any], entry: Any, place: str) -> Any:
    """A species or template, with the keys that it takes through `like`."""
    templates = document.get("templates", {})
    for _ in range(len(templates) + 1):
        if not isinstance(entry, dict) or "like" not in entry:
            return entry
        name = entry["like"]
        if not isinstance(name, str) or not isinstance(templates.get(name), dict):
            raise InputError(f"{place}.like: no template {name!r}. {suggest(name, templates)}")
        entry = templates[name] | {key: value for key, value in entry.items() if key != "like"}
    raise InputError(f"{place}.like: the templates refer to each other in a circle. Break it.")


def with_parameters(document: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A number replaces a quantity in its own units; a final `.scale` multiplies; `*` matches."""
    result = deepcopy(dict(document))
    for path, value in flattened(parameters).items():
        keys = path.split(".")
        scaling = keys[-1] == "scale" and len(keys) > 1
        if scaling and not _is_number(value):
            raise InputError(f"parameters.{path} cannot be {value!r}. Give a number.")
        places = list(_places(result, result, keys[:-1] if scaling else keys, path, scaling))
        if not places:
            raise InputError(f"parameters.{path} matches nothing in the mechanism. Correct it.")
        for table, key, current in places:
            if scaling and not _holds_number(current):
                raise InputError(f"parameters.{path}: {current!r} holds no number to scale.")
            table[key] = _scaled(current, value) if scaling else _in_units_of(current, value)
    return result


def _places(
    document: dict[str, Any], table: Any, keys: list[str], path: str, must_exist: bool
) -> Iterator[tuple[Any, Any, Any]]:
    """Yield each (table, key, present value) that the keys lead to."""
    wild = "*" in path
    if isinstance(table, list):
        visible: dict[str, Any] = {str(n): item for n, item in enumerate(table)}
    elif isinstance(table, dict):
        visible = with_templates(document, table, f"parameters.{path}")
        visible = visible | ({"like": table["like"]} if "like" in table else {})
    elif wild:
        return
    else:
        raise InputError(f"parameters.{path} goes on past the value {table!r}. Shorten it.")
    names = [name for name in visible if fnmatchcase(name, keys[0])]
    if not names and not wild:
        if len(keys) > 1 or must_exist or isinstance(table, list):
            remedy = suggest(keys[0], visible)
            raise InputError(f"parameters.{path}: the mechanism has no {keys[0]!r} there. {remedy}")
        yield table, keys[0], None  # an optional key; the schema refuses a misspelt one
    for name in names:
        if len(keys) == 1:
            yield table, int(name) if isinstance(table, list) else name, visible[name]
        else:
            yield from _places(document, visible[name], keys[1:], path, must_exist)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _as_quantity(value: Any) -> tuple[float, str] | None:
    try:
        return split_quantity(value) if isinstance(value, str) else None
    except UnitError:
        return None


def _holds_number(value: Any) -> bool:
    return isinstance(value, dict | list) or _is_number(value) or bool(_as_quantity(value))


def _in_units_of(current: Any, value: Any) -> Any:
    old = _as_quantity(current)
    return f"{value!r} {old[1]}" if old and _is_number(value) else value


def _scaled(value: Any, scale: float) -> Any:
    if isinstance(value, dict):
        # Scaling a rate must leave its temperature dependence alone.
        kept = ("B", "description", "source")
        return {key: item if key in kept else _scaled(item, scale) for key, item in value.items()}
    if isinstance(value, list):
        return [_scaled(item, scale) for item in value]
    if old := _as_quantity(value):
        return f"{old[0] * scale!r} {old[1]}"
    return value * scale if _is_number(value) else value
