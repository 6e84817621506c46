"""What all processes share: the state that they change, and how they book it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from gsoa.base.arrays import Array, aligned_copy, aligned_zeros, lane_count, padded
from gsoa.base.constants import TRACER_UNIT
from gsoa.case.schema import Removal
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.storage.budgets.terms import Breakdown
from gsoa.vectors.tasks import Call, run_tasks
from gsoa.vectors.tiles import Tiles, read_tile, write_tile


class Fields(Protocol):
    """The weather of one interval, by the names of `gsoa.forcing`."""

    def __getitem__(self, name: str, /) -> Any: ...


@dataclass(frozen=True)
class Setup:
    mechanism: Mechanism
    dtype: Any  # of the tracers
    levels: int
    area: Array  # m2 of each column; their number is a multiple of the vector width
    step_s: float
    threads: int = 1
    removal: Removal = field(default_factory=Removal)
    wind_steps: int = 1  # the winds act once in so many steps

    @property
    def columns(self) -> int:
        return len(self.area)

    @property
    def species(self) -> int:
        return len(self.mechanism.tracers)

    @property
    def slots(self) -> int:
        """The species, padded to whole vectors."""
        return padded(self.species, self.dtype)

    def scratch(self, *shape: int) -> Array:
        """Make working vectors, with a first axis that keeps the threads apart."""
        return aligned_zeros((self.threads, *shape, lane_count(self.dtype)), self.dtype)

    @property
    def tile_count(self) -> int:
        return self.columns // lane_count(self.dtype)

    @cached_property
    def tiles(self) -> Tiles:
        # With an odd number of rows, the levels of a species do not compete for a set of the cache.
        return Tiles(self.scratch(self.levels, self.slots + 1), self.scratch(self.levels))

    def cast(self, values: Any) -> Array:
        """A copy in the tracers' precision, aligned for vectors."""
        return aligned_copy(values, self.dtype)


@dataclass
class State:
    q: Array  # mixing ratios in TRACER_UNIT, on (column, level, slot)
    air: Array  # kg of dry air, on (level, column), always in double precision
    clock: int = 0  # steps since a fixed date

    @classmethod
    def empty(cls, setup: Setup, air: Array) -> "State":
        q = aligned_zeros((setup.columns, setup.levels, setup.slots), setup.dtype)
        return cls(q, np.array(air, np.float64, order="C"))


class Diagnostic(NamedTuple):
    """A field on (level, column), whose mean can be chosen as an output variable."""

    units: str
    title: str


class Process:
    """An operator. Its kernels add what they move to `accounts`, in TRACER_UNIT times kg of air.

    No two threads write to one column's account, so that sums keep their order. A process declares
    all that the model must know of it:

    - `needs`: the fields that `prepare` reads.
    - `settings`: all else that decides what `prepare` returns, beside the grid, the step and the
      precision. Cases that run in step then prepare only once. With None, each does so itself.
    - `books`: the terms of the budget (`gsoa.storage.budgets.terms`) that `terms` returns. Several
      processes may add to one term.
    - `breakdowns`: further amounts for `budget.nc`, which `broken_down` returns.
    - `diagnostics`: output variables, which `diagnose` returns.
    - `as_used`: input fields that depend on the state, on (level, column), as its last step used
      them.

    Its work is the calls of `on_tile`. The model takes one tile of columns after another through
    those of all processes (`gsoa.processes.passes`).
    """

    name: str
    changes_the_state = True
    crosses_columns = False  # if so, it has a method `across`
    needs: tuple[str, ...] = ()
    settings: tuple[Any, ...] | None = None
    books: tuple[str, ...] = ()
    breakdowns: Mapping[str, Breakdown] = {}
    diagnostics: Mapping[str, Diagnostic] = {}
    as_used: Mapping[str, Array] = {}

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.accounts: dict[str, Array] = {}
        self.memory: dict[str, Array] = {}  # whatever else outlasts a step

    def prepare(self, weather: Fields) -> Any:
        """Make what `step` needs during one interval. It changes nothing, so it can run ahead."""
        return None

    def on_tile(self, state: State, prepared: Any) -> list[Call]:
        """List the calls of `task_kernel` functions that take one tile through a step."""
        return []

    def with_the_winds(self, state: State, prepared: Any, steps: int) -> list[Call]:
        """List the calls that precede `on_tile` whenever the winds act, for `steps` steps."""
        return []

    def across(self, state: State, prepared: Any, steps: int) -> None:
        """Work on all columns at once, before `with_the_winds`. Only if `crosses_columns`."""
        raise NotImplementedError

    def step(self, state: State, prepared: Any, number: int) -> None:
        """Take the interval's step `number`, alone.

        A process in plain NumPy defines this, for the whole globe, in place of `on_tile`.
        """
        if self.crosses_columns:
            self.across(state, prepared, 1)
        if calls := [*self.with_the_winds(state, prepared, 1), *self.on_tile(state, prepared)]:
            tiles = self.setup.tiles
            calls = [read_tile(tiles, state.q, state.air), *calls, write_tile(tiles, state.q)]
            run_tasks(calls, self.setup.tile_count, number, self.setup.threads)

    @property
    def has_its_own_step(self) -> bool:
        return type(self).step is not Process.step

    def open_account(self, term: str) -> Array:
        """An account on (column, slot). Returns it as the kernels see it, on (slot, column)."""
        account = aligned_zeros((self.setup.slots, self.setup.columns))
        self.accounts[term] = account.T
        return account

    def terms(self) -> dict[str, Array]:
        """The budget terms booked so far, in kg on (species, column)."""
        count = self.setup.species
        return {term: TRACER_UNIT * self.accounts[term].T[:count] for term in self.books}

    def broken_down(self) -> dict[str, Array]:
        """The kg booked so far under each label of each of the `breakdowns`."""
        return {}

    def diagnose(self, name: str, prepared: Any, steps: range) -> Array:
        """The mean of one of the `diagnostics` over some of the interval's steps."""
        raise KeyError(name)

    def by_species(self, account: Array, species: Array) -> Array:
        """Turn an account whose rows belong to `species` into kg on (species, column)."""
        result = np.zeros((self.setup.species, self.setup.columns))
        for row, number in zip(account, species):
            result[number] += TRACER_UNIT * row
        return result


def indices(values: Any) -> Array:
    return np.array(list(values), np.int64)


def starts(groups: Any) -> Array:
    """Find where each group begins in the list of all their members, and where the last ends."""
    return np.cumsum([0, *(len(group) for group in groups)], dtype=np.uint32)


def places(values: Any) -> Array:
    """Make indices without a sign, which a kernel need not check for wrapping around."""
    return np.array(list(values), np.uint32)
