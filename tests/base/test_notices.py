import pytest

import gsoa
from gsoa.base.notices import counted, some


def test_a_warning_points_at_the_users_own_line():
    with pytest.warns(UserWarning, match="implausible molar mass") as said:
        gsoa.load_mechanism("pye2010", {"templates": {"soa": {"molar_mass": 0.15}}})
    assert {warning.filename for warning in said} == {__file__}


def test_lists_and_counts_read_as_english():
    assert [some("ab", 2), some("abcd", 2)] == ["a, b", "a, b and 2 more"]
    assert [counted(1, "day"), counted(1.5, "day")] == ["1 day", "1.5 days"]
