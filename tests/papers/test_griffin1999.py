"""Griffin, Cocker, Seinfeld and Dabdub (1999)."""

import numpy as np
import pytest
from scipy.optimize import brentq

import gsoa
from gsoa.analysis.griffin import ReactingLayers

# Table 1: per cent at 5 and at 40 µg m-3.
TABLE_1 = {
    "CARE": (2.3, 10.9), "BCAR": (17.2, 62.5), "HUMU": (20.0, 66.7), "LIMO": (6.1, 22.8),
    "LINA": (1.9, 7.3), "MYRC": (7.6, 12.7), "OCIM": (2.4, 6.0), "APIN": (2.4, 7.8),
    "BPIN": (4.2, 13.0), "SABI": (4.7, 10.6), "TERP": (3.4, 12.7), "TEOL": (2.3, 5.2),
    "TERO": (2.3, 4.4),
}  # fmt: skip
# Table 2: per cent that reacts with O3, in 50 ppb of it and 2.6e6 OH cm-3.
TABLE_2 = {"CARE": 16.2, "APIN": 42.5, "BPIN": 8.0, "SABI": 25.2}
# GEOS-Chem v8-03-01 lumps them by their plain means: k with OH in 1e-12, and with O3 in 1e-18.
LUMPS = {
    ("APIN", "BPIN", "SABI", "CARE"): (84.4, 56.15),
    ("LIMO",): (171, 200),
    ("TERP", "TERP", "TERO"): (255, 7707),
    ("MYRC", "OCIM", "LINA", "TEOL"): (199, 422.5),
    ("BCAR", "HUMU"): (245, 11650),
}
MECHANISM = gsoa.load_mechanism("griffin1999")
RATES = {(loss.parent, loss.agent): float(loss.rate_constant(298.0)) for loss in MECHANISM.losses}


@pytest.mark.parametrize("parent", TABLE_1)
def test_table_1(parent):
    assert 100 * MECHANISM.aerosol_yield(parent, "OH", [5, 40], 310) == pytest.approx(
        TABLE_1[parent], abs=0.05
    )


@pytest.mark.parametrize("parent", TABLE_2)
def test_table_2(parent):
    ozone, hydroxyl = RATES[parent, "O3"] * 50 * 2.46e10, RATES[parent, "OH"] * 2.6e6
    assert 100 * ozone / (ozone + hydroxyl) == pytest.approx(TABLE_2[parent], abs=1)


@pytest.mark.parametrize("members", LUMPS)
def test_the_rate_constants_average_to_geos_chems(members):
    means = [np.mean([RATES[name, agent] for name in members]) for agent in ("OH", "O3")]
    assert np.array(means) * [1e12, 1e18] == pytest.approx(LUMPS[members], rel=0.002)


def test_equation_2_in_stacked_layers():
    layers = ReactingLayers(MECHANISM)
    heights = np.where(np.array(layers.parents) == "LIMO", 100.0, 400.0)
    speciation = dict(APIN=35, BPIN=23, LIMO=23, MYRC=5, SABI=5, CARE=4, OCIM=2, TERO=2, TERP=1)

    def mass(names):
        reacted = {n: 2e5 * speciation[n] / 100 / heights[layers.parents.index(n)] for n in names}
        return brentq(
            lambda m: (
                sum(r * MECHANISM.aerosol_yield(n, "OH", m, 310) for n, r in reacted.items()) - m
            ),
            1e-6,
            1e4,
        )

    expected = 100 * mass(speciation) + 300 * mass(set(speciation) - {"LIMO"})
    assert layers.aerosol(
        np.array([[2e5, 100.0], [0, 0]]), np.stack([heights] * 2)
    ) == pytest.approx([expected, 0])


def test_the_estimate_falls_as_mixing_deepens_and_rises_with_the_oxidants():
    scaled = gsoa.griffin_estimate(diffusivity=[1, 20], oxidant_scale=[3, 10], days=2)["SOA"]
    soa = scaled.sel(oxidant_scale=3)
    assert (soa.sel(diffusivity=1) > 2 * soa.sel(diffusivity=20)).all()
    assert (soa.sel(inventory="Guenther") > soa.sel(inventory="Muller")).all()
    assert (scaled.sel(oxidant_scale=10) > 1.05 * soa).all()


def test_scaling_the_oxidants_is_scaling_the_field_of_oh():
    def soa(**options):
        return gsoa.griffin_estimate(diffusivity=10, days=1, **options)["SOA"]

    doubled = soa(oxidant_scale=5, overrides={"inputs.fields.OH.scale": 2})
    assert doubled.dims == ("inventory", "diffusivity")
    assert soa(oxidant_scale=10).to_numpy() == pytest.approx(doubled.to_numpy(), rel=1e-5)
