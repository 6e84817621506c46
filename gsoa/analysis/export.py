"""A run's fields in GEOS-Chem's names and layout."""

from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import AIR_G_PER_MOL, CARBON_G_PER_MOL, GRAVITY, UG_PER_KG
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.system.files import make_folder, write_text
from gsoa.grid.horizontal import model_cells
from gsoa.grid.standard_atmosphere import usual_tropopause
from gsoa.grid.vertical import REFERENCE_PRESSURE, middles, model_layers, share_below
from gsoa.storage.coordinates import HYBRID, horizontal_axes
from gsoa.storage.layer_depths import dry_air_per_area, has_dry_air, layer_depths, pressure_across
from gsoa.storage.netcdf import Variable, Variables, time_bounds, variable, write_netcdf
from gsoa.storage.result import as_global

# GEOS-Chem's name for each of these sums of groups, where a mechanism has one of them.
AEROSOL_MASS = {
    "TotalOA": ("OA",),
    "TotalOC": ("OC",),
    "AerMassPOA": ("POA",),
    "AerMassOPOA": ("SOA_svoc",),
    "AerMassTSOA": ("SOA_terpenes",),
    "AerMassISOA": ("SOA_isoprene",),
    "AerMassASOA": ("SOA_aromatics", "SOA_ivoc"),
    "AerMassSOAGX": ("SOA_glyoxal",),
    "AerMassBC": ("BC",),
    "TotalBiogenicOA": ("SOA_terpenes", "SOA_isoprene", "SOA_biogenic_voc"),
    "BetaNO": ("beta",),
}
# GEOS-Chem carries these tracers as carbon.
AS_CARBON = (
    "POA1",
    "POA2",
    "POG1",
    "POG2",
    "OPOA1",
    "OPOA2",
    "OPOG1",
    "OPOG2",
    "OCPI",
    "OCPO",
    "BCPI",
    "BCPO",
)
DIMS = "time lev lat lon"


def export_run(run: Path, out: Path, overwrite: bool, mass_tables: bool = False) -> list[Path]:
    """Write a file for each collection and record, named and stamped at the record's start.

    `mass_tables` adds the means in the layout of a restart, which is what GCPy's tables read.
    """
    result = as_global(run)
    if not overwrite and (taken := next(out.glob("GEOSChem.*.nc4"), None)):
        raise InputError(
            f"{taken} exists already. Replace it with --overwrite, or choose another --out."
        )
    if "air_density" not in result.fields:
        lack = "SpeciesConc and StateMet need air_density. Add it to output.extra."
        if mass_tables or not _aerosol_mass(result.fields.isel(time=[0])):
            wanted = "no mass tables" if mass_tables else "nothing"
            raise InputError(f"{run} has {wanted} to export. {lack} Run it again with that.")
        warn(lack)
    make_folder(out)
    species, paths = result.budget["species"].to_numpy().tolist(), []
    for number in range(result.fields.sizes["time"]):
        record = result.fields.isel(time=[number])
        start = time_bounds(record)[0, 0].item()
        collections = {
            "AerosolMass": _aerosol_mass(record),
            "SpeciesConc": (ratios := _mixing_ratios(record, species)),
            "StateMet": (weather := _weather(record)),
        }
        if mass_tables:
            renamed = {name.replace("ConcVV", "Rst", 1): field for name, field in ratios.items()}
            collections["Restart"] = renamed | weather
        for name, fields in collections.items():
            if fields:
                paths.append(out / f"GEOSChem.{name}.{start:%Y%m%d_%H%M}z.nc4")
                attrs = {key: record.attrs[key] for key in ("mechanism", "comment")}
                write_netcdf(
                    paths[-1], _axes(record, start) | fields, attrs | {"title": f"gsoa as {name}"}
                )
    if mass_tables:
        paths.append(out / "species_database.yml")
        write_text(paths[-1], _species_database(result.fields, species))
    return paths


def _field(values: Array, units: str, title: str) -> Variable:
    return variable(DIMS, values.astype(np.float32), units, title, averaging_method="time-averaged")


def _aerosol_mass(record: xr.Dataset) -> Variables:
    fields = {}
    for name, groups in AEROSOL_MASS.items():
        if parts := [record[group] for group in groups if group in record]:
            title = " and ".join(part.attrs["long_name"] for part in parts)
            fields[name] = _field(np.sum(parts, axis=0), parts[0].attrs["units"], title)
    return fields


