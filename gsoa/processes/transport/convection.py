"""Convective updrafts with their compensating subsidence, and scavenging within them."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.processes.process import Fields, Process, Setup, State
from gsoa.processes.removal.solubility import (
    Solubilities,
    doubles,
    empty_shares,
    fall,
    highest_level,
    in_condensate,
    solubilities,
    water_to_air,
)
from gsoa.vectors.jit import inlined, serial_kernel
from gsoa.vectors.lanes import Vec, any_lane, load, maximum, prefetch, splat, store_as, where, width
from gsoa.vectors.mathematics import lost_share
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, set_row, tile_of

CONVERSION_RATE = 5e-3  # s-1, of condensate to precipitation
UPDRAFT_OVER_WATER, UPDRAFT_OVER_LAND = 5.0, 10.0  # m s-1
MOST_AIR_EXCHANGED = 0.5  # of a layer, in one sub-step
RAIN_NEEDS = ("DQRCU", "REEVAPCN", "layer_mass", "thickness", "T")
# The weights of a sub-step at each level.
FROM_BELOW = 0  # the share of the plume that rose into the layer
SUBSIDED, DETRAINED = 1, 2  # the shares of the layer's air that come from above and from the plume
LIFTED = 3  # kg that rose into the layer
RETURNED, KEPT = 4, 5  # of the falling load: per kg of the layer's air, and what falls on


class Plumes(NamedTuple):
    top: Array  # the highest layer that an updraft reaches in each tile, or -1
    rising: Array  # kg per step through each edge
    entrained: Array  # kg per step from each layer
    scavenged: Array  # (class, level, column): the share lost in rising into the layer
    released: Array  # the share of the falling load that each layer takes back
    strength: Array  # (step, column): a factor on both flows


class Convection(Process):
    name = "convection"
    books = ("convective_scavenging",)

    def __init__(self, setup: Setup, scavenging: bool) -> None:
        super().__init__(setup)
        self._kinds = solubilities(setup.mechanism.tracers.values() if scavenging else ())
        self._class_of = np.full(setup.species, -1)
        self._class_of[self._kinds.species] = self._kinds.classes
        self._rains = len(self._kinds.species) > 0
        wet = (*RAIN_NEEDS, "land") if self._rains else ()
        self.needs = ("updraft", "updraft_detrainment", "shallow_plume", *wet)
        self.settings = [values.tolist() for values in self._kinds], setup.removal.wet_scale
        self._scratch = setup.scratch(setup.levels, 7), setup.scratch(setup.levels)
        self._lost = self.open_account("convective_scavenging")

    def prepare(self, weather: Fields) -> list[Plumes]:
        """The clouds that rain, and then the shallow ones that do not."""
        setup, steady = self.setup, np.ones((1, self.setup.columns))
        deep = self._plumes(weather["updraft"], weather["updraft_detrainment"], steady)
        if self._rains:
            scavenged = empty_shares(self._kinds, deep.top, setup)
            released = aligned_zeros(scavenged.shape[1:], setup.dtype)
            deep = deep._replace(scavenged=scavenged, released=released)
            speed = UPDRAFT_OVER_WATER + (UPDRAFT_OVER_LAND - UPDRAFT_OVER_WATER) * weather["land"]
            per_m = CONVERSION_RATE * setup.removal.wet_scale / speed.astype(np.float64)
            _fill_shares(deep, self._kinds, per_m, *doubles(weather, RAIN_NEEDS))
        shallow = weather["shallow_plume"]
        return [deep] if shallow is None else [deep, self._plumes(*shallow)]

    def _plumes(self, flux: Array, detrained: Array, strength: Array) -> Plumes:
        setup, per_step = self.setup, self.setup.area * self.setup.step_s
        top = highest_level(flux[:-1], 0.0, setup)
        flux, detrained = flux[: top.max() + 2], detrained[: top.max() + 1]
        entrained = np.maximum(flux[1:] + detrained - flux[:-1], 0)
        entrained *= (flux[1:] + flux[:-1] > 0) * per_step  # only where there is a plume
        return Plumes(
            top=top,
            rising=setup.cast(flux * per_step),
            entrained=setup.cast(entrained),
            scavenged=np.zeros((0, 0, 0), setup.dtype),
            released=np.zeros((0, 0), setup.dtype),
            strength=setup.cast(strength),
        )

    def on_tile(self, state: State, prepared: list[Plumes]) -> list[Call]:
        work = self._class_of, *self._scratch, self._lost
        return [_convect(self.setup.tiles, plumes, *work) for plumes in prepared]


@serial_kernel
def _fill_shares(
    plumes: Plumes,
    kinds: Solubilities,
    conversion_per_m: Array,
    formation: Array,
    evaporation: Array,
    mass: Array,
    thickness: Array,
    kelvin: Array,
) -> None:
    gases, highest = len(kinds.henry), plumes.top.max()
    for first in range(0, mass.shape[1], width(mass)):
        flux = in_cloud = splat(mass, 0.0)
        for level in range(highest, -1, -1):
            supply = flux + cells(formation, level, first) * cells(mass, level, first)
            evaporated = cells(evaporation, level, first) * cells(mass, level, first)
            flux, released = fall(supply, evaporated)
            store_as(plumes.released, (level, first), released)
        for level in range(plumes.top[first // width(plumes.released)] + 1):
            in_cloud = where(load(formation, (level, first)) > 0.0, 1.0, in_cloud)
            if level == 0:
                continue
            path = 0.5 * (load(thickness, (level - 1, first)) + cells(thickness, level, first))
            conversion = in_cloud * path * load(conversion_per_m, (first,))
            temperature = cells(kelvin, level, first)
            for n in range(len(plumes.scavenged)):
                if n < gases:
                    henry = water_to_air(kinds, n, temperature)
                    dissolved = in_condensate(henry, kinds.retention[n], temperature)
                    share = lost_share(conversion * dissolved)
                else:
                    share = kinds.efficiency[n - gases] * lost_share(conversion)
                store_as(plumes.scavenged, (n, level, first), share)


@task_kernel
def _convect(
    task: Task,
    tiles: Tiles,
    plumes: Plumes,
    class_of: Array,
    all_weights: Array,
    all_taken: Array,
    lost: Array,
) -> None:
    """Take one tile through a step of convection.

    Each column takes as many sub-steps as it needs, and rests while its neighbours go on.
    """
    q, air, first = tile_of(task, tiles)
    top, weights, taken = plumes.top[task.number], all_weights[task.thread], all_taken[task.thread]
    strength = cells(plumes.strength, task.step % len(plumes.strength), first)
    most = splat(q, 0.0)
    for level in range(top + 1):
        inflow = cells(plumes.rising, level, first) + cells(plumes.entrained, level, first)
        most = maximum(inflow / row(air, level), most)
    needed, repeats = strength * most * (1 / MOST_AIR_EXCHANGED), splat(q, 0.0)
    while any_lane(repeats < needed):
        repeats = where(repeats < needed, repeats + 1.0, repeats)
    done = 0
    while any_lane(repeats > done):
        _weigh(plumes, first, top, air, where(repeats > done, strength / repeats, 0.0), weights)
        for species in range(len(class_of)):
            if len(plumes.scavenged) and class_of[species] >= 0:
                _rise(q, species, top, weights, plumes.scavenged[class_of[species]], first, taken)
                book(lost, species, first, _rain_out(q, species, top, weights, taken))
            else:
                _rise(q, species, top, weights, None, first, taken)
        done += 1


@inlined
def _weigh(plumes: Plumes, first: int, top: int, air: Array, share: Vec, weights: Array) -> None:
    """The weights of a sub-step that moves a `share` of the flows."""
    for level in range(top + 1):
        weight, per_air = weights[level], 1.0 / row(air, level)
        below = share * load(plumes.rising, (level, first))
        above = share * load(plumes.rising, (level + 1, first))
        plume = maximum(below + share * load(plumes.entrained, (level, first)), above)
        set_row(weight, FROM_BELOW, where(plume > 0.0, below / plume, 0.0))
        set_row(weight, SUBSIDED, above * per_air)
        set_row(weight, DETRAINED, (plume - above) * per_air)
        set_row(weight, LIFTED, below)
        if len(plumes.scavenged):
            released = cells(plumes.released, level, first)
            set_row(weight, RETURNED, released * per_air)
            set_row(weight, KEPT, 1.0 - released)
            for n in range(len(plumes.scavenged)):
                prefetch(plumes.scavenged, (n, level, first + width(air)))


@inlined
def _rise(
    q: Array, species: int, top: int, weights: Array, shares: Array | None, first: int, taken: Array
) -> None:
    """Lift a species for one sub-step. What rain takes from the plume goes to `taken`."""
    plume, here = splat(q, 0.0), row(q[0], species)
    for level in range(top + 1):
        weight = weights[level]
        from_below = surviving = row(weight, FROM_BELOW)
        if shares is not None:
            share = load(shares, (level, first))
            set_row(taken, level, row(weight, LIFTED) * share * plume)
            surviving = from_below - from_below * share
        plume = surviving * plume + (here - from_below * here)
        above = row(q[min(level + 1, top)], species)
        change = row(weight, SUBSIDED) * (above - here) + row(weight, DETRAINED) * (plume - here)
        set_row(q[level], species, here + change)
        here = above


@inlined
def _rain_out(q: Array, species: int, top: int, weights: Array, taken: Array) -> Vec:
    """Let what the rain has taken fall, and return the part that reaches the ground."""
    falling = splat(q, 0.0)
    for level in range(top, -1, -1):
        falling += row(taken, level)
        add_to_row(q[level], species, row(weights[level], RETURNED) * falling)
        falling *= row(weights[level], KEPT)
    return falling
