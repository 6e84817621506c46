"""A run's first state: clean air, or the state of another run's restart."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from gsoa.base.constants import TRACER_UNIT
from gsoa.base.errors import InputError
from gsoa.case.schema import LONGEST_TRANSPORT, spinup_start
from gsoa.model.assembly import Model
from gsoa.model.clock import period_start
from gsoa.model.regridding import grid_of, regridded
from gsoa.processes.process import State
from gsoa.storage.restart import Restart, read_restart
from gsoa.storage.restart_identity import read_identity


def check_initial(model: Model, path: Path) -> None:
    restart, place = read_restart(path, state=False), f"initial.restart: {path}"
    if (grid := grid_of(restart)) != (model.case.grid.resolution, model.case.grid.levels):
        model.warnings.append(
            f"{place} is at {grid[0]} with {grid[1]}. It is regridded, and each species keeps its "
            "global mass."
        )
    tracers = model.mechanism.tracers
    lacking = [name for name in tracers if name not in restart.species]
    if len(lacking) == len(tracers):
        raise InputError(f"{place} has no species of {model.mechanism.name}. Name another.")
    if any(tracers[name].copy_of in restart.species for name in lacking):
        raise InputError(
            f"{place} lacks this case's source tags or pathway tags. Run it with the same "
            "output.source_tags and output.pathway_tags."
        )
    if lacking:
        model.warnings.append(f"{place} lacks {', '.join(lacking)}; they start from zero.")
    if spare := [name for name in restart.species if name not in tracers]:
        model.warnings.append(f"{place}: its {', '.join(spare)} are left out.")
    if restart.time != spinup_start(model.case):
        model.warnings.append(
            f"{place} is of {restart.time}, and is used at {spinup_start(model.case)}."
        )
    elif _may_be_within_a_turn(path, restart.time):
        model.warnings.append(
            f"{place} may lie within a turn of the winds, whose rest would then be advected "
            "twice. End that run at midnight, or set its time.transport_minutes to the step."
        )


def _may_be_within_a_turn(path: Path, moment: datetime) -> bool:
    """Whether the winds had perhaps acted beyond the moment of a restart.

    Turns that divide three hours keep to the clock, and any turn ends at midnight.
    """
    if (identity := read_identity(path)) is None:
        return False
    turn = timedelta(minutes=identity.settings["time.transport_minutes"])
    surely_ended_every = timedelta(days=1) if LONGEST_TRANSPORT % turn else turn
    return bool((moment - period_start(moment, "daily")) % surely_ended_every)


def first_state(model: Model) -> State:
    inputs, first = model.inputs, model.clock.first
    if path := model.initial_restart():
        restart = read_restart(path)
        inputs.plan.dry_air_kg = float(restart.air_mass.sum())
        if restart.air_mass.shape != (shape := (len(model.layers), *model.cells.shape)):
            air = inputs.weather(first)["air_at_start"].reshape(shape)
            restart = regridded(restart, model.cells, model.layers, air)
        state = state_from(model, restart)
        inputs.plan.initial_air = state.air.copy()
        restore_processes(model, restart, "memory")
    else:
        inputs.measure_dry_air()
        state = State.empty(model.setup, inputs.weather(first)["air_at_start"])
    state.clock = model.clock.count(first)
    return state


def restore_processes(model: Model, restart: Restart, kind: str) -> None:
    """Fill each process's "memory" or "accounts".

    What the restart lacks is zero, as is a memory that another release kept in another form.
    """
    saved = restart.part(kind)
    for process in model.processes:
        for name, values in getattr(process, kind).items():
            stale = kind == "memory" and saved.get(name, values).shape != values.shape
            values[...] = 0 if stale or name not in saved else saved[name].reshape(values.shape)


def state_from(model: Model, restart: Restart) -> State:
    if not (np.isfinite(restart.mixing_ratio.max()) and restart.mixing_ratio.min() >= 0):
        raise InputError("The restart holds negative or missing mixing ratios. Name another.")
    setup = model.setup
    state = State.empty(setup, restart.air_mass.reshape(setup.levels, -1))
    for name, values in zip(restart.species, restart.mixing_ratio):
        if name in model.mechanism.index:
            state.q[:, :, model.mechanism.index[name]] = (
                values.reshape(setup.levels, -1).T / TRACER_UNIT
            )
    return state
