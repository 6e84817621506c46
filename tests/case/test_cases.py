from datetime import datetime

import pytest
from support import refusal

import gsoa
from gsoa.case.schema import end_time, resolved_table, step_length
from gsoa.case.shipped import shipped
from gsoa.case.study import load_study

TEXT = '# Zürich\n[time]\nstart = 2005-07-01\n[grid]\nresolution = "2x2.5"\n'
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "Windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "quoted date": TEXT.replace("2005-07-01", '"2005-07-01"').encode(),
    "time zone": TEXT.replace("2005-07-01", "2005-07-01T02:00:00+02:00").encode(),
    "degrees": TEXT.replace("2x2.5", "2° × 2.5°").encode(),
    "no-break spaces": TEXT.replace(" = ", "\xa0=\xa0").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_case_as_people_save_it(form, tmp_path):
    (tmp_path / "case.toml").write_bytes(SAVED[form])
    case = gsoa.Case.load(tmp_path / "case.toml")
    assert (end_time(case), case.grid.resolution, step_length(case).seconds) == (
        datetime(2006, 7, 1),
        "2x2.5",
        1800,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[time]\nspinup_day = 3", "Did you mean 'spinup_days'"),
        ('[time]\nmechanism = "radon"', "belongs at the top"),
        ("[grid]\nresolution = “4x5”", "curly quotes"),
        ('[time]\nstart = "01/02/2005"', "2000-01-31"),
        ("[time]\nend = 1999-01-01", "must be after"),
        ("[time]\nstep_minutes = 7", "must divide"),
        ("[emissions.OC.fire]\nscale = nan", "finite"),
        ("[emissions.OC.fire]\nscale = 1,5", "with a point"),
        ("[cases.a]", "gsoa study"),
        ("#" * 6_000_000, "limit of 5 MB"),
    ],
    ids=range(10),
)
def test_a_bad_case_is_refused(text, cause, tmp_path):
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    assert cause in refusal(gsoa.Case.load, tmp_path / "case.toml")


def test_paths_are_relative_to_the_file_and_may_hold_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("FIRES", "/data/fires")
    (tmp_path / "case.toml").write_text(
        '[inputs.fields.OH]\npath = "oh.nc"\n[emissions.OC.fire]\npath = "$FIRES/{year}.nc"'
    )
    case = gsoa.Case.load(tmp_path / "case.toml")
    assert case.inputs.fields["OH"].path == [str(tmp_path / "oh.nc")]
    assert case.emissions["OC"]["fire"].path == ["/data/fires/{year}.nc"]


def test_the_commented_case_is_the_default():
    assert resolved_table(gsoa.Case.load(shipped()["case"])) == resolved_table(gsoa.Case())


def test_a_sweep_takes_every_combination(tmp_path):
    (tmp_path / "study.toml").write_text(
        '[set]\n"time.spinup_days" = 0\n[cases.base]\n'
        '[sweeps.fire]\n"emissions.OC.fire.scale" = [0.5, 2]\n"processes.mixing" = '
        '[true, false]\nmechanism = "simple"'
    )
    study = load_study(tmp_path / "study.toml", {})
    assert list(study.cases) == [
        "base",
        "fire-0.5_true",
        "fire-0.5_false",
        "fire-2_true",
        "fire-2_false",
    ]
    last = study.cases["fire-2_false"]
    assert (
        last.emissions["OC"]["fire"].scale,
        last.processes.mixing,
        last.mechanism,
        last.time.spinup_days,
    ) == (2, False, "simple", 0)
