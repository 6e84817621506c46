"""What a user may say about a table of observations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from gsoa.base.errors import InputError, suggest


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

    def __post_init__(self) -> None:
        if isinstance(self.exclude, str):
            object.__setattr__(self, "exclude", [self.exclude])

    @classmethod
    def parse(cls, keywords: Mapping[str, Any]) -> Self:
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in keywords if key not in known]:
            raise InputError(f"A table has no option {unknown[0]!r}. {suggest(unknown[0], known)}")
        return cls(**keywords)
