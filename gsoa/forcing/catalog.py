"""Catalogs, laid over each other: which file gives each field and inventory."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from gsoa.base.compounds import COMPOUNDS, LUMP_OF, LUMPS
from gsoa.base.errors import InputError, suggest
from gsoa.base.settings import FORMAT_VERSION, FormatVersion, Number, Settings
from gsoa.base.text import read_toml
from gsoa.case.entries import CatalogChoice, Entry, FieldEntry, InventoryEntry
from gsoa.case.paths import anchor_entries, escaped, is_name
from gsoa.case.schema import Case
from gsoa.forcing.fields import (
    CYCLING_FIELDS,
    CYCLING_OXIDANTS,
    DISPLACES,
    FIELDS,
    LAND_FIELDS,
    REQUIRED_WEATHER,
    SCALES_WITH,
    SIGNED,
    TAKES_THE_SAMPLES_NO,
    FieldKind,
)
from gsoa.forcing.listed import SAMPLE_FOLDER, Archive, Listed

BUILT_IN = {path.stem: path for path in (Path(__file__).parent / "catalogs").glob("*.toml")}
CARBON_OF_SOURCE = {"fire": "modern", "biofuel": "modern", "biogenic": "modern", "fossil": "fossil"}
MAX_INVENTORIES = 500
MEGAN_ACTIVITIES = {"pye2010": "megan", "hemco": "megan-hemco"}  # for each inputs.megan

E = TypeVar("E", bound=Entry)


class CatalogFile(Settings):
    format_version: FormatVersion = FORMAT_VERSION
    description: str = ""
    url: str | None = None
    advice: str | None = None
    megabytes: dict[str, Annotated[Number, Field(gt=0)]] = {}
    fields: dict[str, FieldEntry] = {}
    emissions: dict[str, dict[str, InventoryEntry]] = {}


@dataclass
class Catalog:
    fields: dict[str, Listed[FieldEntry]] = field(default_factory=dict)
    inventories: dict[tuple[str, str], Listed[InventoryEntry]] = field(default_factory=dict)
    # Factors on fields that no file gives, applied once they are derived.
    derived_scales: dict[str, float] = field(default_factory=dict)
    steady: set[str] = field(default_factory=set)  # derived fields that get no daily cycle
    documents: list[dict[str, Any]] = field(default_factory=list)
    kinds: dict[str, FieldKind] = field(default_factory=FIELDS.copy)  # a mechanism can add some
    replaced: set[str] = field(default_factory=set)  # keys of inventories that displaced others

    def lay(self, layer: CatalogFile, name: str, archive: Archive | None = None) -> None:
        self._lay_fields(layer.fields, name, archive)
        for compound, sources in layer.emissions.items():
            if compound not in COMPOUNDS:
                remedy = suggest(compound, COMPOUNDS)
                raise InputError(f"{name}: emissions.{compound} is no known compound. {remedy}")
            for source, entry in sources.items():
                listed = Listed(f"emissions.{compound}.{source}", entry, name, archive)
                self._lay_inventory(compound, source, listed)
        if len(self.inventories) > MAX_INVENTORIES:
            raise InputError(f"{name}: over {MAX_INVENTORIES} inventories. Merge some sources.")

    def _lay_fields(
        self, entries: Mapping[str, FieldEntry], catalog: str, archive: Archive | None
    ) -> None:
        for name, entry in entries.items():
            if name not in self.kinds:
                raise InputError(
                    f"{catalog}: inputs.fields.{name} is no known field, and no reaction of the "
                    f"mechanism names it. {suggest(name, self.kinds)}"
                )
            if entry.scale < 0 and name not in SIGNED:
                raise InputError(f"{catalog}: inputs.fields.{name}.scale is negative. Correct it.")
            if entry.daily_cycle and name not in CYCLING_FIELDS:
                raise InputError(
                    f"{catalog}: inputs.fields.{name}.daily_cycle: a cycle through the day is "
                    f"known only for {', '.join(CYCLING_FIELDS)}. Remove the key."
                )
        displaced = self._make_room(entries)
        for name, entry in entries.items():
            if entry.path:
                key, earlier = f"inputs.fields.{name}", displaced.get(name, {})
                self.fields[name] = Listed(key, entry, catalog, archive, displaced=earlier)
                self.derived_scales.pop(name, None)
                self.steady.discard(name)
        self._drop_the_samples_sky()
        for name, entry in entries.items():
            if not entry.path:
                self._patch_field(name, entry, catalog)

    def _make_room(
        self, entries: Mapping[str, FieldEntry]
    ) -> dict[str, dict[str, Listed[FieldEntry]]]:
        """Remove the fields that the entries replace. Return those that only an optional one does.

        The sample's fields are not returned, since they would belong to another atmosphere.
        """
        displaced = {}
        for name in sorted(entries, key=lambda name: entries[name].optional):
            if entries[name].path:
                names = self._going_with(name, DISPLACES) | ({name} & set(self.fields))
                removed = {other: self.fields.pop(other) for other in sorted(names)}
                if entries[name].optional:
                    displaced[name] = {
                        n: entry for n, entry in removed.items() if not entry.from_sample
                    }
        return displaced

    def withdraw(self, name: str) -> None:
        """Take back an optional field that no file holds, as if its catalog had not named it."""
        for other, listed in self.fields.pop(name).displaced.items():
            scale = FieldEntry(scale=self.derived_scales.get(name, 1.0))
            is_scaled = other == name or other in SCALES_WITH.get(name, ())
            self.fields.setdefault(other, listed.patched(scale) if is_scaled else listed)

    def _drop_the_samples_sky(self) -> None:
        """The sample's clouds and sunlight belong to its weather, and go with the last of that."""
        weather = [
            name
            for name, listed in self.fields.items()
            if listed.catalog == "sample" and FIELDS[name].weather
        ]
        if not set(weather) & set(REQUIRED_WEATHER):
            for name in weather:
                del self.fields[name]

    def _going_with(self, name: str, links: Mapping[str, tuple[str, ...]]) -> set[str]:
        others = set(links.get(name, ()))
        if name in TAKES_THE_SAMPLES_NO and "NO" in self.fields and self.fields["NO"].from_sample:
            others.add("NO")
        return others & set(self.fields)

    def _patch_field(self, name: str, patch: FieldEntry, catalog: str) -> None:
        keys = patch.model_fields_set
        needs_no_file = bool(keys) and keys <= {"scale", "daily_cycle", "note"}
        if listed := self.fields.get(name):
            if listed.entry.prefer_derived and not (needs_no_file or "prefer_derived" in keys):
                # Whoever says how the file is to be read means it to be read.
                patch = patch.model_copy(update={"prefer_derived": False})
            self.fields[name] = listed.patched(patch)
        elif not needs_no_file:
            raise InputError(f"{catalog}: inputs.fields.{name} has no path. Add one.")
        elif patch.daily_cycle is not None and name not in CYCLING_OXIDANTS:
            raise InputError(
                f"{catalog}: inputs.fields.{name}.daily_cycle is for means from a file, and no "
                f"catalog has {name}. Give it a path, or remove the key."
            )
        if needs_no_file and (not listed or listed.entry.optional or listed.entry.prefer_derived):
            self._patch_derived_field(name, patch)
        for other in self._going_with(name, SCALES_WITH):
            self.fields[other] = self.fields[other].patched(FieldEntry(scale=patch.scale))

    def _patch_derived_field(self, name: str, patch: FieldEntry) -> None:
        """Keep what should hold for the field if it turns out to be derived."""
        if "scale" in patch.model_fields_set:
            self.derived_scales[name] = self.derived_scales.get(name, 1.0) * patch.scale
        if patch.daily_cycle is not None:
            self.steady = self.steady - {name} if patch.daily_cycle else self.steady | {name}

    def _lay_inventory(self, compound: str, source: str, listed: Listed[InventoryEntry]) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", source):
            raise InputError(
                f"{listed.catalog}: {listed.key}: a source's name starts with a letter and holds "
                "up to 40 letters, digits, - and _. Rename it."
            )
        for _, other in self.inventories:
            if other != source and other.lower() == source.lower():
                raise InputError(
                    f"{listed.catalog}: {listed.key} would add to {other!r}. Write it so."
                )
        names = (compound, *LUMPS.get(compound, ()))
        present = [(name, source) for name in names if (name, source) in self.inventories]
        lump = LUMP_OF.get(compound)
        if (lump, source) in self.inventories:
            raise InputError(
                f"{listed.catalog}: {listed.key} is part of emissions.{lump}.{source}, which is "
                "given whole. Change that inventory instead, or use another source name."
            )
        if listed.entry.path:
            if listed.entry.overlay:
                listed = self._laid_over(listed, (compound, source), present)
            elif present:
                self.replaced.add(listed.key)
            for key in present:
                del self.inventories[key]
            self.inventories[compound, source] = listed
        elif not present:
            remedy = suggest(listed.key, (other.key for other in self.inventories.values()))
            raise InputError(
                f"{listed.catalog}: {listed.key} has no path, and no catalog has it. {remedy}"
            )
        elif listed.entry.overlay:
            raise InputError(
                f"{listed.catalog}: {listed.key} is an overlay without a path. Add it."
            )
        else:
            for key in present:
                self.inventories[key] = self.inventories[key].patched(listed.entry)

    def _laid_over(
        self, listed: Listed[InventoryEntry], key: tuple[str, str], present: list[tuple[str, str]]
    ) -> Listed[InventoryEntry]:
        place = f"{listed.catalog}: {listed.key}"
        if present != [key]:
            parts = ", ".join(self.inventories[part].key for part in present)
            remedy = f"Overlay each of {parts}." if parts else "Name an inventory that one has."
            raise InputError(f"{place} is an overlay, and no earlier catalog has it. {remedy}")
        beneath = self.inventories[key]
        if listed.entry.activity != beneath.entry.activity:
            raise InputError(
                f"{place} has activity = {listed.entry.activity!r}, and what it overlays has "
                f"{beneath.entry.activity!r}. Make them alike; or give it another source name, "
                "and clear its region in the other with a scaling."
            )
        carbon = listed.entry.carbon or beneath.entry.carbon
        entry = listed.entry.model_copy(update={"carbon": carbon})
        return replace(listed, entry=entry, beneath=beneath)


