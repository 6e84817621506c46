"""Emission from inventories, with the meteorology's effect on plants and on radon."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import DAY, FREEZING_POINT, TRACER_UNIT
from gsoa.base.errors import InputError
from gsoa.case.entries import InventoryEntry
from gsoa.processes.emission.megan import (
    MEMORY_S,
    NORMALISATION,
    PHOTONS_PER_WATT,
    RESPONSES,
    Response,
    leaf_ages,
    leaf_area_factor,
    light_factor,
    optimum_factor,
    photons_above_the_air,
)
from gsoa.processes.process import Fields, Process, Setup, State, indices, starts
from gsoa.storage.budgets.terms import Breakdown
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, add_to, any_lane, load_as, splat, where
from gsoa.vectors.mathematics import exp
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, tile_of

STEADY, RADON, MEGAN = 0, 1, 2
ACTIVITIES = {None: STEADY, "radon": RADON, "megan": MEGAN, "megan-hemco": MEGAN}
NO_RESPONSE = (0.0,) * len(Response._fields)
FROZEN_SOIL_RADON = 1 / 3  # Jacob et al. (1997)
PLANT_NEEDS = ("T2M", "par", "cos_zenith", "canopy_lai", "leaf_change", "daily_par", "day_of_year")


class Sources(NamedTuple):
    """The tables that say how each inventory responds, and which species it feeds."""

    activity: Array
    response: Array  # (inventory, field of megan.Response)
    first_gain: Array
    species: Array  # for each gain
    gain: Array


class Releases(NamedTuple):
    """The amounts that the inventories give during an interval, and their heights."""

    rates: Array  # kg s-1 on (row, column); an inventory has a row for each step, or one for all
    first_row: Array
    profiles: Array  # shares on (profile, level, column); the first is all at the ground
    reach: Array  # the number of levels that each profile fills
    profile_of: Array  # for each inventory


class EmittingSurface(NamedTuple):
    """The fields that emissions respond to, on (step, column) or with a single row."""

    temperature: Array  # K
    photons: Array  # µmol m-2 s-1
    cos_zenith: Array
    lai: Array
    leaf_change: Array
    photons_above: float  # 0 if no inventory is of plants


class PreparedEmission(NamedTuple):
    releases: Releases
    surface: EmittingSurface
    first_canopy: Array | None  # the memory to begin with, in a run's first interval


class Emission(Process):
    name = "emission"
    books = ("emission",)

    def __init__(
        self, setup: Setup, inventories: Sequence[tuple[str, str, InventoryEntry]]
    ) -> None:
        """Build the tables that lead from inventories to species.

        `inventories` are (compound, source, entry), in the order of the weather's rates.
        """
        super().__init__(setup)
        for compound, source, entry in inventories:
            if entry.activity in RESPONSES and compound not in RESPONSES[entry.activity]:
                raise InputError(
                    f"emissions.{compound}.{source}: MEGAN has no response for {compound}. "
                    "Remove `activity`."
                )
        entries = [entry for _, _, entry in inventories]
        spans = [(entry.injection_bottom_m, entry.injection_top_m) for entry in entries]
        self._spans = [span for span in dict.fromkeys(spans) if span[1] > 0]
        self._span_of = indices(1 + self._spans.index(s) if s[1] > 0 else 0 for s in spans)
        responses = [
            RESPONSES.get(entry.activity or "", {}).get(compound, NO_RESPONSE)
            for compound, _, entry in inventories
        ]
        gains = [setup.mechanism.gains(compound, source) for compound, source, _ in inventories]
        fed = [np.flatnonzero(gain) for gain in gains]
        self._sources = Sources(
            activity=indices(ACTIVITIES[entry.activity] for entry in entries),
            response=np.array(responses, np.float64),
            first_gain=starts(fed),
            species=np.concatenate(fed),
            gain=np.concatenate([gain[species] for gain, species in zip(gains, fed)]),
        )
        self._has_plants = MEGAN in self._sources.activity
        self._surface: tuple[str, ...] = ()
        if self._has_plants:
            self._surface = PLANT_NEEDS
        elif RADON in self._sources.activity:
            self._surface = ("T2M",)
        self.needs = (*self._surface, "edge_height") if self._spans else self._surface
        labels = [f"{compound}.{source}" for compound, source, _ in inventories]
        title = "emitted, in the compound's own basis"
        self.breakdowns = {
            "inventory_emission": Breakdown(title, "inventory", "compound.source", labels)
        }
        self._emitted = self.open_account("emission")
        self.accounts["inventories"] = aligned_zeros((len(entries), setup.columns))
        self.memory["canopy"] = aligned_zeros((2, setup.columns))  # mean K and µmol m-2 s-1

    def prepare(self, weather: Fields) -> PreparedEmission:
        first_day = weather["first_day"] if self._has_plants else None
        canopy = self._first_canopy(*first_day) if first_day else None
        return PreparedEmission(self._releases(weather), self._conditions(weather), canopy)

    def _releases(self, weather: Fields) -> Releases:
        setup, rates = self.setup, weather["emission_rates"]
        from_files = weather["emission_profiles"]  # of the inventories whose files have heights
        count = 1 + len(self._spans) + len(from_files)
        profiles = aligned_zeros((count, setup.levels, setup.columns), setup.dtype)
        profiles[0, 0] = 1
        for profile, (bottom, top) in zip(profiles[1:], self._spans):
            below = np.clip((weather["edge_height"] - bottom) / max(top - bottom, 1e-3), 0, 1)
            profile[:] = np.diff(below, axis=0)
        profile_of = self._span_of.copy()
        for number, (inventory, shares) in enumerate(from_files.items(), 1 + len(self._spans)):
            profile_of[inventory], profiles[number] = number, shares
        reach = (profiles.any(axis=2) * np.arange(1, setup.levels + 1)).max(axis=1)
        rows = setup.cast(np.concatenate(rates))
        return Releases(rows, indices(starts(rates)), profiles, reach, profile_of)

    def _conditions(self, weather: Fields) -> EmittingSurface:
        def field(name: str, factor: float = 1.0) -> Array:
            values = weather[name] if name in self._surface else np.zeros(self.setup.columns)
            return self.setup.cast(factor * np.atleast_2d(values))

        return EmittingSurface(
            field("T2M"),
            field("par", PHOTONS_PER_WATT),
            field("cos_zenith"),
            field("canopy_lai"),
            field("leaf_change"),
            photons_above_the_air(weather["day_of_year"]) if self._has_plants else 0.0,
        )

    def _first_canopy(self, intervals: Sequence[Fields], steps_before: int) -> Array:
        """The first day's means at its beginning, carried on to the hour at which the run starts.

        So a run that starts at noon emits what one that started at midnight does from then on.
        """
        temperature, par = (np.concatenate([w[n] for w in intervals]) for n in ("T2M", "par"))
        mean_par = par.mean(axis=0)
        if len(par) * self.setup.step_s < DAY:  # the files hold only a part of the day
            mean_par = np.mean([w["daily_par"] for w in intervals], axis=0)
        canopy = np.stack([temperature.mean(axis=0), PHOTONS_PER_WATT * mean_par])
        for now in np.stack([temperature, PHOTONS_PER_WATT * par], axis=1)[:steps_before]:
            canopy += (now - canopy) * self.setup.step_s / MEMORY_S
        return canopy

    def on_tile(self, state: State, prepared: PreparedEmission) -> list[Call]:
        setup, canopy = self.setup, self.memory["canopy"]
        if self._has_plants and canopy[0, 0] == 0:  # a cold start
            canopy[:] = prepared.first_canopy
        inputs = prepared.releases, prepared.surface, self._sources, canopy, setup.step_s
        return [_emit(setup.tiles, *inputs, self._emitted, self.accounts["inventories"])]

    def broken_down(self) -> dict[str, Array]:
        return {"inventory_emission": self.accounts["inventories"].sum(axis=1)}


@inlined
def _remember(canopy: Array, which: int, first: int, q: Array, now: Vec, step_s: float) -> Vec:
    """Move a running mean towards the present value, and return it."""
    add_to(canopy, (which, first), (now - load_as(q, canopy, (which, first))) * (step_s / MEMORY_S))
    return load_as(q, canopy, (which, first))


@task_kernel
def _emit(
    task: Task,
    tiles: Tiles,
    releases: Releases,
    surface: EmittingSurface,
    sources: Sources,
    canopy: Array,
    step_s: float,
    by_species: Array,
    by_inventory: Array,
) -> None:
    q, air, first = tile_of(task, tiles)
    temperature = cells(surface.temperature, task.step % len(surface.temperature), first)
    mean_temperature = light = optimum = leaves = warmth = nothing = splat(q, 0.0)
    ages, beta, c1 = (nothing, nothing, nothing, nothing), 0.0, 0.0
    if surface.photons_above:
        photons = cells(surface.photons, task.step, first)
        sun = cells(surface.cos_zenith, task.step, first)
        mean_temperature = _remember(canopy, 0, first, q, temperature, step_s)
        mean_photons = _remember(canopy, 1, first, q, photons, step_s)
        leaves = NORMALISATION * leaf_area_factor(cells(surface.lai, 0, first))
        light = light_factor(photons, mean_photons, sun, surface.photons_above)
        ages = leaf_ages(cells(surface.leaf_change, 0, first), mean_temperature)
    for inventory in range(len(by_inventory)):
        start, end = releases.first_row[inventory], releases.first_row[inventory + 1]
        now = start + task.step if end - start > 1 else start
        kilograms = cells(releases.rates, now, first) * step_s
        if not any_lane(kilograms > 0.0):
            continue
        if sources.activity[inventory] == RADON:
            kilograms *= where(temperature < FREEZING_POINT, FROZEN_SOIL_RADON, splat(q, 1.0))
        elif sources.activity[inventory] == MEGAN:
            response = sources.response[inventory]
            if response[1] not in (0.0, beta):
                beta, warmth = response[1], exp(response[1] * (temperature - 303))
            if response[2] not in (0.0, c1):
                c1 = response[2]
                optimum = optimum_factor(temperature, mean_temperature, c1)
            age = ages[0] * response[4] + ages[1] * response[5]
            age += ages[2] * response[6] + ages[3] * response[7]
            lit = light * (response[3] * optimum if response[2] else warmth)
            kilograms *= leaves * age * ((1 - response[0]) * warmth + response[0] * lit)
        book(by_inventory, inventory, first, kilograms)
        amount, profile = kilograms * (1 / TRACER_UNIT), releases.profile_of[inventory]
        first_gain, end_gain = sources.first_gain[inventory], sources.first_gain[inventory + 1]
        for n in range(first_gain, end_gain):
            book(by_species, sources.species[n], first, amount * sources.gain[n])
        for level in range(releases.reach[profile]):
            added = amount * cells(releases.profiles[profile], level, first) / row(air, level)
            for n in range(first_gain, end_gain):
                add_to_row(q[level], sources.species[n], added * sources.gain[n])
