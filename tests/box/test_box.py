from datetime import datetime

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from support import gridded, only, refusal, run, saved, short_case

import gsoa

AIR = {
    "T": "290 K",
    "P": "1000 hPa",
    "OH": "3e6 cm-3",
    "O3": "40 ppb",
    "NO3": "1 ppt",
    "NO": "100 ppt",
    "HO2": "20 ppt",
}
SOAS = {
    "forcing": {"NO3": "0 ppt", "POA": "0.5 ug/m3"},
    "held": {
        "ISOP": {"column": "C5H8"},
        "MTPA": {"column": ["APINENE", "BPINENE"]},
        "LIMO": {"column": "LIMONENE"},
        "TOLU": {"column": "TOLUENE"},
    },
    "background": {"ASOAN": "2 ug/m3"},
    "step_minutes": 20,
}


def box(folder, mechanism="pye2010", **keys):
    return gsoa.run_box(
        {"mechanism": mechanism, "box": keys}, folder / "out", overwrite=True, progress=False
    )


def test_a_box_is_one_cell_of_the_globe(tmp_path):
    levels = {"lev": ([1000.0, 10.0], {"units": "hPa"})}
    hourly = {"time": (np.arange(5.0), {"units": "hours since 2000-07-01"})}
    steady = {
        "T": (285, "K"),
        "QV": (0.004, "kg/kg"),
        "OH": (1e-4, "ppb"),
        "O3": (40, "ppb"),
        "NO3": (1e-3, "ppb"),
        "NO": (0.1, "ppb"),
        "HO2": (0.02, "ppb"),
    }
    coarse = {"lat": np.array([-45.0, 45]), "lon": np.array([90.0, 270])}
    fields = {
        name: saved(gridded(*own, **coarse, **hourly, **levels), tmp_path / f"{name}.nc")
        for name, own in steady.items()
    }
    fields["PS"] = saved(gridded(1e5, "Pa"), tmp_path / "ps.nc")
    common = {"inputs": {"fields": fields}, "output": {"variables": "OA"}}
    first = run(short_case(1, processes=only("emission"), **common), tmp_path / "emitted")
    later = short_case(
        3,
        datetime(2000, 7, 1, 1),
        processes=only("oxidation", "partitioning"),
        initial={"restart": str(first.path)},
        **common,
    )
    start, end = (
        xr.load_dataset(r.path / "restart.nc").isel(lev=0).sel(lat=-2, lon=20)
        for r in (first, run(later, tmp_path / "globe"))
    )
    pressure = float(start["ap"] + start["b"] * 1e5)
    density = pressure / (287.0 * 285 * (1 + (28.9644 / 18.015 - 1) * 0.004)) * (1 - 0.004)
    forcing = {name: f"{value} {units}" for name, (value, units) in steady.items()} | {
        "P": f"{pressure!r} Pa"
    }
    masses = dict(
        zip(
            start["species"].to_numpy().tolist(),
            (1e9 * density * start["mixing_ratio"].to_numpy()).tolist(),
        )
    )
    initial = {name: f"{mass!r} ug/m3" for name, mass in masses.items()}
    # A box starts at equilibrium and the globe does not, so the start lies below saturation.
    own = box(tmp_path, hours=3, step_minutes=60, forcing=forcing, initial=initial).fields
    assert own["OA"][0] == 0 < own["OA"][-1]
    assert [float(own[name][-1]) for name in masses] == pytest.approx(
        1e9 * density * end["mixing_ratio"].to_numpy(), rel=1e-9
    )


def test_it_converges_on_a_stiff_integration_of_the_same_equations(tmp_path):
    """Primary vapours age while a rising lid dilutes them, with condensation as a fast process."""
    (tmp_path / "lid.csv").write_text("hour,PBL (m)\n0,500\n6,1500\n")
    cstar = (
        np.array([1646, 20, 16.46, 0.2])
        * 300
        / 290
        * np.exp(42000 / 8.314462618 * (1 / 300 - 1 / 290))
    )

    def tendency(seconds, masses):
        gas, particle = masses[:4], masses[4:]
        condensing = 100 * (gas - particle * cstar / (particle.sum() + 1))
        reacting = 2e-11 * 3e6 * gas[:2]
        dilution = 1000 / 21600 / (500 + 1000 * seconds / 21600)
        return (
            np.append(np.append(-reacting, 1.5 * reacting) - condensing, condensing)
            - dilution * masses
        )

    exact = (
        solve_ivp(tendency, (0, 21600), [40, 40, 0, 0, 0, 0, 0, 0], "Radau", rtol=1e-8, atol=1e-10)
        .y[4:, -1]
        .sum()
        + 1
    )
    keys = {
        "table": str(tmp_path / "lid.csv"),
        "forcing": AIR,
        "initial": dict.fromkeys(("POG1", "POG2"), "40 ug/m3"),
        "background": {"ASOAN": "1 ug/m3"},
    }
    results = [box(tmp_path, step_minutes=minutes, **keys).summary for minutes in (30, 6, 1.2)]
    errors = [abs(result["groups"]["OA"]["final"] / exact - 1) for result in results]
    assert errors[2] < errors[1] / 4 < errors[0] / 16
    assert errors[2] < 1e-3
    assert max(result["closure"] for result in results) < 1e-12


