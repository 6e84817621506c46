"""Folders that release 0.2.0 (commit 8e501f6) wrote open, whole, and go on. Never regenerate them.

The archive holds three hours of radon with a scaled region, a layer's budget and two tables of
samples, and an ensemble of four members. `as-printed.json` has what that release gave for them.
A second run, `misread`, sampled tables that this release reads otherwise or refuses.
It was all made in another place, so these tests also move a project.
"""

import json
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from ensembles import study_in_this_process
from support import run

import gsoa
from gsoa.analysis.uncertainty.members import open_members

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ARCHIVE = Path(__file__).parent / "format-1" / "release-0.2.0.tar.xz"


@pytest.fixture
def project(tmp_path):
    shutil.unpack_archive(ARCHIVE, tmp_path)
    return tmp_path


def leaves(document, path=()):
    if not isinstance(document, dict):
        return {path: document}
    return {
        place: leaf
        for key, part in document.items()
        for place, leaf in leaves(part, (*path, key)).items()
    }


def test_the_budgets_are_those_that_it_printed(project):
    then = json.loads((project / "as-printed.json").read_text())
    result = gsoa.open_run(project / "run")
    amazon = gsoa.budget(result, region="amazon", layer="boundary_layer", by="month")
    members = gsoa.attribute(project / "ensemble", "Pb210", "wet_deposition", maps=False)
    now = leaves({"whole": result.summary, "amazon": amazon})
    now["members",] = members["simulated"].to_numpy().tolist()
    assert len(leaves(then)) > 100
    for place, value in leaves(then).items():
        is_figure = isinstance(value, float) or place == ("members",)
        assert now[place] == (pytest.approx(value, 1e-12, 1e-30) if is_figure else value), place


def test_the_run_goes_on_with_its_region_layer_and_samples(project):
    before = xr.load_dataset(project / "run/samples/sites.nc")
    longer = {"time.end": datetime(2000, 2, 1, 9)}
    result = run(project / "case.toml", project / "run", resume=True, overrides=longer)
    assert result.summary["days"] == 0.5
    months = gsoa.budget(result, region="amazon", layer="boundary_layer", by="month")["by"]
    assert list(months) == ["2000-01", "2000-02"]
    assert max(month["closure"] for month in months.values()) < 1e-4
    sites = xr.load_dataset(result.path / "samples/sites.nc")["Rn222"]
    assert sites.sizes["time"] == 4 * before.sizes["time"]
    assert np.array_equal(sites.isel(time=slice(before.sizes["time"])), before["Rn222"])
    assert (np.diff(sites["time"]) == np.timedelta64(1, "h")).all()
    assert (xr.load_dataset(result.path / "samples/flight.nc")["Rn222"] > 0).sum() == 3
    assert len({"layer" in xr.load_dataset(path) for path in result.path.glob("fields/*")}) == 1


def test_a_constraint_of_that_release_is_still_known_to_be_of_its_members(project):
    assert open_members(project / "ensemble").digest == "1ec80b2831f78482"  # as it computed that


def test_the_ensemble_gains_a_member_and_keeps_the_others(project):
    budgets = {path: path.read_bytes() for path in project.glob("ensemble/member-*/budget.nc")}
    study = project / "study.toml"
    study.write_text(study.read_text().replace("members = 4", "members = 5"))
    result = study_in_this_process(study, project / "ensemble")
    assert [outcome.status for outcome in result.cases.values()] == ["done"] * 5
    assert [path.read_bytes() for path in budgets] == list(budgets.values())
    assert len(budgets) == 4
    assert gsoa.attribute(result, "Pb210", "wet_deposition", maps=False).attrs["members"] == 5


def test_samples_go_on_where_the_earlier_release_took_them(project):
    """It read `(degs)` as degrees south, and left an instant at the run's end to the next step."""
    longer = {"time.end": datetime(2000, 2, 1, 3)}
    result = run(project / "misread.toml", project / "misread", resume=True, overrides=longer)
    log = (result.path / "run.log").read_text()
    assert "This release reads it otherwise" in log
    assert "This release would refuse it" in log
    degs, edge = (xr.load_dataset(result.path / f"samples/{name}.nc") for name in ("degs", "edge"))
    assert (degs["lat"].item(), degs.sizes["time"]) == (-48.9, 6)
    assert degs["Rn222"].max() < 0.1 * edge["Rn222"].min()  # the Southern Ocean, and Paris
    assert edge["sampled_seconds"].to_numpy().tolist() == [1, 1]
