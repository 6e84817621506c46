"""What a run's files say of where its inputs came from, as their attributes hold it."""

import re
from collections.abc import Iterable, Mapping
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


def sample_note(attrs: Mapping[str, Any]) -> str:
    """Say, for a table or a figure, which of a run's inputs were the sample's. Empty if none."""
    origin = Provenance.from_attributes(attrs)
    if origin.all_from_sample:
        return "All inputs are from gsoa's illustrative sample."
    if "the built-in sample" not in origin.notice:
        return ""
    if not (listed := re.match(r"These inputs come from [^:]*: (.*?)\.(?: |$)", origin.notice)):
        return "Some inputs are from gsoa's illustrative sample."  # older runs only count them
    kinds = re.sub(r" \(.*?\)", "", listed[1])
    return f"Some inputs are from gsoa's illustrative sample: {kinds}."


def common_sample_note(notes: Iterable[str]) -> str:
    """Make one note of those of several runs."""
    distinct = set(notes)
    if len(distinct) > 1:
        return "Some inputs of some runs are from gsoa's illustrative sample."
    return distinct.pop() if distinct else ""
