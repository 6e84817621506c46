"""Means over each output period, and the files of `fields/`."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array, weighted_sums
from gsoa.model.assembly import Model
from gsoa.model.output import optics
from gsoa.model.output.variables import INVENTORIES, MAPS
from gsoa.processes.process import Fields
from gsoa.storage.budgets.terms import net_production, wet_deposition
from gsoa.storage.coordinates import horizontal_axes, surface_pressure, vertical_axis
from gsoa.storage.folder import FIELD_FILES
from gsoa.storage.netcdf import (
    EPOCH,
    Variable,
    Variables,
    has_variable,
    labels,
    period_axis,
    variable,
    write_netcdf,
)

MEAN = {"cell_methods": "time: mean", "cell_measures": "area: area"}
LAYER = "layer"
OF_COMPONENTS = "Groups overlap their species, so sum over component only where is_species is 1."
MASSES_SO_FAR = "_organic_masses"  # among the sums


class FieldMeans:
    def __init__(self, model: Model) -> None:
        self.model, self.outputs = model, model.outputs
        self.optics = [name for name in self.outputs.diagnostics if name in optics.OPTICS]
        self.sums: dict[str, Array] = {}  # of the diagnostics over the period's steps
        self.records: dict[str, list[Array]] = {}  # means that wait for the rest of their file

    def add_steps(self, weather: Fields, prepared: list[Any], steps: range) -> None:
        """Add the surface pressure and the chosen diagnostics, for some steps of an interval."""
        means = {"ps": weather["PS"]}
        for process, its_arrays in zip(self.model.processes, prepared):
            chosen = [name for name in process.diagnostics if name in self.outputs.diagnostics]
            means |= {name: process.diagnose(name, its_arrays, steps) for name in chosen}
        for name, mean in means.items():
            if name not in self.sums:
                self.sums[name] = np.zeros(mean.shape)
            self.sums[name] += np.multiply(mean, len(steps), dtype=np.float64)
        if self.optics and (extras := self.model.extras):
            self._add_optics(prepared[self.model.processes.index(extras)])

    def _add_optics(self, weights: Mapping[str, Array]) -> None:
        """Add an interval's optics at its own humidity, which means would not give."""
        kinds = optics.dry_and_growing(self.model.mechanism)
        so_far = weighted_sums(kinds, self.model.means.concentration)
        added, self.sums[MASSES_SO_FAR] = so_far - self.sums.get(MASSES_SO_FAR, 0.0), so_far
        for name in self.optics:
            values = (weights[name] * added).sum(axis=(0, 1) if name == "OA_AOD550" else 0)
            self.sums[name] = self.sums.get(name, 0.0) + values

    def close_period(self, start: datetime, end: datetime, terms: Mapping[str, Array]) -> None:
        """Turn the period's sums into means. `terms` are in kg on (species, column)."""
        setup, outputs = self.model.setup, self.outputs
        seconds = (end - start).total_seconds()
        steps = seconds / setup.step_s
        sums = self.sums | (self.model.extras.sums() if self.model.extras else {})
        means = {name: sums[name] / steps for name in ("ps", *outputs.diagnostics)}
        if outputs.inventories and outputs.emitter:
            means[INVENTORIES] = outputs.emitter.accounts["inventories"] / (setup.area * seconds)
        species = self.model.means.concentration
        for name in outputs.concentrations:
            scale = steps if name in outputs.composition.sums else 1
            means[name] = (outputs.composition.value(name, species) / scale).astype(np.float32)
        if outputs.maps:
            particle = setup.mechanism.is_particle[:, None]
            maps = {
                "column_burden": terms["burden"] * setup.step_s,
                "emission": terms["emission"],
                "net_production": net_production(terms, particle),
                "wet_deposition": wet_deposition(terms),
                "dry_deposition": terms["dry_deposition"],
            }
            for name, values in outputs.by_component(maps).items():
                means[name] = values / (setup.area * seconds)
        means = {name: values.astype(np.float32, copy=False) for name, values in means.items()}
        means["time"] = np.array([(moment - EPOCH).total_seconds() for moment in (start, end)])
        for name, values in means.items():
            self.records.setdefault(name, []).append(values)
        self.sums = {}

    def write(self, folder: Path, attrs: Mapping[str, Any]) -> None:
        """Write the closed periods: one file a month for monthly means, and else one a day."""
        records, self.records, model = self.records, {}, self.model
        periods = [
            (EPOCH + timedelta(seconds=start), EPOCH + timedelta(seconds=end))
            for start, end in records.pop("time")
        ]
        variables = (
            period_axis(periods) | horizontal_axes(model.cells) | vertical_axis(model.layers)
        )
        if self.outputs.maps:
            components = self.outputs.components
            variables["component"] = labels("component", components, "group or species")
            is_species = np.array([name not in model.mechanism.groups for name in components], "i1")
            title = "1 for a species, and 0 for a group, which is a sum of species"
            variables["is_species"] = variable("component", is_species, "1", title)
        if self.outputs.inventories:
            variables["inventory"] = labels(
                "inventory", self.outputs.inventories, "compound.source"
            )
        for name in list(records):
            values = np.stack(records.pop(name))
            variables[name] = self._variable(
                name, values.reshape(*values.shape[:-1], *model.cells.shape)
            )
        # xarray cannot join files that differ in their coordinates, and older ones lack this one.
        if all(has_variable(first, LAYER) for first in sorted(folder.glob(FIELD_FILES))[:1]):
            _number_layers(variables)
        name = format(periods[0][0], "%Y-%m" if self.outputs.frequency == "monthly" else "%Y-%m-%d")
        folder.mkdir(exist_ok=True)
        titled = {"title": f"gsoa {self.outputs.frequency} means"}
        write_netcdf(folder / f"{name}.nc", variables, dict(attrs) | titled)

    def _variable(self, name: str, values: Array) -> Variable:
        if name == "ps":
            return surface_pressure("time lat lon", values, **MEAN)
        if name in MAPS:
            dims = "component time lat lon"
            return variable(dims, values.swapaxes(0, 1), *MAPS[name], **MEAN, comment=OF_COMPONENTS)
        if name == INVENTORIES:
            described = "kg m-2 s-1", "emission, in the compound's own basis"
            return variable("inventory time lat lon", values.swapaxes(0, 1), *described, **MEAN)
        axes = ("time", "lev", "lat", "lon") if values.ndim == 4 else ("time", "lat", "lon")
        return Variable(axes, values, self.outputs.attrs[name] | MEAN)


def _number_layers(variables: Variables) -> None:
    """Add a coordinate that is 0 at the surface, where `lev` is near 1."""
    for name, values in variables.items():
        if values.values.ndim == 4 and "lev" in values.dims:
            variables[name] = values._replace(attrs=values.attrs | {"coordinates": LAYER})
    numbers = np.arange(len(variables["lev"].values), dtype=np.int32)
    variables[LAYER] = variable("lev", numbers, "1", "layer, from 0 at the surface")
