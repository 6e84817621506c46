import json
import re
from functools import partial

import numpy as np
import pytest
import xarray as xr
from ensembles import BIOFUEL, FIRE, FOSSIL, IDLE, copied, polluted_places, station_table
from support import refusal, run

import gsoa
from gsoa.analysis.report.ensemble_sections import _constraint
from gsoa.analysis.uncertainty.blocks import read_blocks
from gsoa.analysis.uncertainty.members import open_members

pytestmark = pytest.mark.filterwarnings("ignore:12 members are too few", "ignore:The members began")
KNOWN = "member-007"
# The members last three hours, and the observations are made from one of them.
constrain = partial(gsoa.constrain, allow_short_spinup=True)


@pytest.fixture(scope="module")
def stations(linear, tmp_path_factory):
    path, known = tmp_path_factory.mktemp("tables") / "stations.csv", linear.path / KNOWN
    return station_table(path, known, polluted_places(known))


def test_a_known_member_gives_its_parameters_back(linear, stations, cli, tmp_path):
    options = "--error", 5, "--format", "json", "--allow-short-spinup"
    status, output, _ = cli("constrain", linear.path, stations, *options)
    document, truth = json.loads(output), linear.ensemble.members[KNOWN]
    assert (status, document["fits"]) == (0, True)
    for key in (FIRE, BIOFUEL, FOSSIL):
        own = document["parameters"][key]
        assert own["posterior"][0] < truth[key] < own["posterior"][2]
        assert own["best"] == pytest.approx(truth[key], rel=0.1)
        assert not own["open"]
    assert document["parameters"][FIRE]["prior"][1] == pytest.approx(1)
    assert document["parameters"][IDLE]["open"]
    assert abs(document["tables"]["stations.csv"]["left_out"]["normalised_bias"]) < 5
    best = run(linear.path / "best-estimate.toml", tmp_path / "best").summary["groups"]["OA"]
    burden = document["budgets"]["OA"]["burden"]
    assert best["burden"] == pytest.approx(burden["best"], rel=0.02)
    known = gsoa.open_run(linear.path / KNOWN).summary["groups"]["OA"]["burden"]
    assert burden["prior"][0] < burden["posterior"][0] < known < burden["posterior"][2]


def test_it_says_when_no_member_can_fit(linear, cli, tmp_path):
    known = linear.path / KNOWN
    table = station_table(tmp_path / "high.csv", known, polluted_places(known, 8), 20)
    status, output, errors = cli(
        "constrain", linear.path, table, "--out", "mine.toml", "--allow-short-spinup"
    )
    assert status == 0
    assert output.startswith("The emulator's cross-validated R2")
    for text in (output, errors, (tmp_path / "mine.toml").read_text()):
        assert "No member can fit high.csv" in text


def test_members_from_clean_air_are_refused_unless_allowed(linear, stations, cli, monkeypatch):
    monkeypatch.setattr("gsoa.analysis.uncertainty.constrain.Emulator", None)
    status, _, errors = cli("constrain", linear.path, stations)
    assert status == 2
    for text in ("clean air with no spin-up", "time.spinup_days", "--allow-short-spinup"):
        assert text in errors


def test_the_spin_up_and_an_error_meant_as_a_share_are_told_before_any_work(linear, tmp_path):
    with pytest.warns(UserWarning, match="The members began|stated error") as said:
        refusal(constrain, linear, tmp_path / "absent.csv", error=0.3)
    texts = [str(warning.message) for warning in said]
    assert texts[0].startswith("The members began from clean air")
    assert "for 30 %, give --error 30" in texts[1]


def test_the_stated_error_sets_the_width_of_the_posterior(linear, tmp_path):
    """One site measures what the fires' factor scales, so both are known equally well."""
    fires, others = (
        gsoa.open_run(linear.path / key).fields["OC"].isel(time=0, lev=0).load()
        for key in (FIRE, FOSSIL)
    )
    place = (fires - 30 * others).stack(cell=["lat", "lon"]).idxmax().item()
    middling = min(linear.ensemble.members, key=lambda n: abs(linear.ensemble.members[n][FIRE] - 1))
    table = station_table(tmp_path / "one.csv", linear.path / middling, [place])
    with pytest.warns(UserWarning, match="one place or flight only"):
        fitted = constrain(copied(linear, tmp_path / "copy", [], fields=True), table, error=10)
    low, _, high = fitted["posterior"].sel(parameter=FIRE).to_numpy()
    deviation = np.log(1.1) * np.sqrt(1.25)  # the site's error, and half as much for its one season
    assert np.log(high / low) == pytest.approx(2 * 1.645 * deviation, rel=0.15)


