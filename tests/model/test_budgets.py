import numpy as np
import pytest
import xarray as xr
from support import START, differing, only, run, short_case

import gsoa
from gsoa.base.periods import days_of
from gsoa.case.schema import Processes
from gsoa.mechanisms.load import builtin_mechanisms
from gsoa.storage.budgets.summing_up import budget_of
from gsoa.storage.netcdf import time_bounds

PROCESSES = list(Processes.model_fields)
LEAN = {"variables": ["air_density"]}


def masses(folder):
    """Tg of each species, from the restart alone."""
    restart = xr.load_dataset(folder / "restart.nc")
    assert restart["mixing_ratio"].min() >= 0
    return (restart["mixing_ratio"] * restart["air_mass"]).sum(
        ["lev", "lat", "lon"]
    ).to_numpy() / 1e9


@pytest.fixture(scope="module")
def spun_up(tmp_path_factory):
    return run(
        short_case(6, mechanism="pye2010-traditional", output=LEAN),
        tmp_path_factory.mktemp("first"),
    ).path


@pytest.mark.parametrize("alone", [True, False])
@pytest.mark.parametrize("name", PROCESSES)
def test_the_budget_closes_with_each_process_alone_and_each_off(name, alone, spun_up, tmp_path):
    processes = only(name) if alone else {name: False}
    # Six hours on, so that the air is out of equilibrium with whichever process acts.
    case = short_case(
        2, START.replace(hour=12), mechanism="pye2010-traditional", processes=processes, output=LEAN
    )
    result = run(case.with_overrides({"initial.restart": str(spun_up)}), tmp_path)
    assert result.summary["closure"] < 1e-12
    assert result.budget["burden_start"][:, 0].to_numpy() == pytest.approx(
        masses(spun_up), rel=1e-12
    )
    assert result.budget["burden_end"][:, -1].to_numpy() == pytest.approx(
        masses(tmp_path), rel=1e-12
    )
    terms = {"oxidation": "production", "partitioning": "condensation", "aging": "aging_gain"}
    term = (terms | {"wet_deposition": "large_scale_scavenging"}).get(name, name)
    if term in result.budget and not (alone and name == "partitioning"):
        assert result.budget[term].any() == alone


def test_a_term_that_is_wrong_shows_in_the_closure(two_months):
    budget = two_months.budget.copy()
    budget["dry_deposition"] = budget["dry_deposition"] * 1.001
    assert two_months.summary["closure"] < 1e-12 < 1e-5 < budget_of(budget).closure


def test_emission_alone_gives_the_inventory_times_the_split(tmp_path):
    summary = run(short_case(processes=only("emission"), output=LEAN), tmp_path).summary
    organic_matter = 1.27 * 1.4 * sum(summary["emissions"]["OC"].values())
    for name, share in (("POG1", 0.49), ("POG2", 0.51)):
        gained = summary["species"][name]["burden_end"] * 365.25 / summary["days"]
        assert gained == pytest.approx(share * organic_matter, rel=1e-12)


def test_fires_can_be_injected_aloft(tmp_path):
    heights = {"injection_bottom_m": 2000, "injection_top_m": 4000}
    emissions = {"OC": {"fire": heights, "fossil": {"scale": 0}, "biofuel": {"scale": 0}}}
    fields = run(short_case(processes=only("emission"), emissions=emissions), tmp_path).fields
    present = fields["POG1"].max(["time", "lat", "lon"]).to_numpy() > 0
    assert not present[:5].any()
    assert present[6:10].all()
    assert not present[14:].any()


def test_fields_agree_with_the_budget(two_months):
    fields, groups = two_months.fields, two_months.summary["groups"]
    maps = (
        fields[["column_burden", "wet_deposition", "dry_deposition", "emission", "net_production"]]
        * fields["area"]
    ).sum(["lat", "lon"])
    totals = (
        maps.weighted(xr.DataArray(days_of(time_bounds(fields)), dims="time"))
        .mean("time")
        .sel(component="OA")
        / 1e9
    )
    year = 365.25 * 86400
    assert float(totals["column_burden"]) == pytest.approx(groups["OA"]["burden"], rel=1e-5)
    assert float(totals["emission"] + totals["net_production"]) * year == pytest.approx(
        groups["OA"]["net_source"], rel=1e-5
    )
    for name in ("wet_deposition", "dry_deposition"):
        assert float(totals[name]) * year == pytest.approx(groups["OA"][name], rel=1e-5)
    members = fields["OA"].attrs["members"].split()
    assert np.allclose(
        fields["OC"],
        sum(fields[name] / fields[name].attrs["om_oc"] for name in members),
        rtol=1e-5,
        atol=1e-20,
    )
    assert np.allclose(fields["OA"], fields["POA"] + fields["SOA"], rtol=1e-5, atol=1e-20)


