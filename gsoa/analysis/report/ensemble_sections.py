"""The sections on a study's ensemble: what drives its results, and what observations rule out."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xarray as xr

from gsoa.analysis import plots
from gsoa.analysis.report.markup import SIZE, Section, figures, left_out, paragraph, tables
from gsoa.analysis.report.run_sections import main_variable
from gsoa.analysis.uncertainty.attribute import attribute
from gsoa.analysis.uncertainty.constrain import KEPT
from gsoa.analysis.uncertainty.members import open_members
from gsoa.analysis.uncertainty.printed_results import (
    attribution_tables,
    cautions_of,
    constraint_tables,
    skill_sentence,
)
from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.storage.result import BoxResult, Run, load
from gsoa.storage.study_folder import StudyResult


def ensemble_sections(result: StudyResult, reference: Run) -> Iterator[Section]:
    """Describe the ensemble. The `reference` is any case, and tells what kind of run it is."""
    study, group, is_box = result.path, main_variable(reference), isinstance(reference, BoxResult)
    yield Section("The ensemble", _design(result))
    for quantity in ("mean",) if is_box else ("net_source", "burden"):
        title = f"What drives the {group} {quantity.replace('_', ' ')}"
        try:
            with warnings.catch_warnings(action="ignore"):  # the page gives each caution
                data = attribute(study, group, quantity, maps=quantity == "burden")
        except InputError as reason:
            yield Section(title, [left_out("This part", reason)])
            continue
        drawings = {
            "The emulator against the members": partial(plots.emulator_skill, data),
            "Shares of the variance": partial(plots.variance_shares, data),
        }
        if "leading" in data:
            drawings["The leading parameter"] = partial(plots.leading_parameters, data)
        parts = [*_skill(data), tables(attribution_tables(data)), figures(drawings, _size(data))]
        yield Section(title, parts)
    if not is_box:
        yield Section("What observations rule out", _constraint(study))


def _design(study: StudyResult) -> list[str]:
    assert study.ensemble
    ranges, members = study.ensemble.ranges, study.ensemble.members
    rows = [
        [key, span.label or "", span.spacing, span.low, span.high] for key, span in ranges.items()
    ]
    spans = Table("", ["key", "", "spacing", "low", "high"], rows, text_columns=3)
    rows = [
        [name, study.cases[name].status, study.cases[name].note, *values.values()]
        for name, values in members.items()
    ]
    header = ["member", "status", "", *(span.label or key for key, span in ranges.items())]
    done = sum(study.cases[name].status == "done" for name in members)
    return [
        paragraph(f"{done} of its {len(members)} members are done."),
        tables([spans]),
        tables([Table("", header, rows, text_columns=3)], "The members"),
    ]


def _size(data: xr.Dataset) -> tuple[float, float]:
    return SIZE[0], max(4.0, 1.5 + 0.42 * data.sizes["parameter"])


def _skill(data: xr.Dataset) -> list[str]:
    notices = [paragraph(text, "notice") for text in cautions_of(data)]
    return [paragraph(skill_sentence(data)), *notices]


def _constraint(study: Path) -> list[str]:
    """The last result of `gsoa constrain`, if it is of these members."""
    if not (study / KEPT).is_file():
        return [paragraph("Run gsoa constrain on this study, and then make the report again.")]
    try:
        data = load(study / KEPT)
        if data.attrs["ensemble"] != open_members(study).digest:
            raise InputError("the members have changed since gsoa constrain ran. Run it again.")
    except InputError as reason:
        return [left_out("This part", reason)]
    drawings = {
        "The ranges that remain": partial(plots.remaining_ranges, data),
        "Predictions for sites and flights left out": partial(plots.left_out_scatter, data),
    }
    stated = paragraph(f"The stated error is {data.attrs['error']:g} %.")
    return [*_skill(data), stated, figures(drawings, _size(data)), tables(constraint_tables(data))]
