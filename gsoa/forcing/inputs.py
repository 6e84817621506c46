"""All the inputs of a case: opened, checked, and handed out one weather interval at a time."""

import hashlib
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import Any

import numpy as np

from gsoa.base.compounds import COMPOUNDS
from gsoa.base.errors import InputError, suggest
from gsoa.case.schema import Case, end_time, spinup_start, step_length
from gsoa.forcing import derived
from gsoa.forcing.accumulation_checks import check_accumulation
from gsoa.forcing.catalog import Catalog
from gsoa.forcing.gridded.file_search import Absent, FailedFallback, MissingFiles
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.opening import open_together
from gsoa.forcing.inventories import heights
from gsoa.forcing.inventories.cycles import refuse_an_idle_cycle
from gsoa.forcing.inventories.inventory import Inventory, InventoryTotals, entries_of
from gsoa.forcing.listed import Listed
from gsoa.forcing.regridded_field import Series
from gsoa.forcing.scalings import RegionalScaling
from gsoa.forcing.sharing import Pool, Sharing
from gsoa.forcing.weather import DIURNAL, Plan, Recipe, Weather, choose_recipes
from gsoa.grid.files.dataset import OpenFiles
from gsoa.grid.horizontal import model_cells
from gsoa.grid.vertical import model_layers

INTERVAL_HOURS = (24, 12, 6, 3)
KEPT_FIELDS = ("air_at_end", "PS")  # once the processes have taken what they need
MOST_NAMED = 10  # of the missing files, and of the other problems, in one message
MIDNIGHT = datetime(2000, 1, 1)


class BadInputs(InputError):
    """Everything that is wrong with a case's inputs, found in one pass."""

    def __init__(self, problems: list[InputError]) -> None:
        missing = [problem for problem in problems if isinstance(problem, MissingFiles)]
        files = list(dict.fromkeys(file for problem in missing for file in problem.files))
        others = (str(problem) for problem in problems if problem not in missing)
        self.others = list(dict.fromkeys(others))
        lines = self.others[:MOST_NAMED]
        if len(files) == 1 or (len(missing) == 1 and len(files) <= MOST_NAMED):
            lines.insert(0, str(missing[0]))
        elif missing:
            heading = f"{len(files)} files are missing. {missing[0].remedy}"
            lines.insert(0, "\n  ".join([heading, *files[:MOST_NAMED]]))
        if len(files) > MOST_NAMED or len(self.others) > MOST_NAMED:
            lines.append("`gsoa check --files` lists the rest.")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


