"""The spread of a budget figure over an ensemble, and each parameter's share of its variance."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from gsoa.analysis.budgets.maps import figure_by_column
from gsoa.analysis.uncertainty.emulator import (
    FigureEmulator,
    cross_validated,
    explained_variance,
    require_extra,
    varies,
)
from gsoa.analysis.uncertainty.members import QUANTILES, Members, open_members
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.case.ensemble import space_filling
from gsoa.grid.horizontal import model_cells
from gsoa.storage.budgets.summary import LIFETIMES, units_of
from gsoa.storage.result import Result, RunLike, as_global

POINTS, POINTS_FOR_MAPS = 2**14, 2**10
COLUMNS_AT_ONCE = 256
LEAST_R2_ON_MAPS = 0.5


def attribute(
    study: RunLike, group: str = "OA", quantity: str = "burden", *, maps: bool = True
) -> xr.Dataset:
    """Share out the variance of a budget figure among the parameters of an ensemble.

    Parameters
    ----------
    study
        The folder of a study with `[ensemble]`, or what `run_study` returned.
    group
        A group or a species.
    quantity
        A figure of its budget, such as "burden", "net_source" or "lifetime".
    maps
        Also do so in each column of the model. For a lifetime, the map is that of the burden.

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
    members = open_members(study)
    said_first = members.spin_up_cautions()
    for text in said_first:
        warn(text)
    positions, figures = members.positions, members.figure(group, quantity)[:, None]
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
    units = {"units": units_of(quantity)}
    data = xr.Dataset(
        {
            "first_order": ("parameter", first_order[0], {"units": "1"}),
            "total": ("parameter", total[0], {"units": "1"}),
            "spread": ("quantile", spread, units),
            "simulated": ("member", figures[:, 0], units),
            "cross_validated": ("member", predicted[:, 0], units),
        },
        members.coordinates() | {"member": members.names},
        members.attributes(float(explained_variance(figures, predicted)[0]), said_first, []),
    ).assign_attrs(group=group, quantity=quantity, **units)
    if maps and isinstance(members.results[0], Result):
        return _with_maps(data, members, group, LIFETIMES.get(quantity, quantity))
    return data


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


def _with_maps(data: xr.Dataset, members: Members, group: str, quantity: str) -> xr.Dataset:
    positions = members.positions
    results = [as_global(result) for result in members.results]
    columns = np.array([figure_by_column(result, group, quantity) for result in results])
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
