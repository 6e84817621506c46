"""Which cases of a study run in step in one worker, where they share their meteorology."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from gsoa.model.assembly import Model
from gsoa.model.preflight.checks import BASE_BYTES, memory_needed

MOST_CASES = 16  # with more, there is little left to save
MOST_BYTES = 3e9  # of a worker, unless a single case needs more
USABLE_MEMORY = 0.8  # of what a worker has
SHARED_WEATHER = 0.4  # of the meteorology's memory; the rest is each case's open files and records
BYTES_AS_COSTLY_AS_THE_REST = 40  # the tracers of a cell that take as long as all its other work


class Demand(NamedTuple):
    meteorology: str | None = None  # the same for cases that can share it; a box has none
    work: float = 1.0  # in proportion to its time
    memory: float = BASE_BYTES  # alone in a worker
    shared: float = BASE_BYTES  # the part of that which a cohort needs only once

    @classmethod
    def of(cls, model: Model) -> "Demand":
        setup, clock = model.setup, model.clock
        per_cell = setup.slots * setup.dtype().itemsize + BYTES_AS_COSTLY_AS_THE_REST
        work = (clock.end - clock.first) / clock.step * setup.columns * setup.levels * per_cell
        # Restarts may hold different air, and their cases then keep fields of their own.
        share = 0 if model.case.initial.restart else SHARED_WEATHER
        shared = BASE_BYTES + share * model.weather_bytes
        return cls(model.inputs.meteorology, work, memory_needed(model), shared)


def cohorts(demands: Mapping[str, Demand], workers: int, memory: float) -> list[list[str]]:
    """Group cases into cohorts that each run in step on one worker, the longest first.

    They are as few as keep the workers equally busy and fit the `memory` of each.
    """
    families: dict[str | None, list[str]] = {}
    for name in sorted(demands, key=lambda name: -demands[name].work):
        families.setdefault(demands[name].meteorology, []).append(name)

    def work(names: list[str]) -> float:
        return sum(demands[name].work for name in names)

    room = min(USABLE_MEMORY * memory, MOST_BYTES)
    result, whole = [[name] for name in families.pop(None, [])], work(list(demands))
    for names in families.values():
        once = max(demands[name].shared for name in names)
        each = max(demands[name].memory - demands[name].shared for name in names)
        size = min(max((room - once) // each, 1), MOST_CASES)
        at_once = max(round(workers * work(names) / whole), 1)
        count = min(at_once * math.ceil(len(names) / (size * at_once)), len(names))
        dealt = [list[str]() for _ in range(count)]
        for name in names:
            min((cohort for cohort in dealt if len(cohort) < size), key=work).append(name)
        result += dealt
    return sorted(result, key=work, reverse=True)
