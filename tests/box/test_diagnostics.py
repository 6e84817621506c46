import numpy as np
import pytest
from support import refusal

import gsoa
from gsoa import diagnostics
from gsoa.box.evaporation import Mixture, Particles, after_a_time


@pytest.mark.parametrize("coefficient", [1.0, 0.01])
def test_one_compound_evaporates_as_the_analytic_solution_says(coefficient):
    first, last, density, diffusivity, cstar = 300e-9, 200e-9, 1500, 5e-6, 100.0
    speed = np.sqrt(8 * 8.314462618 * 320 / (np.pi * 0.2))
    path = (first**2 - last**2) / (4 * diffusivity) + 4 * (first - last) / (coefficient * speed)
    seconds = density / (2e-9 * cstar) * path
    few = Mixture(np.zeros(1), np.array([1e-5]), np.array([200.0]), 0.0)  # too few to load the gas
    left = after_a_time(
        few, np.array([cstar]), 320, seconds, Particles(first, density, diffusivity, coefficient)
    )
    assert left[0] / 1e-5 == pytest.approx((last / first) ** 3, rel=1e-4)


def test_the_kinetic_thermodenuder_tends_to_the_equilibrium_one(urban):
    kelvins = [294.0, 315.0, 340.0]
    settled = diagnostics.thermodenuder(urban, kelvins, kinetic=False)["SOA"]
    brief, long = (
        diagnostics.thermodenuder(urban, kelvins, residence_s=s)["SOA"] for s in (15, 1e6)
    )
    assert float(settled[0]) == pytest.approx(1)
    assert (brief[1:] > settled[1:] + 0.1).all()
    assert long.to_numpy() == pytest.approx(settled.to_numpy(), abs=1e-4)


def test_the_splits_add_up(urban):
    for kind, whole in (
        ("model", "SOA"),
        ("precursor", "SOA"),
        ("generation", "SOA_svoc"),
        ("bin", "SOA_svoc"),
    ):
        assert np.allclose(diagnostics.soa_by(urban, kind).sum("part"), urban.fields[whole])
    particles = diagnostics.volatility_distribution(urban)["particle"].sel(component="SOA_svoc")
    assert float(particles.sum()) == pytest.approx(float(urban.fields["SOA_svoc"][-1]))


def test_diluting_one_compound_evaporates_its_saturation(tmp_path):
    keys = {
        "hours": 1,
        "step_minutes": 60,
        "forcing": {"T": "298 K"},
        "initial": {"TSOG2": "100 ug/m3"},
    }
    result = gsoa.run_box({"mechanism": "pye2010", "box": keys}, tmp_path, progress=False)
    left = diagnostics.dilution(result, [1, 4, 20], background=0)["SOA"]
    assert left.to_numpy() == pytest.approx([1, (100 - 4 * 10) / 90, 0])


def test_oa_per_co_is_per_standard_volume(urban):
    expected = float(urban.fields["OA"][-1]) * (1013.25 / 780) * (294 / 273.15) / (1.6 - 0.1)
    assert float(diagnostics.oa_per_co(urban)[-1]) == pytest.approx(expected, rel=1e-3)


def chamber_points(path, yields, cstar, noise):
    random = np.random.default_rng(3)
    loading, kelvin = np.geomspace(0.3, 500, 80), random.uniform(285, 305, 80)
    warmed = np.outer(298 / kelvin * np.exp(42000 / 8.314 * (1 / 298 - 1 / kelvin)), cstar)
    observed = (yields / (1 + warmed / loading[:, None])).sum(axis=1) + random.normal(0, noise, 80)
    np.savetxt(
        path, np.c_[loading, observed, kelvin], "%.5g", ",", header="loading (ug/m3),yield,T (K)"
    )
    return path


def test_the_fit_recovers_a_volatility_set(tmp_path):
    fit = gsoa.fit_yields(chamber_points(tmp_path / "p.csv", [0.1, 0.05, 0.4], [1, 10, 100], 0.005))
    assert np.all(abs(fit.yields - [0.1, 0.05, 0.4]) < 3 * fit.standard_errors)
    assert fit.standard_errors.max() < 0.01
    assert fit.rmse == pytest.approx(0.005, rel=0.2)
    assert "Add points" in refusal(gsoa.fit_yields, tmp_path / "p.csv", np.arange(1, 90))


def test_a_two_product_fit_becomes_a_mechanism(tmp_path, cli):
    path = chamber_points(tmp_path / "p.csv", [0.08, 0.3], [2, 150], 0.002)
    assert gsoa.fit_yields(path, None).cstar == pytest.approx([2, 150], rel=0.15)
    _, output, _ = cli(
        "fit",
        path,
        "--two-product",
        "--parent",
        "ISOP",
        "--pathway",
        "OH",
        "--mechanism",
        "pye2010",
    )
    (tmp_path / "fitted.toml").write_text(output)
    own = gsoa.load_mechanism(tmp_path / "fitted.toml").aerosol_yield("ISOP", "OH", 10)
    assert own == pytest.approx(0.08 / 1.2 + 0.3 / 16, abs=0.002)
    assert "ISOP_OH_1" in gsoa.load_mechanism(tmp_path / "fitted.toml").groups["SOA_isoprene"]
    assert cli("fit", path, "--parent", "TOLU", "--pathway", "O3", "--mechanism", "pye2010")[0] == 2
