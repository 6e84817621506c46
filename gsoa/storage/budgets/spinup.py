"""Whether a run had time to fill the air, and whether its burdens are steady."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gsoa.base.errors import InputError
from gsoa.base.notices import counted
from gsoa.base.periods import days_of
from gsoa.base.text import read_toml
from gsoa.mechanisms.tags import TAG_MARK
from gsoa.storage.budgets.amounts import labels_along, row_names, with_groups
from gsoa.storage.folder import RunFolder, restart_file
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.restart import read_restart
from gsoa.storage.restart_identity import read_identity

COMMON_YEAR_DAYS = 365
DAYS_TO_FILL = 28  # three lifetimes of OA, after which the troposphere lacks a twentieth of it
LONGEST_CHAIN = 20  # of runs that each began from the restart of another
# The relative change of a burden that counts as drift. Means of like months differ least by chance,
# then two instants a year apart, and most two instants in different seasons.
LIKE_MONTHS, A_YEAR_APART, WITHIN_A_YEAR = 0.02, 0.05, 0.25


class SpinUp(NamedTuple):
    """The state of a run at the start of a period."""

    clean_air_days: int | None  # None if it began from a restart, or its case is no longer there
    drifting: list[str]  # the groups or species whose burden is not steady
    notes: list[str]


def spin_up_of(months: xr.Dataset, folder: RunFolder, start: np.datetime64 | None = None) -> SpinUp:
    """Judge a whole run by its `budget.nc`, for the period from `start` on."""
    case, drifts = _case_of(folder), _drifts(months)
    days = None if "restart" in case.get("initial", {}) else case.get("time", {}).get("spinup_days")
    if days is not None and start is not None:
        days += int((start - time_bounds(months)[0, 0]) / np.timedelta64(1, "D"))
    notes = list(drifts.values())
    if days is not None and days < COMMON_YEAR_DAYS:
        began = f"{counted(days, 'day')} before this period" if days else "with no spin-up"
        notes.insert(
            0, f"The run began from clean air {began}; the air aloft takes a year to fill."
        )
    return SpinUp(days, list(drifts), notes)


def days_unfilled(folder: RunFolder) -> float:
    """Count the days at a run's start for which the troposphere was still filling from clean air.

    The runs whose restarts it began from count too. Where one is gone, it is taken to have been
    long enough.
    """
    case = _case_of(folder)
    if "spinup_days" not in case.get("time", {}):
        return 0.0
    age = timedelta(days=case["time"]["spinup_days"])
    restart = case.get("initial", {}).get("restart")
    for _ in range(LONGEST_CHAIN):
        if restart is None:
            return max(DAYS_TO_FILL - age / timedelta(days=1), 0.0)
        path = restart_file(restart)
        if (earlier := read_identity(path)) is None:
            break
        start = datetime.fromisoformat(earlier.settings["time.start"])
        age += timedelta(days=earlier.settings["time.spinup_days"])
        age += read_restart(path, state=False).time - start
        if "initial.restart" not in earlier.settings:
            restart = None
        elif places := earlier.entries.get("initial.restart"):
            restart = list(earlier.files)[places[0]]
        else:
            break
    return 0.0


def unfilled_text(subject: str, days: float) -> str:
    """Tell of runs that are still filling for their first `days`, with `subject` as their name."""
    age = round(DAYS_TO_FILL - days, 1)
    began = f"only {counted(age, 'day')} earlier" if age else "with no spin-up"
    return (
        f"{subject} began from clean air {began}, and aerosol takes about {DAYS_TO_FILL} days to "
        "build up. Until then concentrations are too low. Set time.spinup_days to 31 or more."
    )


def _case_of(folder: RunFolder) -> dict[str, Any]:
    try:
        return read_toml(folder.case)
    except InputError:
        return {}


def _drifts(months: xr.Dataset) -> dict[str, str]:
    """Write a sentence for OA, or else for each species, if its global burden is not steady."""
    names, days = row_names(months), days_of(time_bounds(months))
    kinds = ("burden", "burden_start", "burden_end")
    mean, start, end = with_groups(months, {n: months[n].to_numpy() for n in kinds}).values()
    repeated = [n for n in range(12, len(days)) if min(days[n], days[n - 12]) >= 28][-12:]
    if repeated:
        earlier = mean[:, np.subtract(repeated, 12)].mean(axis=1)
        later = mean[:, repeated].mean(axis=1)
        limit, span = LIKE_MONTHS, "against the same months a year before"
    else:
        earlier, later, span = start[:, 0], end[:, -1], "over the run"
        limit = A_YEAR_APART if days.sum() >= COMMON_YEAR_DAYS else WITHIN_A_YEAR
    watched = ["OA"] if "OA" in names else labels_along(months, "species")
    return {
        name: f"Not steady: the global burden of {name} went from {old:.3g} to {new:.3g} Tg {span}."
        for name, old, new in zip(names, earlier, later)
        if name in watched and TAG_MARK not in name and abs(new - old) > limit * (new + old) / 2
    }
