from datetime import datetime

import numpy as np
import pytest
from support import refusal

from gsoa.tables.measurements import read_measurements
from gsoa.tables.pieces import RowPeriods, pieces_within
from gsoa.tables.times import TIME_NAMES, read_elapsed_hours, read_periods


def periods(text, folder, zone=None, order=None):
    """At 120°E."""
    (folder / "table.csv").write_text(text, encoding="utf-8")
    table = read_measurements(folder / "table.csv", [*TIME_NAMES, "OC"])
    return read_periods(table, np.full(len(table.lines), 120.0), order, zone)


@pytest.mark.parametrize(
    "text",
    [
        "time,OC\n2019-07-02 05:00,1",
        "time,OC\n2019-07-02T13:00+08:00,1",
        "time,OC\n2019-07-02 13:00 UTC+8,1",
        "time (UTC+8),OC\n2019-07-02 13:00+08,1",
        "time (local),OC\n2019-07-02 05:00Z,1",
        "date,time (UTC+8),OC\n2019-07-02,13:00,1",
        "date (GMT-5),hour,OC\n2019-07-02,0,1",
        "date (dd/mm/yyyy),time (hh:mm UTC+05:30),OC\n02/07/2019,10:30,1",
        "time (America/New_York),OC\n2019-07-02 01:00,1",
        "time (local solar time),OC\n2019-07-02 13:00,1",
        "time,OC\nUTC+8,ug/m3\n2019-07-02 13:00,1",
        "time (EST = UTC-5),OC\n2019-07-02 00:00,1",
        "time (UTC+0800),OC\n2019-07-02 13:00,1",
        "date (UTC+8),datetime,OC\n2019-07-02,2019-07-02 13:00,1",
        "time_UTC+8,OC\n2019-07-02 13:00,1",
        "time_local,time_utc,OC\n2019-07-02 13:00,2019-07-02 05:00,1",
        "time (local),time (UTC),OC\n2019-07-02 13:00,2019-07-02 05:00,1",
        "time (local),UTC offset,OC\n2019-07-02 13:00,8,1",
        "Times are local (UTC+8)\ntime,OC\n2019-07-02 13:00,1",
        "# Time zone: Asia/Shanghai\ntime,OC\n2019-07-02 13:00,1",
        "Times are in Asia/Shanghai\ntime,OC\n2019-07-02 13:00,1",
        "time,utc_offset_hours,OC\n2019-07-02 13:00,8,1",
        "year,month,day,hour (UTC+8),OC\n2019,7,2,13,1",
        "start (UTC+8),end (UTC+8),OC\n2019-07-02 13:00,2019-07-02 14:00,1",
        "date,start time (UTC+8),end time (UTC+8),OC\n2019-07-02,13:00,01:00,1",
    ],
)
@pytest.mark.filterwarnings("ignore:Times are taken")
def test_a_stated_zone_is_honoured(text, tmp_path):
    assert str(periods(text, tmp_path).start[0]) == "2019-07-02T05:00:00"


@pytest.mark.parametrize(
    "header",
    [
        "time (local),OC",
        "time (CST),OC",
        "time [LT],OC",
        "Local Time,OC",
        "time_BJT,OC",
        "All times are CST\ntime,OC",
        "Sampled by China Standard Time\ntime,OC",
        "Times are Beijing time\ntime,OC",
        "All times are in local standard time\ntime,OC",
        "Local time is UTC+8. These times are UTC\ntime,OC",
    ],
)
def test_a_zone_without_an_offset_is_refused_until_it_is_set(header, tmp_path):
    text = f"{header}\n2019-07-02 13:00,1"
    assert "--time-zone" in refusal(periods, text, tmp_path)
    assert str(periods(text, tmp_path, "UTC+8").start[0]) == "2019-07-02T05:00:00"


def test_a_zone_stated_for_the_start_holds_for_the_end(tmp_path):
    found = periods("start (UTC+8),end,OC\n2019-07-02 13:00,2019-07-02 14:00,1", tmp_path)
    assert str(found.end[0]) == "2019-07-02T06:00:00"


@pytest.mark.parametrize("month", ["2", "02", "Feb", "février"])
def test_a_month_without_a_year_is_a_climatology(month, tmp_path):
    found = periods(f"month,OC\n{month},1", tmp_path)
    pieces = pieces_within(found, datetime(2005, 1, 1), datetime(2006, 1, 1), found.climatology)
    assert [str(edge[0])[:10] for edge in pieces[1:]] == ["2005-02-01", "2005-03-01"]


def test_any_year_keeps_the_leap_day_and_a_sample_across_new_year():
    edges = np.array([["2012-02-29", "2012-03-01"], ["2011-12-30", "2012-01-03"]], "datetime64[s]")
    pieces = pieces_within(RowPeriods(*edges.T), datetime(2005, 1, 1), datetime(2006, 1, 1), True)
    days = np.bincount(pieces.row, (pieces.end - pieces.start) / np.timedelta64(1, "D"))
    assert days.tolist() == [1, 4]


