"""A mechanism's absorbing phases as flat arrays."""

import math
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.mechanisms.file_schema import Phase
from gsoa.mechanisms.mechanism import Tracer, Volatility
from gsoa.processes.process import Setup, indices, places, starts

REFERENCE_K = 298.0


class Phases(NamedTuple):
    """Pairs of equal volatility share a bin, which the solver treats as one species."""

    first_bin: Array
    first_pair: Array
    first_absorber: Array
    sticking: Array  # for an irreversible phase, the step over the sticking interval; else 0
    classes: Array  # how many of Wilson's classes a phase has; 0 for an ideal one
    interaction: Array  # (phase, class, class)
    prescribed_row: Array  # among the fields of prescribed mass, or -1
    prescribed_class: Array
    prescribed_per_mass: Array  # moles
    enthalpies: Array  # K, the distinct ones
    bin_cstar: Array  # µg m-3 K: C* T at REFERENCE_K
    bin_enthalpy: Array
    bin_class: Array
    pair_gas: Array
    pair_particle: Array
    pair_bin: Array
    pair_absorbs: Array
    absorber_species: Array  # the particles that count in the absorbing mass
    absorber_class: Array
    absorber_is_volatile: Array
    absorber_per_mass: Array


def _class(phase: Phase, name: str | None) -> int:
    return list(phase.wilson).index(name) if phase.activity == "wilson" and name else 0


def _cstar_times_temperature(volatility: Volatility) -> float:
    exponent = volatility.enthalpy_k * (1 / volatility.reference_k - 1 / REFERENCE_K)
    return volatility.cstar * volatility.reference_k * math.exp(exponent)


def has_prescribed_mass(phase: Phase) -> bool:
    return any(phase.prescribed.values())


def flat_phases(setup: Setup) -> tuple[Phases, list[Phase], list[Tracer]]:
    """The arrays, with the phases that hold a pair and the pairs' particles in their order."""
    mechanism, index = setup.mechanism, setup.mechanism.index
    particles = [tracer for tracer in mechanism.tracers.values() if tracer.particle]
    names = list(dict.fromkeys(tracer.absorbing_phase for tracer in particles if tracer.volatility))
    phases = [mechanism.phases[str(name)] for name in names]
    members = [[tracer for tracer in particles if tracer.absorbing_phase == name] for name in names]
    pairs = [[tracer for tracer in group if tracer.volatility] for group in members]
    absorbers = [[tracer for tracer in group if tracer.absorbs] for group in members]
    bin_of = {
        tracer.name: (number, tracer.volatility, _class(phases[number], tracer.activity_class))
        for number, group in enumerate(pairs)
        for tracer in group
        if tracer.volatility
    }
    bins = list(dict.fromkeys(bin_of.values()))
    enthalpies = list(dict.fromkeys(volatility.enthalpy_k for _, volatility, _ in bins))
    classes = [len(phase.wilson) if phase.activity == "wilson" else 0 for phase in phases]
    interaction = np.zeros((len(phases), max(classes), max(classes)))
    for matrix, phase, count in zip(interaction, phases, classes):
        if count:
            matrix[:count, :count] = [
                [row[n] for n in phase.wilson] for row in phase.wilson.values()
            ]
    rows = np.cumsum([has_prescribed_mass(phase) for phase in phases]) - 1
    volatile = [tracer for group in pairs for tracer in group]
    absorbing = [(phase, t) for phase, group in zip(phases, absorbers) for t in group]
    arrays = Phases(
        first_bin=starts([key for key in bins if key[0] == n] for n in range(len(phases))),
        first_pair=starts(pairs),
        first_absorber=starts(absorbers),
        sticking=setup.cast(
            [p.irreversible * setup.step_s / (p.sticking_interval or 1) for p in phases]
        ),
        classes=indices(classes),
        interaction=setup.cast(interaction),
        prescribed_row=indices(
            row if has_prescribed_mass(p) else -1 for p, row in zip(phases, rows)
        ),
        prescribed_class=places(_class(p, p.prescribed_class) for p in phases),
        prescribed_per_mass=setup.cast([1 / (p.prescribed_molar_mass or 1) for p in phases]),
        enthalpies=setup.cast(enthalpies),
        bin_cstar=setup.cast([_cstar_times_temperature(volatility) for _, volatility, _ in bins]),
        bin_enthalpy=places(enthalpies.index(volatility.enthalpy_k) for _, volatility, _ in bins),
        bin_class=places(kind for _, _, kind in bins),
        pair_gas=places(index[str(t.partner)] for t in volatile),
        pair_particle=places(index[t.name] for t in volatile),
        pair_bin=places(bins.index(bin_of[t.name]) for t in volatile),
        pair_absorbs=places(t.absorbs for t in volatile),
        absorber_species=places(index[t.name] for _, t in absorbing),
        absorber_class=places(_class(phase, t.activity_class) for phase, t in absorbing),
        absorber_is_volatile=places(t.volatility is not None for _, t in absorbing),
        absorber_per_mass=setup.cast([1 / t.g_per_mol for _, t in absorbing]),
    )
    return arrays, phases, volatile
