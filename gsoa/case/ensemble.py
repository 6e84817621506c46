"""`[ensemble]` in a study file: ranges of settings, and the design that spreads members on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from gsoa.base.arrays import Array
from gsoa.base.settings import Integer, Number, Settings
from gsoa.case.schema import Folded

MAX_MEMBERS = 10_000
DIGITS = 12  # of a member's values, so that the last bit of a logarithm cannot change a case


def _bare(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(
            f"{value!r} is text; give a bare number, in the units that `gsoa parameters` shows"
        )
    return value


class Range(Settings):
    low: Annotated[Number, BeforeValidator(_bare)]
    high: Annotated[Number, BeforeValidator(_bare)]
    spacing: Annotated[Literal["linear", "log"], Folded] = "linear"
    label: str | None = None  # in tables and plots, in place of the key

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.low == self.high:
            raise ValueError("low equals high; give a fixed value under [set] instead")
        if self.low > self.high:
            raise ValueError(f"low ({self.low:g}) is above high ({self.high:g}); swap them")
        if self.spacing == "log" and self.low <= 0:
            raise ValueError(
                "a logarithmic range cannot reach zero; raise low above 0, or use linear spacing"
            )
        return self

    def value_at(self, position: Any) -> Any:
        """The parameter's value at a position in its range.

        Positions run from 0 at `low` to 1 at `high`, and are all equally likely.
        """
        if self.spacing == "log":
            return self.low * (self.high / self.low) ** position
        return self.low + (self.high - self.low) * position

    def position_of(self, value: Any) -> Any:
        if self.spacing == "log":
            return np.log(value / self.low) / np.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def _by_dotted_key(table: Any, prefix: str = "") -> Any:
    """Flatten the ranges, since TOML makes nested tables of a dotted key without quotes."""
    if not isinstance(table, Mapping):
        return table
    ranges: dict[str, Any] = {}
    for key, entry in table.items():
        if not isinstance(entry, Mapping):
            raise ValueError(f"write {prefix}{key} as a range, such as {{ low = 0.5, high = 2 }}")
        is_range = not entry or entry.keys() & Range.model_fields
        found = {prefix + key: entry} if is_range else _by_dotted_key(entry, f"{prefix}{key}.")
        if twice := found.keys() & ranges.keys():
            raise ValueError(f"{min(twice)} has two ranges; remove one")
        ranges |= found
    return ranges


Ranges = Annotated[dict[str, Range], Field(min_length=1), BeforeValidator(_by_dotted_key)]


class Design(Settings):
    members: Annotated[Integer, Field(ge=1, le=MAX_MEMBERS)]
    seed: Annotated[Integer, Field(ge=0)] = 0
    ranges: Ranges

    def values(self) -> dict[str, dict[str, float]]:
        """Draw each member's settings from a scrambled Sobol' sequence.

        Unlike a Latin hypercube it can be continued: more members leave the earlier ones unchanged.
        """
        keys = sorted(self.ranges)  # so that the order in the file changes no member
        points = space_filling(self.members, len(keys), self.seed)
        return {
            f"member-{number:03}": {
                key: float(f"{span.value_at(point[keys.index(key)]):.{DIGITS}g}")
                for key, span in self.ranges.items()
            }
            for number, point in enumerate(points, 1)
        }


def space_filling(count: int, dimensions: int, seed: int) -> Array:
    """Spread points evenly through the unit cube, on (point, dimension)."""
    from scipy.stats import qmc  # slow to import, and few studies need it

    engine = qmc.Sobol(dimensions, seed=np.random.default_rng(seed))
    return engine.random_base2((count - 1).bit_length())[:count]


@dataclass(frozen=True)
class Ensemble:
    """An ensemble's ranges, members and base case, as its study's folder remembers them."""

    ranges: dict[str, Range]
    members: dict[str, dict[str, float]]
    base: dict[str, Any]  # the case that the members' values are set in

    def as_document(self) -> dict[str, Any]:
        ranges = {key: span.as_table() for key, span in self.ranges.items()}
        return {"ranges": ranges, "members": self.members, "base": self.base}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        ranges = {key: Range.parse(span, key) for key, span in document["ranges"].items()}
        return cls(ranges, document["members"], document["base"])
