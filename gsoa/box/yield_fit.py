"""Yields fitted to chamber points by least squares on the yield (Pye et al. 2010, 2.3.1)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from scipy.optimize import least_squares, nnls

from gsoa.base.arrays import Array
from gsoa.base.constants import GAS_CONSTANT
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.printing.printed_tables import Table
from gsoa.base.settings import merged
from gsoa.box.forcing import QUANTITIES
from gsoa.mechanisms.file_schema import Pathways
from gsoa.mechanisms.load import build_mechanism, load_mechanism
from gsoa.mechanisms.mechanism import Volatility
from gsoa.tables.measurements import read_measurements
from gsoa.tables.table import Column, Measurements

REFERENCE_K = 298.0
LOG10_CSTAR_RANGE = (-3.0, 4.0)
LOADINGS = ("loading", "Mo", "M_o", "M0", "OA", "SOA")
YIELDS = ("yield", "Y")
REACTED = ("reacted", "dHC", "ΔHC")
TEMPERATURES = ("T", *QUANTITIES["T"].aliases)
CHAMBER_K = (200.0, 400.0)
MOST_MASS = 1e6  # µg m-3
MOST_YIELD = 3.0
NOISE_SHARE = 0.05  # of a column's greatest value: how far below zero its noise may reach


@dataclass(frozen=True, repr=False)
class YieldFit:
    """Yields fitted by `fit_yields`.

    Attributes
    ----------
    yields, standard_errors : array
        Each product's mass yield, and its standard error.
    cstar : array
        Each product's saturation concentration at 298 K, in µg m⁻³.
    rmse : float
        The root-mean-square error of the aerosol mass yield.
    """

    yields: Array
    standard_errors: Array
    cstar: Array
    enthalpy_kj: float
    rmse: float
    points: int

    def __repr__(self) -> str:
        rows = list(zip(self.cstar.tolist(), self.yields.tolist(), self.standard_errors.tolist()))
        note = (
            f"The root-mean-square error of the yield is {self.rmse:.2g} over {self.points} points."
        )
        return Table("", ["C*\nug/m3", "mass yield", "standard error"], rows, note, 0).as_text()

    def fragment(self, parent: str, pathway: str, mechanism: str | None = None) -> str:
        """Write the fit as the text of a mechanism file.

        Parameters
        ----------
        parent : str
            The species that reacted.
        pathway : str
            The key under its `yields`: `"OH"`, `"O3"`, `"NO3"`, `"NO"`, `"HO2"` and so on.
        mechanism : str, optional
            Give this scheme with the pathway's yields replaced, and not a fragment to include.

        Returns
        -------
        str
            TOML.
        """
        if not re.fullmatch(r"[A-Za-z]\w{0,40}", parent, re.ASCII):
            raise InputError(
                f"The parent cannot be {parent!r}. Give a name of letters, digits and _."
            )
        if pathway not in Pathways.model_fields:
            raise InputError(
                f"There is no pathway {pathway!r}. {suggest(pathway, Pathways.model_fields)}"
            )
        document: dict[str, Any] = {}
        products: dict[str, float] = {}
        groups = ["SOA"]
        if mechanism:
            base = load_mechanism(mechanism)
            reactions = base.document.get("reactions", {})
            if parent not in reactions:
                remedy = suggest(parent, reactions)
                raise InputError(f"{parent!r} does not react in {mechanism}. {remedy}")
            document["include"] = mechanism
            products = dict.fromkeys(reactions[parent].get("yields", {}).get(pathway, {}), 0.0)
            replaced = {name for old in products for name in (old, base.tracers[old].partner)}
            groups = [name for name in base.components if replaced & set(base.groups[name])][
                :1
            ] or groups
        for number, (cstar, value) in enumerate(zip(self.cstar, self.yields), 1):
            name = f"{parent}_{pathway}_{number}"
            products[f"{name}_gas"] = float(f"{value:.5g}")
            document.setdefault("species", {})[name] = {
                "like": "soa",
                "groups": groups,
                "gas": f"{name}_gas",
                "cstar": f"{cstar:.5g} ug/m3",
                "reference_temperature": f"{REFERENCE_K:g} K",
                "enthalpy": f"{self.enthalpy_kj:g} kJ/mol",
            }
        document["reactions"] = {parent: {"yields": {pathway: products}}}
        if mechanism:  # refuse here what a run would refuse
            whole = merged(base.document, {key: document[key] for key in ("species", "reactions")})
            build_mechanism(whole, {}, f"{mechanism} with the fit")
        comment = "".join(f"# {line}\n" for line in repr(self).splitlines())
        return comment + tomli_w.dumps(document)


def fit_yields(
    table: str | Path,
    cstar: Sequence[float] | None = (1.0, 10.0, 100.0),
    *,
    enthalpy_kj: float = 42.0,
) -> YieldFit:
    """Fit products' mass yields to chamber points, by least squares on the aerosol yield.

    Parameters
    ----------
    table : str or Path
        A table with the columns `loading`, then `yield` or `reacted`, and `T` unless all points
        are at 298 K. Each heading gives its unit, as in `loading (ug/m3)`.
    cstar : sequence of float or None
        The bins of a volatility set, in µg m⁻³ at 298 K. None fits two products and their C*.
    enthalpy_kj : float
        The enthalpy of vaporisation in kJ mol⁻¹, which relates points at other temperatures.

    Returns
    -------
    YieldFit
        The yields and their errors.
    """
    names = [*LOADINGS, *YIELDS, *REACTED, *TEMPERATURES]
    loading, observed, kelvin = _points(read_measurements(Path(table), names))
    if not 0 <= enthalpy_kj <= 300:
        raise InputError(f"The enthalpy cannot be {enthalpy_kj}. Give 0 to 300 kJ/mol.")
    if cstar is not None and not (len(cstar) and all(0 < value < np.inf for value in cstar)):
        raise InputError("Give values of C* above zero, in µg m-3.")
    unknowns = 4 if cstar is None else len(cstar)
    if len(loading) <= unknowns:
        raise InputError(
            f"{table} has {len(loading)} points for {unknowns} unknowns. Add points, or fit fewer."
        )
    warming = Volatility(1.0, REFERENCE_K, 1e3 * enthalpy_kj / GAS_CONSTANT).at(kelvin)

    def shares(cstars: Array) -> Array:
        return loading[:, None] / (loading[:, None] + warming[:, None] * cstars)

    def misfit(logs: Any) -> Array:
        matrix = shares(10.0 ** np.array(logs))
        return matrix @ nnls(matrix, observed)[0] - observed

    if cstar is None:
        start = min(
            combinations(np.linspace(*LOG10_CSTAR_RANGE, 29), 2),
            key=lambda p: (misfit(p) ** 2).sum(),
        )
        cstars = 10.0 ** np.sort(least_squares(misfit, start, bounds=LOG10_CSTAR_RANGE).x)
    else:
        cstars = np.array(cstar, float)
    matrix = shares(cstars)
    yields, norm = nnls(matrix, observed)
    slopes = matrix if cstar is not None else np.hstack([matrix, yields * matrix * (1 - matrix)])
    variances = norm**2 / (len(loading) - unknowns) * (np.linalg.pinv(slopes) ** 2).sum(axis=1)
    errors = np.sqrt(variances[: len(yields)])
    return YieldFit(
        yields, errors, cstars, enthalpy_kj, float(norm / np.sqrt(len(loading))), len(loading)
    )


def _points(table: Measurements) -> tuple[Array, Array, Array]:
    """Read the loading in µg m-3, the mass yield and the temperature in K of each whole row."""
    noisy = np.zeros(len(table.lines), bool)

    def read(column: Column, units: str, most: float) -> Array:
        values = table.quantity(column, units, (-np.inf, np.inf))
        noise = max(NOISE_SHARE * np.nanmax(values, initial=0), 0.0)
        table.check_range(column, values, (-noise, most), units)
        noisy[values < 0] = True
        return values

    loading = read(table.require(LOADINGS), "ug/m3", MOST_MASS)
    if (reacted := table.find(REACTED)) and not table.find(YIELDS):
        mass = read(reacted, "ug/m3", MOST_MASS)
        noisy |= (mass == 0) & (loading != 0)
        observed = np.where(mass == 0, 0 * loading, loading / np.where(mass == 0, 1, mass))
        remedy = "Check the units, or leave out early points that are mostly noise."
    else:
        observed = read(table.require([YIELDS[0], REACTED[0], *YIELDS[1:]]), "1", np.inf)
        remedy = "If it is in per cent, head it 'yield (%)'."
    if column := table.find(TEMPERATURES, trailing_units=True):
        kelvin = table.quantity(column, "K", CHAMBER_K)
    else:
        kelvin = np.full(len(loading), REFERENCE_K)
        if unused := [column.name for column in table.unused()]:
            warn(f"No column is T, so all is at 298 K. Unused: {', '.join(unused)}.")
    if noisy.any():
        warn(
            f"Left out as noise around zero: {noisy.sum()} of the {len(noisy)} points, the first "
            f"on line {table.lines[np.argmax(noisy)]}."
        )
    whole = ~np.isnan(loading + observed + kelvin) & ~noisy
    if (large := whole & (observed > MOST_YIELD)).any():
        first = int(np.argmax(large))
        raise InputError(
            f"{table.path}, line {table.lines[first]}: a yield is {observed[first]:g}. {remedy}"
        )
    return loading[whole], observed[whole], kelvin[whole]
