"""Turbulent mixing, with dry deposition as its lower boundary.

The two are solved together, so that the flux to the ground depends little on the step or on the
lowest layer's thickness. One factorisation of a column serves all tracers.
"""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import GRAVITY, HEAT_CAPACITY, VON_KARMAN
from gsoa.grid.vertical import middles
from gsoa.processes.process import Fields, Process, Setup, State, places
from gsoa.processes.removal.dry_deposition import (
    LEAST_FRICTION,
    DepositionSurface,
    DepositionVelocities,
)
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, any_lane, load, maximum, minimum, where
from gsoa.vectors.mathematics import exp, log, lost_share, sqrt
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, book, cells, row, set_row, tile_of

LEAST_DIFFUSIVITY = 0.01  # m2 s-1, within the boundary layer
SURFACE_LAYER = 0.1  # of the boundary layer's depth
MIXING_NEEDS = ("PBLH", "USTAR", "HFLUX", "T", "edge_height", "height")


class PreparedMixing(NamedTuple):
    # (edge, column): kg exchanged in a step per m2 s-1, and at the ground per m s-1.
    conductance: Array
    edge_height: Array
    turbulence: Array  # (step, field, column): depth, friction velocity and buoyancy flux
    surface: DepositionSurface | None


class BoundaryLayer(Process):
    name = "mixing and dry deposition"
    books = ("dry_deposition",)

    def __init__(self, setup: Setup, mixing: bool, deposition: bool) -> None:
        super().__init__(setup)
        self.mixing, self.deposition = mixing, deposition
        self.velocities = DepositionVelocities(setup)
        self.needs = ("density",)
        if mixing:
            self.needs += MIXING_NEEDS
        if deposition:
            self.needs += self.velocities.needs
        self.settings = mixing, deposition, setup.removal.dry_scale, self.velocities.law
        self._classes = places(self.velocities.class_of[: setup.species])
        self._weights = setup.scratch(2, setup.levels)
        self._deposited = self.open_account("dry_deposition")

    def prepare(self, weather: Fields) -> PreparedMixing:
        setup, density = self.setup, weather["density"]
        conductance = density * (setup.area * setup.step_s)
        surface = self.velocities.prepare(weather) if self.deposition else None
        if self.mixing:
            conductance[1:] = middles(conductance) / np.diff(weather["height"], axis=0)
        conductance[0] *= setup.removal.dry_scale
        conductance = setup.cast(conductance)
        if not self.mixing:
            calm = setup.cast(np.zeros((1, 3, setup.columns)))
            return PreparedMixing(conductance, conductance, calm, surface)
        buoyancy = weather["HFLUX"] * (GRAVITY / (HEAT_CAPACITY * density[0] * weather["T"][0]))
        friction = np.maximum(weather["USTAR"], LEAST_FRICTION)
        turbulence = np.stack([weather["PBLH"], friction, buoyancy], axis=1)
        return PreparedMixing(
            conductance, setup.cast(weather["edge_height"]), setup.cast(turbulence), surface
        )

    def on_tile(self, state: State, prepared: PreparedMixing) -> list[Call]:
        velocities = self.velocities
        ground = velocities.values, self._classes, self._deposited
        mix = _mix(self.setup.tiles, *prepared[:3], *ground, self._weights)
        return [velocities.on_tile(prepared.surface), mix] if prepared.surface else [mix]


@inlined
def _cube_root(x: Vec) -> Vec:
    return exp(log(maximum(x, 1e-30)) * (1 / 3))


@inlined
def mixed_layer_velocity(depth: Vec, friction: Vec, buoyancy: Vec) -> Vec:
    """The mixed layer's velocity scale over the Prandtl number, in m s-1.

    The flux of buoyancy is in m2 s-3, and above 0.
    """
    shear = _cube_root(1 + 1.5 * VON_KARMAN * buoyancy * depth / (friction * friction * friction))
    thermals = _cube_root(buoyancy * depth)
    prandtl = 1 / sqrt(shear) + 0.72 * VON_KARMAN * thermals / (friction * shear)
    return friction * shear / prandtl


@inlined
def diffusivity(height: Vec, depth: Vec, friction: Vec, buoyancy: Vec, mixed: Vec) -> Vec:
    """The eddy diffusivity in m2 s-1, by the profile of Holtslag and Boville (1993)."""
    zeta = -VON_KARMAN * buoyancy * height / (friction * friction * friction)
    stable = friction / where(zeta > 1.0, 5 + zeta, 1 + 5 * zeta)
    near_ground = friction * sqrt(1 - 15 * minimum(zeta, 0.0))
    velocity = where(zeta < 0.0, where(height < SURFACE_LAYER * depth, near_ground, mixed), stable)
    left = 1 - height / depth
    within = maximum(VON_KARMAN * velocity * height * left * left, LEAST_DIFFUSIVITY)
    return where(height < depth, within, 0.0)


@task_kernel
def _mix(
    task: Task,
    tiles: Tiles,
    conductance: Array,
    edge_height: Array,
    turbulence: Array,
    velocities: Array,
    classes: Array,
    deposited: Array,
    weights: Array,
) -> None:
    """A backward-Euler step, eliminated from the top down so that every weight is positive."""
    q, air, first = tile_of(task, tiles)
    from_below, from_above = weights[task.thread, 0], weights[task.thread, 1]
    now = turbulence[task.step % len(turbulence)]
    depth, friction, buoyancy = cells(now, 0, first), cells(now, 1, first), cells(now, 2, first)
    top = 0
    while top + 1 < len(air) and any_lane(cells(edge_height, top + 1, first) < depth):
        top += 1
    mixed = mixed_layer_velocity(depth, friction, maximum(buoyancy, 0.0))
    reach = row(air, top)  # a layer's air, with the part of all above that follows it
    for level in range(top, 0, -1):
        height = cells(edge_height, level, first)
        exchange = cells(conductance, level, first)
        exchange *= diffusivity(height, depth, friction, buoyancy, mixed)
        set_row(from_below, level, exchange / (reach + exchange))
        following = reach * row(from_below, level)
        reach = row(air, level - 1) + following
        set_row(from_above, level, following / reach)
    for level in range(top, 0, -1):
        _relax(q[level - 1], q[level], row(from_above, level), len(classes))
    per_velocity = cells(conductance, 0, first) / reach
    for species in range(len(classes)):
        if classes[species]:
            at_the_ground = row(q[0], species)
            lost = lost_share(load(velocities, (classes[species], first)) * per_velocity)
            book(deposited, species, first, at_the_ground * lost * reach)
            set_row(q[0], species, at_the_ground * (1.0 - lost))
    for level in range(1, top + 1):
        _relax(q[level], q[level - 1], row(from_below, level), len(classes))


@inlined
def _relax(layer: Array, neighbour: Array, weight: Vec, count: int) -> None:
    for species in range(count):
        mixing_ratio = row(layer, species)
        set_row(layer, species, mixing_ratio + weight * (row(neighbour, species) - mixing_ratio))
