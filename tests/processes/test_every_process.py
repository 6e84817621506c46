"""What holds for every process. One that joins `sequence` is tested here with no further line."""

import pickle
from copy import deepcopy
from functools import cache

import numba
import numpy as np
import pytest
from support import START, short_case

from gsoa.base.constants import TRACER_UNIT
from gsoa.base.system.cores import granted_cores
from gsoa.model.assembly import Model
from gsoa.model.initial import first_state
from gsoa.processes.process import Process
from gsoa.storage.budgets.terms import ADVECTED, BURDENS, TERMS, residual

# Between them, these cases must have every process.
CASES = (
    {"mechanism": "pye2010-traditional", "output": {"extra": ["NO3"]}},
    {"mechanism": "radon", "output": {"source_tags": True}},
)
KINDS = sorted(Process.__subclasses__(), key=lambda kind: kind.__name__)
pytestmark = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


@cache
def prepared_case(number):
    with Model(short_case(2, **CASES[number])) as model:
        state = first_state(model)
        _, prepared = next(model.inputs.intervals(START, model.prepare, False))
    species = model.setup.species
    state.q[..., :species] = np.random.default_rng(0).uniform(0, 2, state.q[..., :species].shape)
    return [type(process) for process in model.processes], state, prepared


def fresh(kind, threads=1):
    """A new process of this kind, a random state, and what the process needs to step."""
    number = next(n for n in range(len(CASES)) if kind in prepared_case(n)[0])
    kinds, state, prepared = prepared_case(number)
    with Model(short_case(2, **CASES[number]), threads) as model:
        return model.processes[kinds.index(kind)], deepcopy(state), prepared[kinds.index(kind)]


def stepped(process, state, prepared, numbers):
    for number in numbers:
        process.step(state, prepared, number)
        state.clock += 1
    return [state.q, state.air, *process.accounts.values(), *process.memory.values()]


@cache
def two_steps(kind):
    process, state, prepared = fresh(kind)
    before = masses(state, process)
    return process, before, state, stepped(process, state, prepared, (0, 1))


def masses(state, process):
    return TRACER_UNIT * np.einsum("cls,lc->s", state.q, state.air)[: process.setup.species]


def test_it_books_what_it_moves_under_the_terms_that_it_declares(kind):
    process, before, state, _ = two_steps(kind)
    booked = {name: values.sum(axis=1) for name, values in process.terms().items()}
    assert set(booked) == set(process.books) <= {*TERMS, *BURDENS, ADVECTED}
    assert {name: len(b.labels) for name, b in process.breakdowns.items()} == {
        name: len(values) for name, values in process.broken_down().items()
    }
    ends = {"burden_start": before, "burden_end": masses(state, process)}
    terms = dict.fromkeys(TERMS, 0 * before) | booked | ends
    assert np.all(np.abs(residual(terms, process.setup.mechanism.is_particle)) < 1e-12 * before)
    assert state.q.min() >= 0


def test_the_number_of_threads_changes_nothing(kind):
    if granted_cores() < 2:
        pytest.skip("there is only one core")
    earlier = numba.get_num_threads()
    numba.set_num_threads(2)
    try:
        threaded = stepped(*fresh(kind, threads=2), (0, 1))
    finally:
        numba.set_num_threads(earlier)
    assert all(map(np.array_equal, threaded, two_steps(kind)[3]))


def test_its_accounts_and_memory_are_all_that_a_resumed_run_needs(kind):
    first, state, prepared = fresh(kind)
    stepped(first, state, prepared, (0,))
    second = fresh(kind)[0]
    for part in ("accounts", "memory"):
        for name, values in getattr(first, part).items():
            getattr(second, part)[name][...] = values
    assert all(map(np.array_equal, stepped(second, state, prepared, (1,)), two_steps(kind)[3]))


# Whatever a process may read as it prepares should differ somewhere among these.
VARIANTS = (
    {"mechanism": "pye2010"},
    {"mechanism": "tsigaridis2003", "parameters": {"phases.organic.prescribed.SULFATE": 1.0}},
    {"mechanism": "pye2010", "removal": {"wet_scale": 2, "dry_scale": 2}},
    {
        "mechanism": "pye2010",
        "parameters": {"peroxy.beta": 0.5, "deposition.gas.oxidised.henry": 1e3},
        "processes": {"mixing": False},
    },
    {"mechanism": "simple"},
)


@cache
def preparations():
    found = []
    for keys in VARIANTS:
        with Model(short_case(1, **keys)) as model:
            first_state(model)
            _, prepared = next(model.inputs.intervals(START, model.prepare, False))
        found += zip(model.processes, prepared)
    return [
        (type(p), repr(p.settings), pickle.dumps(own)) for p, own in found if p.settings is not None
    ]


def test_its_settings_are_all_that_decides_what_it_prepares(kind):
    prepared = {(settings, own) for other, settings, own in preparations() if other is kind}
    assert len(prepared) == len({settings for settings, _ in prepared})
