import numpy as np
import pytest
from support import refusal

from gsoa.tables.measurements import read_measurements
from gsoa.tables.places import read_places

ICARTT = """20, 1001
A. Person
An institute
An instrument
A campaign
1, 1
2012, 05, 18, 2013, 01, 01
0
Time_Start, seconds
3
1, 1, 0.1
-9999, -9999, 9999
Time_Stop, seconds
Leg
OA, ug sm-3, organic aerosol
0
3
LLOD_FLAG: -8888
REVISION: R0
Time_Start, Time_Stop, Leg, OA
86340, 86400, 1, 25
86400, 86460, 1, 9999
86460, 86520, 2, -8888
"""
EBAS = """26 1001
A, Person
XX01L, An institute
A, Person
EMEP
1 1
2017 01 01 2018 01 01
0
days from file reference point
4
1 1 1 1
999.999999 9.99 9.99 9.999999
end_time of measurement, days from the file reference point
organic_carbon, ug C/m3, Statistics=detection limit
organic_carbon, ug C/m3
numflag, no unit
0
8
Data definition: EBAS_1.1
Station code: XX0001R
Station latitude: 47.5
Station longitude: -8.25
Station altitude: 1200.0m
Volume std. temperature: 293.15 K
Volume std. pressure: 1013.25 hPa
starttime endtime OC OC flag
31.25 32.25 0.01 1.00 0.000000
32.25 33.25 0.01 9.99 0.999000
33.25 34.25 0.01 2.00 0.559456
34.25 35.25 0.01 3.00 0.456100
"""


def read(text, folder):
    (folder / "file.txt").write_text(text)
    return read_measurements(folder / "file.txt")


def test_icartt_has_its_scales_flags_and_times(tmp_path):
    table = read(ICARTT, tmp_path)
    np.testing.assert_array_equal(table.numbers(table.find(["OA"])), [2.5, np.nan, np.nan])
    assert (table.find(["OA"]).units, table.find(["Leg"]).units) == ("ug sm-3", "")
    assert [str(edge[1]) for edge in table.periods] == [
        "2012-05-19T00:00:00",
        "2012-05-19T00:01:00",
    ]


def test_a_broken_line_is_named(tmp_path):
    assert "line 22: 3 values stand for 4" in refusal(
        read, ICARTT.replace("1, 9999\n", "1\n"), tmp_path
    )


def test_ebas_has_its_station_flags_and_standard_volume(tmp_path):
    table = read(EBAS, tmp_path)
    column, places = table.find(["organic carbon"]), read_places(table)
    expected = np.array([1, np.nan, np.nan, 3]) * 293.15 / 273.15
    np.testing.assert_allclose(table.numbers(column), expected)
    assert (column.units, places.sites[0], places.aloft) == ("ug C/m3 STP", "XX0001R", False)
    assert (places.lat[0], places.lon[0], places.altitude[0]) == (47.5, -8.25, 1200)
    assert str(places.periods.start[0]) == "2017-02-01T06:00:00"


def test_a_real_icartt_merge(data):
    table = read_measurements(data / "observations/atom_20160808_first_rows.ict")
    places = read_places(table)
    assert (len(table.columns), len(table.lines), places.aloft) == (446, 20, True)
    first = [places.lat[0], places.lon[0], places.pressure[0], places.altitude[0]]
    assert first == pytest.approx([-14.33, -170.656, 95075, 605], rel=1e-3)
    assert str(places.periods.start[0]) == "2016-08-08T19:35:26"


def test_a_real_ebas_file(data):
    table = read_measurements(data / "observations/ebas_zeppelin_2017.nas")
    places = read_places(table)
    assert table.numbers(table.find(["organic carbon"]))[[0, -1]].tolist() == [0.21, 0.088]
    assert (places.sites[0], places.lat[0], places.altitude[0]) == ("NO0042G", 78.90715, 474)
    assert str(places.periods.start[0]) == "2017-11-09T07:00:00"  # the header's Startdate


def merge(time, variables, rows):
    """An ICARTT file of 18 May 2012, with the layout of a merge."""
    count = len(variables)
    header = ["A. Person", "An institute", "A merge", "A campaign", "1,1", "2012,05,18,2013,01,01"]
    header += ["0", time, str(count), ",".join("1" * count), ",".join(["-99999"] * count)]
    header += [*variables, "1", "A special comment", "2", "LLOD_FLAG: -888888888888", "The names"]
    return "\n".join([f"{len(header) + 1}, 1001", *header, *rows])


POSITION = ["LATITUDE, degs", "LONGITUDE, degs", "PRESSURE, hPa"]


@pytest.mark.parametrize(
    ("time", "cell"),
    [
        ("Time_Start, s, elapsed time from 0 hours UTC", 68400),
        ("Time_Start, seconds, 24 hours a day", 68400),
        ("UTC, seconds_past_midnight", 68400),
        ("Start_UTC, number of seconds from 0000 UTC", 68400),
        ("Elapsed time from 0 hours UTC on the day of take-off (s)", 68400),
        ("Start_UTC", 68400),
        ("Time, seconds since 2012-05-18 00:00:00", 68400),
        ("UTC, s, seconds from 00:00 on 2012/05/18", 68400),
        ("UTC, seconds since midnight UTC on 18 May 2012", 68400),
        ("Time, h, from 0 seconds UTC", 19),
        ("Time in minutes from 00 hours UT", 1140),
        ("Time_Start, s, UTC-5", 50400),
    ],
)
def test_the_unit_of_time_is_read_from_its_own_field(time, cell, tmp_path):
    places = read_places(read(merge(time, POSITION, [f"{cell},40,-100,500"]), tmp_path))
    assert str(places.periods.start[0]) == "2012-05-18T19:00:00"
    assert (places.lat[0], places.lon[0]) == (40, -100)


