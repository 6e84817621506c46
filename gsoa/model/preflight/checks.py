"""Everything about a case that can be known without stepping."""

import math
from datetime import timedelta
from pathlib import Path

import numpy as np

from gsoa.base.errors import InputError
from gsoa.base.notices import as_warnings, joined
from gsoa.base.printing.printed_tables import printable
from gsoa.base.system.cores import granted_memory_bytes
from gsoa.base.system.files import refuse_if_no_room, size_text
from gsoa.case.schema import end_time, spinup_start
from gsoa.forcing.inputs import MOST_NAMED, BadInputs
from gsoa.model.assembly import Model
from gsoa.model.fetching.lacking import lacking_files
from gsoa.model.fetching.survey import shortfall, survey
from gsoa.model.initial import check_initial
from gsoa.model.preflight.global_means import verdict
from gsoa.model.preflight.input_warnings import input_warnings
from gsoa.model.preflight.listing import input_tables, sample_notice

VALUES_SCANNED = 3e8  # of users' fields, ahead of an ordinary run
VERDICT_DAYS, DAYS_BEFORE_A_RUN = 24, 2  # on which the global means are taken
BASE_BYTES = 5e8  # an upper estimate for the interpreter with its libraries
BUDGET_MAPS = 10  # of each species, for the column and each layer; terms that are zero take no room


def memory_needed(model: Model) -> float:
    """Estimate the bytes of the state, its sums, a restart's copy, the weather and the means."""
    setup = model.setup
    cells = setup.columns * setup.levels
    tracers = cells * (2 * setup.slots * np.dtype(setup.dtype).itemsize + 8 * setup.species)
    waiting = 24 if model.outputs.frequency == "hourly" else 1
    means = 4 * waiting * model.outputs.values_per_record(setup.levels, setup.columns)
    if model.helper_count:
        weather = model.helper_count * model.helper_bytes
    else:
        weather = max(model.intervals_ahead, 1) * model.weather_bytes
    return BASE_BYTES + weather + tracers + means


def disk_needed(model: Model) -> float:
    """Estimate the bytes of the fields, the budgets' maps, and a restart and its replacement."""
    setup, start, end = model.setup, model.case.time.start, end_time(model.case)
    last = end - timedelta(seconds=1)
    months = 12 * (last.year - start.year) + last.month - start.month + 1
    records = {
        "monthly": months,
        "daily": (last.date() - start.date()).days + 1,
        "hourly": math.ceil((end - start) / timedelta(hours=1)),
    }[model.outputs.frequency]
    samples = sum(table.bytes_on_disk(model.clock) for table in model.sample_tables)
    restart = 16 * setup.columns * setup.levels * setup.slots
    fields = records * model.outputs.values_per_record(setup.levels, setup.columns)
    maps = BUDGET_MAPS * (1 + len(model.layer_meter.layers)) * setup.species * setup.columns
    return 4 * (fields + months * maps) + 2 * restart + samples


def _check_inputs(model: Model, thorough: bool) -> None:
    """Read the inputs' values and the initial restart. Problems are only noted."""
    model.inputs.check_values(math.inf if thorough else VALUES_SCANNED)
    with model.inputs.noting_problems():
        if restart := model.initial_restart():
            check_initial(model, restart)


def _heading(model: Model) -> str:
    case = model.case
    return (
        f"{model.mechanism.name}: {model.setup.species} species at {case.grid.resolution} with "
        f"{case.grid.levels}, from {case.time.start} to {end_time(case)} after spin-up from "
        f"{spinup_start(case)}, in steps of {model.setup.step_s / 60:g} min"
    )


def _needs(model: Model) -> str:
    return (
        f"The run needs about {size_text(memory_needed(model))} of memory, and "
        f"{size_text(disk_needed(model))} of disk for its output."
    )


def check_case(model: Model, thorough: bool, all_files: bool) -> None:
    """Print what `gsoa check` says, and refuse a case that is not ready.

    While files are missing, a short survey of the sources takes the place of the full listing.
    """
    lacking = lacking_files(model.inputs)
    is_incomplete = any(file.is_needed for file in lacking)
    if is_incomplete:
        _check_inputs(model, thorough)
        closing = "\n".join([_needs(model), *as_warnings(model.warnings)])
        parts = [_heading(model), survey(model, lacking), closing]
    else:
        parts = [describe(model, thorough, with_verdict=True)]
    is_listed = all_files or (is_incomplete and len(lacking) <= MOST_NAMED)
    if lacking and is_listed:
        parts.append("\n  ".join(["Missing files", *(str(file.wanted) for file in lacking)]))
    if others := BadInputs(model.inputs.problems).others:
        parts.append("\n  ".join(["Problems", *others]))
    print(printable("\n\n".join(parts)), flush=True)
    if is_incomplete:
        raise InputError(shortfall(lacking) + ("" if is_listed else " --files lists them all."))
    refuse_problems(model)
    print("The case is ready to run.")


def describe(model: Model, thorough: bool = False, with_verdict: bool = False) -> str:
    """Check the inputs' values, and list them with the needs. Problems are only noted."""
    inputs, heading, needs = model.inputs, _heading(model), _needs(model)
    _check_inputs(model, thorough)
    tables = [table.as_text() for table in input_tables(model)]
    warnings, means = input_warnings(model), ""
    has_own_files = not all(source.listed.from_sample for source in inputs.sources())
    if (with_verdict or has_own_files) and not inputs.problems:
        with inputs.noting_problems():
            table, far_from_earth = verdict(
                model, VERDICT_DAYS if with_verdict else DAYS_BEFORE_A_RUN
            )
            warnings += far_from_earth
            means = table.as_text() if table.rows else ""
    model.warnings += [text for text in warnings if text not in model.warnings]
    needs = joined([needs, sample_notice(model)], "\n")
    return joined([heading, *tables, needs, means, "\n".join(as_warnings(model.warnings))], "\n\n")


def notices(model: Model) -> list[str]:
    """List what a user is told before a run: which inputs are the sample's, and each warning."""
    return [*filter(None, [sample_notice(model)]), *as_warnings(model.warnings)]


def refuse_problems(model: Model) -> None:
    if model.inputs.problems:
        raise BadInputs(model.inputs.problems)


def refuse_if_too_large(model: Model, folder: Path, resuming: bool) -> None:
    if (needed := memory_needed(model)) > (granted := granted_memory_bytes()):
        raise InputError(
            f"The case needs about {size_text(needed)} of memory, and has {size_text(granted)}. "
            'Ask for more, or choose fewer levels, fewer output variables or precision = "single".'
        )
    if not resuming:
        refuse_if_no_room(folder, disk_needed(model), "The run", "choose fewer output.variables")
