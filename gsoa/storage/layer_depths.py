"""How much air each layer of stored output holds, and how deep it is."""

import xarray as xr

from gsoa.base.constants import GRAVITY


def pressure_across(fields: xr.Dataset) -> xr.DataArray:
    """The pressure at each layer's bottom less that at its top, in Pa."""
    edges = fields["ap_edges"] + fields["b_edges"] * fields["ps"].astype(float)
    across = edges.isel(bounds=0) - edges.isel(bounds=1)
    return across.transpose("time", "lev", "lat", "lon", missing_dims="ignore")


def has_dry_air(fields: xr.Dataset) -> bool:
    """Whether the run wrote the mass of dry air. It is NaN for the time of release 0.1.0."""
    if "dry_air_per_area" not in fields:
        return False
    first = dict.fromkeys(fields["dry_air_per_area"].dims, 0)
    return bool(fields["dry_air_per_area"].isel(first).notnull())


def dry_air_per_area(fields: xr.Dataset) -> xr.DataArray:
    """The kg m-2 of dry air in each layer. Where the run lacks that, moist air stands in."""
    moist_air = pressure_across(fields) / GRAVITY
    if "dry_air_per_area" not in fields:
        return moist_air
    return fields["dry_air_per_area"].astype(float).fillna(moist_air)


def layer_depths(fields: xr.Dataset) -> xr.DataArray:
    """The depth of each layer in m. `air_density` is that of dry air, so the mass must be too."""
    return dry_air_per_area(fields) / fields["air_density"]
