import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from support import GSOA, ROOT, differing, gridded, refusal, run, saved, wait_for

import gsoa
from gsoa.case.study import load_study
from gsoa.cli import prompt
from gsoa.model import identification
from gsoa.storage.study_folder import folder_name
from gsoa.studies.planning import plan_study

AWKWARD = ["<script>alert(1)</script>", "../up", "$(touch x); `y`", "=1+1", "$\\frac$"]
COMMON = '[set]\nmechanism = "radon"\n"time.spinup_days" = 0\n'
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}


def study_file(folder, cases, end="2000-01-01T02:00:00", more=""):
    (folder / "study.toml").write_text(f'{COMMON}"time.end" = {end}\n{more}\n{cases}')
    return folder / "study.toml"


@pytest.fixture(scope="module")
def client():
    """A user's own, in this process and with two task threads."""
    with (
        LocalCluster(
            n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", **LOOPBACK
        ) as cluster,
        Client(cluster, set_as_default=False) as own,
    ):
        yield own


def statuses(result):
    return {name: outcome.status for name, outcome in result.cases.items()}


def test_a_study_end_to_end_with_awkward_names(cli, tmp_path):
    cases = "[cases.base]\n" + "".join(
        f"[cases.'{name}']\n'emissions.Rn222.soil.scale' = 2\n" for name in AWKWARD
    )
    path = study_file(tmp_path, cases)
    assert cli("study", path, "--out", "out", "--workers", 2)[0] == 0
    assert sorted(unquote(p.name) for p in (tmp_path / "out").iterdir() if p.is_dir()) == sorted(
        ["base", *AWKWARD]
    )
    alone = run(load_study(path, {}).cases["../up"], tmp_path / "alone")
    assert not differing(alone.path, tmp_path / "out" / folder_name("../up"))
    rows = list(csv.DictReader(io.StringIO(cli("compare", "out", "--format", "csv")[1])))
    changes = {
        row["case"]: float(row["change_percent"]) for row in rows if row["quantity"] == "burden"
    }
    assert changes == pytest.approx(
        {"base": 0} | {name.replace("=", "'="): 100 for name in AWKWARD}
    )
    assert cli("report", "out")[0] == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page


def test_only_what_has_changed_runs_again(client, tmp_path):
    saved(gridded(1e-20, "kg m-2 s-1"), tmp_path / "radon.nc")
    cases = (
        '[cases.a]\n[cases.b]\n[cases.c.emissions.Rn222.soil]\npath = "radon.nc"\nvariable = "X"\n'
    )

    def repeated(text):
        result = gsoa.run_study(
            study_file(tmp_path, text), tmp_path / "out", client=client, threads=1, progress=False
        )
        assert set(statuses(result).values()) == {"done"}
        return [name for name, outcome in result.cases.items() if outcome.note != "earlier"]

    assert repeated(cases) == ["a", "b", "c"]
    assert repeated(cases) == []
    saved(gridded(3e-20, "kg m-2 s-1"), tmp_path / "radon.nc")
    changed = cases.replace("[cases.b]", "[cases.b]\nprocesses.mixing = false")
    with pytest.warns(UserWarning, match="no longer match their cases: b, c"):
        assert repeated(changed) == ["b", "c"]
    assert (tmp_path / "out/.superseded/b.1/budget.nc").is_file()


def computed(result):
    assert set(statuses(result).values()) == {"done"}
    return [name for name, outcome in result.cases.items() if outcome.note != "earlier"]


def test_nothing_finished_is_computed_twice(client, tmp_path):
    def repeated(folder, cases="[cases.a]", **options):
        own = '"emissions.Rn222.soil" = { path = "radon.nc", variable = "X" }'
        path, options = study_file(folder, cases, more=own), {"progress": False} | options
        return computed(gsoa.run_study(path, folder / "out", client=client, threads=1, **options))

    (first := tmp_path / "first").mkdir()
    saved(gridded(1e-20, "kg m-2 s-1"), first / "radon.nc")
    shorter = {"overrides": {"time.start": "2000-01-01T01:00"}}
    assert repeated(first, **shorter) == ["a"]
    with pytest.warns(
        UserWarning, match="no longer match their cases: a. In the first, time.start"
    ):
        assert "Nothing was changed" in refusal(repeated, first, confirm=lambda question: False)
        assert not (first / "out/.superseded").exists()
        assert repeated(first) == ["a"]
    assert repeated(first, **shorter) == []
    assert gsoa.open_run(first / "out/a").summary["days"] == 1 / 24
    copy = shutil.copytree(first, tmp_path / "copy", copy_function=shutil.copy)
    shutil.rmtree(first)
    assert repeated(copy, "[cases.a]\n[cases.twin]") == []
    assert repeated(copy, "[cases.renamed]") == []
    assert gsoa.open_run(copy / "out/renamed").summary["days"] == 2 / 24


def test_a_scenario_is_not_taken_for_the_large_file_that_it_was_made_of(tmp_path, monkeypatch):
    monkeypatch.setattr(identification, "WHOLE_BYTES", 0)

    def study(name, path):
        own = f'"emissions.Rn222.soil" = {{ path = "{path}", variable = "X" }}'
        return load_study(study_file(tmp_path, f"[cases.{name}]\n{own}"), {})

    data = gridded(1e-20, "kg m-2 s-1", np.arange(-89.75, 90, 0.5), np.arange(0.25, 360, 0.5))
    saved(data, tmp_path / "radon.nc")
    os.utime(tmp_path / "radon.nc", (0, 0))
    run(study("a", "radon.nc").cases["a"], tmp_path / "out/a")
    data["X"][10:12] *= 100  # between two sampled blocks
    (tmp_path / "other").mkdir()
    for name, path in (("a", "scenario.nc"), ("b", "other/radon.nc")):
        saved(data, tmp_path / path)
        assert plan_study(study(name, path), tmp_path / "out").pending == [name]


