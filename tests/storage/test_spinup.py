import shutil
from datetime import timedelta

import pytest
from support import START, run, short_case

from gsoa.storage.budgets.spinup import days_unfilled
from gsoa.storage.folder import RunFolder


def test_the_days_of_a_spin_up_and_of_earlier_runs_count_towards_filling_the_air(tmp_path):
    quick = {"step_minutes": 180}
    first = run(short_case(12, mechanism="radon", time=quick | {"spinup_days": 1}), tmp_path / "a")
    begun = {"restart": str(first.path)}
    later = short_case(3, START + timedelta(hours=12), mechanism="radon", time=quick, initial=begun)
    second = run(later, tmp_path / "b")
    assert days_unfilled(RunFolder(first.path)) == 27
    assert days_unfilled(RunFolder(second.path)) == pytest.approx(26.5)


def test_a_restart_tells_its_age_wherever_it_is_copied(tmp_path):
    begun = {}
    for number in range(3):
        start = START + number * timedelta(hours=12)
        case = short_case(12, start, mechanism="radon", time={"step_minutes": 180}, initial=begun)
        folder = run(case, tmp_path / f"run-{number}").path
        begun = {"restart": str(shutil.copy(folder / "restart.nc", tmp_path / f"{number}.nc"))}
    assert days_unfilled(RunFolder(folder)) == 27
