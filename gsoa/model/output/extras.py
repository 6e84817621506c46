"""Input fields as the run used them, kept for the output. A run that asks for none has no cost."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gsoa.base.arrays import Array
from gsoa.forcing.fields import FieldKind
from gsoa.forcing.supplied import field_kinds
from gsoa.forcing.weather import RECIPES
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.model.output import optics
from gsoa.processes.process import Diagnostic, Fields, Process, Setup, State
from gsoa.vectors.lanes import load, width
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import book

GEOMETRY = {
    "pressure": FieldKind("pressure in the middle of the layer", "Pa", "layer", (0, np.inf)),
    "height": FieldKind("height of the layer's middle above the ground", "m", "layer", (0, np.inf)),
}
UNITS_AS_USED = {"gas": "cm-3", "particle": "ug m-3"}
SAMPLING_NEEDS = ("density", "edge_pressure", "edge_height")


def extra_kinds(mechanism: Mechanism) -> dict[str, FieldKind]:
    return field_kinds(mechanism) | GEOMETRY


def described(kind: FieldKind) -> Diagnostic:
    title = kind.description
    if kind.shape == "edge":
        title += ", at the top of the layer"
    return Diagnostic(UNITS_AS_USED.get(kind.measure, kind.units), title)


class Extras(Process):
    """A process that sums input fields for the output. It comes last, and changes no state."""

    name = "extra output"
    changes_the_state = False

    def __init__(
        self, setup: Setup, names: Iterable[str], sampling: bool, processes: Sequence[Process]
    ) -> None:
        """Choose what to sum. `names` are of input fields and of optical quantities."""
        super().__init__(setup)
        self._kinds = extra_kinds(setup.mechanism)
        self.optics = [name for name in names if name in optics.OPTICS]
        fields = [name for name in names if name not in self.optics]
        # What a process makes of a field in each step outranks the field itself.
        self.changing = {n: v for p in processes for n, v in p.as_used.items() if n in fields}
        self.accounts = {_sum_of(name): np.zeros(v.shape) for name, v in self.changing.items()}
        self.diagnostics = {n: described(self._kinds[n]) for n in fields if n not in self.changing}
        cycles = [f"{name}_cycle" for name in self.diagnostics if f"{name}_cycle" in RECIPES]
        self._kept = (*self.diagnostics, *cycles, *(SAMPLING_NEEDS if sampling else ()))
        self.needs = (*self._kept, *(need for name in self.optics for need in optics.NEEDS[name]))

    def prepare(self, weather: Fields) -> dict[str, Array]:
        kept = {name: weather[name] for name in self._kept}
        return kept | {name: optics.weights(name, weather) for name in self.optics}

    def on_tile(self, state: State, prepared: Mapping[str, Array]) -> list[Call]:
        return [_add_up(used, self.accounts[_sum_of(name)]) for name, used in self.changing.items()]

    def sums(self) -> dict[str, Array]:
        """The sums over the period's steps of the fields that are no `diagnostics`."""
        return {name: self.accounts[_sum_of(name)] for name in self.changing}

    def diagnose(self, name: str, prepared: Mapping[str, Array], steps: range) -> Array:
        values, shape = prepared[name], self._kinds[name].shape
        if shape == "surface":
            return _over(steps, values)
        if (cycle := prepared.get(f"{name}_cycle")) is not None:
            return values * _over(steps, cycle)
        return values[1:] if shape == "edge" else values


@task_kernel
def _add_up(task: Task, values: Array, sums: Array) -> None:
    first = task.number * width(values)
    for level in range(len(values)):
        book(sums, level, first, load(values, (level, first)))


def _sum_of(name: str) -> str:
    return f"used_{name}"


def _over(steps: range, values: Array) -> Array:
    """The mean of some steps' rows. A single row holds throughout."""
    return values[np.array(steps) % len(values)].mean(axis=0)
