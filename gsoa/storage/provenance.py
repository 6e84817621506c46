"""What a run's files say of where its inputs came from, as their attributes hold it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

from gsoa.base.notices import joined

NO_WARNINGS = "No warnings."


class Provenance(NamedTuple):
    inputs: list[tuple[str, str]]  # each one's name, and how it was come by
    notice: str  # on the sample, with each warning; empty if there is nothing to say

    @classmethod
    def of(cls, inputs: Iterable[tuple[str, str]], notices: Iterable[str]) -> Self:
        return cls(list(inputs), joined(notices, " "))

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        lines = (line.partition(": ") for line in attrs["inputs"].splitlines())
        notice = "" if attrs["comment"] == NO_WARNINGS else attrs["comment"]
        return cls([(name, origin) for name, _, origin in lines], notice)

    def as_attributes(self) -> dict[str, str]:
        return {
            "inputs": "\n".join(f"{name}: {origin}" for name, origin in self.inputs),
            "comment": self.notice or NO_WARNINGS,
        }
