"""What a run's files say of where its inputs came from, as their attributes hold it."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

NO_WARNINGS = "No warnings."
ALL_FROM_SAMPLE = "all_inputs_from_sample"


class Provenance(NamedTuple):
    inputs: list[tuple[str, str]]  # each one's name, and how it was come by
    notice: str  # on the sample, with each warning; empty if there is nothing to say
    all_from_sample: bool  # if so, the run is of no particular year

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        lines = (line.partition(": ") for line in attrs["inputs"].splitlines())
        notice = "" if attrs["comment"] == NO_WARNINGS else attrs["comment"]
        if ALL_FROM_SAMPLE in attrs:
            all_from_sample = attrs[ALL_FROM_SAMPLE] == "true"
        else:  # older runs say it only in words
            all_from_sample = notice.startswith("All inputs")
        return cls([(name, origin) for name, _, origin in lines], notice, all_from_sample)

    def as_attributes(self) -> dict[str, str]:
        return {
            "inputs": "\n".join(f"{name}: {origin}" for name, origin in self.inputs),
            "comment": self.notice or NO_WARNINGS,
            ALL_FROM_SAMPLE: str(self.all_from_sample).lower(),
        }
