"""The identity of a case that is ready to run."""

from pathlib import Path

from gsoa.base.settings import flattened
from gsoa.base.system.contents import Mark, mark_of, size_of
from gsoa.base.version import __version__
from gsoa.case.paths import is_name, unescaped
from gsoa.case.schema import Case, resolved_table
from gsoa.forcing.inputs import Inputs
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.storage.identity import (
    SAMPLE,
    Identity,
    digest,
    is_a_regions_file,
    placeless,
    settings_of,
)

WHOLE_BYTES = 5e8  # of input files are read to the last byte; the rest are sampled
PATCHES = ("emissions.", "inputs.fields.")  # where even a default replaces the catalog's value


def identity_of(case: Case, mechanism: Mechanism, inputs: Inputs, restart: Path | None) -> Identity:
    """Identify a case whose inputs are open. `restart` is the one that it begins from."""
    table = resolved_table(case)
    table["mechanism"] = digest(mechanism.document)
    for choice, document in zip(table["inputs"]["catalog"], inputs.catalog.documents):
        choice["name"] = digest(placeless(document))
    settings = settings_of(table, case.parameters)
    chosen = placeless(case.model_dump(exclude_defaults=True))
    entries = _files_read(case, inputs, restart)
    marks = _marks(list(entries.values()))
    numbers = {path: number for number, path in enumerate(marks)}
    return Identity(
        releases=[__version__],
        settings=settings,
        defaults=[
            key
            for key in settings
            if key not in chosen and not key.startswith(PATCHES) and not key.endswith(".name")
        ],
        catalogs=[choice.name if is_name(choice.name) else None for choice in case.inputs.catalog],
        inventories=[f"{inventory.compound}.{inventory.name}" for inventory in inputs.inventories],
        files={_label(path): mark for path, mark in marks.items()},
        entries={key: [numbers[path] for path in paths] for key, paths in entries.items()},
    )


def _files_read(case: Case, inputs: Inputs, restart: Path | None) -> dict[str, list[Path]]:
    entries: dict[str, list[Path]] = {}
    for source in inputs.sources():
        entries.setdefault(source.key, []).extend(source.terms)
    if restart:
        entries["initial.restart"] = [restart]
    for name, scaling in case.scalings.items():
        if scaling.region and is_a_regions_file(key := f"scalings.{name}.region", scaling.region):
            entries[key] = [Path(scaling.region)]
    for key, value in flattened(case.output.as_table(), "output.").items():
        if key.endswith(".path"):
            names = value if isinstance(value, list) else [value]
            entries[key] = [Path(unescaped(str(name))) for name in names]
    return entries


def _marks(entries: list[list[Path]]) -> dict[Path, Mark]:
    """Mark the files. The smallest entries are read whole, since people seldom edit an archive."""
    sizes = {path: size_of(path) for path in dict.fromkeys(p for paths in entries for p in paths)}
    whole, left = set[Path](), WHOLE_BYTES
    for paths in sorted(entries, key=lambda paths: sum(sizes[path] for path in paths)):
        if (needed := sum(sizes[path] for path in set(paths) - whole)) <= left:
            whole, left = whole | set(paths), left - needed
    return {path: mark_of(path, path in whole) for path in sizes}


def _label(path: Path) -> str:
    return f"{SAMPLE}{path.name}" if path.parent == SAMPLE_FOLDER else str(path)
