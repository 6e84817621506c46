from collections import Counter
from datetime import timedelta

import netCDF4
import numpy as np
from support import START, differing, run, short_case

from gsoa.forcing.weather import Weather
from gsoa.model.driver import Driver
from gsoa.model.stopping import STOP
from gsoa.studies.running_cohorts import run_in_step

EVENING = START + timedelta(hours=21)  # so that two steps lie in two intervals


def case(hours=6, **keys):
    keys = {"mechanism": "pye2010", "output": {"variables": ["OA"]}} | keys
    return short_case(hours, EVENING, time={"step_minutes": 180}, **keys)


def scaled(name, factor):
    return case(inputs={"fields": {name: {"scale": factor}}})


def together(cases, folder, report=lambda positions, outcomes: None):
    outcomes = run_in_step({name: own.as_table() for name, own in cases.items()}, folder, 1, report)
    return {name: outcome.status for name, outcome in outcomes.items()}


def test_cases_share_only_the_fields_that_they_have_in_common(tmp_path, monkeypatch):
    cases = {
        "first": case(),
        "ozone": scaled("O3", 1.5),  # which NO3 and its lifetime are derived from
        "nitrate": scaled("NO3", 2.0).with_overrides({"removal.wet_scale": 2}),
        "updrafts": scaled("CMFMC", 2.0),  # another meteorology
    }
    made, make = Counter(), Weather._make

    def counted(weather, name):
        made[name] += weather.start > EVENING
        return make(weather, name)

    monkeypatch.setattr(Weather, "_make", counted)
    assert together(cases, tmp_path) == dict.fromkeys(cases, "done")
    assert [made[name] for name in ("air_fluxes", "OH", "NO3_lifetime", "NO3")] == [2, 2, 3, 4]
    for name in list(cases)[1:]:
        assert not differing(run(cases[name], tmp_path / f"{name} alone").path, tmp_path / name)


def with_the_usual_total_of_air(restart):
    """Restarts of one long run hold the same total of air, in other places."""
    unit, total = 2.0**12, 5.13e18  # whole units add up exactly
    with netCDF4.Dataset(restart, "a") as file:
        air = file["air_mass"][:]
        units = np.round(air * (total / air.sum()) / unit)
        units[0, 20, 20] += round(total / unit) - units.sum()
        file["air_mass"][:] = unit * units
    return str(restart)


def test_cases_from_restarts_of_different_seasons_keep_their_own_air(tmp_path):
    cases = {}
    for season, month in (("winter", 1), ("summer", 7)):
        earlier = short_case(3, START.replace(month=month), mechanism="radon")
        restart = with_the_usual_total_of_air(
            run(earlier, tmp_path / f"{season} before").path / "restart.nc"
        )
        cases[season] = case(mechanism="radon", output={}, initial={"restart": restart})
    assert together(cases, tmp_path) == dict.fromkeys(cases, "done")
    for season, its_case in cases.items():
        assert not differing(run(its_case, tmp_path / f"{season} alone").path, tmp_path / season)


def test_an_internal_error_leaves_its_traceback_in_the_log(tmp_path, monkeypatch):
    def faulty_bookkeeping(*arguments):
        return {}["PS"]

    monkeypatch.setattr(Driver, "_keep_books", faulty_bookkeeping)
    assert together({"a": case(mechanism="radon", output={})}, tmp_path) == {"a": "failed"}
    log = (tmp_path / "a/run.log").read_text()
    for text in ("Traceback", "in faulty_bookkeeping", "KeyError: 'PS'"):
        assert text in log


def test_a_case_fails_stops_and_resumes_alone(tmp_path, monkeypatch):
    cases = dict.fromkeys(("fails", "a", "b"), case(54, mechanism="simple"))
    keep_books = Driver._keep_books

    def failing(driver, *arguments):
        if driver.folder.path.name == "fails" and driver.now > EVENING:
            raise OSError("The disk is full.")
        keep_books(driver, *arguments)

    def stop_once_a_leads(positions, outcomes):
        if positions.get("a", (0,))[0] > 0.4:
            STOP.set()

    with monkeypatch.context() as patch:
        patch.setattr(Driver, "_keep_books", failing)
        try:
            ended = together(cases, tmp_path, stop_once_a_leads)
        finally:
            STOP.clear()
    assert ended == {"fails": "failed", "a": "stopped", "b": "stopped"}
    assert "Ended early: The disk is full." in (tmp_path / "fails/run.log").read_text()
    assert together(cases, tmp_path) == dict.fromkeys(cases, "done")
    assert "resumed from 2000-07-03 03" in (tmp_path / "a/run.log").read_text()
    assert "resumed from 2000-07-02 03" in (tmp_path / "b/run.log").read_text()
    alone = run(cases["a"], tmp_path / "alone").path
    assert not any(differing(alone, tmp_path / name) for name in cases)
