"""The end of a step: sums for the means, and the flushing of numbers too small to carry."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros, lane_count
from gsoa.base.constants import TRACER_UNIT, UG_PER_KG
from gsoa.processes.process import Diagnostic, Fields, Process, Setup, State
from gsoa.vectors.lanes import any_lane, maximum, prefetch, splat, where
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, add_to_row, book, cells, row, set_row, tile_of

# In TRACER_UNIT. Products of numbers above these stay clear of the slow subnormal range.
SMALLEST = {np.float64: 1e-100, np.float32: 1e-20}


class MeanWeights(NamedTuple):
    concentration: Array  # µg m-3 per TRACER_UNIT, on (level, column)
    troposphere: Array
    diagnosed: dict[str, Array]  # on (level, column)


class Means(Process):
    name = "means"
    books = ("underflow", "burden", "burden_troposphere")
    needs = ("density", "troposphere", "air_at_start", "air_at_end")
    settings = ()
    diagnostics = {
        "air_density": Diagnostic("kg m-3", "dry air per ambient volume"),
        "dry_air_per_area": Diagnostic("kg m-2", "dry air in the layer"),
        "tropospheric_share": Diagnostic("1", "share of the layer below the tropopause"),
    }

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        # The burdens are sums over the steps.
        self._booked = tuple(self.open_account(term) for term in self.books)
        # Each tile's sums lie together, in the order in which they are added to.
        lanes = lane_count(setup.dtype)
        self._sums = aligned_zeros(
            (setup.tile_count, setup.slots, setup.levels, lanes), setup.dtype
        )
        self.accounts["concentration"] = self._sums.transpose(0, 3, 2, 1)
        self._weights = setup.scratch(2, setup.levels)

    def prepare(self, weather: Fields) -> MeanWeights:
        density, cast = weather["density"], self.setup.cast
        concentration = density * (TRACER_UNIT * UG_PER_KG)
        air = (weather["air_at_start"] + weather["air_at_end"]) / (2 * self.setup.area)
        diagnosed = dict(zip(self.diagnostics, (density, air, weather["troposphere"])))
        return MeanWeights(cast(concentration), cast(weather["troposphere"]), diagnosed)

    def on_tile(self, state: State, prepared: MeanWeights) -> list[Call]:
        setup, weights = self.setup, (prepared.concentration, prepared.troposphere, self._weights)
        smallest = SMALLEST[setup.dtype]
        return [_sample(setup.tiles, setup.species, *weights, smallest, *self._booked, self._sums)]

    def diagnose(self, name: str, prepared: MeanWeights, steps: range) -> Array:
        return prepared.diagnosed[name]

    @property
    def concentration(self) -> Array:
        """The concentrations summed over the steps, in µg m-3 on (species, level, column)."""
        by_species = self._sums[:, : self.setup.species].transpose(1, 2, 0, 3)
        return by_species.reshape(self.setup.species, self.setup.levels, -1)


@task_kernel
def _sample(
    task: Task,
    tiles: Tiles,
    species: int,
    per_mixing_ratio: Array,
    troposphere: Array,
    scratch: Array,
    smallest: float,
    flushed: Array,
    burden: Array,
    tropospheric: Array,
    sums: Array,
) -> None:
    q, air, first = tile_of(task, tiles)
    weight, lower_air = scratch[task.thread, 0], scratch[task.thread, 1]
    for level in range(len(air)):
        set_row(weight, level, cells(per_mixing_ratio, level, first))
        set_row(lower_air, level, row(air, level) * cells(troposphere, level, first))
    for n in range(species):
        concentration, whole = sums[task.number, n], splat(q, 0.0)
        lower = whole
        for level in range(len(air)):
            value = row(q[level], n)
            # A negative value or a NaN would be a fault, so it is left to be found.
            tiny = where(value < smallest, value, 0.0)
            if any_lane(tiny > 0.0):
                tiny = maximum(tiny, 0.0)
                book(flushed, n, first, tiny * row(air, level))
                value -= tiny
                set_row(q[level], n, value)
            prefetch(concentration, (level + 2 * len(air), 0))
            add_to_row(concentration, level, value * row(weight, level))
            whole += value * row(air, level)
            lower += value * row(lower_air, level)
        book(burden, n, first, whole)
        book(tropospheric, n, first, lower)
