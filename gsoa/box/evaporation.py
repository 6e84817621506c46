"""An ideal organic phase that is heated or diluted. Masses are in µg m-3."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import GAS_CONSTANT
from gsoa.base.errors import NumericalFailure
from gsoa.processes.chemistry.equilibrium import equilibrium

VANISHED = 1e-9  # of the first mass


class Mixture(NamedTuple):
    """The volatile species of one phase, and the mass in it that cannot evaporate."""

    gas: Array
    particle: Array
    g_per_mol: Array
    seed: float


class Particles(NamedTuple):
    diameter_m: float
    density: float  # kg m-3
    diffusivity: float  # m2 s-1, of the vapours in air
    evaporation_coefficient: float


def at_equilibrium(mixture: Mixture, cstar: Array) -> Array:
    return equilibrium(mixture.gas + mixture.particle, cstar, mixture.seed)


def after_a_time(
    mixture: Mixture, cstar: Array, kelvin: float, seconds: float, particles: Particles
) -> Array:
    """Let a mixture evaporate or condense for some seconds, and return its particle masses.

    Particles of one size exchange with the gas through two resistances in series. They are
    diffusion, d / 2D, and the surface, 4 / (coefficient x mean molecular speed).
    """
    from scipy.integrate import solve_ivp

    total, first_mass = mixture.gas + mixture.particle, mixture.particle.sum() + mixture.seed
    if first_mass <= 0 or not len(total):
        return mixture.particle
    speed = np.sqrt(8e3 * GAS_CONSTANT * kelvin / (np.pi * mixture.g_per_mol))
    first_area = 6e-9 * first_mass / (particles.density * particles.diameter_m)  # m2 m-3

    def tendency(_: float, particle: Array) -> Array:
        mass = max(particle.sum() + mixture.seed, VANISHED * first_mass)
        size = np.cbrt(mass / first_mass)
        resistance = size * particles.diameter_m / (2 * particles.diffusivity)
        resistance += 4 / (particles.evaporation_coefficient * speed)
        return first_area * size**2 / resistance * (total - particle - particle / mass * cstar)

    tolerances = {"rtol": 1e-7, "atol": 1e-3 * VANISHED * first_mass}
    solution = solve_ivp(tendency, (0, seconds), mixture.particle, "LSODA", **tolerances)
    if not solution.success:
        raise NumericalFailure(
            f"The evaporation at {kelvin:g} K did not converge: {solution.message}"
        )
    return np.clip(solution.y[:, -1], 0, total)
