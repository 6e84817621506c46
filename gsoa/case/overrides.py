"""Dotted overrides, and the paths of a case made absolute."""

import tomllib
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError
from gsoa.base.settings import flattened, merged
from gsoa.case.paths import anchor_entries, anchor_key, name_or_path
from gsoa.grid.regions import names_a_file


def anchored(document: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A whole or partial case whose paths no longer depend on `folder`."""
    result = deepcopy(dict(document))
    if "mechanism" in result:
        result["mechanism"] = name_or_path(result["mechanism"], folder)
    for key in ("emissions", "scalings", "inputs"):
        if key in result:
            result[key] = anchor_entries(result[key], folder)
    if isinstance(scalings := result.get("scalings"), dict):
        for scaling in scalings.values():
            _anchor_region(scaling, folder)
    anchor_key(result.get("initial"), "restart", folder)
    for key in ("table", "precursors"):
        anchor_key(result.get("box"), key, folder)
    output = result.get("output")
    if isinstance(output, dict) and isinstance(output.get("samples"), dict):
        for table in output["samples"].values():
            anchor_key(table, "path", folder)
    inputs = result.get("inputs")
    anchor_key(inputs, "root", folder)
    if isinstance(inputs, dict) and "catalog" in inputs:
        given = inputs["catalog"]
        choices = given if isinstance(given, list | tuple) else [given]
        inputs["catalog"] = [_anchored_choice(choice, folder) for choice in choices]
    return result


def _anchor_region(scaling: Any, folder: Path) -> None:
    region = scaling.get("region") if isinstance(scaling, dict) else None
    if isinstance(region, Path) or (isinstance(region, str) and names_a_file(region, folder)):
        anchor_key(scaling, "region", folder)


def _anchored_choice(choice: Any, folder: Path) -> Any:
    if not isinstance(choice, dict):
        return name_or_path(choice, folder)
    anchor_key(choice, "root", folder)
    return choice | {"name": name_or_path(choice["name"], folder)} if "name" in choice else choice


def overridden(
    document: Mapping[str, Any], overrides: Mapping[str, Any], folder: Path
) -> dict[str, Any]:
    """Apply dotted overrides to a document. Paths among them are relative to `folder`."""
    result = deepcopy(dict(document))
    for key, value in flattened(overrides).items():
        if key.startswith("parameters."):
            # Parameters apply in order, so the latest must come last.
            parameters = flattened(result.get("parameters", {}))
            parameters.pop(key.removeprefix("parameters."), None)
            result["parameters"] = parameters | {key.removeprefix("parameters."): value}
            continue
        for part in reversed(key.split(".")):
            value = {part: value}
        result = merged(result, anchored(value, folder))
    return result


def parse_assignment(text: str) -> tuple[str, Any]:
    """Read KEY=VALUE from a command line. A value that is no TOML value is text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text!r} has no key and value. Write it as KEY=VALUE.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()
