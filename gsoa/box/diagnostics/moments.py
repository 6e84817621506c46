"""What every diagnostic takes from a box run."""

from typing import Any

import numpy as np
import xarray as xr

from gsoa.base.errors import InputError
from gsoa.box.box_run import load_box_case
from gsoa.mechanisms.load import load_mechanism
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.storage.folder import RunFolder
from gsoa.storage.result import BoxResult


def mechanism_of(result: BoxResult) -> Mechanism:
    if not isinstance(result, BoxResult):
        raise InputError("This diagnostic needs a box run. Pass what run_box or open_run returns.")
    case = load_box_case(RunFolder(result.path).case, {})
    return load_mechanism(case.mechanism, case.parameters)


def moment_of(result: BoxResult, hour: float | None) -> xr.Dataset:
    hours = result.fields["hour"].to_numpy()
    if hour is not None and not hours[0] <= hour <= hours[-1]:
        raise InputError(
            f"The run has no hour {hour:g}. Choose from {hours[0]:g} to {hours[-1]:g}."
        )
    return result.fields.isel(time=-1 if hour is None else int(np.abs(hours - hour).argmin()))


def check_positive(**values: Any) -> None:
    for name, value in values.items():
        if not np.all(np.asarray(value) > 0):
            raise InputError(f"`{name}` must be above zero. Correct it.")
