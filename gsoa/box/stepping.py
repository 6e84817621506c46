"""One well-mixed cell, stepped by the kernels of the global model."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, lane_count
from gsoa.base.constants import TRACER_UNIT, UG_PER_KG
from gsoa.base.errors import InputError
from gsoa.base.notices import WARNING
from gsoa.box.forcing import Forcing
from gsoa.case.box import Chemistry
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.processes.chemistry.agents import AS_GIVEN, agent_of
from gsoa.processes.chemistry.cell_processes import chemistry
from gsoa.processes.chemistry.partitioning import Partitioning
from gsoa.processes.process import Process, Setup, State
from gsoa.storage.budgets.terms import TERMS, net_production, sources

LANES = lane_count(np.float64)  # the kernels take whole vectors of cells; the box is the first
UG_PER_UNIT = TRACER_UNIT * UG_PER_KG  # in a kg of air
MOST_HOLDING_ROUNDS = 2000


class History(NamedTuple):
    concentration: Array  # µg m-3, on (species, edge of a step)
    terms: dict[str, Array]  # µg per kg of air, over the whole run
    closure: float


class Cell:
    def __init__(self, mechanism: Mechanism, forcing: Forcing, switches: Chemistry) -> None:
        self.mechanism, self.forcing, self.air = mechanism, forcing, dict(forcing.air)
        self.step_s = 3600 * float(forcing.hours[2] - forcing.hours[0])
        setup = Setup(mechanism, np.float64, 1, np.ones(LANES), self.step_s)
        self.processes = chemistry(setup, switches.oxidation, switches.aging, switches.partitioning)
        self.partitioning = [p for p in self.processes if isinstance(p, Partitioning)]
        self.state = State.empty(setup, np.ones((1, LANES)))
        self.q = self.state.q[0, 0, : setup.species]
        self.booked: dict[str, Array] = defaultdict(lambda: np.zeros(setup.species))
        self.held = [mechanism.index[name] for name in forcing.held]
        self.held_values = np.array(list(forcing.held.values())).reshape(-1, len(forcing.hours))
        self._fill_absent_fields()

    def _fill_absent_fields(self) -> None:
        needs = dict.fromkeys(name for process in self.processes for name in process.needs)
        absent = [name for name in needs if name not in self.air and name not in AS_GIVEN]
        present = {*self.forcing.held, *self.forcing.initial, *self.forcing.background}
        branching = any(
            loss.parent in present and None not in loss.yields for loss in self.mechanism.losses
        )
        if branching and "NO" in absent and "HO2" in absent:
            raise InputError(
                "The yields depend on the fate of RO2. Give NO and HO2 under [box.forcing], or "
                'the share that meets NO as "peroxy.beta" under [parameters].'
            )
        if "POA" in self.air and not self.mechanism.gains("OC", "fossil").any():
            raise InputError(
                f"{self.mechanism.name} emits no primary aerosol. Remove POA from the forcing."
            )
        if absent:
            self.forcing.notes.append(
                f"{WARNING}nothing gives {', '.join(absent)}, so there is none."
            )
        self.air |= {name: np.zeros(len(self.forcing.hours)) for name in absent}

    def run(self) -> History:
        """Step the box from its start to its end. `now` counts the edges and middles of steps."""
        forcing, states = self.forcing, []
        present = {name: values[0] for name, values in forcing.background.items()} | forcing.initial
        self.q[:] = self.mechanism.vector(present) / self._ug_per_unit(0)
        start = self.q.copy()
        for now in range(0, len(forcing.hours), 2):
            if now:
                self._mix(now)
            self._emit_primary(now)
            if now:
                self._hold(self._held_for_a_step(now - 1))
                for process in self.processes:
                    if process not in self.partitioning:
                        self._step(process, now - 1)
            self._settle(now)
            states.append(self.q * self._ug_per_unit(now))
        return History(np.array(states).T, *self._books(start))

    def _ug_per_unit(self, now: int) -> float:
        return UG_PER_UNIT * self.air["density"][now]

    def _step(self, process: Process, now: int) -> None:
        fields = {
            name: np.full((1, LANES), AS_GIVEN[name] if name in AS_GIVEN else self.air[name][now])
            for name in process.needs
        }
        process.step(self.state, process.prepare(fields), 0)

    def _change(self, term: str, change: Array) -> None:
        self.q += change
        self.booked[f"{term}_gain"] += np.maximum(change, 0)
        self.booked[f"{term}_loss"] += np.maximum(-change, 0)

    def _kept_share(self, now: int) -> float:
        """The share of the air that was in the box a step ago; all if the mixing height falls."""
        return (
            min(self.air["PBL"][now - 2] / self.air["PBL"][now], 1.0) if "PBL" in self.air else 1.0
        )

    def _mix(self, now: int) -> None:
        aloft = self.mechanism.vector({name: v[now] for name, v in self.forcing.background.items()})
        self._change(
            "mixing", (1 - self._kept_share(now)) * (aloft / self._ug_per_unit(now) - self.q)
        )

    def _emit_primary(self, now: int) -> None:
        """The rise of measured POA (Dzepina et al. 2009, Eq. 16), with its vapours."""
        if "POA" not in self.air or not (measured := self.air["POA"][now]):
            return
        earlier = (
            self.air["POA"][now - 2] / self._ug_per_unit(now - 2) * self._kept_share(now)
            if now
            else 0
        )
        rise = measured / self._ug_per_unit(now) - earlier
        mechanism, gains = self.mechanism, self.mechanism.gains("OC", "fossil")
        tracers = list(mechanism.tracers.values())
        fed = [(tracers[n], gains[n]) for n in np.flatnonzero(gains)]
        phases, primary = {tracer.absorbing_phase for tracer, _ in fed}, mechanism.groups["POA"]
        others = [
            t.absorbs and t.absorbing_phase in phases and t.name not in primary for t in tracers
        ]
        mass = measured + self.q[others].sum() * self._ug_per_unit(now)
        condensed = sum(
            gain
            * (mass / (mass + t.volatility.at(self.air["T"][now])) if t.volatility else t.particle)
            for t, gain in fed
        )
        self._change("emission", gains * max(rise, 0.0) / condensed)

    def _held_for_a_step(self, now: int) -> Array:
        """Find the held species' starting values whose decay in the step has the measured mean."""
        exponents = dict.fromkeys(self.forcing.held, 1e-300)
        for loss in (loss for loss in self.mechanism.losses if loss.parent in exponents):
            names = [name for name in agent_of(loss.agent).needs if name not in AS_GIVEN]
            agent = math.prod(self.air[name][now] if name in self.air else 0.0 for name in names)
            exponents[loss.parent] += (
                float(loss.rate_constant(self.air["T"][now])) * agent * self.step_s
            )
        decay = np.array(list(exponents.values()))
        return self.held_values[:, now] / self._ug_per_unit(now) * decay / -np.expm1(-decay)

    def _hold(self, values: Array) -> None:
        change = np.zeros(len(self.q))
        change[self.held] = values - self.q[self.held]
        self._change("holding", change)

    def _settle(self, now: int) -> None:
        """A held gas that condenses is topped up until it stands at equilibrium."""
        values = self.held_values[:, now] / self._ug_per_unit(now)
        for _ in range(MOST_HOLDING_ROUNDS):
            self._hold(values)
            for process in self.partitioning:
                self._step(process, now)
            if np.all(np.abs(self.q[self.held] - values) <= 1e-6 * values + 1e-12):
                return
        name = list(self.forcing.held)[int(np.abs(self.q[self.held] - values).argmax())]
        raise InputError(
            f"box.held.{name} cannot stand at equilibrium at hour {self.forcing.hours[now]:g}: it "
            "would condense or evaporate without end. Give it under [box.initial] instead."
        )

    def _books(self, start: Array) -> tuple[dict[str, Array], float]:
        zeros = np.zeros(len(start))
        booked = {name: UG_PER_UNIT * amounts for name, amounts in self.booked.items()}
        kernels = {n: UG_PER_KG * v[:, 0] for p in self.processes for n, v in p.terms().items()}
        terms = dict.fromkeys(TERMS, zeros) | kernels
        particle = self.mechanism.is_particle
        gains, losses = (
            sum((v for n, v in booked.items() if n.endswith(end)), zeros)
            for end in ("gain", "loss")
        )
        residual = UG_PER_UNIT * (self.q - start) - (
            net_production(terms, particle) + gains - losses
        )
        throughput = UG_PER_UNIT * start + sources(terms, particle) + gains
        closure = np.abs(residual) / np.where(throughput > 0, throughput, np.inf)
        return kernels | booked | {"residual": residual}, float(closure.max())
