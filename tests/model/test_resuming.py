"""Finished work is kept: across releases, moves and extensions."""

import os
import shutil
import tomllib
from datetime import timedelta

import netCDF4
import numpy as np
import pytest
import tomli_w
from support import ROOT, START, differing, gridded, refusal, run, saved, short_case

import gsoa
from gsoa.base.system.contents import BLOCK_BYTES, BLOCKS, mark_of
from gsoa.forcing import catalog
from gsoa.mechanisms import load
from gsoa.model import identification

OWN_INPUTS = """mechanism = "radon"
[time]
spinup_days = 0
end = 2000-01-01T03:00:00
[inputs]
catalog = ["sample", "mine.toml"]
[scalings.half]
factor = 0.5
mask = { path = "data/mask.nc", variable = "X" }
"""


@pytest.fixture
def first_release(tmp_path):
    """Folders of gsoa 0.1.0: `radon` is a finished day, and `stopped` ends within a month."""
    for archive in (ROOT / "tests/storage/format-1").glob("*.tar.xz"):
        shutil.unpack_archive(archive, tmp_path)
    return tmp_path


@pytest.fixture
def new_built_ins(tmp_path, monkeypatch):
    """A release in which radon decays at once, and the sample has another inventory."""
    scheme = tomllib.loads((load.SCHEMES / "radon.toml").read_text(encoding="utf-8"))
    scheme["reactions"]["Rn222"]["rates"]["half_life"] = "1 s"
    sample = tomllib.loads(catalog.BUILT_IN["sample"].read_text(encoding="utf-8"))
    soil = sample["emissions"]["Rn222"]["soil"]
    sample["emissions"]["Rn222"] = {"caves": soil | {"scale": 0.0}, "soil": soil}
    for name, document in (("radon", scheme), ("sample", sample)):
        (tmp_path / f"{name}.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    monkeypatch.setattr(load, "SCHEMES", tmp_path)
    monkeypatch.setitem(catalog.BUILT_IN, "sample", tmp_path / "sample.toml")


STOPPED = {"start": "2005-01-31T21:00", "end": "2005-02-01T06:00", "spinup_days": 0}


@pytest.mark.parametrize("case", [None, {"mechanism": "radon", "time": STOPPED}])
def test_a_run_that_the_first_release_stopped_goes_on(
    case, first_release, new_built_ins, stop_after
):
    folder = first_release / "stopped"
    january = gsoa.open_run(folder).budget["burden"].to_numpy()
    with pytest.warns(UserWarning, match="begun by gsoa 0.1.0"):
        with stop_after(1), pytest.raises(gsoa.RunStopped):
            run(case, folder, resume=True)
        result = run(case, folder, resume=True)
    radon = result.summary["species"]["Rn222"]
    assert (result.summary["days"], result.summary["closure"] < 1e-12) == (9 / 24, True)
    assert radon["chemical_loss"] < 0.05 * radon["emission"]  # its own half-life of 3.8 days
    assert result.summary["emissions"]["Rn222"] == pytest.approx(
        {"caves": 0, "soil": radon["emission"]}, rel=1e-9, abs=0
    )
    assert np.array_equal(result.budget["burden"][:, :1], january)
    assert "transport_minutes = 60" in (folder / "case.toml").read_text()  # as it began
    assert result.budget.attrs["releases"] == f"0.1.0 {gsoa.__version__}"
    assert result.fields["ps"].mean(["lat", "lon"]).to_numpy() == pytest.approx(97000, rel=0.02)


def test_another_release_excuses_no_change_of_the_users(first_release):
    folder, case = first_release / "stopped", {"mechanism": "radon", "time": STOPPED}
    for changes, words in (
        ({"processes.mixing": False}, "processes.mixing was True"),
        ({"mechanism": "simple"}, "mechanism differs"),
        ({"emissions.Rn222.soil.scale": 2}, "scale was unset"),
    ):
        assert words in refusal(run, case, folder, resume=True, overrides=changes)


def test_a_run_that_the_first_release_finished_is_left_alone(first_release):
    before = {path: path.read_bytes() for path in (first_release / "radon").rglob("[!.]*.*")}
    with pytest.warns(UserWarning, match="finished by gsoa 0.1.0"):
        run(None, first_release / "radon", resume=True)
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_changed_built_in_is_refused_within_a_release(tmp_path, request):
    run(short_case(1, mechanism="radon"), tmp_path / "run")
    request.getfixturevalue("new_built_ins")
    case = short_case(1, mechanism="radon")
    assert "mechanism differs" in refusal(run, case, tmp_path / "run", resume=True)


def test_accounts_that_another_processor_padded_are_taken(tmp_path, stop_after):
    from gsoa.model.assembly import Model
    from gsoa.model.resuming.adaptation import adapt
    from gsoa.storage.restart import read_restart

    case = short_case(2, mechanism="radon")
    with stop_after(1), pytest.raises(gsoa.RunStopped):
        run(case, tmp_path)
    checkpoint = read_restart(tmp_path / "restart.nc")
    emitted = checkpoint.carried["accounts__emission"]
    checkpoint.carried["accounts__emission"] = np.pad(emitted, ((0, 0), (0, 8)))
    with Model(case) as model:
        adapt(checkpoint, model.identity, model)
    assert np.array_equal(checkpoint.carried["accounts__emission"], emitted)


@pytest.fixture
def project(tmp_path, stop_after):
    """With inputs of its own, and a run that was stopped."""
    folder = tmp_path / "old [1]" / "project"
    (folder / "data").mkdir(parents=True)
    saved(gridded(1e-20, "kg m-2 s-1"), folder / "data/radon.nc")
    saved(gridded(1, "1"), folder / "data/mask.nc")
    (folder / "mine.toml").write_text(
        'emissions.Rn222.soil = {path = "data/r*.nc", fallback_paths = "r.nc", variable = "X"}'
    )
    (folder / "own.toml").write_text(OWN_INPUTS)
    with stop_after(1), pytest.raises(gsoa.RunStopped):
        run(folder / "own.toml", folder / "runs/base")
    return folder


@pytest.mark.parametrize("case", [None, "own.toml"])
def test_a_moved_project_resumes(case, project, tmp_path):
    moved = shutil.copytree(project, tmp_path / "renamed", copy_function=shutil.copy)
    shutil.rmtree(project)
    os.utime(moved / "data/radon.nc", (0, 0))
    run(case and moved / case, moved / "runs/base", resume=True)
    assert "resumed from" in (moved / "runs/base/run.log").read_text()
    assert not differing(run(moved / "own.toml", moved / "whole").path, moved / "runs/base")


def test_an_edit_is_found_though_size_and_time_are_kept(project):
    path = project / "data/radon.nc"
    before = path.stat()
    with netCDF4.Dataset(path, "a") as file:
        file["X"][20, 30] = 2e-20
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert "radon.nc has changed" in refusal(run, None, project / "runs/base", resume=True)


def test_a_file_that_is_only_sampled_is_not_taken_on_trust(tmp_path, monkeypatch):
    monkeypatch.setattr(identification, "WHOLE_BYTES", 0)
    path, lat, lon = tmp_path / "fine.nc", np.arange(-89.5, 90), np.arange(0.5, 360)
    entry = saved(gridded(1e-20, "kg m-2 s-1", lat, lon), path)
    assert (path.stat().st_size > BLOCKS * BLOCK_BYTES, mark_of(path, False).whole) == (True, "")
    case = short_case(1, mechanism="radon", emissions={"Rn222": {"soil": entry}})
    run(case, tmp_path / "run")
    os.utime(path, (0, 0))
    with pytest.warns(UserWarning, match="fine.nc: copied or touched"):
        run(case, tmp_path / "run", resume=True)
    saved(gridded(2e-20, "kg m-2 s-1", lat, lon), path)
    assert "fine.nc has changed" in refusal(run, case, tmp_path / "run", resume=True)


@pytest.mark.parametrize("frequency", ["monthly", "daily"])
def test_a_stopped_extension_leaves_the_finished_run_and_a_way_back(
    frequency, tmp_path, stop_after
):
    clock = {"start": START + timedelta(hours=21), "step_minutes": 180}
    case = short_case(24, mechanism="radon", time=clock, output={"frequency": frequency})
    finished = run(case, tmp_path / "run").summary
    shutil.copytree(tmp_path / "run", tmp_path / "copy")
    with stop_after(9), pytest.raises(gsoa.RunStopped):
        run(case, tmp_path / "run", resume=True, overrides={"time.end": "2000-07-04"})
    with pytest.warns(UserWarning, match="being extended"):
        result = gsoa.open_run(tmp_path / "run")
    assert (result.summary, result.fields.sizes["time"]) == (finished, 1)
    result.fields.close()
    run(case, tmp_path / "run", resume=True)
    assert not differing(tmp_path / "copy", tmp_path / "run")


def test_a_misspelt_folder_is_not_resumed(cli, tmp_path):
    run(short_case(1, mechanism="radon"), tmp_path / "baseline")
    status, _, errors = cli("run", "--resume", "--out", "baselin")
    assert (status, "nothing to resume" in errors, "run: baseline." in errors) == (2, True, True)
    assert not (tmp_path / "baselin").exists()
    first_job = "run", "baseline/case.toml", "--resume", "--out", "baseline2", "--threads", 1
    status, _, errors = cli(*first_job)
    assert (status, errors.startswith("There is nothing to resume")) == (0, True)


def test_a_run_shows_the_values_that_it_used(cli, tmp_path):
    path = "reactions.Rn222.rates.half_life"
    result = run(short_case(1, mechanism="radon", parameters={f"{path}.scale": 2}), tmp_path / "a")
    used = tomllib.loads((result.path / "mechanism.toml").read_text(encoding="utf-8"))
    assert used["reactions"]["Rn222"]["rates"]["half_life"] == "7.66 d"
    assert cli("report", "a")[0] == 0
    for name in ("run.log", "report.html"):
        text = (result.path / name).read_text(encoding="utf-8")
        assert ("7.66 d" in text, "Species touched: Rn222" in text) == (True, True)
    assert not differing(result.path, run(result.path / "case.toml", tmp_path / "b").path)