@pytest.mark.parametrize(
    "time",
    [
        "Time, seconds since 1970-01-01",
        "Time, seconds since 2012-05-18 12:00",
        "Fractional_Day, none",
        "Time, hhmmss",
        "Time, ms",
    ],
)
def test_times_that_count_otherwise_are_refused(time, tmp_path):
    text = merge(time, POSITION, ["139,40,-100,500"])
    assert "line 9: gsoa does not understand the times" in refusal(read, text, tmp_path)


@pytest.mark.parametrize("time", ["Time, s, local time", "Time_CDT, seconds"])
def test_local_times_need_their_zone(time, tmp_path):
    table = read(merge(time, POSITION, ["50400,40,-100,500"]), tmp_path)
    assert "--time-zone" in refusal(read_places, table)
    assert str(read_places(table, time_zone="UTC-5").periods.start[0]) == "2012-05-18T19:00:00"


def test_a_merge_of_several_flights_is_not_put_on_one_day(tmp_path):
    variables = ["UTC, s", "JDAY, day", *POSITION]
    rows = ["139.79,68400,139,40,-100,500", "140.01,87000,139,41,-100,500"]
    one = read(merge("Fractional_Day, none", variables, rows), tmp_path)
    assert str(one.periods[0][1]) == "2012-05-19T00:10:00"
    several = merge("Fractional_Day, none", variables, [*rows, "140.79,68400,140,40,-100,500"])
    assert "Use the file of each flight" in refusal(read, several, tmp_path)


@pytest.mark.parametrize(
    "names",
    [
        ("G_LAT, deg +N", "G_LONG, deg +E", "G_ALT, m", "P, hPa"),
        ("GGLAT, degree_N", "GGLON, degree_E", "GGALT, m", "PSXC, hPa"),
        ("Latitude, degs", "Longitude, degs", "GPS_ALT, m", "Static_Pressure, mb"),
        (
            "Latitude_YANG, deg, Platform_Latitude_InSitu_None",
            "Longitude_YANG, deg, Platform_Longitude_InSitu_None",
            "MSL_GPS_Altitude_YANG, m, Platform_AltitudeMSL_InSitu_None",
            "Static_Pressure_YANG, hPa, Met_StaticPressure_InSitu_None",
        ),
    ],
)
def test_the_names_of_real_merges(names, tmp_path):
    others = ["Radar_Altitude, ft", "Cabin_Pressure, mb", "lat_GMI, deg +N", "lon_GMI, (0-360)"]
    rows = ["68400,68460,40,-100,5500,500,1,800,0,0", "68460,68520,41,-101,5600,-99999,1,800,0,0"]
    text = merge("UTC_Start, s", ["UTC_Stop_TOGA, s", *names, *others], rows)
    places = read_places(read(text, tmp_path))
    assert (places.aloft, places.lat.tolist(), places.lon.tolist()) == (
        True,
        [40, 41],
        [-100, -101],
    )
    np.testing.assert_array_equal(places.pressure, [50000, np.nan])
    np.testing.assert_array_equal(places.target_altitude, [np.nan, 5600])
    assert str(places.periods.end[1]) == "2012-05-18T19:02:00"


def test_a_flight_whose_height_has_an_unknown_name_is_no_set_of_stations(tmp_path):
    rows = ["68400,40,-100,5500", "68460,41,-100,5600"]
    text = merge("UTC, s", [*POSITION[:2], "ZGPS, m"], rows)
    assert "does not know the column 'ZGPS'" in refusal(read_places, read(text, tmp_path))
    assert read_places(read(text.replace("ZGPS", "altitude"), tmp_path)).aloft


def test_ebas_at_another_standard_pressure(tmp_path):
    """A m3 at 900 hPa holds less air than one at 1 atm, so the concentration rises."""
    table = read(EBAS.replace("293.15 K", "273.15 K").replace("1013.25 hPa", "900 hPa"), tmp_path)
    assert table.numbers(table.find(["organic carbon"]))[0] == pytest.approx(1.125833)


def test_ebas_with_a_flag_for_each_variable_and_ambient_volumes(tmp_path):
    """The layout of a file from EBAS's archive, in which an artefact has its own column."""
    variables = [
        "organic_carbon, ug C/m3, Statistics=arithmetic mean",
        "numflag organic_carbon, no unit, Statistics=arithmetic mean",
        "organic_carbon, ug C/m3, Artifact=positive, Statistics=arithmetic mean",
        "numflag organic_carbon, no unit, Artifact=positive, Statistics=arithmetic mean",
    ]
    lines = EBAS.replace("293.15 K", "ambient").replace("1013.25 hPa", "ambient").split("\n")
    lines[0], lines[9:12] = "27 1001", ["5", "1 1 1 1 1", "999.999999 9.999 9.999 9.999 9.999"]
    lines[13:16] = variables
    lines[27:] = ["312.291667 320.291667  0.210 0.000 0.027 0.456", "320.3 330 1 0.456 0.03 0.147"]
    table = read("\n".join(lines), tmp_path)
    mean, artefact = (table.find([f"organic_carbon{more}"]) for more in ("", " positive artifact"))
    np.testing.assert_array_equal(table.numbers(mean), [0.21, np.nan])
    np.testing.assert_array_equal(table.numbers(artefact), [np.nan, 0.03])
    assert (mean.units, str(table.periods[0][0])) == ("ug C/m3", "2017-11-09T07:00:00")
