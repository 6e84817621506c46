"""The fate of organic peroxy radicals: β is the share that meets NO (Pye et al. 2010, Eq. 4)."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.mechanisms.file_schema import RATE_REFERENCE_K, Peroxy
from gsoa.processes.chemistry.agents import HYDROPEROXYL, NITRIC_OXIDE
from gsoa.processes.process import Fields, Setup
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, load, splat, store, width
from gsoa.vectors.tasks import Task, run_tasks, task_kernel

TINY_RATE = 1e-30


class Fates(NamedTuple):
    """The rates at which RO2 meets NO and HO2, up to a common factor: a mean times a cycle."""

    with_no: Array  # (level, column)
    with_ho2: Array
    no_cycle: Array  # (step, column)
    ho2_cycle: Array


def needs(peroxy: Peroxy | None) -> tuple[str, ...]:
    return (*NITRIC_OXIDE.needs, *HYDROPEROXYL.needs) if peroxy and peroxy.beta is None else ()


def prepare(peroxy: Peroxy | None, weather: Fields, setup: Setup) -> Fates:
    temperature = weather["T"]
    if peroxy and peroxy.beta is None:
        no, no_cycle = NITRIC_OXIDE.factors(weather)
        ho2, ho2_cycle = HYDROPEROXYL.factors(weather)
        cooling = 1 / temperature - 1 / RATE_REFERENCE_K
        with_ho2 = peroxy.HO2.at_reference * ho2 * np.exp((peroxy.HO2.B - peroxy.NO.B) * cooling)
        fates = peroxy.NO.at_reference * no, with_ho2, no_cycle, ho2_cycle
    else:
        beta = np.full(temperature.shape, peroxy.beta if peroxy else 0.0)
        steady = np.ones((1, setup.columns))
        fates = beta, 1 - beta, steady, steady
    return Fates(*map(setup.cast, fates))


@inlined
def branching_ratio(with_no: Vec, with_ho2: Vec) -> Vec:
    """The share β of RO2 that reacts with NO. It is one half where RO2 meets neither NO nor HO2."""
    return (with_no + TINY_RATE) / (with_no + with_ho2 + 2 * TINY_RATE)


def mean_branching_ratio(fates: Fates, steps: range, setup: Setup) -> Array:
    """Average β over an interval's steps, on (level, column)."""
    mean = aligned_zeros(fates.with_no.shape, setup.dtype)
    run_tasks([_average(fates, len(steps), mean)], setup.levels, steps.start, setup.threads)
    return mean


@task_kernel
def _average(task: Task, fates: Fates, steps: int, mean: Array) -> None:
    """Average β in one level, which is the task's number."""
    for first in range(0, mean.shape[1], width(mean)):
        here, total = (task.number, first), splat(mean, 0.0)
        for step in range(task.step, task.step + steps):
            now = step % len(fates.no_cycle), first
            with_no = load(fates.with_no, here) * load(fates.no_cycle, now)
            total += branching_ratio(
                with_no, load(fates.with_ho2, here) * load(fates.ho2_cycle, now)
            )
        store(mean, here, total / steps)
