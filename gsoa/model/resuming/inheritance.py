"""What a case takes over from the run that it continues, which another release may have begun."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError
from gsoa.base.settings import flattened, merged
from gsoa.base.text import read_toml
from gsoa.base.version import __version__
from gsoa.case.paths import is_name, name_or_path
from gsoa.case.schema import Case, resolved_table
from gsoa.mechanisms.load import read_document
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import Identity
from gsoa.storage.restart_identity import FORMERLY_EQUAL_TO, read_identity


def continued(case: Case, folder: RunFolder) -> Case:
    """Give the case what another release had built in, from the folder's copies.

    The run keeps its mechanism, its catalogs and the defaults that have changed since. Only the
    sample's catalog is this release's, since its files are.
    """
    earlier = read_identity(folder.restart)
    if earlier is None:
        return case
    case = _with_former_defaults(case, earlier)
    if earlier.releases == [__version__] or not folder.case.is_file():
        return case
    table, choices = case.as_table(), [choice.as_table() for choice in case.inputs.catalog]
    stored = name_or_path(read_toml(folder.case).get("mechanism", ""), folder.path)
    if Path(stored).is_file() and _has_only_built_in_changes(case.mechanism, read_document(stored)):
        table["mechanism"] = stored
    for number, (choice, name) in enumerate(zip(choices, earlier.catalogs)):
        copy = folder.catalog(number).absolute()
        if name and choice["name"] in (name, str(copy)):
            choice["name"] = name if name == "sample" else str(copy)
    table["inputs"] = table.get("inputs", {}) | {"catalog": choices}
    return Case.parse(table, "case")


def inherit(identity: Identity, earlier: Identity) -> None:
    """Add to a case's identity the history of the run that it continues."""
    if earlier.releases[-1] == identity.releases[-1]:
        identity.releases = earlier.releases
    else:
        identity.releases = earlier.releases + identity.releases
    identity.catalogs = [old or new for old, new in zip(earlier.catalogs, identity.catalogs)]
    for key in FORMERLY_EQUAL_TO:
        if key in earlier.defaults and key not in identity.defaults:
            identity.defaults.append(key)


def _with_former_defaults(case: Case, earlier: Identity) -> Case:
    """Keep the values with which the run began, for the settings that nobody has chosen."""
    chosen, resolved = flattened(case.as_table()), flattened(resolved_table(case))
    for key in FORMERLY_EQUAL_TO:
        if key in earlier.defaults and key not in chosen and resolved[key] != earlier.settings[key]:
            # A value that no longer fits means that another setting has changed, which is refused.
            with suppress(InputError):
                case = case.with_overrides({key: earlier.settings[key]})
    return case


def _has_only_built_in_changes(reference: str, stored: dict[str, Any]) -> bool:
    """Whether the mechanism draws on a built-in one, and the user's own part is as it was."""
    users_part, draws_on_built_in = _users_part(reference)
    return draws_on_built_in and merged(stored, users_part) == stored


def _users_part(reference: str) -> tuple[dict[str, Any], bool]:
    """Gather what the user's files say of a mechanism, and whether they include a built-in one."""
    if is_name(reference):
        return {"name": reference}, True
    read_document(reference)  # refuses includes that are malformed or circular
    path = Path(reference)
    document = read_toml(path)
    includes = document.pop("include", [])
    document.pop("omit", None)
    included, draws_on_built_in = dict[str, Any](), False
    for name in includes if isinstance(includes, list) else [includes]:
        part, is_built_in = _users_part(name_or_path(name, path.parent))
        included, draws_on_built_in = merged(included, part), draws_on_built_in or is_built_in
    return merged(included, {"name": path.stem} | document), draws_on_built_in
