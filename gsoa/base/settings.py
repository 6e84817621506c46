"""Validation of settings, with errors that name the key, the cause and the remedy."""

import typing
from collections.abc import Mapping
from copy import deepcopy
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from gsoa.base.errors import InputError, suggest

FORMAT_VERSION = 1


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not true or false")
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _known_version(value: Any) -> Any:
    if value != FORMAT_VERSION:
        raise ValueError(
            f"this gsoa reads format {FORMAT_VERSION}, not {value!r}; upgrade gsoa to open it"
        )
    return value


Number = Annotated[float, BeforeValidator(_not_boolean)]
Integer = Annotated[int, BeforeValidator(_not_boolean)]
FormatVersion = Annotated[int, BeforeValidator(_known_version)]
OneOrMany = BeforeValidator(_listed)
Names = Annotated[list[str], OneOrMany]


class Settings(BaseModel):
    """A table of a TOML file."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)

    @classmethod
    def parse(cls, document: Any, origin: str) -> Self:
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise refusal(cls, error, origin) from None

    def as_table(self) -> dict[str, Any]:
        """The keys that were given, as TOML would hold them."""
        return self.model_dump(exclude_unset=True, exclude_none=True)


def refusal(model: type[BaseModel], error: ValidationError, origin: str) -> InputError:
    # A misspelt key also shows as a missing one, so it is the more useful to report.
    problem = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    keys = [str(key) for key in problem["loc"] if "[" not in str(key)]
    place = f"{origin}: {'.'.join(keys)}" if keys else origin
    if problem["type"] == "extra_forbidden":
        known = _keys_at(model, keys[:-1])
        home = [table for table in model.model_fields if keys[-1] in _keys_at(model, [table])]
        remedy = suggest(keys[-1], known)
        if keys[-1] in model.model_fields:
            remedy = "It belongs at the top of the file, above the first [table]."
        elif home and "Did you" not in remedy:
            remedy = f"It belongs under [{home[0]}]."
        return InputError(f"{place} is not a known key. {remedy}")
    if problem["type"] == "missing":
        return InputError(f"{place} is missing. Add it.")
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        remedy = suggest(str(problem["input"]), choices)
        return InputError(f"{place} cannot be {problem['input']!r}. {remedy}")
    if problem["type"] == "value_error":
        cause = problem["msg"].removeprefix("Value error, ")
        return InputError(f"{place}: {cause}{'' if cause[-1] in '.?' else '.'}")
    needed = problem["msg"].replace("Input", "It")
    if problem["type"] in ("model_type", "dict_type"):
        needed = "It should be a table of keys and values"
    return InputError(f"{place} cannot be {str(problem['input'])[:80]!r}. {needed}.")


def _keys_at(annotation: Any, keys: list[str]) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        if not keys:
            return list(fields)
        return _keys_at(fields[keys[0]].annotation, keys[1:]) if keys[0] in fields else []
    if typing.get_origin(annotation) in (dict, list):
        return _keys_at(typing.get_args(annotation)[-1], keys[1:]) if keys else []
    return [key for option in typing.get_args(annotation) for key in _keys_at(option, keys)]


def merged(base: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the values of `later` over those of `base`, table by table."""
    result = deepcopy(dict(base))
    for key, value in later.items():
        both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_tables else deepcopy(value)
    return result


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn nested tables into one table with dotted keys."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            result |= flattened(value, f"{prefix}{key}.")
        else:
            result[f"{prefix}{key}"] = value
    return result
