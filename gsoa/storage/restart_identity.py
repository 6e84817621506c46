"""The identity that a restart holds, with that of an earlier release converted on reading."""

import json
import re
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from gsoa.base.system.contents import Mark
from gsoa.base.text import read_toml
from gsoa.storage.identity import CATALOGS, Identity, digest, placeless, settings_of
from gsoa.storage.netcdf import read_attributes, releases_of

# Settings that an earlier release lacked, each with the setting whose value it then had in effect.
# A run keeps that value, unless its case chooses one. Up to 0.2.0 the winds acted at every step.
FORMERLY_EQUAL_TO = {"time.transport_minutes": "time.step_minutes"}
# gsoa 0.1.0 recorded only the digest of a catalog, whether built in or not.
FIRST_CATALOGS = {
    "01ee8496229fdb3a": "sample",
    "6f8d430fb2187f0d": "era5",
    "40e6c74d59133e94": "geosfp",
    "1849b2619949d8df": "hemco",
    "a34c8287bb8556c1": "merra2",
    "1c31cb8dbd4082c3": "ncep",
}


def read_identity(restart: Path) -> Identity | None:
    """Read a restart's identity, or return None if the file is absent or damaged."""
    attrs = read_attributes(restart)
    stored = json.loads(attrs.get("identity", "{}"))
    if "settings" not in stored:
        return None
    if "releases" in stored:
        stored["files"] = {path: Mark(*mark) for path, mark in stored["files"].items()}
        identity = Identity(**{field.name: stored[field.name] for field in fields(Identity)})
    else:
        identity = _from_first_release(stored, attrs, restart.parent)
    for key, equal in FORMERLY_EQUAL_TO.items():
        if key not in identity.settings:
            identity.settings[key] = identity.settings[equal]
            identity.defaults.append(key)
    return identity


def _from_first_release(stored: dict[str, Any], attrs: Mapping[str, Any], folder: Path) -> Identity:
    """Convert an identity of gsoa 0.1.0, which knew files by place, size and time of change."""
    settings, catalogs = stored["settings"], []
    for number, choice in enumerate(settings[CATALOGS], 1):
        catalogs.append(FIRST_CATALOGS.get(choice["name"]))
        copy = folder / f"catalog-{number}.toml"
        if copy.is_file():
            choice["name"] = digest(placeless(read_toml(copy)))
    marks = {path: [*map(int, mark.split()), 0] for path, mark in stored["files"].items()}
    return Identity(
        releases=releases_of(attrs),
        settings=settings_of(settings, dict(settings["parameters"])),
        catalogs=catalogs,
        inventories=re.findall(r"^(\w+\.[\w-]+): ", attrs["inputs"], re.MULTILINE),
        files={path: Mark(mark[0], mark[1]) for path, mark in marks.items()},
    )
