"""From a case to its mechanism, its processes in their order, and their inputs."""

import os
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gsoa.base.compounds import LUMP_OF, single_compounds
from gsoa.base.errors import InputError
from gsoa.base.system.cores import granted_memory_bytes
from gsoa.case.schema import Case
from gsoa.forcing.catalog import BUILT_IN, carbon_of, load_catalog
from gsoa.forcing.inputs import Inputs
from gsoa.forcing.supplied import field_kinds
from gsoa.forcing.weather import Weather
from gsoa.grid.horizontal import model_cells
from gsoa.grid.vertical import model_layers
from gsoa.mechanisms.load import build_mechanism, read_document
from gsoa.mechanisms.pathway_tags import with_pathway_tags
from gsoa.mechanisms.plausibility import implausible_values
from gsoa.mechanisms.tags import with_source_tags
from gsoa.model.clock import Clock
from gsoa.model.identification import identity_of
from gsoa.model.output.extras import Extras
from gsoa.model.output.layers import LayerMeter, Tops
from gsoa.model.output.sample_tables import SampleTable, read_sample_table
from gsoa.model.output.variables import Outputs
from gsoa.processes.means import Means
from gsoa.processes.process import Process, Setup
from gsoa.processes.sequence import sequence
from gsoa.storage.folder import RunFolder, restart_file
from gsoa.storage.identity import Identity

DTYPES = {"double": np.float64, "single": np.float32}
WEATHER_BYTES_PER_CELL = 1000  # an upper estimate, for the interval in use and the next
MOST_THREADS_AHEAD = 4  # more would only wait for Python's lock
HELPER_BYTES = 4e8  # for a helper's interpreter and model
HELPER_INTERVALS = 4  # the day that it holds takes this many times `weather_bytes`
LEAST_DAYS_FOR_A_HELPER = 4  # to be worth its start


class PreparedInterval(NamedTuple):
    """The arrays that the processes and the layers' budgets need during one interval."""

    processes: list[Any]
    tops: Tops | None  # of the layers that have budgets


