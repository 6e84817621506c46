"""The finished members of a study's ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.analysis.means.averages import CONCENTRATION
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.case.ensemble import Ensemble
from gsoa.storage.budgets.spinup import days_unfilled, unfilled_text
from gsoa.storage.budgets.summary import WITH_EXPORT, BoxSummary, Budget
from gsoa.storage.folder import RunFolder
from gsoa.storage.identity import digest
from gsoa.storage.provenance import sample_note
from gsoa.storage.result import Run, RunLike, attributes_of, open_run, summarise
from gsoa.storage.study_folder import INDEX, folder_name, read_index

QUANTILES = (0.05, 0.5, 0.95)
ENOUGH_PER_PARAMETER = 5  # published ensembles have 6 to 10
FEWEST_BEYOND_PARAMETERS = 2  # a plane through the members, and one to test it with
GOOD_R2 = 0.8
MORE = "Raise ensemble.members and run the study again; finished members are kept."


@dataclass
class Members:
    path: Path
    ensemble: Ensemble
    names: list[str]
    left_out: list[str]

    @property
    def positions(self) -> Array:
        """The members' places on (member, parameter), from 0 at a range's low end to 1."""
        ranges, values = self.ensemble.ranges, self.ensemble.members
        return np.array(
            [[span.position_of(values[n][key]) for key, span in ranges.items()] for n in self.names]
        )

    @cached_property
    def results(self) -> list[Run]:
        return [open_run(self.path / folder_name(name)) for name in self.names]

    @cached_property
    def summaries(self) -> list[Budget | BoxSummary]:
        return [summarise(result) for result in self.results]

    @cached_property
    def days_unfilled(self) -> float:
        """The days at the members' start for which they were still filling from clean air."""
        return days_unfilled(RunFolder(self.path / folder_name(self.names[0])))

    def spin_up_cautions(self) -> list[str]:
        return [unfilled_text("The members", self.days_unfilled)] if self.days_unfilled else []

    @property
    def digest(self) -> str:
        """A digest that changes with the design, and with any member's results."""
        summaries = [summary.as_document() for summary in self.summaries]
        return digest(self.ensemble.as_document() | {"results": summaries})

    def values_at(self, positions: Array) -> Array:
        """Turn positions into the parameters' own units. The parameters are on the last axis."""
        spans = self.ensemble.ranges.values()
        return np.stack([span.value_at(positions[..., n]) for n, span in enumerate(spans)], -1)

    def figure(self, group: str, quantity: str) -> Array:
        """A figure of each member's whole budget."""
        return figures_of(self.summaries, group, quantity)

    def coordinates(self) -> dict[str, Any]:
        ranges = self.ensemble.ranges
        return {
            "parameter": list(ranges),
            "label": ("parameter", [span.label or key for key, span in ranges.items()]),
            **{
                name: ("parameter", [getattr(span, name) for span in ranges.values()])
                for name in ("low", "high", "spacing")
            },
            "quantile": list(QUANTILES),
        }

    def attributes(self, r2: float, said_first: list[str], others: list[str]) -> dict[str, Any]:
        """Gather what a reader must know before any result, and warn of what is not yet said."""
        count, parameters, cautions = len(self.names), len(self.ensemble.ranges), []
        if not r2 >= GOOD_R2:
            cautions.append(
                f"The emulator is poor: its cross-validated R2 is {r2:.2f}, below {GOOD_R2}. Do "
                "not rely on these figures. Add members, or narrow the ranges."
            )
        if count < ENOUGH_PER_PARAMETER * parameters:
            cautions.append(
                f"{count} members are too few for {parameters} parameters, which call for "
                f"{ENOUGH_PER_PARAMETER * parameters} or more. {MORE}"
            )
        if self.left_out:
            cautions.append(
                f"Left out, as not done: {', '.join(self.left_out)}. If their values made them "
                "fail, the emulator knows nothing of that part of the ranges."
            )
        for text in (*cautions, *others):
            warn(text)
        everything = "\n".join([*said_first, *cautions, *others])
        note = sample_note(attributes_of(self.results[0]))
        return {"emulator_r2": r2, "members": count, "cautions": everything, "sample_note": note}


def figures_of(summaries: Sequence[Budget | BoxSummary], group: str, quantity: str) -> Array:
    """Look up one figure in each member's summary; NaN where it is undefined."""
    first = summaries[0]
    if group not in first.rows:
        raise InputError(f"The members have no group {group!r}. {suggest(group, first.rows)}")
    if quantity == WITH_EXPORT and quantity not in first.quantities:
        raise InputError("The globe exports nothing. Give a --region, or choose the lifetime.")
    if quantity not in (known := first.quantities_of(group)):
        others = [CONCENTRATION] if isinstance(first, Budget) else []
        raise InputError(f"{group} has no figure {quantity!r}. {suggest(quantity, known + others)}")
    return np.array([summary.figure(group, quantity) for summary in summaries])


def open_members(study: RunLike) -> Members:
    if not isinstance(study, str | PathLike):
        raise InputError(f"A {type(study).__name__} is no study. Give its folder or its result.")
    path = Path(study).expanduser()
    if not (path / INDEX).is_file():
        raise InputError(f"{path} is no study's folder. Name the --out of `gsoa study`.")
    index = read_index(path)
    if not index.ensemble:
        raise InputError(f"{path} holds no ensemble. Add [ensemble] to the study, and run it.")
    status = {name: index.cases[name].status for name in index.ensemble.members}
    done = [name for name in status if status[name] == "done"]
    parameters = len(index.ensemble.ranges)
    if len(done) < (fewest := parameters + FEWEST_BEYOND_PARAMETERS):
        raise InputError(
            f"{path} has too few members: {len(done)} of {len(status)} are done. An emulator of "
            f"{parameters} parameters needs {fewest} at the very least, and "
            f"{ENOUGH_PER_PARAMETER * parameters} to be trusted. {MORE}"
        )
    left_out = [f"{name} ({status[name]})" for name in status if name not in done]
    return Members(path, index.ensemble, done, left_out)