def carbon_of(source: str, entry: InventoryEntry) -> str | None:
    return entry.carbon or CARBON_OF_SOURCE.get(source)


def load_catalog(case: Case, kinds: Mapping[str, FieldKind] = FIELDS) -> Catalog:
    """The sample's land, oxidants and natural sources, under the case's catalogs and entries."""
    catalog = Catalog(kinds=dict(kinds))
    sample = _layer(_document("sample"), CatalogChoice(name="sample"), case)[0]
    natural = {
        compound: {source: entry for source, entry in sources.items() if entry.activity}
        for compound, sources in sample.emissions.items()
    }
    background = {name: entry for name, entry in sample.fields.items() if not FIELDS[name].weather}
    catalog.lay(CatalogFile(fields=background, emissions=natural), "sample")
    for choice in case.inputs.catalog:
        catalog.documents.append(_document(choice.name))
        layer, archive = _layer(catalog.documents[-1], choice, case)
        catalog.lay(layer, choice.name, archive)
        for name, entry in layer.fields.items():
            if entry.path and entry.accumulation_hours == 1 and not choice.accumulation_hours:
                catalog.fields[name] = replace(catalog.fields[name], presumed=True)
    catalog.lay(CatalogFile(fields=case.inputs.fields, emissions=case.emissions), "the case")
    for key, listed in catalog.inventories.items():
        if case.inputs.megan and listed.entry.activity in MEGAN_ACTIVITIES.values():
            patch = InventoryEntry.model_validate({"activity": MEGAN_ACTIVITIES[case.inputs.megan]})
            catalog.inventories[key] = listed.patched(patch)
    if absent := [name for name in LAND_FIELDS if name not in catalog.fields]:
        raise InputError(f"The land types go together, and {absent[0]} is absent. Give all eleven.")
    return catalog


