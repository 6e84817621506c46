"""Pye and Seinfeld (2010)."""

import pytest

import gsoa
from gsoa.case.study import load_study

# GEOS-Chem v8-03-01: (alpha, K in m3 µg-1) of each product, and the temperature of K.
TWO_PRODUCT = {
    ("ALPH", "OH"): ([(0.067, 0.1835), (0.35425, 0.004275)], 310),
    ("LIMO", "O3"): ([(0.239, 0.055), (0.363, 0.0053)], 310),
    ("TERP", "OH"): ([(0.0685, 0.133), (0.2005, 0.0035)], 310),
    ("ALCO", "OH"): ([(0.06675, 0.22375), (0.135, 0.0082)], 310),
    ("SESQ", "O3"): ([(1, 0.04585)], 310),
    ("LIMO", "NO3"): ([(1, 0.0163)], 310),
    ("ISOP", "OH"): ([(0.232, 0.00862), (0.0288, 1.62)], 295),
    ("NAP", "NO"): ([(0.21, 1 / 1.69), (1.07, 1 / 270)], 299),
}
# Table 6: Tg C a year of IVOC and of SVOC, and K of the SVOCs and their products.
TABLE_6 = {
    "Revised": (15, 37, [0.0006, 0.05, 0.06, 5.0]),
    "2*IVOC": (30, 37, [0.0006, 0.05, 0.06, 5.0]),
    "2*SVOC": (15, 58, [0.0006, 0.05, 0.06, 5.0]),
    "SVOC K*10": (15, 37, [0.006, 0.5, 0.6, 50]),
    "O-SVOC K*10": (15, 37, [0.0006, 0.05, 0.6, 50]),
}


def mechanism_of(name):
    case = load_study("pye-seinfeld2010", {}).cases[name]
    return gsoa.load_mechanism(case.mechanism, case.parameters)


@pytest.mark.parametrize(("parent", "pathway"), TWO_PRODUCT)
def test_yields_follow_odums_equation(parent, pathway):
    products, kelvin = TWO_PRODUCT[parent, pathway]
    expected = sum(7 * alpha * k / (1 + 7 * k) for alpha, k in products)
    assert mechanism_of("Revised").aerosol_yield(parent, pathway, 7, kelvin) == pytest.approx(
        expected
    )


def test_svoc2_has_a_cstar_of_about_three_at_270_k():
    assert mechanism_of("Revised").tracers["POA2"].volatility.at(270) == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("name", TABLE_6)
def test_table_6(name):
    mechanism, (ivoc, svoc, constants) = mechanism_of(name), TABLE_6[name]
    assert 0.23 * mechanism.gains("NAP", "fossil").sum() == pytest.approx(ivoc, rel=0.02)
    assert 29 * mechanism.gains("OC", "fire").sum() / 1.4 == pytest.approx(svoc, rel=0.01)
    own = [1 / mechanism.tracers[n].volatility.cstar for n in ("POA1", "POA2", "OPOA1", "OPOA2")]
    assert own == pytest.approx(constants, rel=0.02)


def test_the_lower_henry_constant_is_for_wet_removal_only():
    deposition = mechanism_of("H-Law/100").tracers["OPOG1"].deposition
    assert (deposition.henry, deposition.wet_henry) == (1e5, 1e3)