def test_each_member_is_paired_as_evaluate_pairs_it(linear, stations, tmp_path):
    flight = tmp_path / "flight.csv"
    rows = [
        f"2000-08-01T01:{minute:02},{minute - 14},{20 + minute},{pressure},{minute}"
        for minute, pressure in enumerate([880, 870, 860, 700, 690, 680])
    ]
    flight.write_text("\n".join(["time,latitude,longitude,pressure (hPa),OA (ug/m3)", *rows]))
    with pytest.warns(UserWarning, match="The measurements are shorter"):
        blocks = read_blocks(
            open_members(linear), [stations, {"path": flight, "standard_volume": True}]
        )
        aloft = gsoa.evaluate(linear.path / "member-009", flight, standard_volume=True)
    ground = gsoa.evaluate(linear.path / "member-009", stations).sortby("site")
    expected = [*ground["modelled"].to_numpy(), *aloft["median_modelled"].to_numpy()]
    assert blocks.simulated[8] == pytest.approx(expected)
    assert blocks.observed[blocks.aloft].tolist() == [1, 4]
    assert len(set(blocks.platform[blocks.aloft])) == 1


def test_refusals_come_before_any_fit(linear, stations, tmp_path, monkeypatch):
    monkeypatch.setattr("gsoa.analysis.uncertainty.constrain.Emulator", None)
    late = tmp_path / "late.csv"
    late.write_text(stations.read_text().replace("2000-08", "2000-09"))
    assert "late.csv has no value within" in refusal(constrain, linear, [stations, late])
    assert "twice" in refusal(constrain, linear, [stations, stations])
    assert "one or more tables" in refusal(constrain, linear, [])
    assert "'units'" in refusal(constrain, linear, {"path": stations, "unit": "ug/m3"})
    assert "above 0" in refusal(constrain, linear, stations, error=np.nan)
    assert "no best estimate" in refusal(constrain, linear, stations, out=late)


@pytest.mark.slow
def test_the_report_shows_the_last_constraint_of_these_members(linear, stations, cli, tmp_path):
    if not (linear.path / "constraint.nc").exists():
        constrain(linear, stations)
    assert cli("report", linear.path, "--out", "page.html")[0] == 0
    page = (tmp_path / "page.html").read_text()
    for text in ("12 members are too few", "The leading parameter", "left open", "&lt;b&gt;fires"):
        assert text in page
    assert "<b>fires" not in page
    other = copied(linear, tmp_path / "fewer", [3])
    assert "members have changed" in _constraint(other)[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_command_takes_the_options_of_evaluate(linear, stations, cli, tmp_path):
    header, *rows = stations.read_text().replace("OC (ugC/m3)", "filters").splitlines()
    for name, some in (("first", rows[:20]), ("second", rows[20:])):
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *some]))
    study = copied(linear, tmp_path / "copy", [], fields=True)
    command = ["constrain", study, "first.csv", "second.csv", "--allow-short-spinup"]
    command += [
        "--quantity",
        "OC",
        "--column",
        "filters",
        "--units",
        "ngC/m3",
        "--time-zone",
        "UTC",
    ]
    status, _, errors = cli(*command, "--exclude", "S99")
    assert (status, "No table has the site 'S99'" in errors) == (2, True)
    status, printed, _ = cli(*command, "--exclude", "S25")
    assert status == 0
    assert not re.search(r"\bstrat|block", printed)
    kept = xr.load_dataset(study / "constraint.nc")
    assert set(kept["site"].to_numpy()) == {f"S{n}" for n in range(40)} - {"S25"}
    first = kept["observed"].to_numpy()[kept["site"] == "S0"]
    assert first == pytest.approx(float(rows[0].rpartition(",")[2]) / 1000)
    ticks = [text.get_text() for text in gsoa.plots.remaining_ranges(kept).texts]
    assert ticks[:7] == ["0.5", "1", "2", "0", "2", "4", "6"]
