import csv
import io
import json
import sys
import warnings

import numpy as np
import pytest
from ensembles import BIOFUEL, FIRE, FOSSIL, IDLE, copied
from SALib.test_functions import Ishigami
from scipy import stats
from support import refusal

import gsoa
from gsoa.analysis.uncertainty.attribute import variance_shares
from gsoa.analysis.uncertainty.emulator import (
    FigureEmulator,
    cross_validated,
    explained_variance,
)
from gsoa.case.ensemble import space_filling

pytestmark = pytest.mark.filterwarnings("ignore:12 members are too few", "ignore:The members began")
PRIORS = {FIRE: stats.loguniform(0.5, 2), BIOFUEL: stats.uniform(0, 6), FOSSIL: stats.uniform(0, 8)}


def test_the_shares_of_the_ishigami_function():
    a, b = 7, 0.1
    first = np.array([(1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 0])
    shared = 8 * b**2 * np.pi**8 / 225
    variance = first.sum() + shared
    positions = space_filling(160, 3, 0)
    emulator = FigureEmulator.fitted(
        positions, Ishigami.evaluate(np.pi * (2 * positions - 1), a, b)[:, None]
    )
    (first_order,), (total,) = variance_shares(emulator, 3, 2**13)
    assert first_order == pytest.approx(first / variance, abs=0.02)
    assert total == pytest.approx((first + [shared, 0, shared]) / variance, abs=0.02)


def test_an_emulator_of_noise_has_no_skill():
    positions, noise = space_filling(20, 2, 0), np.random.default_rng(0).normal(size=(20, 1))
    assert explained_variance(noise, cross_validated(FigureEmulator.fitted, positions, noise)) < 0.2


@pytest.fixture(scope="module")
def burden(linear):
    return gsoa.attribute(linear, "POA")


def test_the_shares_of_a_linear_case_of_the_model(linear, burden):
    slopes = gsoa.compare(linear)["burden"].sel(group="POA", case=list(PRIORS)).to_numpy()
    variances = slopes**2 * [prior.var() for prior in PRIORS.values()]
    expected = [*variances / variances.sum(), 0]
    assert min(expected[:3]) > 0.03
    assert burden.attrs["emulator_r2"] > 0.97
    assert burden["first_order"].to_numpy() == pytest.approx(expected, abs=0.02)
    assert burden["total"].to_numpy() == pytest.approx(expected, abs=0.02)
    draws = slopes @ [own.rvs(50_000, random_state=n) for n, own in enumerate(PRIORS.values())]
    spread = np.quantile(draws, [0.05, 0.5, 0.95])
    assert burden["spread"].to_numpy() == pytest.approx(spread, rel=0.02)


def test_the_map_shows_where_each_source_leads(linear, burden):
    columns = [gsoa.open_run(linear.path / key).fields["column_burden"] for key in PRIORS]
    variances = np.array(
        [own.sel(component="POA")[0] ** 2 * p.var() for own, p in zip(columns, PRIORS.values())]
    )
    clear = variances.max(axis=0) > 0.8 * variances.sum(axis=0) + 1e-18
    expected = np.array(list(PRIORS))[variances.argmax(axis=0)][clear]
    assert len(set(expected)) == 3
    assert (burden["leading"].to_numpy()[clear] == expected).mean() > 0.95
    legend = gsoa.plots.leading_parameters(burden).get_legend()
    assert BIOFUEL in [text.get_text() for text in legend.get_texts()]


def test_a_comparison_has_the_parameters_as_coordinates(linear):
    comparison = gsoa.compare(linear)
    case = gsoa.Case.load(linear.path / "member-005" / "case.toml")
    assert comparison[FIRE].sel(case="member-005") == case.emissions["OC"]["fire"].scale
    assert comparison[IDLE].sel(case=FIRE).isnull()


def test_a_single_parameter_has_all_the_variance():
    first, total = variance_shares(lambda x: np.hstack([x, x**2]), 1, 64)
    assert first.tolist() == total.tolist() == [[1], [1]]


def test_the_command_leaves_out_a_failed_member_and_says_so(linear, cli, tmp_path):
    warnings.filterwarnings("always", "The members began")
    folder = copied(linear, tmp_path / "study", [3])
    asked = "attribute", folder, "--group", "POA", "--quantity", "net_source", "--no-map"
    status, output, errors = cli(*asked, "--format", "json")
    document = json.loads(output)
    assert (status, document["members"]) == (0, 11)
    assert "member-003 (failed)" in errors
    assert "The members began from clean air" in errors.splitlines()[0]
    assert "The members began from clean air" in document["cautions"][0]
    assert "11 members are too few for 4 parameters" in document["cautions"][1]
    assert document["parameters"][IDLE]["total"] < 0.01 < document["parameters"][FIRE]["total"]
    assert (folder / "attribution-POA-net_source.png").is_file()
    rows = list(csv.DictReader(io.StringIO(cli(*asked, "--format", "csv")[1])))
    assert float(rows[0]["first_order"]) == document["parameters"][FIRE]["first_order"]
    assert "cross-validated R2" in cli(*asked, "--format", "latex")[1].split("tabular")[0]


def test_refusals(linear, tmp_path, monkeypatch):
    assert "too few members" in refusal(gsoa.attribute, copied(linear, tmp_path / "s", range(1, 9)))
    assert "Did you mean 'burden'" in refusal(gsoa.attribute, linear, "OA", "burdn")
    assert "Did you mean 'SOA'" in refusal(gsoa.attribute, linear, "soa")
    assert "no variance" in refusal(gsoa.attribute, linear, "POA", "evaporation")
    assert "no study's folder" in refusal(gsoa.attribute, linear.path / "member-001")
    assert "is no study." in refusal(gsoa.attribute, None)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert "gsoa[uncertainty]" in refusal(gsoa.attribute, linear)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("quantity", "group"), [("burden", "POA"), ("concentration", "OC")])
def test_a_country_has_its_own_shares(linear, cli, quantity, group):
    """POA is linear in its sources, so a source's variance follows from its run alone."""
    options = ["--group", group, "--quantity", quantity, "--region", "india", "--format", "json"]
    found = json.loads(cli("attribute", linear.path, *options, "--plot", "shares.png")[1])

    def alone(key):
        if quantity == "burden":
            return gsoa.budget(linear.path / key, region="IN")["groups"]["POA"]["burden"]
        return float(gsoa.regional_mean(linear.path / key, "OC", region="IN"))

    # The other sources of OC are the same in every case, and fires in India are next to none.
    biofuel, fossil = (alone(key) - alone(FIRE) for key in (BIOFUEL, FOSSIL))
    expected = (6 * biofuel) ** 2 / ((6 * biofuel) ** 2 + (8 * fossil) ** 2)
    assert found["parameters"][BIOFUEL]["total"] == pytest.approx(expected, abs=0.03)
    assert found["place"] == "India"
    assert found["units"] == ("Tg" if quantity == "burden" else "ug m-3")
