"""Dzepina et al. (2009), and the volatility sets that it describes."""

import numpy as np
import pytest
from support import refusal

import gsoa
from gsoa import diagnostics
from gsoa.box.box_run import run_box_case
from gsoa.case.study import load_study

AIR = {
    "T": "20 degC",
    "P": "780 hPa",
    "OH": "0 cm-3",
    "O3": "0 ppb",
    "NO": "10 ppb",
    "HO2": "0 ppt",
}


def box(folder, mechanism="dzepina2009", parameters=None, forcing=None, **keys):
    case = {
        "mechanism": mechanism,
        "box": {"hours": 1, "step_minutes": 10, "forcing": AIR | (forcing or {}), **keys},
        "parameters": parameters or {},
    }
    return gsoa.run_box(case, folder, overwrite=True, progress=False)


def test_87_per_cent_of_primary_svoc_is_gas(tmp_path):
    end = box(tmp_path, forcing={"POA": "10 ug/m3"}).fields.isel(time=-1)
    gas = sum(float(end[f"SVOC_P{number}_gas"]) for number in range(1, 10))
    assert float(end["POA"]) == pytest.approx(10)
    assert gas / (gas + 10) == pytest.approx(0.87, abs=0.005)
    assert gas + 10 == pytest.approx(77, abs=3)


def test_enthalpies_span_70_to_148_kj():
    tracers = gsoa.load_mechanism("dzepina2009").tracers
    kj = [
        t.volatility.enthalpy_k * 8.314462618e-3
        for name, t in tracers.items()
        if name.startswith("SVOC_S")
    ]
    assert (min(kj), max(kj)) == pytest.approx((70, 148))


@pytest.mark.parametrize(
    ("mechanism", "rate", "gain", "product"),
    [("robinson2007", 4e-11, 0.075, 8), ("grieshop2009", 2e-11, 0.4, 7)],
)
def test_one_step_of_each_aging_rule(mechanism, rate, gain, product, tmp_path):
    end = box(
        tmp_path, mechanism, forcing={"OH": "1e3 cm-3"}, initial={"SVOC_P9_gas": "1 ug/m3"}
    ).fields.isel(time=-1)
    reacted = rate * 1e3 * 3600
    assert [float(end[f"SVOC_{kind}{product}_gas"]) for kind in "SO"] == pytest.approx(
        [reacted, gain * reacted], rel=1e-3
    )


def test_lumping_by_volatility_keeps_the_mass_of_tracking_generations(tmp_path):
    common = {
        "forcing": {"OH": "3e6 cm-3"},
        "initial": {"SVOC_P7_gas": "100 ug/m3"},
        "hours": 3,
        "parameters": {"templates.primary_svoc.absorbing_phase": "organic"},
    }
    lumped, tracked = (
        box(tmp_path / name, name, **common).fields["SOA"][-1]
        for name in ("robinson2007", "dzepina2009")
    )
    assert float(lumped) == pytest.approx(float(tracked), rel=1e-3)
    assert lumped > 1


def test_the_tally_of_volatile_products_follows_equation_9(tmp_path):
    fields = box(tmp_path, forcing={"OH": "1e7 cm-3"}, initial={"TOLU": "100 ug/m3"}).fields
    assert float(fields["PVOC"][-1]) == pytest.approx(
        (100 - float(fields["TOLU"][-1])) * (1 - 0.058 - 0.113)
    )


def test_glyoxal_dissolves_by_henrys_law_or_is_taken_up(tmp_path):
    held = {"GLYX": "1 ppb"}
    wet = box(tmp_path, forcing={"AEROSOL_WATER": "10 ug/m3"}, held=held).fields
    molar = 4e9 * 1e-9 * 780 / 1013.25  # mol per litre of water
    assert float(wet["SOA_glyoxal"][-1]) == pytest.approx(molar * 10e-9 * 58.04e6, rel=1e-3)
    taken = box(
        tmp_path,
        parameters={"reactions.GLYX.enabled": True},
        forcing={"AEROSOL_SURFACE": "500 um2/cm3"},
        held=held,
    ).fields
    speed = np.sqrt(8 * 8.3145 * 293.15 / (np.pi * 0.05804))
    assert float(taken["SOA_glyoxal"][-1]) == pytest.approx(
        3.7e-3 * speed * 5e-4 / 4 * 3600 * float(taken["GLYX"][0]), rel=1e-4
    )


