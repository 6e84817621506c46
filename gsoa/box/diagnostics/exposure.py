"""How far the air of a box run has been oxidised, and what more oxidation would do."""

import numpy as np
import xarray as xr

from gsoa.base.constants import STANDARD_AIR_DENSITY
from gsoa.base.errors import InputError
from gsoa.base.gases import molecules
from gsoa.box.box_run import box_variables, load_box_case
from gsoa.box.diagnostics.moments import check_positive, mechanism_of, moment_of
from gsoa.box.forcing import Forcing
from gsoa.box.stepping import Cell
from gsoa.mechanisms.file_schema import MEASURED_AEROSOL
from gsoa.storage.folder import RunFolder
from gsoa.storage.result import BoxResult

MEAN_OH = 1.46e6  # molecules cm-3, in which Dzepina et al. (2009) age their air


def _fields(result: BoxResult | xr.Dataset) -> xr.Dataset:
    return result if isinstance(result, xr.Dataset) else result.fields


def _excess_co_ppb(fields: xr.Dataset, background_ppb: float) -> xr.DataArray:
    if "forcing_CO" not in fields:
        raise InputError("The run has no CO. Give it under [box.forcing], or as a column.")
    return 1e9 * fields["forcing_CO"] / molecules(fields["air_density"].to_numpy()) - background_ppb


def oa_per_co(result: BoxResult | xr.Dataset, background_ppb: float = 100.0) -> xr.DataArray:
    """OA over the CO in excess of the background, which removes the effect of dilution.

    Parameters
    ----------
    result : BoxResult or xarray.Dataset
        What `run_box` or `aging` returns.
    background_ppb : float
        The CO of background air, in ppb.

    Returns
    -------
    xarray.DataArray
        OA/ΔCO in µg m⁻³ ppm⁻¹, with the volume at 273.15 K and 1 atm.
    """
    fields = _fields(result)
    excess = 1e-3 * _excess_co_ppb(fields, background_ppb)
    ratio = fields["OA"] * STANDARD_AIR_DENSITY / fields["air_density"] / excess.where(excess > 0)
    return ratio.rename("OA_per_CO").drop_attrs().assign_attrs(units="ug m-3 ppm-1")


def photochemical_age(
    result: BoxResult | xr.Dataset,
    *,
    oh: float = MEAN_OH,
    of_emissions: bool = False,
    background_ppb: float = 100.0,
) -> xr.DataArray:
    """The exposure to OH, as the time that it would take at a reference concentration.

    Parameters
    ----------
    result : BoxResult or xarray.Dataset
        What `run_box` or `aging` returns.
    oh : float
        The reference concentration, in molecules cm⁻³.
    of_emissions : bool
        Give the mean age of what has been emitted, as a field study's tracers do, and not the age
        of what was there at the start. Any rise of excess CO beyond what dilution explains is a
        fresh emission, of age zero.
    background_ppb : float
        The CO of background air, in ppb.

    Returns
    -------
    xarray.DataArray
        Hours, through time.
    """
    fields = _fields(result)
    check_positive(oh=oh)
    if "forcing_OH" not in fields:
        raise InputError("The run has no OH. Give it under [box.forcing], or as a column.")
    pace = fields["forcing_OH"].to_numpy() / oh
    gained = np.diff(fields["hour"]) * (pace[1:] + pace[:-1]) / 2
    old_share = np.ones(len(gained))  # of the emissions at the end of each step
    if of_emissions:
        excess = np.maximum(_excess_co_ppb(fields, background_ppb).to_numpy(), 1e-30)
        depth = fields["forcing_PBL"].to_numpy() if "forcing_PBL" in fields else np.ones(len(pace))
        kept = excess[:-1] * np.minimum(depth[:-1] / depth[1:], 1)
        old_share = np.minimum(kept / excess[1:], 1)
    age = np.zeros(len(pace))
    for n, (hours, old) in enumerate(zip(gained, old_share)):
        age[n + 1] = old * (age[n] + hours) + (1 - old) * hours / 2
    ages = fields["forcing_OH"].copy(data=age).rename("photochemical_age")
    return ages.drop_attrs().assign_attrs(units="h")


def aging(
    result: BoxResult,
    days: float = 3.0,
    *,
    oh: float = MEAN_OH,
    ozone_ppb: float = 60.0,
    hour: float | None = None,
) -> xr.Dataset:
    """Let the air go on reacting, with no emission, dilution or deposition.

    All forcings but OH and ozone keep the values that they had at `hour`.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    days : float
        For how long, in days.
    oh : float
        In molecules cm⁻³.
    ozone_ppb : float
        In ppb.
    hour : float, optional
        The moment of the run, in hours of its forcing; its end unless given.

    Returns
    -------
    xarray.Dataset
        The variables of a box run, on (hour) from the start of the aging.
    """
    mechanism, moment = mechanism_of(result), moment_of(result, hour)
    check_positive(days=days)
    used = {tracer.absorbing_phase for tracer in mechanism.tracers.values()}
    absorbers = {
        name
        for key, phase in mechanism.phases.items()
        for name in MEASURED_AEROSOL
        if key in used and phase.prescribed.get(name)
    }
    if absorbers:
        raise InputError(
            f"{mechanism.name} partitions into measured aerosol, which is not known beyond the "
            "run. Age a case whose phases are the model's own."
        )
    hours = np.linspace(0, 24 * days, 2 * int(np.ceil(144 * days)) + 1)
    air = {
        str(n).removeprefix("forcing_"): float(v)
        for n, v in moment.items()
        if str(n).startswith("forcing_")
    }
    air = {name: value for name, value in air.items() if name not in ("PBL", *MEASURED_AEROSOL)}
    density = moment["air_density"].to_numpy()
    air |= {"density": float(density), "OH": oh, "O3": float(1e-9 * ozone_ppb * molecules(density))}
    present = {name: float(moment[name]) for name in mechanism.tracers if moment[name] > 0}
    forcing = Forcing(
        hours, {name: np.full(len(hours), value) for name, value in air.items()}, initial=present
    )
    cell = Cell(mechanism, forcing, load_box_case(RunFolder(result.path).case, {}).processes)
    variables = box_variables(cell, cell.run())
    series = {
        name: (v.dims, v.values, v.attrs) for name, v in variables.items() if v.dims == ("time",)
    }
    return xr.Dataset(series).drop_vars("time").swap_dims(time="hour")