class Inputs:
    def __init__(
        self,
        case: Case,
        catalog: Catalog,
        needs: Iterable[str],
        inventories: Iterable[tuple[str, str]],
    ) -> None:
        """Open the fields that the model `needs`, and the `inventories` that it emits."""
        self.case, self.catalog, self.needs = case, catalog, tuple(dict.fromkeys(needs))
        self.period = spinup_start(case), end_time(case)
        cells, layers = model_cells(case.grid.resolution), model_layers(case.grid.levels)
        self.plan = Plan(
            cells, layers, step_length(case), scales=catalog.derived_scales, steady=catalog.steady
        )
        self.files = OpenFiles()
        self.problems: list[InputError] = []
        self.passed_over: dict[str, InputError] = {}  # why each optional field is derived
        self.entries: list[Listed] = []  # that the case reads, whether they could be opened or not
        self.inventories: list[Inventory] = []
        self.scalings: list[RegionalScaling] = []
        self.seconds_preparing = 0.0
        self.pool: Pool | None = None  # of the cases that run in step with this one
        try:
            self._open_inventories(list(inventories))
            if any(inventory.has_heights for inventory in self.inventories):
                self.needs += heights.NEEDS
            later, self.problems = self.problems, []
            self._open_fields()
            self.problems += later
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.files.close()

    @contextmanager
    def noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as problem:
            self.problems.append(problem)

    def _open_series(self, names: list[str]) -> dict[str, Source]:
        fields = self.catalog.fields
        makers = {
            name: partial(
                Source, fields[name], name, self.files, self.period, self.catalog.kinds[name]
            )
            for name in names
        }
        sources, failures = open_together(makers, stepwise=False)
        for name, failure in failures.items():
            if isinstance(failure, Absent | FailedFallback) and fields[name].entry.optional:
                self.passed_over[name] = failure
                self.catalog.withdraw(name)
            else:
                self.problems.append(failure)
        return sources

    def _choose_recipes(self, needs: list[str]) -> tuple[list[str], dict[str, Recipe]]:
        """The fields to read and the recipes to follow. Some files are only a last resort."""
        fields, kinds = self.catalog.fields, self.catalog.kinds
        available = set(fields)
        for name in (name for name, listed in fields.items() if listed.entry.prefer_derived):
            with suppress(InputError):
                choose_recipes([name], available - {name}, kinds)
                available.remove(name)
        return choose_recipes(needs, available, kinds)

    def _open_fields(self) -> None:
        plan, fields = self.plan, self.catalog.fields
        needs, tried = [*self.needs, "air_at_start"], dict[str, Listed]()
        while True:  # what the files turn out to hold decides what else is needed
            read, plan.recipes = self._choose_recipes(needs)
            if not (fresh := [name for name in read if tried.get(name) is not fields[name]]):
                break
            tried |= {name: fields[name] for name in fresh}
            for name, source in self._open_series(fresh).items():
                with self.noting_problems():
                    series = Series(name, source, plan.cells, self.catalog.kinds[name])
                    plan.series[name] = series
                    if name in DIURNAL and plan.gives_a_cycle_to(name):
                        needs += DIURNAL[name].needs
        plan.series = {name: series for name, series in plan.series.items() if name in read}
        self.entries[:0] = [fields[name] for name in read]
        for series in plan.series.values():
            series.ground = plan.series.get("PS")
        slow = [s.timeline.spacing for s in plan.series.values() if s.kind.shape != "surface"]
        hours = min(slow, default=0) / 3600
        self.interval = timedelta(hours=next((h for h in INTERVAL_HOURS if h <= hours), 3))

    def _open_inventories(self, used: list[tuple[str, str]]) -> None:
        listed = self.catalog.inventories
        for name, settings in self.case.scalings.items():
            with self.noting_problems():
                for given, known in (
                    (settings.compounds, list(COMPOUNDS)),
                    (settings.sources, list(dict.fromkeys(source for _, source in listed))),
                ):
                    if unknown := set(given or []) - set(known):
                        item = min(unknown)
                        raise InputError(
                            f"scalings.{name}: unknown {item!r}. {suggest(item, known)}"
                        )
                scaling = RegionalScaling(name, settings, self.files, self.period)
                matched = {
                    key: listing for key, listing in listed.items() if scaling.applies_to(*key)
                }
                if not matched:
                    raise InputError(f"scalings.{name} matches no inventory. Correct or remove it.")
                refuse_an_idle_cycle(scaling, matched)
                self.scalings.append(scaling)
        entries = {key: entries_of(listed[key], self.period) for key in used}
        makers = {
            (key, n): partial(Source, part_entry, key[0], self.files, period)
            for key in used
            for n, (part_entry, period) in enumerate(entries[key])
        }
        self.entries += [entry for key in used for entry, _ in entries[key]]
        opened, failures = open_together(makers, stepwise=True)
        self.problems += failures.values()
        for key in (key for key in used if not any(failed == key for failed, _ in failures)):
            sources = [opened[key, n] for n in range(len(entries[key]))]
            cells, step = self.plan.cells, self.plan.step
            with self.noting_problems():
                self.inventories.append(
                    Inventory(*key, listed[key].entry, sources, cells, step, self.scalings)
                )

    def check_values(self, budget: float) -> None:
        """Read each field's first record, and the users' own fields whole while `budget` lasts.

        The budget is a count of values.
        """
        for series in self.plan.series.values():
            if series.kind.is_3d and series.ground is None:
                continue
            source = series.source
            with self.noting_problems():
                records = list(series.timeline.records(*self.period))
                terms = source.terms[records[0].path]
                shape = zip(terms[0].variable.shape, source.layouts[records[0].path].roles)
                size = len(terms) * len(records) * np.prod([n for n, r in shape if r != "time"])
                whole = not source.listed.from_sample and size <= budget
                budget -= size * whole
                check_accumulation(series, records[0])
                for record in records[::-1] if whole else records[:1]:
                    series.record(record)

    @cached_property
    def totals(self) -> dict[Inventory, InventoryTotals]:
        """Total each inventory over the period after the spin-up.

        This reads every record, so a bad one is found before the run.
        """
        totals, start = {}, self.case.time.start
        for inventory in self.inventories:
            with self.noting_problems():
                if self.period[0] < start:
                    inventory.totals(self.period[0], start)
                totals[inventory] = inventory.totals(start, self.period[1])
        return totals

    def sources(self) -> list[Source]:
        masks = [scaling.source for scaling in self.scalings if scaling.source]
        fields = [series.source for series in self.plan.series.values()]
        return (
            fields
            + [part.source for inventory in self.inventories for part in inventory.parts]
            + masks
        )

    def all_from_sample(self) -> bool:
        """Tell whether every input is the built-in sample's, which is of no particular year."""
        listed = [*self.entries, *(source.listed for source in self.sources())]
        return all(entry.from_sample for entry in listed)

    def _span(self, moment: datetime) -> tuple[datetime, datetime]:
        """The start and end of the interval that holds a moment.

        It is whole even where the run begins or ends within it, so that no mean depends on the cut.
        Only files that stop with the run shorten it.
        """
        start = moment - (moment - MIDNIGHT) % self.interval
        (first, last), end = self.period, start + self.interval
        if start < first and not self._covers(start, first):
            start = first
        return start, last if last < end and not self._covers(last, end) else end

    def _covers(self, start: datetime, end: datetime) -> bool:
        fields = all(series.timeline.covers(start, end) for series in self.plan.series.values())
        return fields and all(inventory.covers(start, end) for inventory in self.inventories)

    def weather(self, moment: datetime, before: Weather | None = None) -> Weather:
        """The interval that holds `moment`. Only the time decides it, so resumes are exact."""
        start, end = self._span(moment)
        if start <= self.period[0]:
            return Weather(self.plan, start, end, None)
        return Weather(
            self.plan, start, end, lambda: before or self.weather(start - self.plan.step)
        )

    def day_of(self, weather: Weather) -> list[Weather]:
        """The intervals of its calendar day, as far as the files reach without a gap."""
        day, span = [weather], self.interval
        while (end := day[0].start).time() != MIDNIGHT.time() and self._covers(end - span, end):
            if (end - MIDNIGHT) % span:
                break
            day.insert(0, Weather(self.plan, end - span, end, None))
        while (start := day[-1].end).time() != MIDNIGHT.time():
            if start < self.period[1]:
                day.append(self.weather(start))
            elif not (start - MIDNIGHT) % span and self._covers(start, start + span):
                day.append(Weather(self.plan, start, start + span, None))
            else:
                break
        return day

    def add_emissions(self, weather: Weather, begins: datetime | None) -> None:
        """Give it the inventories' rates and heights, and the whole day if a run `begins` in it."""
        values = weather.values
        values["emission_rates"] = [inventory.rates(weather) for inventory in self.inventories]
        values["emission_profiles"] = {
            n: inventory.profile(weather)
            for n, inventory in enumerate(self.inventories)
            if inventory.has_heights
        }
        values["first_day"] = None
        if begins:
            day = self.day_of(weather)
            values["first_day"] = day, (begins - day[0].start) // self.plan.step

    def measure_dry_air(self) -> None:
        first = self.weather(self.period[0])
        surface = derived.air.dry_surface_pressure(first, first.start)
        self.plan.dry_air_kg = derived.air.total_dry_air(first, surface)

    @cached_property
    def meteorology(self) -> str:
        """A digest that is the same for cases that can share their fields (`sharing`)."""
        kinds = self.catalog.kinds
        chemical = {name for name, kind in kinds.items() if kind.measure in ("gas", "particle")}
        entries = [
            (
                name,
                kinds[name],
                listed.presumed,
                listed.entry.scale if name not in chemical else None,
            )
            + tuple(listed.entry.model_dump(exclude={"scale"}).items())
            for name, listed in sorted(self.catalog.fields.items())
        ]
        scales = sorted(item for item in self.plan.scales.items() if item[0] not in chemical)
        inputs = entries, scales, sorted(self.plan.steady)
        settings = self.case.grid, self.period, self.plan.step, self.interval, inputs
        return hashlib.sha256(repr(settings).encode()).hexdigest()

    @cached_property
    def _kin(self) -> tuple[Any, ...]:
        """The air with which a run began decides its fluxes, and is known once it has a state."""
        air = self.plan.initial_air
        return self.meteorology, self.plan.dry_air_kg, None if air is None else air.tobytes()

    def _prepared(self, weather: Weather, prepare: Callable[[Weather], Any]) -> tuple[Weather, Any]:
        began = time.perf_counter()
        if self.pool:
            made = self.pool.interval(self._kin, weather.start, weather.end)
            weather.sharing = Sharing(made, self.plan.origin)
        first = self.period[0]
        self.add_emissions(weather, first if weather.start <= first else None)
        if weather.start < first and "air_fluxes" in self.plan.recipes:
            # The air must reach its mass at the interval's end in the steps that are left.
            rest = Weather(self.plan, first, weather.end, None)
            rest.values = {name: weather[name] for name in self.plan.recipes["air_fluxes"].needs}
            weather.values["air_fluxes"] = rest["air_fluxes"]
        prepared = prepare(weather)
        weather.values = {name: weather[name] for name in KEPT_FIELDS}
        weather.previous = weather.sharing = None
        weather.end = min(weather.end, self.period[1])
        weather.steps = (weather.end - weather.start) // self.plan.step
        self.seconds_preparing += time.perf_counter() - began
        return weather, prepared

    def intervals(
        self, start: datetime, prepare: Callable[[Weather], Any], ahead: int
    ) -> Generator[tuple[Weather, Any], None, None]:
        """Yield every interval from `start` on, with what `prepare` makes of it.

        Meanwhile `ahead` threads each make one of the next. No result depends on their number.
        """
        if not ahead:
            yield from (self._prepared(weather, prepare) for weather in self._weathers(start))
            return
        self._keep_records_for(ahead)
        with ThreadPoolExecutor(ahead, "gsoa-inputs") as pool:
            queue = deque[Future[tuple[Weather, Any]]]()
            try:
                for weather in self._weathers(start):
                    queue.append(pool.submit(self._prepared, weather, prepare))
                    if len(queue) > ahead:
                        yield queue.popleft().result()
                while queue:
                    yield queue.popleft().result()
            finally:
                pool.shutdown(cancel_futures=True)

    def _weathers(self, moment: datetime) -> Iterator[Weather]:
        """The interval that holds `moment` and each later one, with nothing read yet."""
        weather = None
        while weather is None or moment < self.period[1]:
            weather = self.weather(moment, weather)
            moment = weather.end
            yield weather

    def _keep_records_for(self, threads: int) -> None:
        """Enlarge the caches, so that threads at different times do not evict each other's."""
        if threads > 1:
            self.plan.days.capacity += 1
        for series in self.plan.series.values():
            if series.timeline.kind == "instant" or not series.resolves_the_day:
                series.kept.capacity += threads - 1
