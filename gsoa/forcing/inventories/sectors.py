"""An inventory's further axes: summed where they hold sectors, and otherwise refused."""

import re
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from gsoa.base.errors import InputError, suggest
from gsoa.forcing.gridded.opened_entry import NAMES_A_TOTAL, Source
from gsoa.grid.files.dataset import Dataset

# An axis holds sectors if it is called so, or if its labels are those of sources.
SECTOR_NAMES = re.compile(
    r"sector|source|categor|fuel|(fire|burn|land|veg|plant|emis)\w*.?(type|class|cover)|biome"
    r"|(?<![a-z])n?(sec|sect|cat|src|snap|g?nfr|ipcc|pft|activity|process)s?(?![a-z])"
)
OTHER_NAMES = re.compile(r"scenario|member|ensemble|model|species|realiz|version|source_id|month")
# Scenarios and rival inventories are alternatives, whatever their axis is called.
OTHER_LABELS = re.compile(r"(ssp|rcp).?\d.*|(gfed|gfas|finn|qfed|ceds|edgar|eclipse)[-_.v\d]*s?")
SECTOR_LABELS = re.compile(
    r"energy|power|industr|transport|traffic|road|residen|domestic|ship|aviat|agri|waste|solvent"
    r"|fire|forest|savann|grass|peat|boreal|deforest|fossil|biofuel|biomass|coal"
    r"|(?<![a-z])(ene|ind|tra|tro|rco|res|dom|shp|agr|awb|wst|slv|sava|borf|defo)(?![a-z])"
)


class Sectors(NamedTuple):
    choices: list[dict[int, int]]  # the place on each axis, for each slab of the sum
    remarks: list[str]


def sectors_of(source: Source, path: Path) -> Sectors:
    dataset, entry, key = source.files[path], source.entry, source.key
    variable, roles = source.terms[path][0].variable, source.layouts[path].roles
    for name in entry.sector_axis or []:
        if name not in variable.dims:
            remedy = suggest(name, variable.dims)
            raise InputError(f"{key}: {variable.name} in {path} has no axis {name!r}. {remedy}")
    others = [n for n, role in enumerate(roles) if role == "other"]
    axes = [n for n in others if variable.shape[n] > 1] or others[: bool(entry.sectors)]
    if entry.sectors and not axes:
        raise InputError(f"{key}: {source.label} has no sector axis. Remove `sectors`.")
    names = {n: _names(dataset, variable.dims[n], variable.shape[n]) for n in axes}
    chosen_on = next((n for n in axes if _lacking(entry.sectors or [], names[n]) is None), None)
    if chosen_on is None and axes:
        sector, known = _lacking(entry.sectors, names[axes[0]]), _places(names[axes[0]])
        raise InputError(f"{key}: {path} has no sector {sector!r}. {suggest(str(sector), known)}")
    places, remarks = [], []
    for n in axes:
        dim, labels = variable.dims[n], [spellings[-1] for spellings in names[n]]
        if entry.sectors and n == chosen_on:
            places.append(sorted({_places(names[n])[_folded(s)] for s in entry.sectors}))
        else:
            _refuse_unless_sectors(source, dataset, dim, labels)
            places.append(list(range(len(labels))))
        shown = _some([labels[place] for place in places[-1]])
        remarks.append(f"the sum of {len(places[-1])} of {len(labels)} sectors on {dim!r}: {shown}")
    return Sectors([dict(zip(axes, choice)) for choice in product(*places)], remarks)


def _refuse_unless_sectors(source: Source, dataset: Dataset, dim: str, labels: list[str]) -> None:
    key, coordinate = source.key, dataset.find(dim)
    attributes = (
        [dataset[coordinate].text(name) for name in ("long_name", "standard_name")]
        if coordinate
        else []
    )
    marks = " ".join([dim, *attributes]).lower()
    called_so = SECTOR_NAMES.search(marks) and not OTHER_NAMES.search(dim.lower())
    called_so = called_so and not all(map(OTHER_LABELS.fullmatch, labels))
    labelled_so = 2 * sum(bool(SECTOR_LABELS.search(label)) for label in labels) >= len(labels)
    if not (called_so or labelled_so or dim in (source.entry.sector_axis or [])):
        raise InputError(
            f"{key}: {source.label} has the axis {dim!r} ({len(labels)} values: {_some(labels)}), "
            "which is not recognised as time, height or sectors. If it holds sectors, to be "
            f'summed, set {key}.sector_axis = "{dim}". To take some of its values, list them in '
            f"{key}.sectors. If it is time, make it the only time axis, with units such as "
            f'"days since 2000-01-01"; if it is height, set {key}.level_units.'
        )
    for label in labels:
        if NAMES_A_TOTAL.search(label) and "other" not in label:
            raise InputError(
                f"{key}: among the sectors of {source.label}, {label!r} looks like the total of "
                f"the others. List either that one or the others in {key}.sectors."
            )


def _names(dataset: Dataset, dim: str, count: int) -> list[list[str]]:
    """List what each place on an axis is called: its value, and its meaning if the file has one."""
    coordinate = dataset.find(dim)
    names = [
        [_folded(label)] for label in (dataset.labels(coordinate) if coordinate else range(count))
    ]
    meanings = {}
    if coordinate:  # as CMIP and CF name them
        items = (item.partition(":") for item in dataset[coordinate].text("ids").split(";"))
        meanings = {_folded(number): meaning for number, _, meaning in items if meaning}
        if len(flags := dataset[coordinate].text("flag_meanings").split()) == count:
            meanings = {place[0]: flag for place, flag in zip(names, flags)}
    for name in dataset.names:
        dims = dataset[name].dims
        if name != coordinate and dims[:1] == (dim,) and len(dims) < 3 and not meanings:
            labels = dataset.labels(name)
            if isinstance(labels[0], str):
                meanings = {place[0]: label for place, label in zip(names, labels)}
    return [[*n, _folded(meanings[n[0]])] if n[0] in meanings else n for n in names]


def _places(names: list[list[str]]) -> dict[str, int]:
    return {name: place for place, spellings in enumerate(names) for name in spellings}


def _lacking(sectors: list[int | str], names: list[list[str]]) -> int | str | None:
    return next((sector for sector in sectors if _folded(sector) not in _places(names)), None)


def _some(labels: list[str]) -> str:
    return ", ".join(labels if len(labels) <= 10 else [*labels[:3], "...", labels[-1]])


def _folded(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label).strip().lower()