def test_the_urban_day_shares_the_papers_findings(urban):
    shares = diagnostics.soa_by(urban).isel(time=-1)
    assert shares.sel(part="svoc") > shares.sel(part="traditional") + shares.sel(part="glyoxal")
    oxygen = diagnostics.oxygen_to_carbon(urban, "SOA_svoc").swap_dims(time="hour")
    assert oxygen.interp(hour=[7, 14]).to_numpy() == pytest.approx([0.08, 0.16], abs=0.05)
    heated = diagnostics.thermodenuder(urban, [313.15, 333.15], kinetic=False)["SOA_svoc"]
    assert heated[0] < 0.5
    assert heated[1] < 0.1
    assert diagnostics.dilution(urban, [10])["SOA_svoc"] < 0.4
    aged = diagnostics.aging(urban)["SOA_svoc"]
    assert aged[-1] > 2 * aged[0]


def test_photochemical_age_is_the_exposure_to_oh(tmp_path):
    (tmp_path / "day.csv").write_text("hour,CO (ppb)\n0,100\n4,900\n")
    run = box(
        tmp_path / "run",
        "simple",
        forcing={"OH": "2.92e6 cm-3"},
        table=str(tmp_path / "day.csv"),
        hours=4,
    )
    assert float(diagnostics.photochemical_age(run)[-1]) == pytest.approx(8)
    # What is emitted at a steady rate is, on average, half as old as the run.
    assert float(diagnostics.photochemical_age(run, of_emissions=True)[-1]) == pytest.approx(4)
    assert float(diagnostics.photochemical_age(diagnostics.aging(run, 0.5))[-1]) == pytest.approx(
        12
    )


def test_steady_co_under_a_rising_mixing_height_is_fresh_emission(tmp_path):
    (tmp_path / "day.csv").write_text("hour,PBL (m)\n0,500\n4,1500\n")
    air = {"OH": "1.46e6 cm-3", "CO": "600 ppb"}
    run = box(tmp_path / "run", "simple", forcing=air, table=str(tmp_path / "day.csv"), hours=4)
    expected = (500 * 4 + 1000 * 2) / 1500
    age = diagnostics.photochemical_age(run, of_emissions=True)
    assert float(age[-1]) == pytest.approx(expected)


def test_the_traditional_model_partitions_into_measured_aerosol(tmp_path):
    run = box(
        tmp_path,
        "dzepina2009-odum",
        {
            "templates.traditional_soa.absorbing_phase": "measured",
            "templates.traditional_soa.absorbs": False,
        },
        {"T": "298 K", "OH": "1e7 cm-3", "OOA": "20 ug/m3", "POA": "10 ug/m3"},
        initial={"TOLU": "1000 ug/m3"},
    )
    end = run.fields.isel(time=-1)
    odum = 30 * (0.071 * 0.053 / (1 + 0.053 * 30) + 0.138 * 0.0019 / (1 + 0.0019 * 30))
    assert float(end["SOA_traditional"]) == pytest.approx(odum * (1000 - float(end["TOLU"])))
    assert "measured aerosol" in refusal(diagnostics.aging, run)


def test_the_traditional_cases_rank_as_in_figure_4(tmp_path):
    cases = load_study("dzepina2009", {"box.step_minutes": 30}).cases
    soa = {
        name: float(run_box_case(cases[name], tmp_path / name, False).fields["SOA_traditional"][-1])
        for name in ("T1", "T2", "T3", "T4", "UT1")
    }
    assert soa["T2"] / soa["T1"] == pytest.approx(1.28, abs=0.03)
    assert soa["T4"] < soa["T3"] < soa["T1"]
    assert soa["UT1"] > 2 * soa["T3"]


def test_glyoxal_is_made_and_lost_and_partitions_to_ooa(tmp_path):
    (tmp_path / "more.csv").write_text(
        "name,molar_mass (g/mol),kOH (cm3/s),alpha1,cstar1 (ug/m3),GLYX\nC2H2,26,1e-12,,,1.4\n"
    )
    common = {
        "forcing": {"T": "298 K", "OH": "1e7 cm-3", "J_NO2": "8e-3 s-1", "OOA": "10 ug/m3"},
        "held": {"TOLU": "10 ug/m3", "C2H2": "5 ug/m3"},
        "precursors": str(tmp_path / "more.csv"),
        "hours": 2,
        "step_minutes": 1,
    }
    end = box(tmp_path / "run", "dzepina2009-glyoxal-ooa", **common).fields.isel(time=-1)
    made = 1e7 * (1.81e-12 * np.exp(338 / 298) * 10 * 0.256 * 58.04 / 92.15 + 1e-12 * 5 * 1.4)
    condensed = 10 / (10 + 30)
    loss = (1 - condensed) * (3.1e-12 * np.exp(340 / 298) * 1e7 + 0.0104 * 8e-3)
    total = made / loss * (1 - np.exp(-loss * 7200))
    assert float(end["GLYX"] + end["SOA_glyoxal"]) == pytest.approx(total, rel=0.01)
    assert float(end["SOA_glyoxal"] / end["GLYX"]) == pytest.approx(10 / 30)