class Model:
    """A case made ready to step. What is wrong with its files is left in `inputs.problems`."""

    def __init__(self, case: Case, threads: int = 1, going_on_in: RunFolder | None = None) -> None:
        """Assemble a case. `going_on_in` is the folder of a run that it may continue."""
        self.case, self.going_on_in = case, going_on_in
        self.clock = Clock.of(case)
        self.cells, self.layers = model_cells(case.grid.resolution), model_layers(case.grid.levels)
        document = read_document(case.mechanism)
        self.mechanism = build_mechanism(document, case.parameters, case.mechanism)
        self.catalog = load_catalog(case, field_kinds(self.mechanism))
        self.warnings = implausible_values(self.mechanism)
        self.emitted = self._choose_inventories() if case.processes.emission else []
        entries = [(*key, self.catalog.inventories[key].entry) for key in self.emitted]
        if case.output.source_tags:
            tags = [(compound, name, carbon_of(name, entry)) for compound, name, entry in entries]
            self.mechanism = with_source_tags(self.mechanism, tags)
        if case.output.pathway_tags:
            self.mechanism = with_pathway_tags(self.mechanism)
        self.setup = Setup(
            self.mechanism,
            DTYPES[case.precision],
            len(self.layers),
            self.cells.area.ravel(),
            self.clock.step.total_seconds(),
            threads,
            case.removal,
            self.clock.wind_steps,
        )
        self.means = Means(self.setup)
        acting = sequence(self.setup, case.processes, self.cells, self.layers, entries)
        self.processes = [*acting, self.means]
        self.outputs = Outputs(case.output, self.mechanism, self.processes)
        self.extras: Extras | None = None
        if self.outputs.extras or case.output.samples:
            self.extras = Extras(self.setup, self.outputs.extras, bool(case.output.samples), acting)
            self.processes.append(self.extras)
        self.layer_meter = LayerMeter(self.setup, case.output.layer_budgets or (), self.processes)
        needs = [name for process in self.processes for name in process.needs]
        needs += self.layer_meter.needs
        self.inputs = Inputs(case, self.catalog, needs, self.emitted)
        plan = self.inputs.plan
        idle = [name for name in case.inputs.fields if name not in (*plan.series, *plan.recipes)]
        if idle and not self.inputs.problems:
            self.warnings.append(f"Nothing in this case uses the field {', '.join(idle)}.")
        self.sample_tables = self._read_sample_tables()

    def __enter__(self) -> "Model":
        return self

    def __exit__(self, *_: object) -> None:
        self.inputs.close()

    @property
    def weather_bytes(self) -> int:
        return WEATHER_BYTES_PER_CELL * self.setup.columns * self.setup.levels

    @property
    def helper_bytes(self) -> float:
        return HELPER_BYTES + HELPER_INTERVALS * self.weather_bytes

    @property
    def helper_count(self) -> int:
        """Count the helper processes that prepare the inputs. There are none if threads do.

        An archive's inputs take about half of the work. Daily means take little.
        """
        if self.inputs.interval == timedelta(days=1) or not hasattr(os, "memfd_create"):
            return 0
        worth_starting = (self.clock.end - self.clock.first).days // LEAST_DAYS_FOR_A_HELPER
        with_room = int(granted_memory_bytes() / 3 // self.helper_bytes)
        count = min(self.setup.threads // 2, worth_starting, with_room)
        return count if count > 1 else 0

    @property
    def intervals_ahead(self) -> int:
        """Count the intervals that threads prepare at once, if no helpers do that."""
        if self.setup.threads == 1:
            return 0
        with_room = int(granted_memory_bytes() / 4 // self.weather_bytes)
        return max(min(self.setup.threads // 2 + 1, MOST_THREADS_AHEAD, with_room), 1)

    def prepare_all(self, weather: Weather) -> PreparedInterval:
        return PreparedInterval(
            self.prepare(weather), self.layer_meter.prepare(weather, weather.steps)
        )

    def prepare(self, weather: Weather) -> list[Any]:
        """Make what each process needs during one interval of the meteorology."""
        return [self._prepared(process, weather) for process in self.processes]

    def _prepared(self, process: Process, weather: Weather) -> Any:
        if process.settings is None:
            return process.prepare(weather)
        key = process.name, self.case.precision, repr(process.settings)
        return weather.shared(key, lambda: process.prepare(weather))

    def _read_sample_tables(self) -> list[SampleTable]:
        tables, inputs = [], self.inputs
        all_from_sample = inputs.all_from_sample()
        for name, settings in sorted((self.case.output.samples or {}).items()):
            with inputs.noting_problems():
                variables = self.outputs.sampled[name]
                tables.append(
                    read_sample_table(
                        name, settings, variables, self.clock, all_from_sample, self.going_on_in
                    )
                )
                self.warnings += tables[-1].warnings
        return tables

    def _choose_inventories(self) -> list[tuple[str, str]]:
        mechanism, listed = self.mechanism, self.catalog.inventories
        used = [key for key in listed if mechanism.gains(*key).any()]
        asked = {
            (name, source) for name, entries in self.case.emissions.items() for source in entries
        }
        # A built-in catalog serves every mechanism, so it always has inventories to spare.
        unused = [
            listed[key].key
            for key in listed
            if key not in used and (listed[key].catalog not in BUILT_IN or key in asked)
        ]
        if unused:
            self.warnings.append(f"No species of {mechanism.name} is fed by {', '.join(unused)}.")
        supplied = {single for compound, _ in listed for single in single_compounds(compound)}
        wanted = [feed.compound for feed in mechanism.feeds if any(feed.into.values())]
        if lacking := dict.fromkeys(LUMP_OF.get(c, c) for c in wanted if c not in supplied):
            self.warnings.append(
                f"No catalog has an inventory of {', '.join(lacking)}, so none is emitted. "
                'Put "sample" first in inputs.catalog to take the sample\'s.'
            )
        return used

    def initial_restart(self) -> Path | None:
        if self.case.initial.restart is None:
            return None
        path = restart_file(self.case.initial.restart)
        if not path.is_file():
            raise InputError(f"initial.restart: no such file: {path}. Run that case first.")
        return path

    @cached_property
    def identity(self) -> Identity:
        """The record of all that decides the result. The inputs must be open and sound."""
        return identity_of(self.case, self.mechanism, self.inputs, self.initial_restart())
