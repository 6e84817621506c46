"""The figures by which a run is summed up: the budget of a global run, or a box's concentrations.

Everything within gsoa works on these types. Only `as_document` makes the dict that users get.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gsoa.base.notices import joined
from gsoa.base.periods import span_text
from gsoa.mechanisms.tags import TAG_MARK
from gsoa.storage.budgets.spinup import SpinUp
from gsoa.storage.budgets.terms import BURDENS, TRANSPORT_BY

LIFETIMES = {"lifetime": "burden", "lifetime_troposphere": "burden_troposphere"}
WITH_EXPORT = "lifetime_with_export"  # only a region or a layer has it
RATES = (
    *("net_source", "emission", "production", "chemical_loss", "condensation", "evaporation"),
    *("wet_deposition", "dry_deposition", "transport", "accumulation"),
)
BOX_FIGURES = ("mean", "peak", "final")
UNITS = {
    **dict.fromkeys(BURDENS, "Tg"),
    **dict.fromkeys(RATES, "Tg/yr"),
    **dict.fromkeys((*LIFETIMES, WITH_EXPORT, "days"), "d"),
    **dict.fromkeys(BOX_FIGURES, "ug/m3"),
    "closure": "1",
}


def units_of(quantity: str) -> str:
    return UNITS["transport" if quantity.startswith(TRANSPORT_BY) else quantity]


def known(value: float) -> float | None:
    """Write a figure as JSON holds it, where one that is not known is None."""
    return None if math.isnan(value) else float(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary(ABC):
    """The figures that the summaries of global runs and box runs have in common."""

    mechanism: str
    figures: xr.Dataset  # each on (row), with its units; NaN where it is not known
    groups: list[str]  # the first rows
    closure: float  # the worst of any species

    @property
    def rows(self) -> list[str]:
        return self.figures["row"].to_numpy().tolist()

    @property
    def species(self) -> list[str]:
        return self.rows[len(self.groups) :]

    @property
    def untagged_species(self) -> list[str]:
        return [name for name in self.species if TAG_MARK not in name]

    @property
    def quantities(self) -> list[str]:
        return [str(name) for name in self.figures.data_vars]

    def quantities_of(self, row: str) -> list[str]:
        """The figures that a row is reported with. A closure is given for species only."""
        return [name for name in self.quantities if name != "closure" or row not in self.groups]

    def column(self, quantity: str) -> dict[str, float]:
        """Look up one figure for every row."""
        return dict(zip(self.rows, self.figures[quantity].to_numpy().tolist()))

    def figure(self, row: str, quantity: str) -> float:
        return self.column(quantity)[row]

    @property
    @abstractmethod
    def period_text(self) -> str: ...

    @abstractmethod
    def as_document(self) -> dict[str, Any]:
        """Make the dict that `gsoa budget --format json` prints."""

    def _rows_as_document(self, names: list[str]) -> dict[str, dict[str, float | None]]:
        columns = {quantity: self.column(quantity) for quantity in self.quantities}
        return {
            row: {quantity: known(columns[quantity][row]) for quantity in self.quantities_of(row)}
            for row in names
        }


class Scope(NamedTuple):
    """The part of a run that a budget is of. Each is None where the user made no choice."""

    region: str | None
    layer: str | None
    season: str | None

    @property
    def place_text(self) -> str:
        return joined([self.region, self.layer and self.layer.replace("_", " ")], ", ")


@dataclass(frozen=True, eq=False, kw_only=True)
class Budget(Summary):
    """The sources, sinks, burdens and lifetimes of a global run, or of a part of it."""

    start: np.datetime64
    end: np.datetime64
    days: float  # fewer than lie between those, in a season of several years
    period_name: str  # as in "JJA 2000"
    is_complete: bool  # the run has finished
    sample_note: str  # which of its inputs were the sample's
    # Only the globe's budget has these three.
    emissions: Mapping[str, Mapping[str, float]]  # Tg/yr, by compound and source
    pathways: Mapping[str, Mapping[str, float]]  # the shares of each parent that reacts
    oxidants: Mapping[str, Mapping[str, float]]  # the same, by the oxidant alone
    modern_carbon_fraction: float | None = None  # of OA; None without source tags
    scope: Scope | None = None  # None for the whole run
    spin_up: SpinUp | None = None  # None for one of the `parts`
    missing: list[str] = field(default_factory=list)  # what was asked for, and the run lacks
    cautions: tuple[str, ...] = ()  # that the grid is too coarse for the place
    remarks: tuple[str, ...] = ()  # on how the region is drawn
    parts: Mapping[str, "Budget"] = field(default_factory=dict)  # by year, season or month

    @property
    def place_text(self) -> str:
        """The region and the layer, if either was chosen."""
        return self.scope.place_text if self.scope else ""

    @property
    def period_text(self) -> str:
        span = span_text(self.start, self.end)
        return f"{self.scope.season} of {span}" if self.scope and self.scope.season else span

    @property
    def notes(self) -> list[str]:
        return [*(self.spin_up.notes if self.spin_up else ()), *self.cautions, *self.remarks]

    def as_document(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "mechanism": self.mechanism,
            "start": str(np.datetime_as_string(self.start, "s")),
            "end": str(np.datetime_as_string(self.end, "s")),
            "complete": self.is_complete,
            "days": self.whole_days,
            "closure": known(self.closure),
            "groups": self._rows_as_document(self.groups),
            "species": self._rows_as_document(self.species),
            "emissions": self.emissions,
            "pathways": self.pathways,
        }
        if self.modern_carbon_fraction is not None:
            document["modern_carbon_fraction"] = known(self.modern_carbon_fraction)
        if self.scope:
            document |= self.scope._asdict()
        if self.spin_up:
            document |= self.spin_up._asdict() | {"notes": self.notes}
        if self.scope and self.spin_up:
            document["missing"] = self.missing
        if self.parts:
            document["by"] = {label: part.as_document() for label, part in self.parts.items()}
        return document

    @property
    def whole_days(self) -> int | float:
        """The days, as an integer where they are one, so that they print without a fraction."""
        return int(self.days) if self.days.is_integer() else self.days


@dataclass(frozen=True, eq=False, kw_only=True)
class BoxSummary(Summary):
    """The mean, greatest and last concentration of each group of a box run."""

    hours: tuple[float, float]  # of the forcing, at the start and at the end
    components: list[str]

    @property
    def period_text(self) -> str:
        return f"hour {self.hours[0]:g} to {self.hours[1]:g}"

    def as_document(self) -> dict[str, Any]:
        return {
            "mechanism": self.mechanism,
            "start": f"hour {self.hours[0]:g}",
            "end": f"{self.hours[1]:g}",
            "components": self.components,
            "box": True,
            "closure": self.closure,
            "groups": self._rows_as_document(self.groups),
        }
