"""OA's optical depth from the means of a run that did not write it."""

import xarray as xr

from gsoa.base.constants import UG_PER_KG
from gsoa.base.errors import InputError
from gsoa.mechanisms.load import load_mechanism
from gsoa.model.output.optics import dry_and_growing, extinction
from gsoa.storage.folder import RunFolder
from gsoa.storage.layer_depths import layer_depths
from gsoa.storage.result import Result

OPTICAL_DEPTH = "OA_AOD550"
# The climatological relative humidity of Manabe and Wetherald (1967) falls in proportion to the
# pressure, from this value at the ground to nothing at this share of the ground's pressure.
SURFACE_HUMIDITY, DRY_ABOVE = 0.77, 0.02


def approximate_optical_depth(result: Result) -> tuple[xr.DataArray, str]:
    """Compute the map of each record. Returns it, and a sentence on what it neglects."""
    fields = result.fields
    if lacking := [name for name in ("OA", "air_density") if name not in fields]:
        raise InputError(
            f"The run wrote neither {OPTICAL_DEPTH} nor {lacking[0]}, from which it could be "
            f'estimated. Run it again with output.extra = ["{OPTICAL_DEPTH}"].'
        )
    if "RH" in fields:
        humidity, basis = fields["RH"], "the means of OA and of the humidity"
    else:
        sigma = fields["ap"] / fields["ps"] + fields["b"]
        humidity = SURFACE_HUMIDITY * (sigma - DRY_ABOVE) / (1 - DRY_ABOVE)
        basis = "the mean OA and a typical profile of humidity"
    humid = xr.apply_ufunc(extinction, humidity, dask="parallelized", output_dtypes=[float])
    hydrophobic = _hydrophobic(result)
    per_metre = (hydrophobic * extinction(0.0) + (fields["OA"] - hydrophobic) * humid) / UG_PER_KG
    depth = (per_metre * layer_depths(fields)).sum("lev").transpose("time", "lat", "lon")
    caution = (
        f"The optical depth is approximate: it is computed from {basis}. A run with "
        f'output.extra = ["{OPTICAL_DEPTH}"] writes the exact one.'
    )
    return depth.drop_attrs(deep=False).assign_attrs(units="1"), caution


def _hydrophobic(result: Result) -> xr.DataArray:
    """The OA that takes up no water, as far as the run has written its species."""
    fields, mechanism = result.fields, load_mechanism(RunFolder(result.path).mechanism)
    is_dry = dict(zip(mechanism.species, dry_and_growing(mechanism)[0]))
    return sum((fields[name] for name in fields if is_dry.get(str(name))), 0 * fields["OA"])
