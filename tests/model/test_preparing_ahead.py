"""Threads or helper processes may prepare the inputs, and no result depends on it."""

import os
from datetime import timedelta

import netCDF4
import psutil
import pytest
from geos_archive import archive_path, write_archive
from support import START, differing, refusal, run, short_case

import gsoa
from gsoa.model import assembly, helper_processes
from gsoa.model.assembly import Model

with_helpers = pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="they need Linux")


def case_on(root, hours=75):
    inputs = {"catalog": ["sample", "merra2"], "root": root}
    # Without its own boundary layer and clouds, each interval also needs its whole day.
    inputs["fields"] = {name: {"prefer_derived": True} for name in ("PBLH", "CMFMC", "DTRAIN")}
    keys = {"mechanism": "radon", "inputs": inputs, "output": {"layer_budgets": "boundary_layer"}}
    return short_case(hours, START + timedelta(hours=1), **keys)


def running_helpers():
    children = psutil.Process().children()
    return [own for own in children if "gsoa.model.helper_processes" in own.cmdline()]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ahead")
    write_archive(folder, "merra2", START, 4)
    run(case_on(folder), folder / "alone")
    return folder


def test_threads_prepare_the_same_bits(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(Model, "intervals_ahead", 4)
    run(case_on(folder), tmp_path)
    assert not differing(folder / "alone", tmp_path)


@with_helpers
def test_helpers_prepare_the_same_bits_across_a_stop(folder, tmp_path, monkeypatch, stop_after):
    monkeypatch.setattr(Model, "helper_count", 2)
    with stop_after(4), pytest.raises(gsoa.RunStopped):
        run(case_on(folder), tmp_path)
    assert not running_helpers()
    run(case_on(folder), tmp_path, resume=True)
    assert not differing(folder / "alone", tmp_path)


@with_helpers
def test_intervals_too_large_for_the_shared_memory_still_arrive(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(Model, "helper_count", 1)
    monkeypatch.setattr(assembly, "WEATHER_BYTES_PER_CELL", 1)
    run(case_on(folder), tmp_path)
    assert not differing(folder / "alone", tmp_path)


@with_helpers
def test_a_bad_value_that_a_helper_meets_is_refused_in_the_usual_words(tmp_path, monkeypatch):
    write_archive(tmp_path, "merra2", START, 1)
    with Model(case_on(tmp_path, hours=12)) as model:
        model.inputs.measure_dry_air()
        model.inputs.close()
        with netCDF4.Dataset(archive_path(tmp_path, "merra2", START, "A3dyn"), "a") as file:
            file["U"][2, 3, 20, 30] = 5000
        message = refusal(
            list, helper_processes.intervals_from_helpers(model, model.clock.first, 1)
        )
    assert "inputs.fields.U" in message and "comes to 5000" in message


@with_helpers
def test_a_helper_that_is_killed_is_reported(folder):
    with Model(case_on(folder)) as model:
        model.inputs.measure_dry_air()
        intervals = helper_processes.intervals_from_helpers(model, model.clock.first, 1)
        next(intervals)
        running_helpers()[0].kill()
        with pytest.raises(OSError, match="ended early"):
            list(intervals)


@with_helpers
def test_a_helper_outlasts_a_queues_signal_from_its_first_moment(folder, monkeypatch):
    tell = helper_processes.Helper.tell
    monkeypatch.setattr(
        helper_processes.Helper,
        "tell",
        lambda own, message: own._process.terminate() or tell(own, message),
    )
    with Model(case_on(folder, hours=5)) as model:
        model.inputs.measure_dry_air()
        *_, (last, _) = helper_processes.intervals_from_helpers(model, model.clock.first, 1)
    assert last.end == model.clock.end


@with_helpers
@pytest.mark.parametrize(
    ("threads", "gigabytes", "count"), [(2, 64, 0), (4, 64, 2), (16, 64, 8), (16, 8, 4), (16, 2, 0)]
)
def test_helpers_are_as_many_as_cores_and_memory_allow(threads, gigabytes, count, monkeypatch):
    monkeypatch.setattr(assembly, "granted_memory_bytes", lambda: gigabytes * 1e9)
    with Model(gsoa.Case(mechanism="radon"), threads) as model:
        assert model.helper_count == 0  # the sample's means are daily
        model.inputs.interval = timedelta(hours=3)
        assert model.helper_count == count