def test_a_held_precursor_reacts_at_its_measured_level_whatever_the_step(tmp_path):
    fields = box(tmp_path, hours=2, step_minutes=60, forcing=AIR, held={"ISOP": "5 ug/m3"}).fields
    made = 0.031 * 3.1e-11 * np.exp(350 / 290) * 3e6 * 5 * 7200
    assert float((fields["ISOG1"] + fields["ISOA1"])[-1]) == pytest.approx(made)
    assert fields["ISOP"].to_numpy() == pytest.approx(5)


def resaved(text):
    rows = [line.split(",") for line in text.splitlines()]
    names, units = zip(*((cell.split(" ") + ["(h)"])[:2] for cell in rows[0]))
    return {
        "German": "\r\n".join(";".join(row) for row in rows).replace(".", ",").encode("cp1252"),
        "tabs in UTF-16": text.replace(",", "\t").encode("utf-16"),
        "title": f"SOAS 2013, mean day\n\n{text}\nSource: F0AM\n".encode("utf-8-sig"),
        "clock": "\n".join(
            [text.splitlines()[0], *(",".join([f"{int(r[0]):02}:00", *r[1:]]) for r in rows[1:])]
        ).encode(),
        "units row": "\n".join(map(",".join, [names, units, *rows[1:]])).encode(),
    }


def test_the_soas_day_however_it_is_saved(data, tmp_path):
    path = data / "observations/soas_2013_diurnal.csv"
    result = box(tmp_path, table=str(path), **SOAS)
    assert result.summary["closure"] < 1e-12
    assert float(result.fields["forcing_P"][0]) == pytest.approx(751.684 * 133.322, rel=1e-5)
    assert 2.5 < result.summary["groups"]["SOA"]["final"] < 20
    for form, content in resaved(path.read_text()).items():
        (tmp_path / "again.csv").write_bytes(content)
        assert box(tmp_path, table=str(tmp_path / "again.csv"), **SOAS).summary == result.summary, (
            form
        )


ICARTT = """18, 1001
A. Name
Institute
Instrument
Campaign
1, 1
2013, 06, 01, 2013, 07, 01
3600
Start_UTC, seconds
2
0.1, 0.001
-9999, -5555
T, K
TOLU, ppbv
0
2
LLOD_FLAG: -8888
Start_UTC, T, TOLU
3600, 2900, 1000
7200, 2950, -5555
10800, -9999, -8888
14400, 3050, 4000
"""


def test_icartt_with_scale_factors_flags_and_gaps(tmp_path):
    (tmp_path / "flight.ict").write_text(ICARTT)
    keys = {
        "table": str(tmp_path / "flight.ict"),
        "step_minutes": 60,
        "forcing": {k: v for k, v in AIR.items() if k != "T"},
    }
    assert "line 21: T is '-9999': there is a gap of 120 min" in refusal(box, tmp_path, **keys)
    fields = box(tmp_path, longest_gap_minutes=180, **keys).fields
    assert fields["forcing_T"].to_numpy() == pytest.approx([290, 295, 300, 305])
    assert (fields["TOLU"] / fields["air_density"] * 28.9644 / 92.15).to_numpy() == pytest.approx(
        [1, 2, 3, 4]
    )
    assert "TOLU is bridged from hour 1 to 4" in fields.attrs["inputs"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"forcing": AIR | {"T": "20 K"}}, "Check its units"),
        ({"forcing": AIR | {"OH": 1e6}}, "has no unit"),
        ({"forcing": AIR | {"NO3": "2 ug/m3"}}, "cannot be converted"),
        ({"forcing": AIR | {"O3": "40 m"}}, "cannot be converted"),
        ({"forcing": AIR | {"TOLU": "4 ppb"}}, "belongs under [box.held]"),
        ({"forcing": AIR, "initial": {"TOLUENE": "4 ppb"}}, "Did you mean 'TOLU'"),
        ({"forcing": {"T": "298 K"}, "initial": {"TOLU": "4 ppb"}}, "fate of RO2"),
        ({"forcing": AIR, "held": {"TSOG0": "5 ug/m3"}}, "without end"),
    ],
)
def test_bad_forcing_is_refused(keys, cause, tmp_path):
    assert cause in refusal(box, tmp_path, hours=1, **keys)
    assert not (tmp_path / "out").exists()


def test_a_run_folders_case_repeats_the_run(urban, tmp_path):
    again = gsoa.run_box(urban.path / "case.toml", tmp_path, progress=False)
    assert np.array_equal(again.fields["SOA_TMB"], urban.fields["SOA_TMB"])
    assert urban.fields["SOA_TMB"][-1] > 0


def test_dates_with_hours_and_masses_per_standard_volume(tmp_path):
    (tmp_path / "night.csv").write_text(
        "date,hour,OOA (ug sm-3)\n2013-06-01,23,2\n2013-06-02,0,2\n2013-06-02,1,2"
    )
    fields = box(tmp_path, table=str(tmp_path / "night.csv"), step_minutes=60, forcing=AIR).fields
    assert fields["hour"].to_numpy().tolist() == [23, 24, 25]
    assert float(fields["forcing_OOA"][0]) == pytest.approx(
        2 * 273.15 / 290 * 1000 / 1013.25, rel=1e-3
    )
