import numpy as np
import pytest
from support import refusal

from gsoa.base.periods import Period, describe_period, period_groups, seasons_of

EDGES = np.arange("2000-01", "2001-04", dtype="datetime64[M]").astype("datetime64[s]")
BOUNDS = np.stack([EDGES[:-1], EDGES[1:]], axis=1)


@pytest.mark.parametrize(
    ("period", "records"),
    [
        (2001, [12, 13]),
        ("2000-06", [5]),
        ("2000-06/2000-08", [5, 6, 7]),
        ("2000-12/2001", [11, 12, 13]),
        ("NDJF", [0, 1, 10, 11, 12, 13]),
        ("ma", [2, 3]),
        ("2000-02-01/2000-03-31", [1, 2]),
        ("djf", [0, 1, 11, 12, 13]),
    ],
)
def test_a_period_holds_its_months(period, records):
    assert np.flatnonzero(Period.parse(period).mask(BOUNDS)).tolist() == records


@pytest.mark.parametrize(
    "period", ["2000-13", "2001-02-29", "2000-08/2000-06", "summer", "", "J", "JFA"]
)
def test_what_is_no_period_is_refused(period):
    assert "is no period" in refusal(Period.parse, period)


def test_a_period_outside_the_run_is_told_what_the_run_covers():
    assert "covers 2000-01-01 to 2001-03-01" in refusal(Period.parse("1999").mask, BOUNDS)


def test_each_month_has_its_season_from_its_first_second_to_its_last():
    expected = ["DJF"] * 2 + ["MAM"] * 3 + ["JJA"] * 3 + ["SON"] * 3 + ["DJF"]
    assert seasons_of(BOUNDS[:12, 0]).tolist() == expected
    assert seasons_of(BOUNDS[:12, 1] - 1).tolist() == expected
    assert seasons_of(np.array(["1969-12-31", "1900-03-01"], "M8[s]")).tolist() == ["DJF", "MAM"]


def test_records_are_grouped_by_year_season_and_month():
    def numbers(by):
        return {label: np.flatnonzero(m).tolist() for label, m in period_groups(BOUNDS, by).items()}

    assert numbers("year") == {"2000": list(range(12)), "2001": [12, 13]}
    assert list(numbers("season").items())[:2] == [("DJF", [0, 1, 11, 12, 13]), ("MAM", [2, 3, 4])]
    assert numbers("month")["2001-02"] == [13]


@pytest.mark.parametrize(
    ("records", "name"),
    [
        (range(12), "2000"),
        ([5, 6, 7], "JJA 2000"),
        ([11, 12, 13], "DJF 2000–2001"),
        ([3], "Apr 2000"),
        ([3, 4], "Apr–May 2000"),
        ([3, 6], "Apr, Jul 2000"),
        ([10, 11, 12], "Nov 2000–Jan 2001"),
    ],
)
def test_records_are_named_by_what_they_cover(records, name):
    assert describe_period(BOUNDS[list(records)]) == name


@pytest.mark.parametrize(
    ("text", "shortfall"),
    [
        ("2000", ""),
        ("JJA", ""),
        ("2001", "The run covers only part of 2001: Jan–Feb 2001."),
        ("DJF", "The run covers only part of DJF: 2 × Jan, 2 × Feb, 1 × Dec."),
    ],
)
def test_a_period_says_when_the_run_does_not_fill_it(text, shortfall):
    period = Period.parse(text)
    assert period.shortfall(BOUNDS[period.mask(BOUNDS)]) == shortfall


def test_a_winter_and_a_day_are_named_as_they_are_asked_for():
    assert describe_period(BOUNDS[[0, 1, 10, 11]]) == "NDJF 2000"
    assert (
        describe_period(np.array([["2000-05-29", "2000-05-30"]], "datetime64[s]")) == "2000-05-29"
    )
