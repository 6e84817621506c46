"""Rainout, washout and re-evaporation in large-scale precipitation (Liu et al. 2001)."""

from typing import NamedTuple

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import WATER_DENSITY
from gsoa.processes.process import Fields, Process, Setup, State
from gsoa.processes.removal.solubility import (
    ALL_LIQUID_K,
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
from gsoa.vectors.lanes import (
    Vec,
    load,
    maximum,
    minimum,
    prefetch,
    splat,
    store_as,
    where,
    width,
)
from gsoa.vectors.mathematics import exp, log, lost_share
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, book, cells, row, set_row, tile_of

CONDENSATE = 1e-6  # m3 m-3, as in GEOS-Chem 14.7
LEAST_FORMATION = 1e-20  # kg kg-1 s-1
LEAST_CONVERSION = 1e-4  # s-1
GAS_WASHOUT = 100.0  # per m of rain, where mass transfer limits it
# The scheme assumes that a cell is mixed anew after each step, so its result would depend on the
# step. The time between mixings is fixed at the 4x5 step of GEOS-Chem v8 instead.
RENEWAL_S = 1800.0


class Washout(NamedTuple):
    """A law of washout: particles are lost at `rate` p^`power` per hour, where p is in mm/h."""

    rain_rate: float
    rain_power: float
    snow_rate: float
    snow_power: float


WASHOUT_LAWS = {
    "liu2001": Washout(0.1, 1.0, 0.0, 1.0),
    "wang2011": Washout(1.06e-3, 0.61, 26 * 1.06e-3, 0.96),  # for fine particles, as in GEOS-Chem
}


class Rain(NamedTuple):
    top: Array  # each tile's highest layer with precipitation, or -1
    scavenged: Array  # (class, level, column): the share lost in a step
    released: Array  # the share of the falling load that each layer takes back


class WetDeposition(Process):
    name = "wet deposition"
    books = ("large_scale_scavenging",)
    needs = ("DQRLSAN", "rain_supply", "REEVAPLS", "layer_mass", "moist_density", "thickness", "T")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._kinds = solubilities(setup.mechanism.tracers.values())
        self._law = WASHOUT_LAWS[setup.removal.particle_washout]
        kinds = [values.tolist() for values in self._kinds]
        self.settings = kinds, setup.removal.wet_scale, self._law
        self._falling = setup.scratch(setup.slots)
        self._lost = self.open_account("large_scale_scavenging")

    def prepare(self, weather: Fields) -> Rain:
        setup = self.setup
        tops = highest_level(weather["DQRLSAN"], LEAST_FORMATION, setup)
        scavenged = empty_shares(self._kinds, tops, setup)
        rain = Rain(tops, scavenged, aligned_zeros(scavenged.shape[1:], setup.dtype))
        renewals = setup.removal.wet_scale * setup.step_s / RENEWAL_S
        _fill_shares(rain, self._kinds, self._law, renewals, *doubles(weather, self.needs))
        return rain

    def on_tile(self, state: State, prepared: Rain) -> list[Call]:
        return [_scavenge(self.setup.tiles, prepared, self._kinds, self._falling, self._lost)]


@inlined
def _swept_share(law: Washout, depth: Vec, temperature: Vec) -> Vec:
    """The share of particles swept out by `depth` m of rain or snow between two mixings."""
    hours, is_snow = RENEWAL_S / 3600, temperature < ALL_LIQUID_K
    log_mm_per_hour = log(maximum(depth * (1e3 / hours), 1e-30))
    power = where(is_snow, law.snow_power * log_mm_per_hour, law.rain_power * log_mm_per_hour)
    per_hour = where(is_snow, law.snow_rate * exp(power), law.rain_rate * exp(power))
    return where(depth > 0.0, lost_share(per_hour * hours), 0.0)


@serial_kernel
def _fill_shares(
    rain: Rain,
    kinds: Solubilities,
    law: Washout,
    renewals: float,
    formation: Array,
    supply: Array,
    evaporation: Array,
    mass: Array,
    density: Array,
    thickness: Array,
    kelvin: Array,
) -> None:
    gases = len(kinds.henry)
    for first in range(0, mass.shape[1], width(mass)):
        flux = wet = splat(mass, 0.0)
        for level in range(rain.top[first // width(rain.released)], -1, -1):
            incoming, temperature = flux, cells(kelvin, level, first)
            evaporated = cells(evaporation, level, first) * cells(mass, level, first)
            flux, released = fall(incoming + cells(supply, level, first), evaporated)
            store_as(rain.released, (level, first), released)
            formed = cells(formation, level, first) * cells(density, level, first)
            renewal = formed * (1 / (WATER_DENSITY * CONDENSATE) if level else 0.0)  # s-1
            conversion = LEAST_CONVERSION + renewal
            cloudy = renewal / conversion  # the share of the area with rainout
            wet = maximum(cloudy, where(incoming > 0.0, wet, 0.0))
            washed, is_snow = wet - cloudy, temperature < ALL_LIQUID_K
            depth = incoming * (RENEWAL_S / WATER_DENSITY) / maximum(wet, 1e-20)  # m of rain
            swept = _swept_share(law, depth, temperature)
            most_dissolved = where(is_snow, 0.0, lost_share(GAS_WASHOUT * depth))
            water = depth / cells(thickness, level, first)
            for n in range(len(rain.scavenged)):
                if n < gases:
                    henry = water_to_air(kinds, n, temperature)
                    in_cloud = in_condensate(henry, kinds.retention[n], temperature)
                    lost = washed * minimum(henry * water / (1 + henry * water), most_dissolved)
                    lost += cloudy * lost_share(RENEWAL_S * conversion * in_cloud)
                else:
                    rained_out = cloudy * lost_share(RENEWAL_S * conversion)
                    lost = washed * swept + kinds.efficiency[n - gases] * rained_out
                in_a_step = lost_share(-renewals * log(maximum(1 - lost, 1e-30)))
                store_as(rain.scavenged, (n, level, first), in_a_step)


@task_kernel
def _scavenge(
    task: Task, tiles: Tiles, rain: Rain, kinds: Solubilities, loads: Array, lost: Array
) -> None:
    q, air, first = tile_of(task, tiles)
    falling = loads[task.thread]
    for species in kinds.species:
        set_row(falling, species, splat(q, 0.0))
    for level in range(rain.top[task.number], -1, -1):
        mass, released = row(air, level), cells(rain.released, level, first)
        returned, kept = released / mass, 1.0 - released
        for n in range(len(rain.scavenged)):
            prefetch(rain.scavenged, (n, level, first + width(q)))
        for n in range(len(kinds.species)):
            species = kinds.species[n]
            mixing_ratio = row(q[level], species)
            share = load(rain.scavenged, (kinds.classes[n], level, first))
            carried = row(falling, species) + mixing_ratio * share * mass
            set_row(q[level], species, (mixing_ratio - mixing_ratio * share) + carried * returned)
            set_row(falling, species, carried * kept)
    for species in kinds.species:
        book(lost, species, first, row(falling, species))