def test_a_study_of_the_first_release_keeps_its_cases(client, tmp_path):
    shutil.unpack_archive(ROOT / "tests/storage/format-1/folders.tar.xz", tmp_path / "out")
    shutil.copy(tmp_path / "out/radon/case.toml", tmp_path)
    (path := tmp_path / "study.toml").write_text(
        'base = "case.toml"\n[set]\nmechanism = "radon"\n"inputs.catalog" = "sample"\n'
        '[cases.radon]\n[cases.new]\n"time.end" = 2000-01-01T01:00:00'
    )
    with pytest.warns(UserWarning, match="mixes releases. What gsoa 0.1.0 computed is kept.*radon"):
        result = gsoa.run_study(path, tmp_path / "out", client=client, threads=1, progress=False)
    assert computed(result) == ["new"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pseudo-terminals")
@pytest.mark.parametrize(("answer", "expected"), [(b"y\n", True), (b"\n", False), (b"", True)])
def test_only_a_terminal_is_asked_and_not_for_ever(answer, expected, monkeypatch):
    assert prompt.confirmed("Go on?")
    keyboard, screen = os.openpty()
    os.write(keyboard, answer)
    with (
        os.fdopen(screen) as typed,
        os.fdopen(os.dup(screen), "w") as shown,
        monkeypatch.context() as patch,
    ):
        for name, stream in (("stdin", typed), ("stdout", shown), ("stderr", shown)):
            patch.setattr(sys, name, stream)
        patch.setattr(prompt, "PATIENCE_S", 10 * len(answer))
        assert prompt.confirmed("Go on?") == expected
    os.close(keyboard)


def test_a_bad_case_stops_all_before_any_starts(tmp_path):
    path = study_file(tmp_path, '[cases.a]\n[cases.b]\n"parameters.reactions.Rn22.enabled" = false')
    assert "case 'b'" in refusal(gsoa.run_study, path, tmp_path / "out", progress=False)
    assert not (tmp_path / "out").exists()


def test_a_failed_case_spoils_no_other(client, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a").touch()  # where its folder would go
    result = gsoa.run_study(
        study_file(tmp_path, "[cases.a]\n[cases.b]"),
        tmp_path / "out",
        client=client,
        threads=1,
        progress=False,
    )
    assert statuses(result) == {"a": "failed", "b": "done"}
    assert "cannot be made as a folder" in repr(result)
    with pytest.warns(UserWarning, match="'a' is left out"):
        assert gsoa.compare(result)["case"].to_numpy().tolist() == ["b"]


def test_box_cases_in_a_study(client, tmp_path):
    result = gsoa.run_study(
        "dzepina2009", tmp_path, client=client, overrides={"box.step_minutes": 20}, progress=False
    )
    change = gsoa.compare(result)["mean_change"].sel(group="SOA")
    # The signs of sections 5.1 to 5.3 of the paper.
    assert (change.sel(case=["grieshop", "ivoc-3", "lid-1000"]) > 0).all()
    assert (change.sel(case=["three-phases", "ivoc-1", "lid-2600"]) < 0).all()


def test_a_killed_workers_case_goes_on_from_its_checkpoint(tmp_path):
    path = study_file(tmp_path, "[cases.a]", "2000-01-05", '"output.checkpoint_days" = 1')
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as own,
        ThreadPoolExecutor() as pool,
    ):
        (worker,) = own.run(os.getpid).values()
        pending = pool.submit(gsoa.run_study, path, tmp_path / "out", client=own, progress=False)
        wait_for((tmp_path / "out/a/restart.nc").exists)
        os.kill(worker, signal.SIGKILL)
        assert statuses(pending.result()) == {"a": "done"}
    assert "resumed from" in (tmp_path / "out/a/run.log").read_text()
    assert not differing(
        run(load_study(path, {}).cases["a"], tmp_path / "alone").path, tmp_path / "out/a"
    )


@pytest.mark.slow
def test_two_hundred_cases_in_flat_memory(tmp_path):
    sweep = (
        '[sweeps.fire]\nmechanism = "pye2010"\n"emissions.OC.fire.scale" = '
        f"{[n / 100 for n in range(200)]}"
    )
    path = study_file(tmp_path, sweep, "2000-01-02", '"output.variables" = "OA"')
    memory = {}
    with subprocess.Popen(
        [*GSOA, "study", path, "--out", tmp_path / "out", "--workers", "2"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        for line in process.stderr:
            if "/200 " in line and (done := int(line.split("/")[0])) < 200:
                family = [
                    psutil.Process(process.pid),
                    *psutil.Process(process.pid).children(recursive=True),
                ]
                memory[done] = sum(member.memory_info().rss for member in family)
    early, late = (max(memory[n] for n in span) for span in (range(20, 60), range(160, 200)))
    print(f"{early / 1e6:.0f} MB early, {late / 1e6:.0f} MB late")
    assert process.returncode == 0
    assert late < 1.15 * early
    assert (
        len(
            json.loads(
                subprocess.check_output([*GSOA, "compare", tmp_path / "out", "--format", "json"])
            )["cases"]
        )
        == 200
    )