def _grams_per_mole(species: xr.DataArray) -> float:
    """The molar mass of what GEOS-Chem counts: the molecules, or their carbon."""
    attrs = species.attrs
    as_carbon = species.name in AS_CARBON
    return CARBON_G_PER_MOL * attrs.get("om_oc", 1.0) if as_carbon else attrs["molar_mass"]


def _species_database(fields: xr.Dataset, species: list[str]) -> str:
    """List the species for GCPy, which leaves out those that GEOS-Chem's own database lacks."""
    return "".join(
        f'"{name}":\n  MW_g: {CARBON_G_PER_MOL if name in AS_CARBON else fields[name].molar_mass}\n'
        for name in species
        if name in fields
    )


def _mixing_ratios(record: xr.Dataset, species: list[str]) -> Variables:
    if "air_density" not in record:
        return {}
    fields, air = {}, record["air_density"].to_numpy() * (UG_PER_KG / AIR_G_PER_MOL)
    for name in (name for name in species if name in record):
        values = record[name].to_numpy() / air / _grams_per_mole(record[name])
        fields[f"SpeciesConcVV_{name}"] = _field(values, "mol mol-1", f"dry mixing ratio of {name}")
    return fields


def _weather(record: xr.Dataset) -> Variables:
    if "air_density" not in record:
        return {}
    if not has_dry_air(record):
        _warn_of_a_substitute("dry_air_per_area", "moist air")
    dry_depth = GRAVITY * dry_air_per_area(record).to_numpy()  # Pa
    level = (1 + _tropospheric_share(record).sum(axis=1)).astype(np.float32)
    return {
        "Met_AIRDEN": _field(record["air_density"].to_numpy(), "kg m-3", "density of dry air"),
        "Met_DELP": _field(
            pressure_across(record).to_numpy() / 100, "hPa", "pressure across the layer"
        ),
        "Met_DELPDRY": _field(dry_depth / 100, "hPa", "pressure of dry air across the layer"),
        "Met_BXHEIGHT": _field(layer_depths(record).to_numpy(), "m", "depth of the layer"),
        "Met_TropLev": variable("time lat lon", level, "1", "level of the tropopause, from 1"),
    }


def _tropospheric_share(record: xr.Dataset) -> Array:
    if "tropospheric_share" in record and record["tropospheric_share"].notnull().all():
        return record["tropospheric_share"].to_numpy()
    _warn_of_a_substitute("tropospheric_share", "a climatological tropopause")
    edges = model_layers(record.attrs["levels"]).edge_pressure(record["ps"].to_numpy().ravel())
    tropopause = usual_tropopause(model_cells(record.attrs["resolution"]).column_lat)
    return share_below(edges, tropopause).reshape(record["air_density"].shape)


def _warn_of_a_substitute(name: str, substitute: str) -> None:
    warn(f"The run lacks {name}, so StateMet takes {substitute} for it.")


def _axes(record: xr.Dataset, start: datetime) -> Variables:
    layers = model_layers(record.attrs["levels"])
    axes = horizontal_axes(model_cells(record.attrs["resolution"]))
    axes["AREA"] = axes.pop("area")
    clock = {
        "standard_name": "time",
        "calendar": "standard",
        "axis": "T",
        "units_metadata": "leap_seconds: none",
    }
    axes["time"] = variable("time", [0.0], f"minutes since {start}", "time", **clock)
    axes["P0"] = variable("", REFERENCE_PRESSURE / 100, "hPa", "reference pressure")
    surface = record["ps"].to_numpy() / 100
    axes["PS"] = variable(
        "time lat lon", surface, "hPa", "surface pressure", standard_name="surface_air_pressure"
    )
    for dim, end, a, b in (
        ("lev", "m", middles(layers.a), middles(layers.b)),
        ("ilev", "i", layers.a, layers.b),
    ):
        terms = f"ap: hya{end} b: hyb{end} ps: PS"
        hybrid = {
            "standard_name": HYBRID,
            "computed_standard_name": "air_pressure",
            "formula_terms": terms,
        }
        axes[dim] = variable(
            dim,
            a / REFERENCE_PRESSURE + b,
            "1",
            "hybrid level, surface first",
            positive="down",
            axis="Z",
            **hybrid,
        )
        axes[f"hya{end}"] = variable(dim, a / 100, "hPa", "hybrid A coefficient")
        axes[f"hyb{end}"] = variable(dim, b, "1", "hybrid B coefficient")
    return axes
