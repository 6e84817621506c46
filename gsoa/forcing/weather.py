"""The fields of one weather interval, each read or derived when first asked for."""

import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import UG_PER_KG
from gsoa.base.errors import InputError
from gsoa.base.gases import molecules
from gsoa.base.system.recent import Recent
from gsoa.forcing.fields import FIELDS, SIGNED, FieldKind
from gsoa.forcing.regridded_field import Columns, Series
from gsoa.forcing.sharing import Sharing
from gsoa.grid.horizontal import Cells
from gsoa.grid.vertical import Layers


class Recipe(NamedTuple):
    needs: tuple[str, ...]
    given: tuple[str, ...]  # it applies only if a catalog has these
    method: str
    function: Callable[..., Any]


RECIPES: dict[str, list[Recipe]] = {}
# How a field that comes as daily or monthly means gets its cycle through the day.
DIURNAL: dict[str, Recipe] = {}
# How a profile goes on above the last level of its file. Any other keeps its last value.
ABOVE_THE_FILE: dict[str, Recipe] = {}


def derives(
    name: str, needs: str = "", method: str = "", given: str = ""
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register a function of the weather as a way to get `name`. The first that applies is used."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        recipe = Recipe((*given.split(), *needs.split()), tuple(given.split()), method, function)
        RECIPES.setdefault(name, []).append(recipe)
        return function

    return register


def derives_daily(name: str, needs: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register a property of the whole day, which must not depend on how finely files divide it."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        def of_the_day(weather: "Weather") -> Any:
            day = weather.whole_day()
            if day is weather:
                return function(day)
            with day.lock:
                return day[name]

        derives(name, needs)(of_the_day)
        return function

    return register


def _completing(
    table: dict[str, Recipe], name: str, needs: str, method: str
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        table[name] = Recipe(tuple(needs.split()), (), method, function)
        return function

    return register


# These register a function of the meteorology and of what was read: a field's mean, or its profile
# and the layers above the file.
gives_a_day_to = partial(_completing, DIURNAL)
continues_upward = partial(_completing, ABOVE_THE_FILE)


@dataclass
class Plan:
    """The plan of where each needed field comes from: a file or a recipe."""

    cells: Cells
    layers: Layers
    step: timedelta
    series: dict[str, Series] = field(default_factory=dict)
    recipes: dict[str, Recipe] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    steady: Collection[str] = ()  # the derived fields that get no cycle through the day
    dry_air_kg: float | None = None  # of the whole atmosphere, which stays the same
    initial_air: Array | None = None  # kg, if the run starts from a restart
    days: "Recent[Weather | None]" = field(default_factory=lambda: Recent(1))  # of `whole_day`

    def gives_a_cycle_to(self, name: str) -> bool:
        """Whether the field comes as a mean over days, which the case lets vary through the day."""
        if series := self.series.get(name):
            return not series.resolves_the_day and series.source.entry.daily_cycle is not False
        return name not in self.steady

    def origin(self, name: str) -> Hashable:
        """Describe a field's source, as far as cases with one meteorology can differ in it."""
        if name in self.series:
            return "read", self.series[name].source.entry.scale
        return self.recipes.get(name), self.scales.get(name)


def choose_recipes(
    needs: Iterable[str], available: Iterable[str], kinds: Mapping[str, FieldKind]
) -> tuple[list[str], dict[str, Recipe]]:
    """The fields to read and the recipes to follow for `needs`."""
    read: list[str] = []
    recipes: dict[str, Recipe] = {}
    pending, present = list(needs), set(available)
    while pending:
        name = pending.pop(0)
        if name in read or name in recipes:
            continue
        if name in present:
            read.append(name)
            if kinds[name].is_3d:
                pending.append("log_pressure")
            if name in ABOVE_THE_FILE:
                pending += ABOVE_THE_FILE[name].needs
            if kinds[name].measure in ("gas", "particle"):
                pending.append("density")
            continue
        options = [recipe for recipe in RECIPES.get(name, []) if present.issuperset(recipe.given)]
        if not options and name not in FIELDS:
            raise InputError(
                f"A reaction names the field {name}, and no catalog has it. "
                f"Add [inputs.fields.{name}], or correct the key under the reaction's rates."
            )
        if not options:
            raise InputError(
                f"No catalog has the field {name} ({FIELDS[name].description}), and it cannot be "
                f'derived. Add [inputs.fields.{name}], or put "sample" first in inputs.catalog '
                "to take the sample's."
            )
        recipes[name] = options[0]
        pending += options[0].needs
    return read, recipes


class Weather:
    """The fields of one interval of the meteorology, each made when it is first asked for.

    Maps are on (column), surface fields on (step, column), and the rest on (level, column). Gases
    are in molecules cm-3 and particles in µg m-3. Lower-case names are the model's own.
    """

    def __init__(
        self, plan: Plan, start: datetime, end: datetime, previous: Callable[[], "Weather"] | None
    ) -> None:
        self.plan, self.cells, self.start, self.end = plan, plan.cells, start, end
        self.previous = previous  # the interval before, unless the run begins here
        # A run that ends within the interval lowers `end` and `steps`, once it is prepared.
        self.steps = self.whole_steps = (end - start) // plan.step
        self.values: dict[str, Any] = {}
        self.lock = threading.Lock()  # for a whole day, which its intervals' threads share
        self.sharing: Sharing | None = None  # with the cases that run in step with this one

    @property
    def step_edges(self) -> list[datetime]:
        return [self.start + n * self.plan.step for n in range(self.steps + 1)]

    def __getitem__(self, name: str) -> Any:
        # The next interval's thread may ask for the air while this one's puts its fields away.
        values = self.values
        if name not in values:
            values[name] = self.shared(name, partial(self._make, name))
        if self.sharing:
            self.sharing.uses(name)
        return values[name]

    def shared(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """Call `make`, or take what it gave another case.

        Its result must follow from `key` and from the fields that it reads.
        """
        return self.sharing.obtain(key, make) if self.sharing else make()

    def gives_a_cycle_to(self, name: str) -> bool:
        """Whether the field is a mean that is given a daily cycle.

        The question is noted, so that a study does not share what depends on the answer with a
        case that gets this field in another way.
        """
        if self.sharing:
            self.sharing.asks_after(name)
        return self.plan.gives_a_cycle_to(name)

    @property
    def is_a_whole_day(self) -> bool:
        return self.end - self.start == timedelta(days=1)

    def whole_day(self) -> "Weather":
        """The calendar day as one interval, or this interval if the files do not cover the day.

        Cases that are kin have the same meteorology, so what is made from it may be shared.
        """
        plan, start = self.plan, self.start.replace(hour=0, minute=0)
        if self.is_a_whole_day:
            return self
        span = start, start + timedelta(days=1)

        def day() -> Weather | None:
            series = (field for field in plan.series.values() if field.kind.weather)
            is_covered = all(field.timeline.covers(*span) for field in series)
            return Weather(plan, *span, None) if is_covered else None

        return plan.days.get(start, day) or self

    def _make(self, name: str) -> Any:
        if name in self.plan.series:
            return self._read(self.plan.series[name])
        value, scale = self.plan.recipes[name].function(self), self.plan.scales.get(name)
        return value if scale is None else value * scale

    def _read(self, series: Series) -> Array:
        kind = series.kind
        if kind.is_3d:
            columns = Columns(
                self.plan.layers,
                self["PS"],
                self["log_pressure"],
                lambda: molecules(self["density"]) / self["pressure"],
            )
            values = series.profile(self.start, self.end, columns)
            if series.name in ABOVE_THE_FILE:
                above = self["pressure"] < series.top_pressure(self.start, self.end, self["PS"])
                values = ABOVE_THE_FILE[series.name].function(self, values, above)
        elif kind.shape == "map":
            values = series.mean(self.start, self.end)
        elif series.resolves_the_day:
            edges = self.step_edges
            values = np.stack([series.mean(*span) for span in pairwise(edges)])
        elif self.plan.gives_a_cycle_to(series.name):
            values = DIURNAL[series.name].function(self, series.mean(self.start, self.end))
        else:
            values = np.tile(series.mean(self.start, self.end), (self.steps, 1))
        if series.name not in SIGNED and values.min() < 0:
            values = np.maximum(values, 0)  # archives hold small negative numbers from packing
        if kind.measure == "gas":
            return molecules(values * self["density"])
        return values * self["density"] * UG_PER_KG if kind.measure == "particle" else values
