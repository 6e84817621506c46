"""MEGAN's activity factors (Guenther et al. 2006, 2012), as Pye et al. (2010) or HEMCO run them.

Both multiply the factors of leaf area and leaf age by

    (1 - LDF) exp(beta (T - 303 K)) + LDF light(P) warmth(T)

where LDF is the share that needs light. For terpenes, Pye et al. (Eq. 1) take the exponential for
`warmth` too. HEMCO takes a curve with an optimum, as both do for isoprene. Lanes are
columns.
"""

import math
from typing import NamedTuple

from gsoa.base.compounds import LUMPS, single_compounds
from gsoa.base.constants import DAY
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import (
    Vec,
    maximum,
    minimum,
    where,
)
from gsoa.vectors.mathematics import exp, sqrt

PHOTONS_PER_WATT = 4.766  # µmol s-1
MEMORY_S = 5 * DAY  # of the running means of temperature and light
LEAF_DAYS = 30.0  # since the earlier leaf area
NORMALISATION = 1 / 1.0101  # makes the product of the factors one at standard conditions


class Response(NamedTuple):
    light_dependent: float  # the share of the emission that needs light
    beta: float  # K-1
    c1: float  # of the curve with an optimum; zero selects the exponential
    peak: float  # of that curve, at a mean temperature of 297 K
    new: float  # the activity of leaves of each age
    growing: float
    mature: float
    old: float


ISOPRENE = Response(1.0, 0.0, 95.0, 2.0, 0.05, 0.6, 1.0, 0.9)
MONOTERPENE_AGES, SESQUITERPENE_AGES = (2.0, 1.8, 1.0, 1.05), (0.4, 0.6, 1.0, 0.95)
SESQUITERPENES = ("SESQ", *LUMPS["SESQ"])
CO2_INHIBITION = 8.9406 / (1 + 8.9406 * 0.0024 * 390)  # at HEMCO's 390 ppm (Possell & Hewitt 2011)

# The shares that need light. Lumps take the mean of their members, and ORVOC is patterned on the
# monoterpenes.
PYE_SHARES = {
    **dict.fromkeys(("APIN", "BPIN", "SABI", "OMON", "MTPA", "ORVOC"), 0.1),
    **dict.fromkeys(("MYRC", "LIMO", "CARE"), 0.05),
    "OCIM": 0.8,
    "MTPO": 0.43,
}
HEMCO_SHARES = {
    **dict.fromkeys(("APIN", "SABI", "MYRC"), 0.6),
    **dict.fromkeys(("BPIN", "CARE", "LIMO"), 0.2),
    **dict.fromkeys(("OMON", "ORVOC"), 0.4),
    "OCIM": 0.8,
}
HEMCO_SHARES |= {
    lump: sum(share * HEMCO_SHARES[name] for name, share in single_compounds(lump).items())
    for lump in ("MTPA", "MTPO")
}

# For each `activity` of an inventory: GEOS-Chem v8-03-01, and HEMCO 3.12.
RESPONSES = {
    "megan": {
        "ISOP": ISOPRENE,
        **{n: Response(share, 0.09, 0, 0, *MONOTERPENE_AGES) for n, share in PYE_SHARES.items()},
        **dict.fromkeys(SESQUITERPENES, Response(0.5, 0.17, 0, 0, *SESQUITERPENE_AGES)),
    },
    "megan-hemco": {
        "ISOP": ISOPRENE._replace(peak=ISOPRENE.peak * CO2_INHIBITION),
        **{n: Response(s, 0.1, 80, 1.83, *MONOTERPENE_AGES) for n, s in HEMCO_SHARES.items()},
        **dict.fromkeys(SESQUITERPENES, Response(0.5, 0.17, 130, 2.37, *SESQUITERPENE_AGES)),
    },
}


def photons_above_the_air(day_of_year: int) -> float:
    """The flux of photons from an overhead sun at the top of the air, in µmol m-2 s-1."""
    return 3000 + 99 * math.cos(2 * math.pi * (day_of_year - 10) / 365)


@inlined
def optimum_factor(temperature: Vec, mean_temperature: Vec, c1: float) -> Vec:
    """The curve with an optimum, for a `peak` of one. Temperatures are in K."""
    optimum = 313 + 0.6 * (mean_temperature - 297)
    x = (1 / optimum - 1 / temperature) / 0.0083145
    height = exp(0.08 * (mean_temperature - 297))
    return height * 200 * exp(c1 * x) / (200 - c1 * (1 - exp(200 * x)))


@inlined
def light_factor(photons: Vec, mean_photons: Vec, cos_zenith: Vec, above: float) -> Vec:
    """The response to light, for fluxes in µmol m-2 s-1. `above` is `photons_above_the_air`."""
    phi = minimum(photons / (cos_zenith * above), 1.0)
    factor = cos_zenith * phi * (2.46 * (1 + 0.0005 * (mean_photons - 400)) - 0.9 * phi)
    return where(cos_zenith > 0.0, maximum(factor, 0.0), 0.0)


@inlined
def leaf_area_factor(lai: Vec) -> Vec:
    return 0.49 * lai / sqrt(1 + 0.2 * lai * lai)


@inlined
def leaf_ages(earlier_over_now: Vec, mean_temperature: Vec) -> tuple[Vec, Vec, Vec, Vec]:
    """The shares of new, growing, mature and old leaves."""
    spreading, shedding = earlier_over_now < 1.0, earlier_over_now > 1.0
    induction_days = where(mean_temperature > 303, 2.9, 5 + 0.7 * (300 - mean_temperature))
    grown = maximum(1 - earlier_over_now, 0.0)
    new = grown * minimum(induction_days / LEAF_DAYS, 1.0)
    mature = 1 - grown + grown * maximum(1 - 2.3 * induction_days / LEAF_DAYS, 0.0)
    mature = where(shedding, 1 / earlier_over_now, where(spreading, mature, 0.8))
    old = where(spreading, 0.0, where(shedding, 1 - mature, 0.1))
    return new, maximum(1 - new - mature - old, 0.0), mature, old