def _document(reference: str) -> dict[str, Any]:
    if is_name(reference) and reference not in BUILT_IN:
        remedy = suggest(reference, BUILT_IN)
        raise InputError(f"inputs.catalog: there is no built-in catalog {reference!r}. {remedy}")
    path = BUILT_IN[reference] if is_name(reference) else Path(reference)
    document: dict[str, Any] = {"format_version": FORMAT_VERSION} | read_toml(path)
    inputs = document.get("inputs")  # entries may be pasted from a case as they are
    if isinstance(inputs, dict) and list(inputs) == ["fields"] and "fields" not in document:
        document["fields"] = document.pop("inputs")["fields"]
    return anchor_entries(document, path.parent)


def _layer(
    document: dict[str, Any], choice: CatalogChoice, case: Case
) -> tuple[CatalogFile, Archive | None]:
    root, resolution = choice.root or case.inputs.root, choice.resolution or case.grid.resolution
    fillings = {
        "{sample}": str(SAMPLE_FOLDER),
        "{root}": root,
        "{resolution}": resolution,
        "{resolution_tag}": resolution.replace(".", ""),
    }

    def filling(match: re.Match[str]) -> str:
        if (value := fillings.get(match[0], "")) is None:
            raise InputError(
                f"The catalog {choice.name} needs the folder that holds its files. "
                'Set inputs.root, as in root = "~/ExtData".'
            )
        return escaped(value) or match[0]

    def filled(entry: E) -> E:
        changes: dict[str, Any] = {
            key: [re.sub(r"\{\w+\}", filling, path) for path in paths]
            for key in ("path", "fallback_paths")
            if (paths := getattr(entry, key))
        }
        if choice.year and entry.path and entry.time not in ("constant", "climatology"):
            changes["year"] = entry.year or choice.year
        if choice.accumulation_hours and getattr(entry, "accumulation_hours", None):
            changes["accumulation_hours"] = choice.accumulation_hours
        if outside := getattr(entry, "outside_years", None):
            changes["outside_years"] = filled(outside)
        return entry.model_copy(update=changes)

    layer = CatalogFile.parse(document, choice.name)
    emissions = {
        compound: {source: filled(entry) for source, entry in sources.items()}
        for compound, sources in layer.emissions.items()
    }
    fields = {name: filled(entry) for name, entry in layer.fields.items()}
    url = choice.url or layer.url
    archive = Archive(root, url, layer.advice, layer.megabytes) if root else None
    return CatalogFile(fields=fields, emissions=emissions), archive
