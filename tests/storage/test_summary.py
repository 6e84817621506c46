import numpy as np
import pytest
import xarray as xr

from gsoa.storage.budgets.spinup import spin_up_of
from gsoa.storage.folder import RunFolder


def budget(months, filling_days):
    """A burden with a seasonal cycle of 30 % that fills up from the month before the start."""
    edges = (np.datetime64("2001-01") + np.arange(months + 1)).astype("datetime64[s]")
    days = (edges - edges[0]) / np.timedelta64(1, "D")
    burden = (1 + 0.3 * np.sin(2 * np.pi * days / 365)) * -np.expm1(-(days + 31) / filling_days)
    rows = {"burden_start": burden[:-1], "burden_end": burden[1:]}
    rows["burden"] = (burden[:-1] + burden[1:]) / 2
    bounds = ("time", "bounds"), np.stack([edges[:-1], edges[1:]], axis=1)
    variables = {name: (("species", "time"), [values]) for name, values in rows.items()}
    return xr.Dataset(variables, {"species": ["X"], "time_bounds": bounds})


@pytest.mark.parametrize(
    ("months", "filling_days", "drifting"),
    [(1, 5, []), (1, 60, ["X"]), (12, 5, []), (12, 20, ["X"]), (24, 60, ["X"]), (36, 60, [])],
)
def test_drift_is_told_from_the_seasons(months, filling_days, drifting, tmp_path):
    assert spin_up_of(budget(months, filling_days), RunFolder(tmp_path)).drifting == drifting


def test_clean_air_is_noted_until_a_year_has_passed(tmp_path):
    case, steady = tmp_path / "case.toml", budget(24, 1)
    case.write_text("[time]\nspinup_days = 31\n")
    assert "from clean air 31 days before" in spin_up_of(steady, RunFolder(tmp_path)).notes[0]
    second_year = spin_up_of(steady, RunFolder(tmp_path), np.datetime64("2002-01-01"))._asdict()
    assert (second_year["clean_air_days"], second_year["notes"]) == (396, [])
    case.write_text('[time]\nspinup_days = 0\n[initial]\nrestart = "earlier"\n')
    assert spin_up_of(steady, RunFolder(tmp_path))._asdict() == {
        "clean_air_days": None,
        "drifting": [],
        "notes": [],
    }