@pytest.mark.parametrize("heading", ["UTC", "Time_UTC", "time (s)"])
def test_seconds_after_midnight_are_not_a_spreadsheets_days(heading, tmp_path):
    assert "seconds give no date" in refusal(periods, f"{heading},OC\n68400,1\n68460,2", tmp_path)


def edges(found, row=0):
    return str(found.start[row]), str(found.end[row])


@pytest.mark.parametrize(
    ("heading", "cell", "order"),
    [
        ("date", "07.04.2019", "mdy"),
        ("date (mm.dd.yyyy)", "07.04.2019", None),
        ("date (MM/DD/YY)", "07.04.19", None),
        ("date (m/d/y)", "7/4/19", None),
        ("date (yy-mm-dd)", "19-07-04", None),
        ("date (yy/mm/dd)", "19/07/04", "dmy"),
        ("date (yy-mmm-dd)", "19-Jul-04", None),
        ("date (yyyy-dd-mm)", "2019-04-07", None),
        ("date (yymmdd)", "190704", None),
        ("date (ddmmyy)", "40719", None),
        ("date (mmddyyyy)", "07042019", None),
        ("date (%d/%m/%Y)", "04/07/2019", None),
        ("date_yymmdd", "190704", None),
        ("date (dd/mm/yyyy)", "07/04/2019", "mdy"),
        ("date (dd/mm/yyyy)", "2019-07-04", None),
        ("date (dd/mm/yyyy)", "43650", None),
        ("date (yyyy-mm-dd)", "7/4/2019", "mdy"),
        ("date (yyyy-mm-dd)", "04.07.2019", None),
        ("date", "04072019", "dmy"),
        ("date", "20190704", "dmy"),
        ("date", "04.07.2019", None),
        ("date", "04-Jul-19", None),
        ("date", '"Thursday, July 4th, 2019"', None),
        ("date", "2019年7月4日", None),
    ],
)
def test_a_stated_format_outranks_every_guess(heading, cell, order, tmp_path):
    found = periods(f"{heading},OC\n{cell},1", tmp_path, order=order)
    assert edges(found) == ("2019-07-04T00:00:00", "2019-07-05T00:00:00")


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("date", "19-07-04", "its year may come first or last"),
        ("date", "190704", "put its format in the heading"),
        ("date (yyyy-mm-dd)", "7/4/2019", "its day or its month may come first"),
        ("date (dd/mm/yyyy)", "200501", "no date in the stated order"),
        ("date", "2019-W05", "it is no date"),
        ("date", "2019-Q1", "it is no date"),
        ("date", "2019-012", "it is no date"),
        ("date (dd/mm/yyyy)", "07/24/2019", "no date in the stated order"),
        ("date (yyyy-mm-dd)", "04/07/19", "no date in the stated order"),
        ("time (days since 1970-01-01)", "18081", "does not understand 'since 1970-01-01'"),
        ("date (of analysis)", "2019-07-04", "does not understand 'of analysis'"),
        ("time (UTC+8 UTC+9)", "2019-07-04 13:00", "does not understand"),
    ],
)
def test_a_date_that_could_be_another_is_refused(heading, cell, cause, tmp_path):
    assert cause in refusal(periods, f"{heading},OC\n{cell},1", tmp_path, "UTC")


def test_a_short_year_after_slashes_comes_last_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="'19/07/04' is taken as 2004-07-19"):
        assert edges(periods("date,OC\n19/07/04,1", tmp_path))[0] == "2004-07-19T00:00:00"


@pytest.mark.parametrize(
    ("cell", "stated"), [("0.5625", "fraction of day"), ("13.30", "hh.mm"), ("1330", "hhmm")]
)
def test_a_clock_as_a_bare_number_is_refused_until_it_is_headed(cell, stated, tmp_path):
    assert f"'time ({stated})'" in refusal(periods, f"date,time\n2019-07-04,{cell}", tmp_path)
    found = periods(f"date,time ({stated})\n2019-07-04,{cell}", tmp_path)
    assert edges(found) == ("2019-07-04T13:30:00",) * 2


@pytest.mark.parametrize(
    "text",
    [
        "date,time\n2019-07-04,13.5",
        "date,time (hh:mm)\n2019-07-04,0.5625",
        "date,time (s)\n2019-07-04,48600",
        "date,time\n2019-07-04,1:30 p.m.",
        "date,hour,minute\n2019-07-04,13,30",
        "date,datetime\n2019-07-04,2019-07-04 13:30",
        "month,time\n7,2019-07-04 13:30",
        "datetime,hour\n2019-07-04 13:30,13",
        "time (yyyymmddhhmm),OC\n201907041330,1",
        "time,OC\n43650.5625,1",
        "time (yyyy-mm-ddThh:mm:ssZ),OC\n2019-07-04T13:30:00Z,1",
    ],
)
def test_forms_of_an_instant(text, tmp_path):
    assert edges(periods(text, tmp_path)) == ("2019-07-04T13:30:00",) * 2


