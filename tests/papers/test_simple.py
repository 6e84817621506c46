"""GEOS-Chem's fixed-yield scheme."""

import pytest

import gsoa


@pytest.mark.parametrize(
    ("compound", "source", "precursor", "aerosol"),
    [
        ("ISOP", "biogenic", 0.015, 0.015),
        ("APIN", "biogenic", 0.05, 0.05),
        ("FARN", "biogenic", 0.05, 0.05),
        ("CO", "fossil", 0.069, 0),
        ("CO", "fire", 0.013, 0),
    ],
)
def test_its_yields(compound, source, precursor, aerosol):
    mechanism = gsoa.load_mechanism("simple")
    assert mechanism.gains(compound, source) == pytest.approx(
        mechanism.vector({"SOAP": precursor, "SOAS": aerosol})
    )
