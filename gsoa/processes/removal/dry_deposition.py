"""Deposition velocities: Wesely (1989) for gases and Zhang et al. (2001) for particles.

Emerson et al. (2020) refitted the particles' efficiencies of collection, which a case may choose.
The tables are GEOS-Chem's, for the land types of `gsoa.forcing.fields`. Lanes are columns.
"""

import math
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import (
    BOLTZMANN,
    FREEZING_POINT,
    GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    VON_KARMAN,
    WATER_G_PER_MOL,
)
from gsoa.mechanisms.file_schema import GasDeposition, ParticleDeposition
from gsoa.processes.process import Fields, Setup, indices
from gsoa.processes.removal.settling import (
    SUTHERLAND_FACTOR,
    SUTHERLAND_K,
    slip_correction,
    stokes_velocity,
)
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, add_to, any_lane, maximum, minimum, splat, store, where, width
from gsoa.vectors.mathematics import exp, log, sqrt
from gsoa.vectors.tasks import Call, Task, run_tasks, task_kernel
from gsoa.vectors.tiles import cells

CLOSED = 1e12
# s m-1: stomata, cuticles, canopy air, ground (SO2, O3), lower canopy (SO2, O3).
RESISTANCES = np.array([
    [CLOSED, CLOSED, 1, 100, 3500, CLOSED, 1000],  # snow and ice
    [200, 9000, 2000, 500, 200, 2000, 1000],  # deciduous forest
    [200, 9000, 2000, 500, 200, 2000, 1000],  # coniferous forest
    [200, 9000, 200, 150, 150, 2000, 1000],  # crops
    [200, 9000, 100, 350, 200, 2000, 1000],  # shrubs and grass
    [200, 1000, 2000, 200, 200, CLOSED, CLOSED],  # tropical forest
    [200, 4000, 1, 340, 340, CLOSED, CLOSED],  # tundra
    [CLOSED, CLOSED, 1, 1000, 400, CLOSED, CLOSED],  # desert
    [200, 9000, 300, 1, 1000, 2500, 1000],  # wetland
    [CLOSED, CLOSED, 100, 400, 300, CLOSED, CLOSED],  # urban
    [CLOSED, CLOSED, 1, 1, 2000, CLOSED, CLOSED],  # water
])  # fmt: skip
# Zhang's alpha and gamma, the collectors' radius in m (0 on smooth ground), and 1 if it is wet.
COLLECTORS = np.array([
    [50, 0.54, 0, 0], [0.8, 0.56, 0.007, 0], [1.0, 0.56, 0.002, 0], [1.2, 0.54, 0.0032, 0],
    [1.3, 0.54, 0.01, 0], [0.6, 0.58, 0.005, 0], [50, 0.54, 0, 0], [50, 0.54, 0, 0],
    [2.0, 0.54, 0.01, 1], [1.5, 0.56, 0.01, 0], [100, 0.50, 0, 1],
])  # fmt: skip
LEAST_FRICTION = 0.01  # m s-1
# The diffusivity of a gas in m2 s-1 is this times T^1.5 / p * sqrt(1/M + 1/28.8), M in g mol-1.
KINETIC_DIFFUSION = 3 / 32 * math.sqrt(8e3 * GAS_CONSTANT / math.pi) * BOLTZMANN / 2.7e-10**2


class Collection(NamedTuple):
    """The factors and powers of the efficiencies with which a surface collects particles."""

    brownian: float  # times Sc^-power
    brownian_power: float  # or 0, for each land type's own gamma
    impaction: float  # times (St / (alpha + St))^power
    impaction_power: float
    interception: float  # times (d / A)^power
    interception_power: float


COLLECTION_LAWS = {
    "zhang2001": Collection(1.0, 0.0, 1.0, 2.0, 0.5, 2.0),
    "emerson2020": Collection(0.2, 2 / 3, 0.4, 1.7, 2.5, 0.8),
}


class DepositionSurface(NamedTuple):
    stepwise: Array  # (step, field, column): T2M, USTAR, HFLUX, SWGDN and cos_zenith
    maps: Array  # (field, column): PS, density, height, Z0M, canopy_lai and CLDTOT
    land: Array  # (type, column)


def _mobility(g_per_mol: float) -> float:
    return KINETIC_DIFFUSION * math.sqrt(1 / g_per_mol + 1 / 28.8)


WATER_MOBILITY = _mobility(WATER_G_PER_MOL)


