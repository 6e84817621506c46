"""The parameters and budgets of an ensemble that observations leave possible."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.uncertainty.blocks import Blocks, read_blocks
from gsoa.analysis.uncertainty.covariance import PARTS
from gsoa.analysis.uncertainty.emulator import (
    Emulator,
    FigureEmulator,
    cross_validated,
    explained_variance,
    require_extra,
    varies,
)
from gsoa.analysis.uncertainty.fit import Fit
from gsoa.analysis.uncertainty.members import GOOD_R2, QUANTILES, Members, open_members
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.printing.names import chemists_name
from gsoa.base.printing.printed_tables import printable
from gsoa.base.settings import FORMAT_VERSION
from gsoa.base.system.files import make_folder, replacing, write_text
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.case.ensemble import space_filling
from gsoa.case.overrides import overridden
from gsoa.case.schema import Case
from gsoa.storage.budgets.summary import Budget, units_of
from gsoa.storage.result import RunLike

BEST_ESTIMATE, KEPT = "best-estimate.toml", "constraint.nc"
HEADER = (
    "# FITTED to observations by gsoa constrain. These are not the scheme's published values.\n"
)
FIGURES = ("net_source", "burden", "lifetime")
OPEN_ABOVE = 0.8  # of the prior's 90 % range that remains
PRIOR_POINTS = 2**13
LIKELY_A_FRACTION = 1.0  # a stated error up to this many per cent was probably meant as a share
MOST_UNFILLED = 0.1  # of the members' period, in which they may still be filling from clean air

TableChoice = str | os.PathLike[str] | Mapping[str, Any]


def constrain(
    study: RunLike,
    observations: TableChoice | Iterable[TableChoice],
    *,
    error: float = 30.0,
    out: str | Path | None = None,
    allow_short_spinup: bool = False,
    **options: Any,
) -> xr.Dataset:
    """Narrow the ranges of an ensemble by observations, and write the best estimate as a case.

    Parameters
    ----------
    study
        The folder of a study with `[ensemble]`, or what `run_study` returned.
    observations
        A table of stations or flights as `evaluate` takes it, or a list of them. In place of a
        path may stand a mapping of `path` and keywords of `evaluate`.
    error
        In %: the standard deviation by which a model with the right parameters would still miss a
        site's or a flight's mean. Where the residuals are larger, their own size is used.
    out
        The case file; `best-estimate.toml` in the study's folder unless given.
    allow_short_spinup
        Fit members that are still filling from clean air in over a tenth of their period. The fit
        then makes up for the missing aerosol with larger sources, so it is refused unless allowed.
    **options
        Keywords of `evaluate`, such as `quantity`, for each table that does not give its own.

    Returns
    -------
    xarray.Dataset
        `prior` and `posterior` on (parameter, quantile), and `best`, `remaining` and `open` on
        (parameter). `budget_prior`, `budget_posterior` and `budget_best` are on (group, figure).
        `observed`, `fitted`, `left_out` and the members' `lowest`, `median` and `highest` are on
        (block), and `misfit` in % and `fits` on (table). Read the attributes `emulator_r2` and
        `cautions` first. The study's folder keeps it as `constraint.nc`, for its report.
    """
    require_extra()
    if not 0 < error < math.inf:
        raise InputError(f"--error cannot be {error:g}. Give a percentage above 0, such as 30.")
    common, members = TableOptions.parse(options), open_members(study)
    said_first = _say_first(members, error, allow_short_spinup)
    target = _case_file(members, out)
    if isinstance(observations, str | os.PathLike | Mapping):
        blocks = read_blocks(members, [observations], common)
    else:
        blocks = read_blocks(members, list(observations), common)
    scaled = blocks.scaled(blocks.simulated)
    if not varies(scaled).any():
        raise InputError(
            "The members do not differ where these observations were made, so nothing can be "
            "fitted. Vary parameters that act there."
        )
    predicted = cross_validated(Emulator, members.positions, scaled)
    fit = Fit(
        blocks, Emulator(members.positions, scaled), predicted - scaled, math.log1p(error / 100)
    )
    draws, settled = fit.posterior()
    variables = _parameters(members, fit.best, draws) | _tables(fit) | _blocks(blocks, fit)
    data = xr.Dataset(variables, members.coordinates()).merge(_budgets(members, fit.best, draws))
    data = data.set_coords(["block_table", "site", "stratum", "lat", "lon", "quantity", "units"])
    r2 = float(explained_variance(scaled, predicted, axis=None))
    data.attrs = members.attributes(r2, said_first, _cautions(data, error, settled)) | {
        "error": error
    }
    _save(data, members, target)
    return data


def _say_first(members: Members, error: float, allow_short_spinup: bool) -> list[str]:
    """Refuse members that cannot be fitted, and warn before any work of what makes a fit wrong."""
    if not isinstance(first := members.summaries[0], Budget):
        raise InputError(f"{members.path} holds box runs, which have no stations or flights.")
    cautions = members.spin_up_cautions()
    if members.days_unfilled > MOST_UNFILLED * first.days and not allow_short_spinup:
        raise InputError(
            f"{cautions[0]} A fit would make up for that with larger sources. To try it all the "
            "same, give --allow-short-spinup."
        )
    if error <= LIKELY_A_FRACTION:
        cautions.append(
            f"The stated error is {error:g} %, which is less than any model achieves. It is in per "
            f"cent: for {100 * error:g} %, give --error {100 * error:g}."
        )
    for text in cautions:
        warn(text)
    return cautions


def _case_file(members: Members, out: str | Path | None) -> Path | None:
    if out is None and not os.access(members.path, os.W_OK):
        warn(f"{members.path} cannot be written to. Name a place for the best estimate with --out.")
        return None
    path = members.path / BEST_ESTIMATE if out is None else Path(out).expanduser()
    if path.exists() and (path.is_dir() or not path.read_bytes().startswith(HEADER.encode())):
        raise InputError(f"{path} exists and is no best estimate. Name another file with --out.")
    make_folder(path.parent)
    return path


def _parameters(members: Members, best: Array, draws: Array) -> dict[str, Any]:
    posterior = np.quantile(draws, QUANTILES, axis=0)
    prior = np.broadcast_to(np.array(QUANTILES)[:, None], posterior.shape)
    remaining = (posterior[-1] - posterior[0]) / (prior[-1] - prior[0])
    return {
        "prior": (("parameter", "quantile"), members.values_at(prior).T),
        "posterior": (("parameter", "quantile"), members.values_at(posterior).T),
        "best": ("parameter", members.values_at(best)),
        "remaining": ("parameter", remaining, {"long_name": "share of the 90 % range"}),
        "open": ("parameter", remaining > OPEN_ABOVE),
        "position": ("parameter", posterior[1], {"long_name": "of the median, from 0 to 1"}),
    }


def _tables(fit: Fit) -> dict[str, Any]:
    aloft = [bool(fit.blocks.aloft[fit.blocks.table == name][0]) for name in fit.misfits]
    sizes, fits = zip(*fit.misfits.values())
    used = np.sqrt([fit.errors.variances[kind] for kind in aloft])
    return {
        "table": list(fit.misfits),
        "part": list(PARTS),
        "aloft": ("table", aloft),
        "misfit": ("table", 100 * np.expm1(sizes), {"units": "%"}),
        "fits": ("table", list(fits)),
        "independent": (
            "table",
            [100 * fit.errors.independent_share(k) for k in aloft],
            {"units": "%"},
        ),
        "error_used": (("table", "part"), 100 * np.expm1(used), {"units": "%"}),
    }


def _blocks(blocks: Blocks, fit: Fit) -> dict[str, Any]:
    copied = ("site", "stratum", "lat", "lon", "quantity", "units", "count", "observed")
    values = {name: getattr(blocks, name) for name in copied} | {
        "block_table": blocks.table,
        "fitted": blocks.unscaled(fit.emulator(fit.best[None])[0]),
        "left_out": blocks.unscaled(fit.left_out()),
        **dict(zip(("lowest", "median", "highest"), np.quantile(blocks.simulated, (0, 0.5, 1), 0))),
    }
    return {name: ("block", array) for name, array in values.items()}


def _budgets(members: Members, best: Array, draws: Array) -> xr.Dataset:
    """Emulate the budgets. Each draw carries one of the emulator's misses, to allow for them."""
    summary, positions = members.summaries[0], members.positions
    leading = [name for name in ("OA", "POA", "SOA") if name in summary.groups]
    groups = list(dict.fromkeys([*leading, *summary.groups])) or summary.species
    figures = np.array([members.figure(group, name) for group in groups for name in FIGURES]).T
    known = np.isfinite(figures).all(axis=0)
    outputs = figures[:, known]
    emulator = FigureEmulator.fitted(positions, outputs)
    predicted = cross_validated(FigureEmulator.fitted, positions, outputs)
    positive = (outputs > 0).all(axis=0) & (predicted > 0).all(axis=0)
    ratios = np.divide(outputs, predicted, out=np.ones(outputs.shape), where=positive)
    offsets = np.where(positive, 0, outputs - predicted)

    def quantiles(points: Array) -> Array:
        member = np.arange(len(points)) % len(outputs)
        return np.quantile(emulator(points) * ratios[member] + offsets[member], QUANTILES, axis=0).T

    def arranged(values: Array) -> tuple[Any, Array]:
        whole = np.full((len(known), *values.shape[1:]), np.nan)
        whole[known] = values
        dims = ("group", "figure", "quantile")[: values.ndim + 1]
        return dims, whole.reshape(len(groups), len(FIGURES), *values.shape[1:])

    variables = {
        "budget_prior": quantiles(space_filling(PRIOR_POINTS, len(best), 0)),
        "budget_posterior": quantiles(draws),
        "budget_best": emulator(best[None])[0],
        "budget_r2": explained_variance(outputs, predicted),
    }
    units = "figure", [units_of(name) for name in FIGURES]
    return xr.Dataset(
        {name: arranged(values) for name, values in variables.items()},
        {"group": groups, "figure": list(FIGURES), "figure_units": units},
    )


