"""What a user may say about a table of observations."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TableOptions:
    """The keywords of `gsoa.evaluate`, which describes them. They outrank what a table says."""

    any_year: bool = False
    date_order: str | None = None
    units: str | None = None
    exclude: Sequence[str] = ()
    quantity: str | None = None
    column: str | None = None
    standard_volume: bool = False
    time_zone: str | None = None
    at_elevation: bool = False
