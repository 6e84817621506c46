"""Particles fall from layer to layer. Their fall to the ground is a part of dry deposition."""

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import GRAVITY
from gsoa.mechanisms.file_schema import ParticleDeposition
from gsoa.processes.process import Fields, Process, Setup, State, places, starts
from gsoa.processes.removal.solubility import doubles
from gsoa.vectors.jit import inlined, serial_kernel
from gsoa.vectors.lanes import Vec, load, store_as, width
from gsoa.vectors.mathematics import exp, lost_share, sqrt
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, cells, row, set_row, tile_of

# The viscosity of air is this factor, in kg m-1 s-1 K-1/2, times T^1.5 / (T + SUTHERLAND_K).
SUTHERLAND_FACTOR, SUTHERLAND_K = 1.458e-6, 110.4


@inlined
def slip_correction(diameter: float, pressure: Vec) -> Vec:
    """The factor by which a particle slips between the molecules (Hinds 1999). Units are SI."""
    size = pressure * (1e3 * diameter)  # kPa µm
    return 1.0 + (15.6 + 7.0 * exp(-0.059 * size)) / size


@inlined
def stokes_velocity(diameter: float, density: float, slip: Vec, viscosity: Vec) -> Vec:
    """The speed in m s-1 at which a particle falls, by Stokes's law. Units are SI."""
    return density * diameter**2 * GRAVITY / 18 * slip / viscosity


@inlined
def settling_velocity(diameter: float, density: float, pressure: Vec, kelvin: Vec) -> Vec:
    """The speed in m s-1 at which a particle falls through air of this pressure and temperature."""
    viscosity = SUTHERLAND_FACTOR * kelvin * sqrt(kelvin) / (kelvin + SUTHERLAND_K)
    return stokes_velocity(diameter, density, slip_correction(diameter, pressure), viscosity)


def particle_sizes(setup: Setup) -> list[tuple[float, float] | None]:
    """The diameter and density of each species that falls."""
    kinds = [tracer.deposition for tracer in setup.mechanism.tracers.values()]
    return [(k.diameter, k.density) if isinstance(k, ParticleDeposition) else None for k in kinds]


class Settling(Process):
    name = "settling"
    needs = ("T", "edge_pressure", "pressure", "thickness")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        size_of_species = particle_sizes(setup)
        self._sizes = [size for size in dict.fromkeys(size_of_species) if size]
        self.settings = (self._sizes,)
        members = [
            [n for n, other in enumerate(size_of_species) if other == size] for size in self._sizes
        ]
        self._members = starts(members), places(n for group in members for n in group)

    def prepare(self, weather: Fields) -> Array:
        """Find the share of particles that leave a layer in a step, on (size, level, column)."""
        setup, sizes = self.setup, np.array(self._sizes)
        shares = aligned_zeros((len(sizes), setup.levels, setup.columns), setup.dtype)
        _fill_shares(shares, sizes, setup.step_s, *doubles(weather, self.needs))
        return shares

    def on_tile(self, state: State, prepared: Array) -> list[Call]:
        return [_settle(self.setup.tiles, prepared, *self._members)]


@serial_kernel
def _fill_shares(
    shares: Array,
    sizes: Array,
    step_s: float,
    kelvin: Array,
    edge_pressure: Array,
    pressure: Array,
    thickness: Array,
) -> None:
    for level in range(1, len(kelvin)):
        for first in range(0, kelvin.shape[1], width(kelvin)):
            here = level, first
            # The flux is that through the floor, where the air is denser than in the middle.
            floor = load(edge_pressure, here)
            seconds_per_m = step_s * floor / (load(pressure, here) * load(thickness, here))
            for n in range(len(sizes)):
                speed = settling_velocity(sizes[n, 0], sizes[n, 1], floor, load(kelvin, here))
                store_as(shares, (n, level, first), lost_share(seconds_per_m * speed))


@task_kernel
def _settle(task: Task, tiles: Tiles, shares: Array, first_member: Array, members: Array) -> None:
    """Let a tile's particles fall, from the ground up, so that none falls two layers in a step."""
    q, air, first = tile_of(task, tiles)
    for level in range(1, len(air)):
        dilution = row(air, level) / row(air, level - 1)
        for size in range(len(shares)):
            share = cells(shares[size], level, first)
            for n in range(first_member[size], first_member[size + 1]):
                mixing_ratio = row(q[level], members[n])
                leaving = mixing_ratio * share
                set_row(q[level], members[n], mixing_ratio - leaving)
                add_to_row(q[level - 1], members[n], leaving * dilution)
