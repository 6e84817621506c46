"""What a later entry does to the fields of an earlier catalog."""

import numpy as np
import pytest
from support import gridded, opened, saved, short_case

from gsoa.forcing.catalog import load_catalog


def nitric_oxide(catalog, **fields):
    case = short_case(inputs={"catalog": catalog, "root": "ExtData", "fields": fields})
    return load_catalog(case).fields.get("NO")


@pytest.mark.parametrize("change", [{"NO2": {"path": "no2.nc"}}, {"NOX": {"scale": 2}}])
def test_a_users_no_is_used_as_given(change):
    assert nitric_oxide("hemco", **change) == nitric_oxide("hemco")
    assert nitric_oxide("sample", NO={"path": "no.nc"}, **change).entry.scale == 1


def test_the_samples_no_goes_with_its_nox():
    assert nitric_oxide("sample", NO2={"path": "no2.nc"}) is None
    assert nitric_oxide("sample", NOX={"scale": 2}).entry.scale == 2


@pytest.mark.parametrize("has_an_earlier_file", [False, True])
def test_an_optional_field_that_is_absent_changes_nothing(has_an_earlier_file, tmp_path):
    saved(gridded(280.0, "K"), tmp_path / "t2m.nc")
    (tmp_path / "earlier.toml").write_text('fields.T2M = { path = "t2m.nc", variable = "X" }')
    (tmp_path / "later.toml").write_text('fields.T2M = { path = "none.nc", optional = true }')

    def screen_temperature(*catalogs):
        names = ["sample", *(str(tmp_path / f"{name}.toml") for name in catalogs)]
        case = short_case(inputs={"catalog": names, "fields": {"T2M": {"scale": 1.01}}})
        return opened(case, ["T2M"]).weather(case.time.start)["T2M"]

    earlier = ["earlier"] if has_an_earlier_file else []
    assert np.array_equal(screen_temperature(*earlier, "later"), screen_temperature(*earlier))
