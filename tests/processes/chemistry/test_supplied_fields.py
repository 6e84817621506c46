"""Reactions with fields that a user supplies, as the manual's example has them."""

import re

import numpy as np
import pytest
from support import ROOT, START, gridded, only, refusal, run, saved, short_case

import gsoa

PAGE = (ROOT / "docs/mechanisms.md").read_text("utf-8").split("## Add a loss by your own field")[1]
MECHANISM, CASE, BOX = re.findall(r"(?s)```toml[^\n]*\n(.*?)```", PAGE)[:3]
# Below its lowest level above the ground, a field keeps its mixing ratio; so these lie close.
LEVELS = {"lev": (np.r_[1050:500:-10.0, 400, 100, 10, 0.005], {"units": "hPa"})}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"chlorine": MECHANISM, "case": CASE, "box": BOX}.items():
        (tmp_path / f"{name}.toml").write_text(text, "utf-8")


def test_the_manuals_box():
    end = gsoa.run_box("box.toml", "out", progress=False).fields.isel(time=-1)
    left = 100 * np.exp(-6e-11 * 1e5 * 21600)
    assert float(end["TOLU"]) == pytest.approx(left)
    assert float(end["ASOG1"] + end["ASOA1"]) == pytest.approx(0.05 * (100 - left))
    assert float(end["TSOA0"]) == pytest.approx(20 * np.exp(-1e-5 * 21600), rel=0.01)
    assert float(end["forcing_Cl"]) == 1e5


def test_a_box_without_the_field_is_refused():
    case = {"mechanism": "chlorine.toml", "box": {"hours": 1, "forcing": {"T": "298 K"}}}
    assert "box.forcing.Cl has no value" in refusal(gsoa.run_box, case, "out")


def test_the_manuals_global_case():
    gridded(1e5, "molec/cm3", name="SpeciesConcVV_Cl", **LEVELS).to_netcdf("halogens.nc")
    gridded(0.036, "h-1", name="k", **LEVELS).to_netcdf("losses.nc")
    changes = {"time.start": START, "time.end": "2000-07-01T03:00", "time.spinup_days": 0}
    changes |= {"processes": only("emission", "oxidation", "partitioning")}
    changes |= {"inputs.fields.OH.scale": 0, "output.extra": ["K_LOSS"]}
    result = run("case.toml", "out", overrides=changes)
    assert result.fields["K_LOSS"].to_numpy() == pytest.approx(1e-5)
    summary = result.summary
    assert summary["closure"] < 1e-12
    assert summary["pathways"]["TOLU"]["Cl"] == pytest.approx(1)
    assert summary["species"]["TSOA0"]["chemical_loss"] > 0


@pytest.mark.parametrize(
    ("rate", "value", "units"), [('"1e-10 cm3/molec/s"', 2e5, "cm-3"), ("0.5", 0.144, "h-1")]
)
def test_a_uniform_field_acts_like_a_lifetime(rate, value, units, tmp_path):
    def lost(name, rates, **keys):
        path = tmp_path / f"{name}.toml"
        path.write_text(f'include = "radon"\nomit = "reactions"\n[reactions.Rn222]\n{rates}')
        case = short_case(mechanism=path, processes=only("emission", "oxidation"), **keys)
        return run(case, name).summary["species"]["Rn222"]["chemical_loss"]

    fields = {"X": saved(gridded(value, units, **LEVELS), tmp_path / "x.nc")}
    own = lost("field", f"rates.X = {rate}", inputs={"fields": fields})
    assert own == pytest.approx(lost("lifetime", 'rates.lifetime = "50000 s"'), rel=0.005)


@pytest.mark.parametrize(
    ("rates", "units", "message"),
    [
        ('rates.X = "1e-10 cm3/s"', "kg/kg", "molar mass"),
        ('rates.X = "1e-10 cm3/s"', "s-1", "cannot be converted"),
        ("rates.X = 1", "ppb", "cannot be converted to s-1"),
        ("rates.X = 1\nrates.Y = 1", "s-1", "Add [inputs.fields.Y]"),
        ("rates.XX = 1", "s-1", "Did you mean 'XX'"),
        ("rates.T = 1", "s-1", "another name"),
        ("rates.J_NO2 = 1", "s-1", "rates.photolysis"),
        ("[phases.organic]\nprescribed.OOA = 1", "s-1", "only a box"),
    ],
)
def test_a_field_that_does_not_fit_is_refused(rates, units, message, tmp_path):
    (tmp_path / "mine.toml").write_text(f'include = "pye2010"\n[reactions.TOLU]\n{rates}')
    fields = {"X": saved(gridded(1e-12, units, **LEVELS), tmp_path / "x.nc")}
    case = short_case(mechanism=tmp_path / "mine.toml", inputs={"fields": fields})
    assert message in refusal(run, case, "out")
