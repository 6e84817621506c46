"""A run's identity: all that decides its result, in a form that no move or copy changes."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gsoa.base.settings import flattened
from gsoa.base.system.contents import Mark

SAMPLE = "sample/"  # stands for the folder of the built-in sample
CATALOGS = "inputs.catalog"  # its entries are numbered, as in inputs.catalog.0.name


@dataclass
class Identity:
    """The settings and input files of a global run, as its restart holds them."""

    releases: list[str]  # of gsoa, in the order in which they worked on the run
    settings: dict[str, Any]  # by dotted key; the mechanism and each catalog are digests
    defaults: list[str] = field(default_factory=list)  # the settings that have their default
    catalogs: list[str | None] = field(default_factory=list)  # the names of those built in
    inventories: list[str] = field(default_factory=list)  # in the order of their accounts
    files: dict[str, Mark] = field(default_factory=dict)
    entries: dict[str, list[int]] = field(default_factory=dict)  # the files that each key reads

    @property
    def end(self) -> str:
        return self.settings["time.end"]

    def as_document(self) -> dict[str, Any]:
        return asdict(self)


@dataclass
class BoxIdentity:
    """The digest of a box run's settings and tables. A box is never resumed, so that is enough."""

    digest: str

    def as_attribute(self) -> str:
        return json.dumps(asdict(self))


def digest(document: Mapping[str, Any]) -> str:
    text = json.dumps(document, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def catalog_key(key: str) -> str | None:
    """The last part of a key such as inputs.catalog.0.name, or None for any other key."""
    return key.rpartition(".")[2] if key.startswith(f"{CATALOGS}.") else None


def placeless(table: Mapping[str, Any]) -> dict[str, Any]:
    """Flatten settings to dotted keys and JSON's values, without the places of files."""
    flat = flattened(table)
    for number, choice in enumerate(flat.pop(CATALOGS, [])):
        flat |= flattened(choice, f"{CATALOGS}.{number}.")
    kept = {
        key: "a file" if _names_files(key) or is_a_regions_file(key, value) else value
        for key, value in flat.items()
        if value != {} and not _changes_no_result(key)
    }
    return json.loads(json.dumps(kept, default=str))


def settings_of(settings: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Make an identity's settings. The key `parameters` lists their paths, as the order matters."""
    return placeless({**settings, "parameters": parameters}) | {"parameters": list(parameters)}


def _names_files(key: str) -> bool:
    return key.endswith((".path", ".fallback_paths")) or key == "initial.restart"


def is_a_regions_file(key: str, value: Any) -> bool:
    """Whether a setting is a scaling's region, and a file. A case holds its files as full paths."""
    return key.startswith("scalings.") and key.endswith(".region") and Path(value).is_absolute()


def _changes_no_result(key: str) -> bool:
    return key in ("inputs.root", "output.checkpoint_days") or catalog_key(key) in ("root", "url")