class DepositionVelocities:
    """The velocities of dry deposition, in m s-1 on (class, column).

    Like species share a class, and class 0 stays aloft.
    """

    needs = (
        *("T2M", "USTAR", "HFLUX", "SWGDN", "cos_zenith", "PS", "density", "height", "Z0M"),
        *("canopy_lai", "CLDTOT", "land_types", "FRSNO"),
    )

    def __init__(self, setup: Setup) -> None:
        self.setup, self.law = setup, COLLECTION_LAWS[setup.removal.particle_dry_deposition]
        properties: list[tuple[float, ...]] = []
        for tracer in setup.mechanism.tracers.values():
            kind = tracer.deposition
            if isinstance(kind, GasDeposition):
                properties.append((kind.henry, kind.reactivity, _mobility(tracer.g_per_mol)))
            else:
                is_particle = isinstance(kind, ParticleDeposition)
                properties.append((kind.diameter, kind.density) if kind and is_particle else ())
        gases, particles = ([p for p in dict.fromkeys(properties) if len(p) == n] for n in (3, 2))
        classes = [(), *gases, *particles]
        self._gases = np.array(gases, float).reshape(-1, 3)
        self._particles = np.array(particles, float).reshape(-1, 2)
        padding = [0] * (setup.slots - setup.species)
        self.class_of = indices([*map(classes.index, properties), *padding])
        self.values = aligned_zeros((len(classes), setup.columns), setup.dtype)

    def prepare(self, weather: Fields) -> DepositionSurface:
        stepwise = np.stack([weather[name] for name in self.needs[:5]], axis=1)
        maps = [np.atleast_2d(weather[name])[0] for name in self.needs[5:11]]
        land = weather["land_types"].copy()
        snowy = np.minimum(weather["FRSNO"] / np.maximum(1 - land[-1], 1e-6), 1)
        land[0] += (snowy * land[1:-1]).sum(axis=0)
        land[1:-1] *= 1 - snowy
        return DepositionSurface(*(self.setup.cast(values) for values in (stepwise, maps, land)))

    def on_tile(self, surface: DepositionSurface) -> Call:
        """Make the call that brings a tile's `values` up to date."""
        return _velocities(*surface, self._gases, self._particles, self.law, self.values)

    def update(self, surface: DepositionSurface, number: int) -> Array:
        run_tasks([self.on_tile(surface)], self.setup.tile_count, number, self.setup.threads)
        return self.values


@inlined
def _aerodynamic(friction: Vec, per_length: Vec, height: Vec, roughness: Vec) -> Vec:
    """The aerodynamic resistance in s m-1, from Monin-Obukhov similarity.

    `per_length` is one over Obukhov's length.
    """
    top, bottom = height * per_length, roughness * per_length
    y, y0 = sqrt(1.0 - 15.0 * minimum(top, 0.0)), sqrt(1.0 - 15.0 * minimum(bottom, 0.0))
    ratio = (y0 + 1.0) / (y + 1.0)
    # The integral of phi = 1 + 5 zeta up to zeta = 1, and of 5 + zeta beyond.
    low, high = maximum(bottom, 1.0), maximum(top, 1.0)
    stable = 5.0 * (minimum(top, 1.0) - minimum(bottom, 1.0)) + 4.0 * log(high / low) + high - low
    profile = log(height / roughness * ratio * ratio) + where(top > 0.0, stable, 0.0)
    return minimum(profile / (VON_KARMAN * friction), 1e4)


@inlined
def _canopy_light(lai: Vec, cos_zenith: Vec, cloud: Vec) -> Vec:
    """The share of the stomata's full conductance (Baldocchi et al. 1987, as GEOS-Chem fits it)."""
    x, y, c = minimum(maximum(lai, 0.2), 11.0) / 11.0, maximum(cos_zenith, 0.05), cloud
    fit = -0.358 + c * (-0.0978 + c * (0.274 - 0.206 * c))
    fit += y * (3.85 + c * (0.226 - 0.159 * c) + y * (-7.8 - 0.266 * c + 4.37 * y))
    fit += x * (3.02 + c * (0.252 - 0.254 * c) + y * (12.0 + 0.685 * c - 4.62 * y))
    fit += x * x * (-3.66 - 2.19 * y + 0.261 * c + 1.14 * x)
    return where(minimum(cos_zenith, lai) > 0.0, maximum(fit, 0.1), 0.01)


@inlined
def _chilled(resistance: Vec, cold: Vec) -> Vec:
    return resistance + minimum(cold, resistance)


