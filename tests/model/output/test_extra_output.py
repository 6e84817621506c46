import numpy as np
import pytest
from scipy.special import spherical_jn, spherical_yn
from support import gridded, refusal, run, saved, short_case

from gsoa.model.output.optics import extinction, mass_growth


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Uniform humidity and ozone, from files."""
    folder, levels = tmp_path_factory.mktemp("extra"), ([1000, 500, 0.01], {"units": "hPa"})
    fields = {
        name: saved(gridded(value, units, lev=levels), folder / f"{name}.nc")
        for name, value, units in (("RH", 80, "%"), ("O3", 40, "ppb"))
    }
    extra = ["O3", "OH", "T", "QV", "CMFMC", "pressure", "height", "OA_AOD550", "OA_PM25"]
    output = {"extra": [*extra, "inventory_emission"]}
    case = short_case(2, mechanism="simple", inputs={"fields": fields}, output=output)
    return run(case, folder / "run")


@pytest.fixture(scope="module")
def fields(result):
    return result.fields.isel(time=0).load()


def test_a_gas_is_written_as_it_was_read_and_with_its_cycle(fields):
    air = fields["air_density"].astype(float) * 2.0792e19  # molecules cm-3 in 1 kg m-3
    np.testing.assert_allclose(fields["O3"] / air, 40e-9, rtol=1e-4)
    after_midnight_utc = fields["OH"].isel(lev=0).sel(lat=2)
    assert after_midnight_utc.sel(lon=0) == 0
    assert after_midnight_utc.sel(lon=165) > 1e5


def test_pressure_and_height_are_hydrostatic(fields):
    np.testing.assert_allclose(fields["pressure"], fields["ap"] + fields["b"] * fields["ps"], 1e-6)
    low = fields.isel(lev=0)
    expected = 29.27 * low["T"] * (1 + 0.61 * low["QV"]) * np.log(low["ps"] / low["pressure"])
    np.testing.assert_allclose(low["height"], expected, rtol=0.01)


def mie_efficiency(size, index):
    """The extinction efficiency of spheres, from the series of Bohren and Huffman (1983)."""
    order = np.arange(1, 26)[:, None]

    def riccati(bessel, argument):
        value = bessel(order, argument)
        return argument * value, value + argument * bessel(order, argument, derivative=True)

    psi, psi_slope = riccati(spherical_jn, size)
    chi, chi_slope = riccati(spherical_yn, size)
    inner, inner_slope = riccati(spherical_jn, index * size)
    xi, xi_slope = psi + 1j * chi, psi_slope + 1j * chi_slope
    a, b = (
        (m * inner * psi_slope - psi * inner_slope) / (m * inner * xi_slope - xi * inner_slope)
        for m in (index, 1 / index)
    )
    return 2 / size**2 * ((2 * order + 1) * (a + b).real).sum(axis=0)


@pytest.mark.parametrize("humidity", [0, 0.5, 0.7, 0.8, 0.9])
def test_the_extinction_is_that_of_mie_theory(humidity):
    """For a lognormal mode that swells with a hygroscopicity of 0.1."""
    deviations = np.linspace(-4, 5, 200)
    dry, number = 0.058e-6 * 1.6**deviations, np.exp(-(deviations**2) / 2)
    swelling = 1 + 0.1 * humidity / (1 - humidity)
    wet, index = dry * np.cbrt(swelling), 1.333 + (1.53 + 0.006j - 1.333) / swelling
    area = number @ (np.pi * wet**2 * mie_efficiency(2 * np.pi * wet / 550e-9, index))
    mass = number @ (1300 * 4 / 3 * np.pi * dry**3)
    assert extinction(humidity) == pytest.approx(area / mass, rel=0.01)


def test_growth_ends_at_90_per_cent_and_is_geos_chems():
    assert extinction(1.0) == extinction(0.9)
    assert mass_growth(0.35) == pytest.approx(1.05, abs=0.003)  # as GEOS-Chem prints it
    assert mass_growth(0.5) == pytest.approx(1.08, abs=0.005)


def test_only_hydrophilic_aerosol_swells(fields):
    dry, whole = (1000 * fields["column_burden"].sel(component=name) for name in ("OCPO", "OA"))
    expected = 3.45 * dry + 4.55 * (whole - dry)  # m2 g-1, dry and at 80 %
    # Burdens use the state's mass of air, and concentrations the meteorology's.
    np.testing.assert_allclose(fields["OA_AOD550"], expected, rtol=0.03, atol=1e-12)
    wet = fields["OCPO"] + 1.05 * (fields["OA"] - fields["OCPO"])
    expected = wet * 101325 / fields["pressure"] * fields["T"] / 298
    np.testing.assert_allclose(fields["OA_PM25"], expected, rtol=0.003, atol=1e-20)


def test_the_map_of_each_inventory_adds_up_to_its_budget(result, fields):
    teragrams = (fields["inventory_emission"] * fields["area"]).sum(["lat", "lon"]) * 7200 / 1e9
    booked = result.budget["inventory_emission"].sum("time").sel(inventory=teragrams["inventory"])
    assert booked.min() > 0
    np.testing.assert_allclose(teragrams, booked, rtol=1e-6)


def test_an_unknown_name_is_refused(tmp_path):
    message = refusal(run, short_case(mechanism="radon", output={"extra": "PBL"}), tmp_path)
    assert "output.extra: this case has no 'PBL'. Did you mean 'PBLH'" in message
