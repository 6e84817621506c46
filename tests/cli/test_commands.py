import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, gridded, saved

from gsoa.case.shipped import shipped
from gsoa.case.study import load_study


def test_run_and_budget(cli, tmp_path):
    status, output, errors = cli("run", "--days", 1, "--set", "mechanism=radon", "--threads", 1)
    assert (status, "Pb210" in output, "built-in sample" in errors) == (0, True, True)
    budget = json.loads(cli("budget", "gsoa-run", "--format", "json")[1])
    assert (budget["days"], list(budget["emissions"])) == (1, ["Rn222"])
    assert cli("budget", "gsoa-run", "--format", "csv")[1].startswith(
        "kind,name,quantity,value,units"
    )
    assert cli("run", "--days", 1)[0] == 2


def test_check_lists_fields_totals_and_needs(cli):
    status, output, _ = cli("check", "--days", 1)
    assert status == 0
    for text in ("CMFMC", "derived", "OC.fire", "on the grid", "of memory", "ready to run"):
        assert text in output


def test_check_names_every_missing_file(cli, tmp_path):
    for month in set(range(1, 13)) - {5, 8}:
        gridded(1e-12, "kg m-2 s-1").to_netcdf(tmp_path / f"oc_2000{month:02}.nc")
    (tmp_path / "case.toml").write_text(
        'time.spinup_days = 0\n[emissions.OC.fire]\npath = "oc_{year}{month}.nc"\nvariable = "X"'
    )
    status, output, _ = cli("check", "case.toml")
    assert (status, "oc_200005.nc" in output, "oc_200008.nc" in output) == (2, True, True)


@pytest.mark.parametrize(
    ("assignments", "cause"),
    [
        (["proceses.mixing=false"], "Did you mean 'processes'"),
        (["mechanism=pye2001"], "Did you mean 'pye2010'"),
        (["inputs.fields.PRECTOT.path=none.nc"], "no such file"),
        (["inputs.fields.PRECTOT.path=good.nc"], "no variable 'PRECTOT'"),
        (
            ["inputs.fields.PS.path=good.nc", "inputs.fields.PS.variable=X"],
            "cannot be converted to Pa",
        ),
        (
            ["inputs.fields.PRECTOT.path=old.nc", "inputs.fields.PRECTOT.variable=X"],
            "does not cover",
        ),
        (
            ["inputs.fields.PRECTOT.path=nan.nc", "inputs.fields.PRECTOT.variable=X"],
            "missing (NaN)",
        ),
        (["output.variables=['OAA']"], "Did you mean 'OA'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(assignments, cause, cli, tmp_path):
    saved(gridded(2.0, "mm/day"), tmp_path / "good.nc")
    saved(gridded(np.where(np.arange(72) == 5, np.nan, 2), "mm/day"), tmp_path / "nan.nc")
    saved(
        gridded(2.0, "mm/day", time=([0.0, 1], {"units": "days since 1990-01-01"})),
        tmp_path / "old.nc",
    )
    status, output, errors = cli(
        "run", "--days", 1, *(part for one in assignments for part in ("--set", one))
    )
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert not (tmp_path / "gsoa-run").exists()


def test_init_writes_what_is_shipped_and_replaces_nothing(cli, tmp_path):
    listing = cli("init")[1]
    assert all(name in listing for name in shipped())
    assert cli("init", "dzepina2009")[0] == 0
    case = load_study(tmp_path / "dzepina2009.toml", {}).cases["grieshop"]
    assert [(path.parent, path.is_file()) for path in case.files()] == [(tmp_path, True)] * 2
    (tmp_path / "case.toml").write_text("# mine")
    assert cli("init")[0] == 2
    assert (tmp_path / "case.toml").read_text() == "# mine"


@pytest.mark.slow
def test_a_built_wheel_runs_outside_the_checkout(tmp_path):
    pytest.importorskip("hatchling")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path, "zip")
    for arguments in (["init", "urban"], ["run", "--days", "1"]):
        subprocess.run([sys.executable, "-m", "gsoa", *arguments], cwd=tmp_path, check=True)
    assert (tmp_path / "gsoa-run/budget.nc").is_file()
    assert (tmp_path / "urban.csv").is_file()