@inlined
def _surface_conductance(
    kind: int, gas: Array, opening: Vec, lai: Vec, cold: Vec, convection: Vec
) -> Vec:
    """The conductance in m s-1 of stomata, cuticles, ground and lower canopy side by side."""
    r, solubility, reactivity = RESISTANCES[kind], 1e-5 * gas[0], gas[1]
    ground = solubility / _chilled(r[3], cold) + reactivity / _chilled(r[4], cold)
    total = ground / (1.0 + r[2] * ground)
    if r[0] < CLOSED:
        mesophyll = gas[0] / 3000 + 100 * reactivity
        total += mesophyll * opening / (mesophyll * r[0] * WATER_MOBILITY / gas[2] + opening)
        total += (solubility + reactivity) / _chilled(r[1] / maximum(lai, 1e-6), cold)
    if r[6] < CLOSED:
        low = solubility / _chilled(r[5], cold) + reactivity / _chilled(r[6], cold)
        total += low / (1.0 + convection * low)
    return minimum(maximum(total, 1 / 9999), 1.0)


@inlined
def _collection(
    law: Collection,
    kind: int,
    diameter: float,
    settling: Vec,
    friction: Vec,
    viscosity: Vec,
    log_schmidt: Vec,
) -> Vec:
    """The velocity in m s-1 at which a surface collects particles.

    They arrive by Brownian diffusion, impaction and interception, and some bounce off.
    """
    alpha, gamma, radius, wet = COLLECTORS[kind]
    if radius:
        stokes = settling * friction / (GRAVITY * radius)
        intercepted = law.interception * (diameter / radius) ** law.interception_power
    else:
        stokes, intercepted = settling * friction * friction / (GRAVITY * viscosity), 0.0
    diffused = law.brownian * exp(-(law.brownian_power or gamma) * log_schmidt)
    impacted = law.impaction * exp(law.impaction_power * log(stokes / (alpha + stokes)))
    efficiency = diffused + minimum(impacted, 0.6) + intercepted
    return 3.0 * friction * efficiency * exp((wet - 1) * sqrt(stokes))


@task_kernel
def _velocities(
    task: Task,
    steps: Array,
    maps: Array,
    land: Array,
    gases: Array,
    particles: Array,
    law: Collection,
    out: Array,
) -> None:
    first, now = task.number * width(out), steps[task.step]
    temperature, friction = cells(now, 0, first), maximum(cells(now, 1, first), LEAST_FRICTION)
    pressure, height, lai = cells(maps, 0, first), cells(maps, 2, first), cells(maps, 4, first)
    heat = cells(now, 2, first) / (HEAT_CAPACITY * cells(maps, 1, first) * temperature)
    per_length = -VON_KARMAN * GRAVITY * heat / (friction * friction * friction)
    roughness = minimum(maximum(cells(maps, 3, first), 1e-5), 0.5 * height)
    aerodynamic = _aerodynamic(friction, per_length, height, roughness)
    celsius, power = temperature - FREEZING_POINT, temperature * sqrt(temperature)
    opening = maximum(celsius * (40.0 - celsius) / 400.0, 0.01)
    opening *= _canopy_light(lai, cells(now, 4, first), cells(maps, 5, first))
    cold = 1000.0 * exp(-4.0 - celsius)
    convection = 100.0 + 1e5 / (cells(now, 3, first) + 10.0)
    for n in range(len(gases)):
        schmidt = 2e-5 * pressure / (gases[n, 2] * power)
        in_air = aerodynamic + 2.0 / (VON_KARMAN * friction) * exp(2 / 3 * log(schmidt))
        store(out, (1 + n, first), splat(out, 0.0))
        for kind in range(len(land)):
            share = cells(land, kind, first)
            if any_lane(share > 0.0):
                surface = _surface_conductance(kind, gases[n], opening, lai, cold, convection)
                add_to(out, (1 + n, first), share * surface / (1.0 + in_air * surface))
    dynamic = SUTHERLAND_FACTOR * power / (temperature + SUTHERLAND_K)
    viscosity = dynamic / 1.2928
    for n in range(len(particles)):
        diameter, number = particles[n, 0], 1 + len(gases) + n
        slip = slip_correction(diameter, pressure)
        settling = stokes_velocity(diameter, particles[n, 1], slip, dynamic)
        schmidt = 3 * math.pi * diameter / BOLTZMANN * dynamic * viscosity / (temperature * slip)
        store(out, (number, first), settling)
        for kind in range(len(land)):
            share = cells(land, kind, first)
            if any_lane(share > 0.0):
                surface = _collection(
                    law, kind, diameter, settling, friction, viscosity, log(schmidt)
                )
                add_to(out, (number, first), share * surface / (1.0 + aerodynamic * surface))
