"""Dzepina et al. (2009), and the volatility sets that it describes."""

import numpy as np
import pytest

import gsoa
from gsoa import diagnostics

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
