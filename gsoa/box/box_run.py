"""One box run, from a case to its folder."""

import hashlib
import json
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.errors import InputError
from gsoa.base.notices import as_warnings
from gsoa.base.system.progress import say
from gsoa.base.text import read_toml
from gsoa.base.version import __version__
from gsoa.box.forcing import PHOTOLYSIS, quantities, read_forcing
from gsoa.box.precursors import with_precursors
from gsoa.box.stepping import Cell, History
from gsoa.case.box import BoxCase
from gsoa.case.overrides import anchored, overridden
from gsoa.case.shipped import file_or_shipped
from gsoa.mechanisms.load import build_mechanism, read_document
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.mechanisms.plausibility import implausible_values
from gsoa.mechanisms.values import parameters_text
from gsoa.model.output.variables import Composition
from gsoa.storage.budgets.writing import composition
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import BoxIdentity
from gsoa.storage.netcdf import EPOCH, Variable, Variables, time_axis, variable, write_netcdf
from gsoa.storage.result import BoxResult

DEFAULT_FOLDER = "gsoa-box"


def run_box(
    case: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> BoxResult:
    """Run the box model.

    Parameters
    ----------
    case : str, Path or mapping
        A box file, the name of a shipped one (`"chamber"`, `"urban"`), or a mapping of its keys.
    out : str or Path, optional
        The folder to write. Unless given, it is named after the file, or `gsoa-box`.
    overrides : mapping, optional
        Keys of the case by dotted path, as `--set` takes them.
    overwrite : bool
        Replace a run that is already in `out`.
    progress : bool
        Print the case's description and its warnings.

    Returns
    -------
    BoxResult
        Its `fields` hold each species and group in µg m⁻³ through time.
    """
    settled = load_box_case(case, overrides or {})
    default = DEFAULT_FOLDER if isinstance(case, Mapping) else Path(case).stem
    return run_box_case(settled, Path(default if out is None else out), overwrite, progress)


def load_box_case(case: str | Path | Mapping[str, Any], overrides: Mapping[str, Any]) -> BoxCase:
    if isinstance(case, Mapping):
        document, origin = anchored(case, Path.cwd()), "case"
    else:
        path = file_or_shipped(case)
        document, origin = anchored(read_toml(path), path.parent), str(path)
    if "box" not in document:
        raise InputError(f"{origin} has no [box] table. Add one; a global case goes to `gsoa run`.")
    return BoxCase.parse(overridden(document, overrides, Path.cwd()), origin)


def prepare_box(case: BoxCase) -> Cell:
    document = read_document(case.mechanism)
    if case.box.precursors:
        document = with_precursors(document, Path(case.box.precursors))
    mechanism = build_mechanism(document, case.parameters, case.mechanism)
    return Cell(mechanism, read_forcing(case.box, mechanism), case.processes)


def box_identity(case: BoxCase, mechanism: Mechanism) -> BoxIdentity:
    places: Any = {"mechanism": True, "box": {"table", "precursors"}}
    settings = [case.model_dump(exclude=places, exclude_defaults=True), mechanism.document]
    parts = [
        json.dumps(settings, default=str).encode(),
        *(path.read_bytes() for path in case.files()),
    ]
    return BoxIdentity(hashlib.sha256(b"\0".join(parts)).hexdigest())


def run_box_case(case: BoxCase, out: Path, overwrite: bool, progress: bool = False) -> BoxResult:
    folder, cell = RunFolder(out), prepare_box(case)
    mechanism = cell.mechanism
    remedy = "Replace it with --overwrite, or choose another folder with --out."
    folder.refuse_if_taken(overwrite, remedy)
    notes = [*filter(None, [case.box.description]), *cell.forcing.notes]
    notes += as_warnings(implausible_values(mechanism))
    for note in notes:
        if progress and not note.startswith("box."):
            say(note)
    history = cell.run()
    attrs = {
        "title": "gsoa box",
        "mechanism": mechanism.name,
        "components": " ".join(mechanism.components),
        "closure": history.closure,
        "comment": case.box.description or "A box run.",
        "inputs": "\n".join(cell.forcing.notes),
        "parameters": (changes := parameters_text(mechanism, case.parameters)),
        "identity": box_identity(case, mechanism).as_attribute(),
    }
    with folder.locked():
        folder.refuse_if_taken(overwrite, remedy)
        folder.clear()
        folder.note("\n".join([f"gsoa {__version__}", *notes, changes]))
        folder.save_settings(case.model_dump(exclude_none=True), mechanism.document, [])
        write_netcdf(folder.box, box_variables(cell, history), attrs)
    return BoxResult(folder.path)


def box_variables(cell: Cell, history: History) -> Variables:
    hours, sums = cell.forcing.hours[::2], Composition(cell.mechanism)
    digits = 0 if cell.step_s >= 2 else 3  # readers decode whole seconds without a warning
    moments = [EPOCH + timedelta(seconds=round(3600 * hour, digits)) for hour in hours]
    variables = {
        "time": time_axis(moments, comment="the date is nominal"),
        "hour": variable("time", hours, "h", "hour of the forcing"),
        "air_density": variable(
            "time", cell.air["density"][::2], "kg m-3", "dry air per ambient volume"
        ),
        **composition(cell.mechanism),
    }
    for name, attrs in sums.attrs.items():
        variables[name] = Variable(
            ("time",), sums.value(name, history.concentration), attrs | {"coordinates": "hour"}
        )
    for name, quantity in (quantities(cell.mechanism) | {"J_NO2": PHOTOLYSIS}).items():
        if name in cell.forcing.air:
            values = cell.air[name][::2]
            variables[f"forcing_{name}"] = variable(
                "time", values, quantity.units, quantity.description, coordinates="hour"
            )
    for name, amounts in history.terms.items():
        title = f"{name.replace('_', ' ')} over the run, per mass of air"
        variables[f"budget_{name}"] = variable("species", np.array(amounts), "ug kg-1", title)
    return variables
