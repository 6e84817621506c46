import csv
import json
import shutil
from datetime import datetime

import numpy as np
import pytest
import xarray as xr
from support import ROOT, refusal, run, short_case

import gsoa
from gsoa.base.constants import TRACER_UNIT
from gsoa.processes.removal.wet_deposition import WetDeposition
from gsoa.processes.transport.advection import Advection

LAYERS = ["boundary_layer", "troposphere"]
ADDITIVE = ("burden", "net_source", "wet_deposition", "dry_deposition", "accumulation")
NEW_YEAR = datetime(2000, 12, 31, 21)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Three hours of December and five of January."""
    case = short_case(8, NEW_YEAR, time={"spinup_days": 1}, output={"layer_budgets": LAYERS})
    return run(case, tmp_path_factory.mktemp("layers"))


def rows(summary):
    return summary["groups"] | summary["species"]


def gross(row):
    return sum(abs(row[name]) for name in ("emission", "transport", *ADDITIVE[1:]))


def imbalance(row):
    gained = row["net_source"] + row["transport"] - row["wet_deposition"] - row["dry_deposition"]
    return abs(gained - row["accumulation"])


@pytest.mark.parametrize("layer", [None, *LAYERS])
def test_a_region_and_its_complement_close_and_add_up_to_the_globe(result, layer):
    shares = np.random.default_rng(0).uniform(size=(9, 12)).round(1)
    axes = {"lat": np.arange(-80, 90, 20), "lon": np.arange(15, 360, 30)}
    parts = [
        gsoa.budget(result, region=xr.DataArray(m, axes), layer=layer) for m in (shares, 1 - shares)
    ]
    assert max(part["closure"] for part in parts) < 1e-6
    for name, whole in rows(gsoa.budget(result, layer=layer)).items():
        one, other = (rows(part)[name] for part in parts)
        for quantity in (*ADDITIVE, "transport"):
            assert one[quantity] + other[quantity] == pytest.approx(
                whole[quantity], rel=1e-6, abs=1e-6 * gross(whole) * (quantity != "burden")
            )
        assert all(imbalance(row) <= 1e-5 * gross(row) for row in (one, other, whole))
    assert parts[0]["groups"]["OA"]["transport"] != 0


def test_transport_is_what_advection_moved(tmp_path, monkeypatch):
    across, gained = Advection.across, []

    def watched(self, state, *arguments):
        before = np.einsum("cl,lc->c", state.q[..., 0], state.air)
        across(self, state, *arguments)  # the vertical sweep that follows changes no column's mass
        gained.append(np.einsum("cl,lc->c", state.q[..., 0], state.air) - before)

    monkeypatch.setattr(Advection, "across", watched)
    radon = run(short_case(6, mechanism="radon"), tmp_path)
    northern = TRACER_UNIT * np.sum(gained, axis=0).reshape(46, 72)[23:].sum() / 1e9
    figures = gsoa.budget(radon, region="northern hemisphere")["species"]["Rn222"]
    assert figures["transport"] == pytest.approx(northern * 4 * 365.25, rel=1e-5, abs=0)


def test_a_loss_that_nobody_books_shows_in_the_closure(tmp_path, monkeypatch):
    start = WetDeposition.__init__

    def leaking(self, setup):
        start(self, setup)
        self._lost = np.zeros_like(self._lost)  # the kernel books where nobody looks

    monkeypatch.setattr(WetDeposition, "__init__", leaking)
    leaky = run(short_case(3, mechanism="radon", output={"layer_budgets": LAYERS}), tmp_path)
    for layer in (None, *LAYERS):
        assert gsoa.budget(leaky, region="africa", layer=layer)["closure"] > 1e-4


def test_the_troposphere_has_the_burden_and_nearly_all_the_sources(result):
    whole, lower = result.summary["groups"]["OA"], gsoa.budget(result, layer="troposphere")
    assert lower["groups"]["OA"]["burden"] == pytest.approx(whole["burden_troposphere"], rel=1e-7)
    assert lower["groups"]["OA"]["lifetime"] == pytest.approx(whole["lifetime_troposphere"])
    assert lower["groups"]["OA"]["net_source"] == pytest.approx(whole["net_source"], rel=1e-3)
    assert lower["species"]["ISOP"]["emission"] == pytest.approx(
        result.summary["species"]["ISOP"]["emission"]
    )


@pytest.mark.parametrize("choice", [{}, {"region": "asia", "layer": "boundary_layer"}])
def test_the_parts_of_a_period_make_the_whole(result, choice):
    summary = gsoa.budget(result, by="year", **choice)
    old, new = (summary["by"][year]["groups"]["OA"] for year in ("2000", "2001"))
    for name in ADDITIVE:
        assert (3 * old[name] + 5 * new[name]) / 8 == pytest.approx(summary["groups"]["OA"][name])
    assert old["burden_end"] == new["burden_start"]
    january = gsoa.budget(result, period="2001-01", **choice)
    assert january["groups"]["OA"] == new
    assert "only part of 2001-01" in january["missing"][0]


def test_the_fields_give_a_region_what_they_can(result, cli, tmp_path):
    shutil.copytree(result.path, tmp_path / "old", ignore=shutil.ignore_patterns("budgets", "res*"))
    full, partial = (gsoa.budget(r, region="amazon") for r in (result, tmp_path / "old"))
    for name in ("burden", "net_source", "wet_deposition", "dry_deposition", "lifetime"):
        assert partial["groups"]["SOA"][name] == pytest.approx(full["groups"]["SOA"][name], 1e-5)
    assert partial["groups"]["SOA"]["transport"] is partial["closure"] is None
    assert "lacks transport" in cli("budget", "old", "--region", "land")[1]
    assert "lacks transport" in cli("budget", "old", "--region", "land", "--format", "csv")[2]
    shutil.rmtree(tmp_path / "old/fields")
    assert "global budgets only" in refusal(gsoa.budget, tmp_path / "old", region="amazon")


def test_a_comparison_takes_the_same_selectors(result, cli, tmp_path):
    shutil.copytree(result.path, tmp_path / "old", ignore=shutil.ignore_patterns("budgets", "res*"))
    with pytest.warns(UserWarning, match="old: .* lacks transport"):
        both = gsoa.compare({"new": result, "old": "old"}, region="amazon", by="month")
    figures = gsoa.budget(result, region="amazon", period="2001-01")["groups"]["SOA"]
    january = both.sel(group="SOA", month="2001-01")
    assert january["transport"].sel(case="new") == figures["transport"]
    assert january["transport"].sel(case="old").isnull()
    assert abs(january["burden_change"].sel(case="old")) < 1e-3
    command = ("compare", result.path, "old", "--region", "amazon", "--period", "2001")
    assert "SOA, Amazon" in cli(*command)[1]
    assert "\n2001-01,old,SOA,burden," in cli(*command, "--by", "month", "--format", "csv")[1]
    old = json.loads(cli(*command, "--by", "year", "--format", "json")[1])["by"]["2001"]["old"]
    assert (old["closure"], old["period"]) == (None, "2001-01-01 to 2001-01-01 05:00:00")


def test_a_run_of_the_first_release_says_what_it_lacks(cli, tmp_path):
    shutil.unpack_archive(ROOT / "tests/storage/format-1/folders.tar.xz", tmp_path)
    assert "began from clean air" in cli("budget", "radon", "--by", "month")[1]
    assert "global budgets only" in refusal(gsoa.budget, "radon", region="land")
    assert "output.layer_budgets" in refusal(gsoa.budget, "radon", layer="troposphere")
    assert "cannot be split by" in refusal(gsoa.budget, "radon", by=["month"])
    assert "box run" in refusal(gsoa.budget, "chamber", region="land")


def test_the_command_prints_a_selection_in_each_format(result, cli):
    command = ("budget", result.path, "--box", -20, 10, -80, -40, "--by", "month", "--format")
    document = json.loads(cli(*command, "json")[1])
    assert document == gsoa.budget(result, box=(-20, 10, -80, -40), by="month")
    value = document["by"]["2001-01"]["groups"]["OA"]["transport"]
    row = ["2001-01", "group", "OA", "transport", str(value), "Tg/yr"]
    assert row in csv.reader(cli(*command, "csv")[1].splitlines())
    assert "\n| 2000-12 | 0.125 |" in cli(*command, "markdown")[1]
    assert "\nIsoprene SOA & $" in cli(*command, "latex")[1]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (("--region", "europa"), "Did you mean 'europe'"),
        (("--period", "JJA"), "covers 2000-12-31 21:00 to 2001-01-01 05:00"),
        (("--layer", "boundary"), "Did you mean 'boundary_layer'"),
        (("--by", "week"), "year, season, month"),
    ],
)
def test_a_choice_that_the_run_does_not_have_is_refused(result, cli, choice, message):
    status, output, errors = cli("budget", result.path, *choice)
    assert (status, output) == (2, "")
    assert message in errors
