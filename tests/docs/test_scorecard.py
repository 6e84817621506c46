"""The script behind the scorecard, and its targets."""

import importlib
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from support import ROOT, run

import gsoa
from gsoa.grid.horizontal import model_cells

KNOWN_MISSES = {"Mean HO2 in SOAS: modelled ÷ measured"} | {
    f"Median {oxidant} in {campaign}, in each 2 km: modelled ÷ measured"
    for oxidant in ("OH", "HO2", "NO")
    for campaign in ("DC3", "ARCTAS")
}


@pytest.fixture
def targets(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "validation")
    return importlib.import_module("targets")


def test_the_nitrate_made_in_uniform_air_is_that_of_a_hand_calculation(targets):
    cells, profile = model_cells("4x5"), ("time", "lev")
    fields = xr.Dataset(
        {
            "pressure": (profile, [[9e4, 4e4]]),
            "ap_edges": (("bounds", "lev"), np.zeros((2, 2))),
            "b_edges": (("bounds", "lev"), [[1, 0.8], [0.8, 0]]),
            "area": (("lat", "lon"), cells.area),
            "lat_bounds": (("lat", "bounds"), cells.lat_bounds),
            "lon_bounds": (("lon", "bounds"), cells.lon_bounds),
            "time_bounds": (
                ("time", "bounds"),
                np.array([["2000-01", "2000-02"]], "datetime64[s]"),
            ),
            **dict(T=298.0, NO2=1e10, O3=1e12, ps=1e5, air_density=1.0, TROPPT=8e4),
        },
        {"lat": cells.lat, "lon": cells.lon},
    )
    # 3.23e5 molecules cm-3 s-1 through 2039 m over 5.10e14 m2, at 1.03e-22 g each, for 3.156e7 s
    made = targets.nitrate_made(SimpleNamespace(fields=fields), "globe")
    assert made == pytest.approx(1091, rel=0.005)


@pytest.mark.slow
def test_only_the_targets_of_oxidants_are_missed(targets, data, monkeypatch):
    if not (folder := os.environ.get("GSOA_VALIDATION_RUNS")):
        pytest.skip("GSOA_VALIDATION_RUNS names no folder of validation/scorecard.py's runs")
    monkeypatch.setattr(targets.made.SHELF, "folder", Path(folder).resolve())
    monkeypatch.setattr(targets.made.SHELF, "may_run", False)
    missed = {score.quantity for score in targets.scores() if score.met is False}
    assert missed <= KNOWN_MISSES


def test_a_microgram_of_lead_210_has_its_known_activity(targets):
    # The specific activity is 2.8e12 Bq/g, for a half-life of 22.3 years.
    assert pytest.approx(2.8e9, rel=0.01) == targets.islands.MBQ_PER_UG
    assert targets.islands.typical_factor([0.5, 2, 2]) == pytest.approx(2)


@pytest.mark.slow
def test_lead_210_is_as_near_to_the_islands_as_it_was_without_anvil_rain(targets, tmp_path):
    islands = targets.islands
    ratios = islands.modelled_over_measured(run(gsoa.Case(mechanism="radon"), tmp_path / "run"))
    limit = islands.typical_factor([own.without_anvils for own in islands.ISLANDS.values()])
    assert islands.typical_factor(list(ratios.values())) <= limit
