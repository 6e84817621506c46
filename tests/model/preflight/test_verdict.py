"""What `gsoa check` ends with."""

from datetime import datetime

import numpy as np
import pytest
import xarray as xr
from support import gridded, only, refusal, run, saved, short_case

import gsoa
from gsoa.base.constants import DAY, YEAR
from gsoa.forcing.gridded.time_weights import Timeline
from gsoa.model.assembly import Model
from gsoa.model.preflight.checks import describe
from gsoa.model.preflight.global_means import verdict

FLUX = "kg m-2 s-1"


def means(case):
    with Model(case) as model:
        return {row[0].split(",")[0]: row[2] for row in verdict(model, 24).table.rows}


def warnings(**keys):
    with Model(short_case(24, mechanism="simple", **keys)) as model:
        describe(model)
        return "\n".join(model.warnings)


def test_the_verdict_has_the_isoprene_that_the_run_emits(tmp_path):
    case = short_case(24, mechanism="simple", processes=only("emission"))
    run(case, tmp_path / "run")
    budget = xr.load_dataset(tmp_path / "run/budget.nc")
    teragrams = float(budget["inventory_emission"].sel(inventory="ISOP.biogenic").sum())
    assert means(case)["isoprene (ISOP)"] == pytest.approx(teragrams * YEAR / DAY)


def test_hemcos_response_is_a_choice_that_the_check_names(cli):
    pye, hemco = (
        means(short_case(24, mechanism="simple", processes=only("emission"), inputs={"megan": own}))
        for own in ("pye2010", "hemco")
    )
    assert hemco["isoprene (ISOP)"] / pye["isoprene (ISOP)"] == pytest.approx(0.954, abs=1e-3)
    assert 1.15 < pye["monoterpenes"] / hemco["monoterpenes"] < 1.45
    _, output, _ = cli("check", "--days", 1, "--set", "inputs.megan=hemco")
    ending = output[output.index("Verdict") :]
    assert "as in HEMCO" in ending
    assert "Warning" not in ending
    assert len(ending.splitlines()) < 20


def test_a_run_warns_of_means_that_are_far_from_earths(tmp_path):
    rain = saved(gridded(9, "mm/day"), tmp_path / "rain.nc")
    smoke = saved(gridded(1e-10, FLUX), tmp_path / "smoke.nc")
    text = warnings(inputs={"fields": {"PRECTOT": rain}}, emissions={"OC": {"fire": smoke}})
    assert "rain is 9.00 mm/day, far from Earth's" in text
    assert "OC is 16" in text


def test_a_run_warns_of_what_the_files_leave_open(tmp_path):
    region = gridded(1e-12, FLUX, np.arange(20.5, 50), np.arange(100.5, 130))
    entry = saved(region, tmp_path / "region.nc")
    assert "OC.fossil.overlay = true" in warnings(emissions={"OC": {"fossil": entry}})
    assert not warnings(emissions={"OC": {"fossil": entry | {"overlay": False}}})
    months = np.arange(12), {"units": "months since 1999-01-01", "bounds": "time_bnds"}
    entry = saved(gridded(1e-13, FLUX, time=months), tmp_path / "1999.nc", years=[1990, 1999])
    text = warnings(emissions={"OC": {"fossil": entry}})
    assert "take the records of 1999 for 2000" in text
    assert "bounds that the file has lost" in text


def test_two_centuries_are_checked_month_by_month_and_no_more_is_accepted(monkeypatch):
    calls, weights = [], Timeline.weights
    monkeypatch.setattr(Timeline, "weights", lambda *own: calls.append(1) or weights(*own))
    with Model(gsoa.Case(mechanism="radon", time={"end": datetime(2200, 1, 1)})) as model:
        describe(model)
    assert not model.inputs.problems
    assert len(calls) < 200 * 365 / 10
    assert "200 years at most" in refusal(gsoa.Case, time={"end": datetime(2200, 1, 2)})
