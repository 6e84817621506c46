"""The first rows of the scorecard: OC at stations and OA aloft, beside other models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scorecard_runs as made
import xarray as xr
from scorecard_runs import FLIGHTS, pairs
from targets import bias, winter_bias

SCHEMES = ("pye2010", "pye2010-traditional")
GEOS_CHEM_IMPROVE_BIAS = "−34"  # %; Liao et al. 2007, as Pye et al. 2010 quote it
BANDS_KM = {"0–2 km": (-np.inf, 2), "2–6 km": (2, 6), "above 6 km": (6, np.inf)}
# IMPROVE's urban sites are as recalled; land cover or a published list confirms all but RUBI1.
# EBAS, which holds EMEP's data, classes two of these sites as suburban and none as urban.
IN_TOWNS = {
    "IMPROVE": [
        "ATLA1", "BIRM1", "DETR1", "FRES1", "HOUS1", "NEYO1", "PHOE1", "PITT1", "PUSO1", "RUBI1",
    ],
    "EMEP": ["FR0020R", "IT0020U"],
}  # fmt: skip
TOWNS = {"IMPROVE": "urban", "EMEP": "suburban"}
GUIDED = {
    "IMPROVE": "† emissions",
    "EMEP": "† emissions",
    "DC3": "† emissions, storms, rain",
    "ARCTAS": "",
}


def of_class(paired: xr.Dataset, network: str, in_towns: bool) -> xr.Dataset:
    return paired.isel(sample=np.isin(paired["site"], IN_TOWNS[network]) == in_towns)


def bands(run: Any, campaign: str) -> dict[str, xr.Dataset]:
    paired = pairs(run, campaign)
    km = paired["sample_altitude"] / 1000
    return {
        name: paired.isel(sample=(km >= bottom) & (km < top))
        for name, (bottom, top) in BANDS_KM.items()
    }


def median_ratio(band: xr.Dataset) -> str:
    return f"{float(band['modelled'].median() / band['observed'].median()):.2f}"


def correlation(paired: xr.Dataset | pd.DataFrame) -> str:
    return f"{np.corrcoef(paired['observed'], paired['modelled'])[0, 1]:.2f}".replace("-", "−")


def _peer(network: str, in_towns: bool) -> str:
    if network == "IMPROVE":
        return "" if in_towns else f"{GEOS_CHEM_IMPROVE_BIAS} (GEOS-Chem, non-volatile POA)"
    model = made.emep_model()
    own = model[model["site"].isin(IN_TOWNS[network]) == in_towns]
    return f"{bias(own)}, {correlation(own)} (the EMEP model)"


def rows() -> Iterator[list[str]]:
    """The quantity, each of the SCHEMES, a peer, and the choices that the row guided."""
    runs = [made.schemes()[name] for name in SCHEMES]
    for network, towns in TOWNS.items():
        for in_towns, kind in ((False, "rural"), (True, towns)):
            chosen = [of_class(pairs(run, network), network, in_towns) for run in runs]
            title = f"OC at {len(np.unique(chosen[0]['site']))} {kind} sites of {network}"
            own = [f"{bias(paired)}, {correlation(paired)}" for paired in chosen]
            yield [f"{title}: bias in %, and r", *own, _peer(network, in_towns), GUIDED[network]]
            if not in_towns:
                yield ["The same in winter: bias", *map(winter_bias, chosen), "", GUIDED[network]]
    for campaign in FLIGHTS:
        for band in BANDS_KM:
            own = [median_ratio(bands(run, campaign)[band]) for run in runs]
            yield [
                f"Median OA in {campaign}, {band}: modelled ÷ measured",
                *own,
                "",
                GUIDED[campaign],
            ]
