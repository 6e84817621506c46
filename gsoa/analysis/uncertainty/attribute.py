"""The spread of a figure over an ensemble, and each parameter's share of its variance."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.means.averages import CONCENTRATION
from gsoa.analysis.means.levels import Level
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.analysis.uncertainty.emulator import (
    FigureEmulator,
    cross_validated,
    explained_variance,
    require_extra,
    varies,
)
from gsoa.analysis.uncertainty.members import QUANTILES, Members, open_members
from gsoa.analysis.uncertainty.outcomes import budget_figure, concentration
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.case.ensemble import space_filling
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import RegionChoice
from gsoa.storage.result import Result, RunLike, as_global

POINTS, POINTS_FOR_MAPS = 2**14, 2**10
COLUMNS_AT_ONCE = 256
LEAST_R2_ON_MAPS = 0.5


def attribute(
    study: RunLike,
    group: str = "OA",
    quantity: str = "burden",
    *,
    maps: bool = True,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    layer: str | None = None,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    level: Level | None = None,
    units: str | None = None,
) -> xr.Dataset:
    """Share out the variance of a budget figure or a concentration among an ensemble's parameters.

    Parameters
    ----------
    study
        The folder of a study with `[ensemble]`, or what `run_study` returned.
    group
        A group or a species; for a concentration, any variable that the members wrote.
    quantity
        A figure of its budget, such as "burden", "net_source" or "lifetime"; or "concentration",
        which is its `regional_mean`.
    maps
        Also do so in each column of the model, unless a `layer` is given. For a lifetime, the map
        is that of the burden.
    region, box, site, layer, period, month
        A part of each member, as in `budget`.
    level, units
        Of a concentration, as in `regional_mean`.

    Returns
    -------
    xarray.Dataset
        The Sobol' indices `first_order` and `total` on (parameter), as fractions; `spread` on
        (quantile), in the figure's units; and `simulated` and `cross_validated` on (member).
        On (lat, lon) are `map_r2`, `total_map` for each parameter, and `leading`, the key with the
        largest total share, which is empty where the emulator is poor. Read the attributes
        `emulator_r2` and `cautions` first.
    """
    require_extra()
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    members = open_members(study)
    said_first = members.spin_up_cautions()
    for text in said_first:
        warn(text)
    if quantity != CONCENTRATION:
        if level is not None or units is not None:
            raise InputError("Only a concentration has a level and units. Give it as --quantity.")
        outcome = budget_figure(members, group, quantity, BudgetChoice(selection, layer))
    elif layer is None:
        outcome = concentration(members, group, selection, level, units)
    else:
        raise InputError("A concentration is of one level, and not of a layer. Give --level.")
    positions, figures = members.positions, outcome.figures[:, None]
    if np.isnan(figures).any() or not varies(figures)[0]:
        state = "undefined in some" if np.isnan(figures).any() else f"{figures[0, 0]:g} in all"
        raise InputError(
            f"The {quantity} of {group} is {state} members, so it has no variance to share out. "
            "Choose another --group or --quantity."
        )
    emulator = FigureEmulator.fitted(positions, figures)
    predicted = cross_validated(FigureEmulator.fitted, positions, figures)
    first_order, total = variance_shares(emulator, positions.shape[1], POINTS)
    spread = np.quantile(emulator(space_filling(POINTS, positions.shape[1], 0)), QUANTILES)
    r2 = float(explained_variance(figures, predicted)[0])
    in_units = {"units": outcome.units}
    data = xr.Dataset(
        {
            "first_order": ("parameter", first_order[0], {"units": "1"}),
            "total": ("parameter", total[0], {"units": "1"}),
            "spread": ("quantile", spread, in_units),
            "simulated": ("member", figures[:, 0], in_units),
            "cross_validated": ("member", predicted[:, 0], in_units),
        },
        members.coordinates() | {"member": members.names},
        members.attributes(r2, said_first, outcome.cautions),
    ).assign_attrs(group=group, quantity=quantity, **in_units, **outcome.described)
    return _with_maps(data, members, *outcome.mapped) if maps and outcome.mapped else data


def variance_shares(
    function: Callable[[Array], Array], parameters: int, points: int
) -> tuple[Array, Array]:
    """Estimate the first-order and the total Sobol' indices, each on (output, parameter).

    `function` is defined on the unit cube.
    """
    if parameters == 1:  # it has all the variance, and SciPy cannot shape so small an answer
        whole = np.ones((function(np.full((1, 1), 0.5)).shape[1], 1))
        return whole, whole
    one, other = np.hsplit(space_filling(points, 2 * parameters, 0), 2)
    mixed = [function(np.where(varied, other, one)).T for varied in np.eye(parameters, dtype=bool)]
    values = {"f_A": function(one).T, "f_B": function(other).T, "f_AB": np.array(mixed)}
    from scipy.stats import sobol_indices  # slow to import, and a run's report needs none of it

    indices = sobol_indices(func=values, n=points)
    first, total = (
        np.reshape(shares, (-1, parameters)).clip(0, 1)  # sampling leaves them a little outside
        for shares in (indices.first_order, indices.total_order)
    )
    return np.minimum(first, total), total


def _with_maps(
    data: xr.Dataset, members: Members, quantity: str, by_column: Callable[[Result], Array]
) -> xr.Dataset:
    positions, group = members.positions, data.attrs["group"]
    results = [as_global(result) for result in members.results]
    columns = np.nan_to_num([by_column(result) for result in results])  # NaN below the ground
    if not (varying := varies(columns)).any():
        return data
    outputs = columns[:, varying]
    emulator = FigureEmulator.fitted(positions, outputs)
    parts = [slice(n, n + COLUMNS_AT_ONCE) for n in range(0, outputs.shape[1], COLUMNS_AT_ONCE)]
    total = np.full((len(varying), positions.shape[1]), np.nan)
    total[varying] = np.concatenate(
        [variance_shares(emulator.only(p), positions.shape[1], POINTS_FOR_MAPS)[1] for p in parts]
    )
    r2 = np.full(len(varying), np.nan)
    r2[varying] = explained_variance(
        outputs, cross_validated(FigureEmulator.fitted, positions, outputs)
    )
    keys = data["parameter"].to_numpy()
    leading = np.where(r2 >= LEAST_R2_ON_MAPS, keys[np.nan_to_num(total).argmax(axis=1)], "")
    cells = model_cells(results[0].budget.attrs["resolution"])
    described = {"long_name": f"the parameter that leads the {quantity} of {group} in the column"}
    return data.assign_coords(
        lat=cells.lat,
        lon=cells.lon,
        lat_bounds=(("lat", "bounds"), cells.lat_bounds),
        lon_bounds=(("lon", "bounds"), cells.lon_bounds),
    ).assign(
        total_map=(("parameter", "lat", "lon"), total.T.reshape(-1, *cells.shape)),
        map_r2=(("lat", "lon"), r2.reshape(cells.shape)),
        leading=(("lat", "lon"), leading.reshape(cells.shape), described | {"quantity": quantity}),
    )
