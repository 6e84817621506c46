"""A trial, before an ensemble runs, of whether each of its parameters changes anything.

A setting can be idle for many reasons: its process is off, its species has no source, a later
parameter replaces it. So no reason is looked for. The first member takes a few steps with each
parameter at the far end of its range, and a parameter is idle if not one bit differs.
"""

import hashlib
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from copy import copy
from datetime import timedelta
from itertools import tee
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.box.box_run import prepare_box
from gsoa.case.box import BoxCase
from gsoa.case.ensemble import Ensemble
from gsoa.case.overrides import overridden
from gsoa.case.schema import Case
from gsoa.model.assembly import Model
from gsoa.model.global_run import using_threads
from gsoa.model.initial import first_state
from gsoa.model.output.variables import Composition
from gsoa.processes.passes import Passes

TRIAL_LENGTH = timedelta(days=1)  # so that every place has a day and a night


def idle_parameters(ensemble: Ensemble) -> list[str]:
    """Write a warning for each parameter that changes nothing in the trial."""
    values, idle = next(iter(ensemble.members.values())), []
    with using_threads(1), closing(_trial(ensemble.base, values)) as of_the_member:
        (remembered,) = tee(of_the_member, 1)
        for key, span in ensemble.ranges.items():
            far_end = span.low if span.position_of(values[key]) > 0.5 else span.high
            # A value that is refused has an effect, and the members themselves have been checked.
            with (
                suppress(InputError),
                closing(_trial(ensemble.base, values | {key: far_end})) as varied,
            ):
                if all(one == other for one, other in zip(varied, copy(remembered))):
                    idle.append(key)
    tried = "the box" if "box" in ensemble.base else "a trial of the first day, nor any emission"
    return [
        f"ensemble.ranges: {key} changes nothing in {tried}. Unless it acts later, members are "
        "spent on it in vain: remove its range, or switch on what it acts on."
        for key in idle
    ]


def _trial(base: dict[str, Any], values: dict[str, float]) -> Generator[bytes, None, None]:
    """Yield digests of ever more of what a case computes. Most parameters show in the first two."""
    table = overridden(base, values, Path.cwd())
    if "box" in table:
        cell = prepare_box(BoxCase.parse(table, "ensemble.ranges"))
        yield _digest([*_output_weights(Composition(cell.mechanism)), cell.run().concentration])
        return
    with Model(Case.parse(table, "ensemble.ranges")) as model:
        yield _digest(_output_weights(model.outputs.composition))
        yield from _first_day(model)
        # A scaling or an inventory may act in later months only.
        yield _digest([np.array(list(model.inputs.totals.values()))])


def _first_day(model: Model) -> Generator[bytes, None, None]:
    clock, state = model.clock, first_state(model)
    end = min(clock.first + TRIAL_LENGTH, clock.end)
    with closing(model.inputs.intervals(clock.first, model.prepare, ahead=0)) as intervals:
        for weather, prepared in intervals:
            passes = Passes(model.processes, state, prepared)
            while (now := clock.time(state.clock)) < min(weather.end, end):
                passes.advance((now - weather.start) // clock.step)
                state.clock += 1
                yield _digest([state.q])
            if weather.end >= end:
                return


def _output_weights(composition: Composition) -> list[Array]:
    """The weights that make OC and O:C of the species, which no state shows."""
    return [*composition.sums.values(), *(np.array(pair) for pair in composition.ratios.values())]


def _digest(arrays: Iterable[Array]) -> bytes:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
