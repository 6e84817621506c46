"""Other models' levels, and their terrain."""

import numpy as np
import pytest
from support import LAT, LON, START, field, gridded, opened, refusal, saved, short_case

from gsoa.grid.ecmwf_levels import ECMWF137_A, ECMWF137_B


def test_ozone_may_be_missing_below_another_models_terrain(tmp_path):
    data = gridded(40, "ppb", plev=([1000, 850, 700, 500, 200], {"units": "hPa"}))
    expected = field("O3", saved(data, tmp_path / "o3.nc"))
    data["X"][:3, 20:24, 40:44] = np.nan  # over the sample's Pacific
    assert field("O3", saved(data, tmp_path / "o3.nc")) == pytest.approx(expected)
    data["X"][:, 20, 40] = np.nan
    assert "missing (NaN)" in refusal(field, "O3", saved(data, tmp_path / "o3.nc"))


A_EDGES, B_EDGES = np.array([0.01, 0.1, 0.2, 0.1, 0.02, 0]), np.array([0, 0, 0.1, 0.5, 0.85, 1])
A, B = ((edges[1:] + edges[:-1]) / 2 for edges in (A_EDGES, B_EDGES))


def hybrid(levels, **attrs):
    data = gridded((200 + 90 * (A + B))[:, None, None], "K", lev=(levels, attrs))
    return data.assign(a=("lev", A), b=("lev", B), p0=((), 1e5, {"units": "Pa"}))


@pytest.mark.parametrize("form", ["whole", "only the bounds' terms", "reversed", "no bounds"])
def test_cesm2s_levels(form, tmp_path):
    expected = field("T", saved(hybrid(A + B, formula_terms="p0: p0 a: a b: b"), tmp_path / "a.nc"))
    data = hybrid(-1000 * (A + B), units="hPa", positive="up", bounds="lev_bnds")
    if form != "no bounds":
        for name, edges in {"a": A_EDGES, "b": B_EDGES, "lev": -1e3 * (A_EDGES + B_EDGES)}.items():
            pairs = np.stack([edges[:-1], edges[1:]], axis=1)
            data[f"{name}_bnds"] = ("lev", "two"), pairs[:: -1 if form == "reversed" else 1]
        data["lev_bnds"].attrs["formula_terms"] = "p0: p0 a: a_bnds b: b_bnds ps: ps"
    if form in ("only the bounds' terms", "reversed"):
        data = data.drop_vars(["a", "b"])
    assert field("T", saved(data, tmp_path / "b.nc")) == pytest.approx(expected)


def test_cesm2s_levels_without_their_terms(tmp_path):
    entry = saved(hybrid(-1000 * (A + B), units="hPa").drop_vars(["a", "b"]), tmp_path / "t.nc")
    assert 'level_units = "hPa"' in refusal(field, "T", entry)
    # 200 + 90 sigma, in a lowest layer at 970 hPa on average.
    assert field("T", entry | {"level_units": "hPa"})[0].mean() == pytest.approx(287, abs=1)


def test_ecmwfs_edges_rise_from_the_top_to_the_ground():
    edges = (np.array(ECMWF137_A) + np.array(ECMWF137_B) * 101325) / 100
    assert np.all(np.diff(edges) > 0)
    assert (edges[0], edges[1], edges[-1]) == pytest.approx((0, 0.02, 1013.25), abs=1e-4)


@pytest.mark.parametrize("numbers", [np.arange(1, 138), np.arange(41, 138, 4)])
def test_era5s_model_levels(numbers, tmp_path):
    """A field equal to each level's own pressure must come out as the model's pressure."""
    a, b = (
        np.array(c)[numbers - 1] / 2 + np.array(c)[numbers] / 2 for c in (ECMWF137_A, ECMWF137_B)
    )
    axis = numbers, {"long_name": "model_level_number"}
    data = gridded((200 + (a + b * 9e4) / 1e3)[:, None, None], "K", LAT, LON, level=axis)
    fields = {
        "T": saved(data, tmp_path / "t.nc", level_units="hPa"),  # as the catalog era5 has it
        "PS": saved(gridded(9e4, "Pa"), tmp_path / "ps.nc"),
    }
    weather = opened(short_case(inputs={"fields": fields}), ["T"]).weather(START)
    assert weather["T"][:18] == pytest.approx(200 + weather["pressure"][:18] / 1e3, abs=0.1)