def test_hourly_daily_and_monthly_output_give_one_mean(tmp_path):
    means = []
    for frequency in ("hourly", "daily", "monthly"):
        case = short_case(
            9,
            START.replace(hour=18),
            mechanism="simple",
            output={"frequency": frequency, "variables": "OA"},
        )
        fields = run(case, tmp_path / frequency).fields
        assert fields.sizes["time"] == {"hourly": 9, "daily": 2, "monthly": 1}[frequency]
        means.append(np.average(fields["OA"], axis=0, weights=days_of(time_bounds(fields))))
    assert np.allclose(means[0], means[2], rtol=1e-5, atol=1e-20)
    assert np.allclose(means[1], means[2], rtol=1e-5, atol=1e-20)


@pytest.mark.parametrize("name", builtin_mechanisms())
def test_every_mechanism_closes_stays_positive_and_resumes(name, tmp_path, stop_after):
    case = short_case(3, mechanism=name, output=LEAN)
    whole = run(case, tmp_path / "whole")
    assert whole.summary["closure"] < 1e-12
    assert masses(whole.path).sum() > 0
    with stop_after(2), pytest.raises(gsoa.RunStopped):
        run(case, tmp_path / "parts")
    run(case, tmp_path / "parts", resume=True)
    assert not differing(whole.path, tmp_path / "parts")


def test_source_tags_add_up_and_change_nothing(tmp_path):
    plain = run(short_case(4), tmp_path / "plain")
    tagged = run(short_case(4, output={"source_tags": True}), tmp_path / "tagged")
    assert np.array_equal(plain.fields["OA"], tagged.fields["OA"])
    parts = [tagged.fields[f"OA_{source}"] for source in ("fire", "biofuel", "fossil", "biogenic")]
    assert np.allclose(sum(parts), plain.fields["OA"], rtol=1e-5, atol=1e-12)
    assert tagged.summary["closure"] < 1e-12
    carbon, share = tagged.fields["OC"], tagged.fields["modern_carbon_fraction"].fillna(0)
    modern, whole = (
        float(gsoa.regional_mean(tagged, part.assign_attrs(carbon.attrs), level="column"))
        for part in (carbon * share, carbon)
    )
    assert 0.5 < modern / whole < 0.99
    fossil = 1 - tagged.summary["modern_carbon_fraction"]
    assert fossil == pytest.approx(1 - modern / whole, rel=1e-3)
    assert tagged.summary["groups"]["POA_biogenic"]["burden"] == 0


def test_single_precision_follows_double(tmp_path):
    double, single = (
        run(short_case(12, precision=p, output=LEAN), tmp_path / p).summary
        for p in ("double", "single")
    )
    assert single["closure"] < 1e-5
    for quantity in ("net_source", "burden"):
        assert single["groups"]["OA"][quantity] == pytest.approx(
            double["groups"]["OA"][quantity], rel=1e-4
        )


def test_the_finer_grid_emits_the_same_inventories(tmp_path):
    coarse, fine = (
        run(
            short_case(1, mechanism="simple", grid={"resolution": r}, output=LEAN), tmp_path / r
        ).summary
        for r in ("4x5", "2x2.5")
    )
    assert fine["closure"] < 1e-12
    assert fine["emissions"]["OC"] == pytest.approx(coarse["emissions"]["OC"], rel=1e-12)


@pytest.mark.slow
def test_halving_the_step_changes_little(tmp_path):
    whole, half = (
        run(
            gsoa.Case(time={"start": "2000-07-01", "end": "2000-08-01", "step_minutes": m}),
            tmp_path / str(m),
            threads=None,
        ).summary["groups"]["OA"]
        for m in (60, 30)
    )
    for quantity in ("net_source", "burden"):
        print(quantity, half[quantity] / whole[quantity])
        assert half[quantity] == pytest.approx(whole[quantity], rel=0.03)


@pytest.mark.slow
def test_the_default_year_is_near_the_paper(tmp_path):
    summary = run(None, tmp_path, threads=None).summary
    assert summary["closure"] < 1e-9
    assert summary["groups"]["OA"]["net_source"] == pytest.approx(69.3, rel=0.25)
    assert 4 < summary["groups"]["OA"]["lifetime"] < 11
