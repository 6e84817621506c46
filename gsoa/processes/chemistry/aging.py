"""Hydrophobic particles turn hydrophilic."""

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import GAS_CONSTANT, WATER_G_PER_MOL
from gsoa.processes.process import Diagnostic, Fields, Process, Setup, State, indices
from gsoa.vectors.lanes import (
    splat,
)
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, set_row, tile_of

# Soot coated with benzo[a]pyrene (Pöschl et al. 2001; Tsigaridis and Kanakidou 2003, 2.4).
SATURATED_RATE = 0.015  # s-1
SITES = 5.7e14  # cm-2
OZONE = (3.3e-3, 5.0, 48.0)  # sticking coefficient, residence time in s, g mol-1
WATER = (0.4e-3, 3e-3, WATER_G_PER_MOL)


def surface_oxidation_rate(temperature: Array, ozone: Array, water: Array) -> Array:
    """The rate in s-1, for gases in molecules cm-3 that compete for the surface (Eqs. 23, 24)."""

    def coverage(gas: Array, sticking: float, residence_s: float, g_per_mol: float) -> Array:
        speed = 100 * np.sqrt(8e3 * GAS_CONSTANT / (np.pi * g_per_mol) * temperature)  # cm s-1
        return sticking * residence_s / (4 * SITES) * speed * gas

    oxidising = coverage(ozone, *OZONE)
    return SATURATED_RATE * oxidising / (1 + oxidising + coverage(water, *WATER))


class Aging(Process):
    name = "aging"
    books = ("aging_loss", "aging_gain")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        assert setup.mechanism.aging is not None
        self._rule, index = setup.mechanism.aging, setup.mechanism.index
        self.needs = ("T", "O3", "H2O") if self._rule.law == "ozone" else ()
        if self._rule.law == "ozone":
            title = "rate at which hydrophobic particles turn hydrophilic"
            self.diagnostics = {"aging_rate": Diagnostic("s-1", title)}
        self._pairs = indices(
            (index[fresh], index[aged]) for fresh, aged in self._rule.into.items()
        )
        self.accounts["aged"] = aligned_zeros((len(self._pairs), setup.columns)).T

    def prepare(self, weather: Fields) -> tuple[Array, Array]:
        """The share that ages in a step, and the rate in s-1, on (level, column)."""
        rule, setup = self._rule, self.setup
        if rule.law == "ozone" and rule.monolayer and rule.particle_radius:
            coating = 1 - max(1 - rule.monolayer / rule.particle_radius, 0) ** 3
            rate = coating * surface_oxidation_rate(weather["T"], weather["O3"], weather["H2O"])
        else:
            rate = np.full((setup.levels, setup.columns), 1 / (rule.lifetime or np.inf))
        return setup.cast(-np.expm1(-setup.step_s * rate)), rate

    def on_tile(self, state: State, prepared: tuple[Array, Array]) -> list[Call]:
        return [_age(self.setup.tiles, prepared[0], self._pairs, self.accounts["aged"].T)]

    def diagnose(self, name: str, prepared: tuple[Array, Array], steps: range) -> Array:
        return prepared[1]

    def terms(self) -> dict[str, Array]:
        aged, (fresh, old) = self.accounts["aged"].T, self._pairs.T
        return {
            "aging_loss": self.by_species(aged, fresh),
            "aging_gain": self.by_species(aged, old),
        }


@task_kernel
def _age(task: Task, tiles: Tiles, shares: Array, pairs: Array, aged: Array) -> None:
    q, air, first = tile_of(task, tiles)
    for n in range(len(pairs)):
        fresh, old, total = pairs[n, 0], pairs[n, 1], splat(q, 0.0)
        for level in range(len(air)):
            mixing_ratio = row(q[level], fresh)
            amount = mixing_ratio * cells(shares, level, first)
            set_row(q[level], fresh, mixing_ratio - amount)
            add_to_row(q[level], old, amount)
            total += amount * row(air, level)
        book(aged, n, first, total)
