"""The estimate of biogenic SOA without transport (Griffin et al. 1999, sections 4 and 5)."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.compounds import COMPOUNDS
from gsoa.base.constants import DAY, KG_PER_TG, UG_PER_KG, YEAR
from gsoa.base.errors import InputError
from gsoa.case.schema import Case, Processes
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.model.assembly import Model
from gsoa.model.global_run import settle
from gsoa.model.preflight.checks import describe, refuse_problems
from gsoa.model.preflight.listing import sample_notice
from gsoa.processes.chemistry.equilibrium import equilibrium
from gsoa.processes.emission.emission import Emission
from gsoa.processes.process import State

DIFFUSIVITIES = (1.0, 3.0, 10.0, 30.0, 100.0)  # m2 s-1; the paper does not print its own
TERPENE = COMPOUNDS["APIN"].mass_per_carbon
# Table 3: Tg a year of monoterpenes, and of carbon in ORVOC. Mueller's are weighed as C10H16.
INVENTORIES = {"Guenther": (127 * TERPENE, 260.0), "Muller": (147.0, 94 / TERPENE)}
FLAT_SHARE = 0.07 + 0.01  # of ORVOC: carbonyls and olefins
FLAT_YIELD = 0.05
FLAT_MASS_PER_CARBON = 1.3  # of nonanal, which stands for both
CHAMBER_K = 310.0
PEAK_OVER_MEAN_OH = np.pi  # of a half sine by day; the paper's factors range from 3 to 10


class _Days:
    """The days of a case, one after another, as Griffin's method needs them.

    Each has its emission in kg, on (monoterpenes or ORVOC, column), and its air at the ground.
    """

    def __init__(self, model: Model) -> None:
        emission = next((p for p in model.processes if isinstance(p, Emission)), None)
        state = State.empty(model.setup, np.ones((model.setup.levels, model.setup.columns)))
        is_orvoc = np.array([compound == "ORVOC" for compound, _ in model.emitted])
        is_terpene = np.array([c not in ("ORVOC", "OC") for c, _ in model.emitted])
        if emission is None or not (is_orvoc.any() and is_terpene.any()):
            raise InputError(
                "The estimate needs inventories of monoterpenes and of ORVOC. Add them."
            )
        self.emitted: dict[Any, Array] = {}
        self.air: dict[Any, Array] = {}

        def prepare(weather: Any) -> Any:
            return emission.prepare(weather), np.array([weather[n][0] for n in ("T", "OH", "O3")])

        model.inputs.measure_dry_air()
        for weather, (prepared, air) in model.inputs.intervals(
            model.case.time.start, prepare, False
        ):
            booked = emission.accounts["inventories"]
            booked[:] = 0
            start = max(weather.start, model.case.time.start)
            for number in range((start - weather.start) // model.clock.step, weather.steps):
                emission.step(state, prepared, number)
            day, share = weather.start.date(), (weather.end - start).total_seconds() / DAY
            kilograms = np.array([booked[is_terpene].sum(axis=0), booked[is_orvoc].sum(axis=0)])
            self.emitted[day] = self.emitted.get(day, 0) + kilograms
            self.air[day] = self.air.get(day, 0) + share * air
        self.years = (model.inputs.period[1] - model.case.time.start).total_seconds() / YEAR


class ReactingLayers:
    """The layers into which the compounds' different heights divide a column.

    Each compound reacts evenly below its own height, so layers hold ever fewer compounds.
    """

    def __init__(self, mechanism: Mechanism) -> None:
        self.parents = list(dict.fromkeys(loss.parent for loss in mechanism.losses))
        self.losses = [
            [loss for loss in mechanism.losses if loss.parent == p] for p in self.parents
        ]
        chosen = [mechanism.index[parent] for parent in self.parents]
        self.gains = np.array([mechanism.gains(c, "biogenic")[chosen] for c in ("APIN", "ORVOC")]).T
        products = [t for t in mechanism.tracers.values() if t.volatility and not t.particle]
        self.cstar = np.array([t.volatility.at(CHAMBER_K) for t in products if t.volatility])
        self.yields = np.array(
            [
                [parent_losses[0].yields[None].get(t.name, 0.0) for t in products]
                for parent_losses in self.losses
            ]
        )

    def lifetimes(self, kelvin: Array, oh: Array, ozone: Array) -> Array:
        """The lifetime of each compound in s, on (column, compound)."""
        oxidants = {"OH": oh, "O3": ozone}
        rates = [
            sum(loss.rate_constant(kelvin) * oxidants[loss.agent] for loss in parent_losses)
            for parent_losses in self.losses
        ]
        return 1 / np.maximum(np.array(rates).T, 1 / DAY)

    def aerosol(self, emitted: Array, heights: Array) -> Array:
        """The µg m-2 of aerosol that a day's emission makes in each column.

        `emitted` is in µg m-2, on (monoterpenes or ORVOC, column).
        """
        reacted = (self.gains @ emitted).T / heights
        order = np.argsort(heights, axis=1)
        tops = np.take_along_axis(heights, order, axis=1)
        formed = np.take_along_axis(reacted, order, axis=1)[:, :, None] * self.yields[order]
        totals = np.cumsum(formed[:, ::-1], axis=1)[:, ::-1]  # of all that reach the layer
        forms = (totals / self.cstar).sum(axis=2) > 1
        mass = np.zeros(forms.shape)
        mass[forms] = equilibrium(totals[forms], self.cstar).sum(axis=1)
        # The slow olefins and carbonyls fill the whole stack.
        flat = FLAT_YIELD * FLAT_SHARE * FLAT_MASS_PER_CARBON * emitted[1] / tops[:, -1]
        return ((mass + forms * flat[:, None]) * np.diff(tops, axis=1, prepend=0)).sum(axis=1)


def _positive(given: float | Sequence[float], refusal: str) -> Array:
    values = np.atleast_1d(np.array(given, float))
    if not np.all((values > 0) & np.isfinite(values)):
        raise InputError(refusal)
    return values


def griffin_estimate(
    case: Case | str | Path | None = None,
    diffusivity: float | Sequence[float] = DIFFUSIVITIES,
    *,
    oxidant_scale: float | Sequence[float] = PEAK_OVER_MEAN_OH,
    days: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Estimate biogenic SOA without transport, by the method of Griffin et al. (1999).

    Parameters
    ----------
    case : Case, str or Path, optional
        Gives the meteorology, the oxidants and the pattern of the emissions, which are scaled to
        the totals of each of the paper's two inventories. The default case unless given.
    diffusivity : float or sequence of float
        The vertical eddy diffusivity, in m² s⁻¹.
    oxidant_scale : float or sequence of float
        The factor from the daily mean of OH to its peak. The paper's range from 3 to 10; the
        default, π, is that of a half sine by day. Ozone, whose peak is near its mean, is not
        scaled. A sequence adds the dimension `oxidant_scale`.
    days : int, optional
        The length of the period in days, in place of the case's.
    overrides : mapping, optional
        Keys of the case by dotted path, as `--set` takes them.

    Returns
    -------
    xarray.Dataset
        `SOA` in Tg yr⁻¹ on (inventory, diffusivity), and its map `production` in kg m⁻² s⁻¹.
    """
    values = _positive(diffusivity, "The eddy diffusivity must be above zero. Give it in m2/s.")
    scales = _positive(oxidant_scale, "The oxidants' scale must be above zero. Try 3 to 10.")
    switches = {name: name in ("emission", "oxidation") for name in Processes.model_fields}
    fixed = {"mechanism": "griffin1999", "time.spinup_days": 0, "processes": switches}
    with Model(settle(case, days, dict(overrides or {}) | fixed)) as model:
        describe(model)
        refuse_problems(model)
        record = _Days(model)
    layers, area = ReactingLayers(model.mechanism), model.setup.area
    own_totals = sum(record.emitted.values()).sum(axis=1) / record.years / KG_PER_TG  # type: ignore[union-attr]
    formed = np.zeros((len(INVENTORIES), len(values), len(scales), len(area)))  # µg m-2
    for day, emitted in record.emitted.items():
        green = emitted.sum(axis=0) > 0
        kelvin, oh, ozone = record.air[day][:, green]
        lifetimes = [layers.lifetimes(kelvin, scale * oh, ozone) for scale in scales]
        for totals, maps in zip(INVENTORIES.values(), formed):
            per_area = (totals / own_totals)[:, None] * emitted[:, green] * UG_PER_KG / area[green]
            for k, n in np.ndindex(len(values), len(scales)):
                maps[k, n, green] += layers.aerosol(per_area, np.sqrt(values[k] * lifetimes[n]))
    flux = formed / (UG_PER_KG * record.years * YEAR)
    dims = ("inventory", "diffusivity", "oxidant_scale")
    estimate = xr.Dataset(
        {
            "SOA": (dims, (flux * area).sum(axis=-1) * YEAR / KG_PER_TG, {"units": "Tg yr-1"}),
            "production": (
                (*dims, "lat", "lon"),
                flux.reshape(*flux.shape[:-1], *model.cells.shape),
                {"units": "kg m-2 s-1"},
            ),
        },
        {
            "inventory": list(INVENTORIES),
            "diffusivity": ("diffusivity", values, {"units": "m2 s-1"}),
            "oxidant_scale": ("oxidant_scale", scales, {"units": "1"}),
            "lat": model.cells.lat,
            "lon": model.cells.lon,
        },
        {"comment": sample_notice(model)},
    )
    return estimate if np.ndim(oxidant_scale) else estimate.isel(oxidant_scale=0)
