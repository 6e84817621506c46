"""Checkpoints: the state, and all else that a run needs to go on exactly as if it never stopped."""

from datetime import datetime, timedelta

import numpy as np

from gsoa.base.arrays import Array, transposed
from gsoa.base.constants import TRACER_UNIT
from gsoa.base.errors import NumericalFailure
from gsoa.model.assembly import Model
from gsoa.model.clock import begins_period
from gsoa.model.initial import restore_processes, state_from
from gsoa.model.output.writer import OutputWriter
from gsoa.processes.process import State
from gsoa.storage.folder import RunFolder
from gsoa.storage.restart import Restart, write_restart


class Checkpoints:
    def __init__(self, model: Model, folder: RunFolder, writer: OutputWriter) -> None:
        self.model, self.folder, self.writer, self.clock = model, folder, writer, model.clock

    def is_due(self, now: datetime) -> bool:
        clock, days = self.clock, self.model.case.output.checkpoint_days
        asked = days is not None and not (now - clock.start) % timedelta(days=days)
        return asked or begins_period(now, "monthly") or now in (clock.start, clock.end)

    def write(self, state: State, surface_pressure: Array) -> None:
        model, now = self.model, self.clock.time(state.clock)
        if not (state.q.min() >= 0 and np.isfinite(state.q.max())):
            raise NumericalFailure(
                f"A mixing ratio was negative or not finite by {now}. The last checkpoint is "
                "kept. This is a fault in gsoa; please report it with the run's case.toml."
            )
        species, shape = model.setup.species, (model.setup.levels, *model.cells.shape)
        mixing_ratio = transposed(state.q[:, :, :species], np.float64)
        mixing_ratio *= TRACER_UNIT
        restart = Restart(
            now,
            model.mechanism.species,
            mixing_ratio.reshape(species, *shape),
            state.air.reshape(shape),
            model.identity.as_document(),
            self._carried(),
        )
        path, attrs = self.folder.restart, self.writer.attrs
        write_restart(path, restart, model.cells, model.layers, surface_pressure, attrs)
        if now < self.clock.end:
            self.writer.mark_unfinished()

    def restore(self, checkpoint: Restart) -> State:
        carried, plan = checkpoint.carried, self.model.inputs.plan
        state = state_from(self.model, checkpoint)
        state.clock = self.clock.count(checkpoint.time)
        plan.dry_air_kg, plan.initial_air = float(carried["dry_air"][0]), carried.get("initial_air")
        for kind in ("memory", "accounts"):
            restore_processes(self.model, checkpoint, kind)
        parts = {kind: checkpoint.part(kind) for kind in self.writer.carried()}
        self.writer.restore(parts, checkpoint.time)
        return state

    def _carried(self) -> dict[str, Array]:
        plan, processes = self.model.inputs.plan, self.model.processes
        parts = {
            "memory": {name: v for p in processes for name, v in p.memory.items()},
            "accounts": {
                name: account.reshape(stored_shape(account))
                for process in processes
                for name, account in process.accounts.items()
                if account.any()
            },
            **self.writer.carried(),
        }
        carried = {f"{kind}__{name}": v for kind, part in parts.items() for name, v in part.items()}
        carried["dry_air"] = np.array([plan.dry_air_kg])
        return carried | ({} if plan.initial_air is None else {"initial_air": plan.initial_air})


def stored_shape(account: Array) -> tuple[int, ...]:
    """The shape of an account in a restart, where tiles and their lanes are joined into columns."""
    shape = account.shape
    return (shape[0] * shape[1], *shape[2:]) if account.ndim == 4 else shape