@pytest.mark.parametrize(
    "text",
    [
        "Hourly means; times are GMT hour ending\ndate,time\n2019-07-04,24:00",
        "date,time (hour ending)\n2019-07-04,24:00",
        "date,Hour Ending\n2019-07-04,24",
        "date,time (hour-ending UTC+8)\n2019-07-05,08:00",
        "time (hour beginning),OC\n2019-07-04 23:00,1",
        "# Times mark the start of the hour\ndate,hour\n2019-07-04,23",
        "Date Local,Time Local,Date GMT,Time GMT,Sample Measurement\n"
        "2019-07-04,17:00,2019-07-04,23:00,1",
    ],
)
def test_a_time_may_begin_or_end_its_hour(text, tmp_path):
    assert edges(periods(text, tmp_path)) == ("2019-07-04T23:00:00", "2019-07-05T00:00:00")


def test_hours_that_do_not_say_what_they_mark_get_a_warning(tmp_path):
    rows = "".join(f"\n2019-07-04,{hour}:00" for hour in (1, 2, 3))
    with pytest.warns(UserWarning, match=r"taken as instants.*'time \(hour ending\)'"):
        assert edges(periods(f"date,time{rows}", tmp_path)) == ("2019-07-04T01:00:00",) * 2


def test_a_time_under_an_unknown_name_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="'Uhrzeit' is not used, so each row stands for its whole"):
        periods("date,Uhrzeit\n2019-07-04,13:30", tmp_path)


def test_a_duration_beside_a_date_is_no_time_of_day(tmp_path):
    found = periods("date,time_min\n2019-07-04,720", tmp_path)
    assert edges(found) == ("2019-07-04T00:00:00", "2019-07-05T00:00:00")


def test_a_given_zone_is_that_of_the_local_times_and_not_of_utc(tmp_path):
    text = "time_local,time_utc\n2019-07-02 13:00,2019-07-02 05:00"
    assert edges(periods(text, tmp_path, "UTC+8"))[0] == "2019-07-02T05:00:00"


def test_the_day_on_which_clocks_change_has_its_true_length(tmp_path):
    found = periods("date (Europe/Oslo),OC\n2019-03-31,1", tmp_path)
    assert edges(found) == ("2019-03-30T23:00:00", "2019-03-31T22:00:00")


def test_solar_time_follows_the_longitude(tmp_path):
    found = periods("time,OC\n2019-07-02 12:00,1", tmp_path, "solar")
    assert edges(found)[0] == "2019-07-02T04:00:00"


@pytest.mark.parametrize(
    ("period", "year", "expected"),
    [
        (("2001-02-28", "2001-03-01"), 2000, ("2000-02-28", "2000-02-29")),
        (("2004-02-28", "2004-02-29"), 2000, ("2000-02-28", "2000-02-29")),
        (("2004-02-29", "2004-03-01"), 2001, ("2001-02-28", "2001-03-01")),
        (("2001-03-01", "2001-03-02"), 2000, ("2000-03-01", "2000-03-02")),
        (("2001-02-25", "2001-03-04"), 2000, ("2000-02-25", "2000-03-03")),
        (("2004-02-25", "2004-03-03"), 2001, ("2001-02-25", "2001-03-04")),
        (("2001-02-01", "2001-03-01"), 2000, ("2000-02-01", "2000-03-01")),
        (("2004-02-01", "2004-03-01"), 2001, ("2001-02-01", "2001-03-01")),
        # 1 March in Beijing
        (("2001-02-28T16", "2001-03-01T16"), 2000, ("2000-02-29T16", "2000-03-01T16")),
    ],
)
def test_a_leap_day_changes_the_length_of_whole_months_only(period, year, expected):
    table = RowPeriods(*np.array([period], "datetime64[s]").T)
    pieces = pieces_within(table, datetime(year, 1, 1), datetime(year + 1, 1, 1), True)
    assert [*pieces.start, *pieces.end] == list(np.array(expected, "datetime64[s]"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time (min),T\n0,1\n90,1", [0, 1.5]),
        ("seconds,T\n68400,1\n72000,1", [19, 20]),
        ("time (mm:ss),T\n00:00,1\n90:00,1", [0, 1.5]),
        ("time (fraction of day),T\n0.5,1\n0.5625,1", [12, 13.5]),
        ("date,time\n2019-07-02,23:00\n2019-07-03,00:30", [23, 24.5]),
        ("year,month,day,hour\n2019,7,31,23\n2019,8,1,1", [23, 25]),
        ("date (yy-mm-dd),hour\n19-07-02,23\n19-07-03,1", [23, 25]),
        ("time (CST),T\n2019-07-02 13:00,1\n2019-07-03 01:00,1", [13, 25]),
        ("time,T\n2019-03-31T01:00+01:00,1\n2019-03-31T03:00+02:00,1", [1, 2]),
        ("time_local,time_utc\n13:00,05:00\n14:00,06:00", [13, 14]),
        ("hour (ending),T\n1,1\n2,1", [0.5, 1.5]),
    ],
)
def test_a_box_counts_hours_on_the_tables_own_clock(text, expected, tmp_path):
    assert elapsed(text, tmp_path).tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,T\n0.5,1\n0.5625,1", "has no unit"),
        ("UTC,T\n68400,1\n72000,1", "has no unit"),
        ("hour (x10),T\n0,1\n1,1", "does not understand 'x10'"),
    ],
)
def test_a_box_does_not_guess_the_unit_of_its_times(text, cause, tmp_path):
    assert cause in refusal(elapsed, text, tmp_path)