def _cautions(data: xr.Dataset, error: float, settled: bool) -> list[str]:
    with_others = " together with the other tables" if data.sizes["table"] > 1 else ""
    cautions = [
        f"No member can fit {name} within the stated error of {error:g} %{with_others}: at best, "
        f"its {'flights' if aloft else 'sites'} are typically off by a factor of "
        f"{1 + misfit / 100:.1f}, where {1 + error / 100:.3g} was expected. The ranges allow for "
        "that, but the model, its inputs or the ranges lack something."
        for name, aloft, misfit, fits in zip(
            *(data[key].to_numpy() for key in ("table", "aloft", "misfit", "fits"))
        )
        if not fits
    ]
    if not settled:
        cautions.append(
            "The draws from the posterior have not settled, so the ranges are rough. Raise --error."
        )
    if data["left_out"].isnull().all():
        cautions.append("There is one place or flight only, so none could be left out as a test.")
    r2 = data["budget_r2"].stack(pair=("group", "figure"))
    if poor := [" ".join(pair) for pair in r2["pair"].to_numpy()[r2.to_numpy() < GOOD_R2]]:
        cautions.append(
            f"The emulator of these budget figures is poor: {chemists_name(', '.join(poor))}."
        )
    return cautions


def _save(data: xr.Dataset, members: Members, target: Path | None) -> None:
    if target:
        best = zip(members.ensemble.ranges, data["best"].to_numpy())
        rounded = {key: float(f"{value:.4g}") for key, value in best}
        case = Case.parse(overridden(members.ensemble.base, rounded, members.path), "best estimate")
        notes = [
            f"Tables: {', '.join(data['table'].to_numpy())}",
            f"Members: {data.attrs['members']}. Stated error: {data.attrs['error']:g} %.",
            f"Left open: {', '.join(data['parameter'][data['open']].to_numpy()) or 'none'}",
            data.attrs["cautions"],
        ]
        comments = "".join(f"# {line}\n" for line in printable("\n".join(notes)).splitlines())
        write_text(target, f"{HEADER}{comments}\n{tomli_w.dumps(case.as_table())}")
        data.attrs["best_estimate"] = str(target)
    if os.access(members.path, os.W_OK):
        stored = data.assign_attrs(ensemble=members.digest, format_version=FORMAT_VERSION)
        with NETCDF_LOCK, replacing(members.path / KEPT) as partial:
            stored.to_netcdf(partial, engine="netcdf4")
