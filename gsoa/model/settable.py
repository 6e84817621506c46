"""Every path that `--set` takes for a case, with its present value and units."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from gsoa.base.errors import InputError, suggest
from gsoa.base.printing.printed_tables import Table
from gsoa.base.settings import flattened
from gsoa.base.units import UnitError, split_quantity
from gsoa.case.schema import Case, resolved_table
from gsoa.forcing.catalog import load_catalog
from gsoa.forcing.supplied import field_kinds
from gsoa.mechanisms.load import build_mechanism, read_document
from gsoa.mechanisms.parameters import with_parameters
from gsoa.mechanisms.values import values_by_path

UNITS_IN_NAMES = {"_days": "d", "_minutes": "min", "_hours": "h", "_m": "m"}


def settable_paths(case: Case, pattern: str | None) -> Table:
    """Tabulate the paths that `--set` takes and that hold `pattern`; `*` matches anything."""
    rows = [[path, *_with_units(path, value)] for path, value in dict(_paths(case)).items()]
    chosen = [row for row in rows if fnmatchcase(row[0].lower(), f"*{pattern or ''}*".lower())]
    if not chosen:
        words = dict.fromkeys(word for row in rows for word in row[0].split("."))
        raise InputError(f"No path matches {pattern!r}. {suggest(str(pattern), words)}")
    note = (
        "Set one with --set PATH=VALUE; a bare number has the units shown. Under parameters, a "
        "final .scale multiplies and * matches any name."
    )
    return Table("", ["path", "value", "units"], chosen, note, text_columns=3)


def _paths(case: Case) -> Iterator[tuple[str, Any]]:
    document = read_document(case.mechanism)
    mechanism = build_mechanism(document, case.parameters, case.mechanism)
    catalog, table = load_catalog(case, field_kinds(mechanism)), resolved_table(case)
    table["inputs"]["catalog"] = [choice.name for choice in case.inputs.catalog]
    del table["format_version"], table["parameters"]
    # The keys in their own order, with those that are unset.
    keys = flattened(case.model_dump(exclude={"format_version", "parameters", "emissions"}))
    unset = (key for key, value in keys.items() if value != {})
    yield from ((key, None) for key in unset if not key.startswith(("inputs.fields.", "scalings.")))
    yield from ((key, value) for key, value in flattened(table).items() if value != {})
    for name in catalog.kinds:
        listed = catalog.fields.get(name)
        scale = listed.entry.scale if listed else catalog.derived_scales.get(name, 1.0)
        yield f"inputs.fields.{name}.scale", scale
    for key, inventory in catalog.inventories.items():
        if mechanism.gains(*key).any():
            for name in ("scale", "injection_bottom_m", "injection_top_m"):
                yield f"{inventory.key}.{name}", getattr(inventory.entry, name)
    for path, value in values_by_path(with_parameters(document, case.parameters)).items():
        yield f"parameters.{path}", value


def _with_units(path: str, value: Any) -> tuple[Any, str]:
    if isinstance(value, str) and path.startswith("parameters."):
        try:
            return split_quantity(value)
        except UnitError:
            return value, ""
    units = next((units for end, units in UNITS_IN_NAMES.items() if path.endswith(end)), "")
    return json.loads(json.dumps(value, default=str)), units


def as_written(paths: Table) -> Table:
    """Rewrite each value as `--set` takes it, to all its digits."""

    def written(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.12g}"
        return "" if value is None else value if isinstance(value, str) else json.dumps(value)

    rows = [[path, written(value), units] for path, value, units in paths.rows]
    return Table(paths.title, paths.header, rows, paths.note, paths.text_columns)
