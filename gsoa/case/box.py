"""The keys of a box case."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from gsoa.base.settings import FORMAT_VERSION, FormatVersion, Names, Number, Settings
from gsoa.base.units import split_quantity
from gsoa.case.schema import Parameters

MAX_STEPS = 200_000


class Signal(Settings):
    """A constant, or the sum of some columns of the table."""

    value: Number | None = None
    column: Names | None = None
    units: str | None = None
    scale: Annotated[Number, Field(ge=0)] = 1.0

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.value is not None and self.column is not None:
            raise ValueError("give a value or a column, not both")
        if self.value is not None and not self.units:
            raise ValueError('the value has no unit; write it like "20 ppb"')
        return self


def _signal(given: Any) -> Any:
    if isinstance(given, dict):
        return given
    value, units = split_quantity(str(given))
    return {"value": value, "units": units}


Signals = dict[str, Annotated[Signal, BeforeValidator(_signal)]]


class Box(Settings):
    description: str = ""
    table: str | None = None
    date_order: str | None = None
    precursors: str | None = None
    start_hour: Number | None = None
    hours: Annotated[Number, Field(gt=0)] | None = None
    step_minutes: Annotated[Number, Field(ge=0.001, le=180)] = 2.0
    longest_gap_minutes: Annotated[Number, Field(ge=0)] = 0.0
    forcing: Signals = {}
    held: Signals = {}
    initial: Signals = {}
    background: Signals = {}


class Chemistry(Settings):
    oxidation: bool = True
    partitioning: bool = True
    aging: bool = True


class BoxCase(Settings):
    format_version: FormatVersion = FORMAT_VERSION
    mechanism: str = "dzepina2009"
    box: Box
    processes: Chemistry = Field(default_factory=Chemistry)
    parameters: Parameters = {}

    def files(self) -> list[Path]:
        return [Path(path) for path in (self.box.table, self.box.precursors) if path]