def elapsed(text, folder):
    (folder / "table.csv").write_text(text)
    return read_elapsed_hours(read_measurements(folder / "table.csv", TIME_NAMES), None)[0]


def test_a_sample_with_one_date_may_run_past_midnight(tmp_path):
    found = periods("date,start,end\n2019-07-02,20:00,08:00\n2019-07-03,08:00,20:00", tmp_path)
    assert edges(found) == ("2019-07-02T20:00:00", "2019-07-03T08:00:00")
    assert edges(found, 1) == ("2019-07-03T08:00:00", "2019-07-03T20:00:00")


@pytest.mark.parametrize(
    "text",
    [
        "time (hour beginning),OC\n43648.916667,1\n43648.958333,1\n43649,1",
        "date (hour ending),OC\n2019-07-02 23:00,1\n2019-07-03,1\n2019-07-03 01:00,1",
        "date,HourEnding,OC\n2019-07-02,23,1\n2019-07-02,24,1\n2019-07-03,1,1",
        "date,hour (start),OC\n2019-07-02,22,1\n2019-07-02,23,1\n2019-07-03,0,1",
        "Times mark the end of each hour\ntime,OC\n2019-07-02 23:00,1\n"
        "2019-07-03,1\n2019-07-03 01:00,1",
    ],
)
def test_hourly_means_across_midnight(text, tmp_path):
    found = periods(text, tmp_path)
    hours = np.datetime64("2019-07-02T22") + np.arange(4)
    assert (found.start == hours[:-1]).all()
    assert (found.end == hours[1:]).all()


def test_a_beginning_is_not_taken_for_that_of_an_hour(tmp_path):
    assert "'beginning'" in refusal(periods, "time (beginning),OC\n2019-07-02 09:00,1", tmp_path)


@pytest.mark.parametrize("note", ["Times are not hour-ending", "Zeroed at the end of each hour"])
def test_a_note_on_something_else_stamps_no_times(note, tmp_path):
    found = periods(f"{note}\ntime,OC\n2019-07-02 09:00,1", tmp_path)
    assert found.start == found.end == np.datetime64("2019-07-02T09")


def test_a_time_beside_a_date_counts_only_if_it_refines_it(tmp_path):
    whole_day = [[np.datetime64("2019-07-02")], [np.datetime64("2019-07-03")]]
    midnight = periods("date,datetime,OC\n2019-07-02,2019-07-02 00:00:00,1", tmp_path)
    with pytest.warns(UserWarning, match="'timestamp' differs from 'date' on line 2"):
        exported = periods("date,timestamp,OC\n2019-07-02,2021-02-28 12:00:01,1", tmp_path)
    assert np.array_equal(midnight[:2], whole_day)
    assert np.array_equal(exported[:2], whole_day)


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        ("date (TT.MM.JJJJ),time (hmm),OC\n02.07.2019,130,1", None),
        ("date (JJ/MM/AAAA),time (heure locale),OC\n02/07/2019,03:30,1", "UTC+2"),
        ("time (China time),OC\n2019-07-02 09:30,1", "UTC+8"),
        ("time (YYYY-MM-DDThh:mm:ss+hh:mm),OC\n2019-07-02T02:30:00+01:00,1", None),
        ("time (%Y-%m-%d %H:%M%z),OC\n2019-07-02 02:30+0100,1", None),
    ],
)
def test_headings_in_other_words(text, zone, tmp_path):
    assert periods(text, tmp_path, zone).start == np.datetime64("2019-07-02T01:30")


def test_a_column_of_hours_that_is_not_used_is_named(tmp_path):
    with pytest.warns(UserWarning, match="'HE' is not used"):
        periods("date,HE,OC\n2019-07-02,1,1", tmp_path)
