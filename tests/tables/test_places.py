import numpy as np
import pytest
from support import refusal

from gsoa.tables.measurements import read_measurements
from gsoa.tables.places import PLACE_NAMES, read_places


def places(text, folder, **options):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return read_places(read_measurements(folder / "table.csv", PLACE_NAMES), **options)


def test_a_blank_latitude_names_its_row_and_not_its_site(tmp_path):
    found = places("site,lat,lon\nAcadia,,-68\nAcadia,44,-68\nGrim,-41,145", tmp_path)
    assert found.placed.tolist() == [False, True, True]
    assert found.notes[0].endswith(": line 2.")


@pytest.mark.parametrize(
    ("heading", "cell", "aloft"),
    [
        ("altitude (km)", "3.048", True),
        ("ALT (FT)", "10000", True),
        ("altitude_m", "3048", True),
        ("GGALT (m)", "3048", True),
        ("ALTP (km)", "3.048", True),
        ("Pressure_Altitude (ft)", "10000", True),
        ("site,elevation (masl)", "Peak,3048", False),
        ("site,altitude (m a.s.l.)", "Peak,3048", False),
        ("name,altitude (m)", "Peak,3048", False),
        ("elevation (m),P (ug/m3)", "3048,0.01", False),
    ],
)
def test_heights_and_what_is_aloft(heading, cell, aloft, tmp_path):
    found = places(f"lat,lon,{heading}\n46,8,{cell}", tmp_path)
    assert (found.altitude[0], found.aloft) == (pytest.approx(3048), aloft)


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("pressure (hPa)", "outside 1 to 1100 hPa"),
        ("altitude (km)", "outside -500 to 50000 m"),
        ("altitude", "has no unit"),
        ("altitude (m agl)", "has the unit 'm agl'"),
    ],
)
def test_impossible_heights_are_refused(heading, cause, tmp_path):
    assert cause in refusal(places, f"lat,lon,{heading}\n46,8,8500", tmp_path)


@pytest.mark.parametrize("headings", ["x,Radar_Altitude (m)", "x,z (m)", "site,pressure (hPa)"])
def test_a_height_that_is_not_used_is_named(headings, tmp_path):
    (note,) = places(f"lat,lon,{headings}\n46,8,DC8,500", tmp_path).notes
    assert "is not used, and the model is taken in its lowest layer" in note


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("latitude (degs)", "longitude (degs)"),
        ("LATITUDE (DEGS)", "LONGITUDE (DEGS)"),
        ("latitude (degrees)", "longitude (decimal degrees, WGS84)"),
        ("latitude (+N/-S)", "longitude (+E/-W)"),
        ("latitude (deg N/S)", "longitude (deg E/W)"),
        ("latitude (N+ S-)", "longitude (deg, -W)"),
        ("latitude (negative south)", "longitude (west negative)"),
        ("lat (deg +N)", "lon (deg (+-180))"),
        ("lat (degrees_north)", "lon (degreesE, -180 to 180)"),
        ("lat (°N)", "lon (ºE)"),
        ("lat_deg_N", "lon_degE"),
        ("Latitude_YANG (deg)", "Longitude_YANG (deg)"),
        ("GGLAT (degree_N)", "GGLON (degree_E)"),
    ],
)
def test_signed_coordinates_stay_as_written(lat, lon, tmp_path):
    found = places(f"site;{lat};{lon}\nA;40;-100", tmp_path)
    assert (found.lat[0], found.lon[0], found.notes) == (40, -100, [])


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("lat (S)", "lon (W)"),
        ("lat (degS)", "lon (degW)"),
        ("lat (°S)", "lon (degrees-west)"),
        ("lat (+S/-N)", "lon (positive west)"),
        ("lat (degrees south)", "lon (deg, E negative)"),
        ("Latitude_S", "Longitude_WEST"),
    ],
)
def test_coordinates_that_count_south_and_west(lat, lon, tmp_path):
    found = places(f"site;{lat};{lon}\nA;40;100", tmp_path)
    assert (found.lat[0], found.lon[0]) == (-40, -100)


@pytest.mark.parametrize(
    ("remark", "named"),
    [("radians", "radians"), ("deg x 100", "x 100"), ("deg E", "deg E"), ("+n +s", "+n +s")],
)
def test_what_is_left_of_a_coordinates_heading_is_refused(remark, named, tmp_path):
    message = refusal(places, f"latitude ({remark}),lon\n0.7,8", tmp_path)
    assert f"does not understand {named!r}" in message
    assert places(f"{message.split(chr(39))[-2]},lon\n0.7,8", tmp_path).lat[0] == 0.7


def test_negative_degrees_west_are_obeyed_with_a_warning(tmp_path):
    found = places("lat,lon (W)\n40,-100", tmp_path)
    assert (found.lon[0], "puts them to the east" in found.notes[0]) == (100, True)


@pytest.mark.parametrize("headings", ["LAT_RAD,LON_RAD", "Lat_AMS,Lon_AMS,Lat_GMI,Lon_GMI"])
def test_a_suffix_that_may_matter_is_not_passed_over(headings, tmp_path):
    cells = ",".join("1" for _ in headings.split(","))
    assert "latitude" in refusal(places, f"site,{headings}\nA,{cells}", tmp_path)


def test_altitudes_above_a_sites_elevation_are_aloft(tmp_path):
    rows = "".join(f"XYZ,500,6,20,{metres}\n" for metres in (1000, 3000, 6000))
    found = places(f"site_code,elevation (m),lat,lon,altitude (m)\n{rows}", tmp_path)
    assert (found.aloft, found.target_altitude.tolist()) == (True, [1000, 3000, 6000])


def test_a_mast_is_a_station(tmp_path):
    found = places(
        "site,elevation (m),lat,lon,altitude (m)\nA,500,6,20,510\nA,500,6,20,600", tmp_path
    )
    assert (found.aloft, found.altitude.tolist()) == (False, [500, 500])


@pytest.mark.parametrize(
    ("heading", "rows", "ground"),
    [
        ("altitude (m)", [(6, 1000), (6, 3000)], "elevation"),
        ("altitude (m)", [(lat, 9000) for lat in range(8)], "elevation"),
        ("pressure (hPa)", [(6, 900), (6, 500)], "station pressure"),
    ],
)
def test_a_site_that_flies_is_refused_until_it_is_renamed(heading, rows, ground, tmp_path):
    text = f"site,lon,lat,{heading}\n" + "\n".join(f"DC8,20,{lat},{z}" for lat, z in rows)
    message = refusal(places, text, tmp_path)
    assert "'site' to 'flight'" in message
    assert f"to {ground!r}" in message
    assert places(text.replace("site", "flight"), tmp_path).aloft
    assert not places(text.replace(heading.split()[0], ground), tmp_path).aloft


@pytest.mark.parametrize(
    ("heading", "second_place"), [("HGME (m)", "7,21"), ("PS_A (hPa)", "7,21"), ("z (m)", "6,20")]
)
def test_a_track_or_sounding_with_an_unknown_height_is_refused(heading, second_place, tmp_path):
    text = f"time,lat,lon,{heading}\n2012-05-18 19:10,6,20,900\n2012-05-18 19:20,{second_place},500"
    name = heading.split()[0]
    assert f"does not know the column {name!r}" in refusal(places, text, tmp_path)
    known = "altitude" if heading.endswith("(m)") else "pressure"
    assert places(text.replace(name, known), tmp_path).aloft
    assert not places(text.replace(name, "elevation"), tmp_path).aloft


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("height (m agl)", "does not know the column 'height'"), ("altitude (m agl)", "'m agl'")],
)
def test_a_profile_above_the_ground_of_a_site_is_refused(heading, cause, tmp_path):
    text = f"site,elevation (m),lat,lon,{heading}\nA,50,6,20,100\nA,50,6,20,3000"
    assert cause in refusal(places, text, tmp_path)


def test_a_ship_has_winds_and_salt_but_no_heights(tmp_path):
    rows = "2012-05-18 19:10,6,20,9,1\n2012-05-18 19:20,7,21,5,2"
    found = places(f"time,lat,lon,wind (m s-1),sea salt (ug/m3)\n{rows}", tmp_path)
    assert (found.aloft, found.notes) == (False, [])


def test_stations_without_names_may_have_other_lengths(tmp_path):
    found = places("date,lat,lon,PBLH (m)\n2012-05-18,6,20,900\n2012-05-19,7,21,500", tmp_path)
    assert (found.aloft, found.notes) == (False, [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("北京", "gbk"), ("東京", "cp932"), ("Москва", "cp1251"), ("Łódź", "cp1250")],
)
def test_names_in_an_unknown_code_page_get_a_warning(name, encoding, tmp_path):
    text, path = f"site,lat,lon\n{name},40,116", tmp_path / "old.csv"
    path.write_bytes(text.encode(encoding))
    found = read_places(read_measurements(path, PLACE_NAMES))
    assert (found.lat[0], "save the table as UTF-8" in found.notes[0]) == (40, True)
    saved = places(text, tmp_path)
    assert (saved.sites[0], saved.notes) == (name, [])


def test_excluded_sites_have_no_place_and_may_go_by_their_place(tmp_path):
    assert places("site,lat,lon\nA,1,2\nB,3,4", tmp_path, exclude=["A"]).placed.tolist() == [0, 1]
    assert places("lat,lon\n1,2\n3,4", tmp_path, exclude=["3, 4"]).placed.tolist() == [1, 0]
    assert "no site 'C'" in refusal(places, "site,lat,lon\nA,1,2", tmp_path, exclude=["C"])


def test_longitudes_of_either_convention_meet(tmp_path):
    np.testing.assert_array_equal(places("lat,lon\n0,260\n0,180", tmp_path).lon, [-100, -180])


def test_a_no_break_space_makes_no_other_site(tmp_path):
    found = places("site,lat,lon\nMace\xa0Head,53,-10\nMace Head,53,-10", tmp_path)
    assert set(found.sites) == {"Mace Head"}


def test_heights_that_may_be_a_tall_towers_or_a_low_flights_are_refused(tmp_path):
    text = "site,elevation (m),lat,lon,altitude (m)\nA,500,6,20,510\nA,500,6,20,900"
    assert "take the column 'altitude' out" in refusal(places, text, tmp_path)
    assert places(text.replace("site", "flight"), tmp_path).target_altitude.tolist() == [510, 900]


@pytest.mark.parametrize(
    "remarks", [("WGS84-N", "WGS84-E"), ("+ve N", "-ve W"), ("Dezimalgrad", "GPS"), ("y", "x")]
)
def test_everyday_remarks_move_no_station(remarks, tmp_path):
    found = places("lat ({}),lon ({})\n40,100".format(*remarks), tmp_path)
    assert (found.lat[0], found.lon[0]) == (40, 100)


def test_minutes_of_arc_are_not_dropped(tmp_path):
    text = "lat_deg,lat_min,lon_deg,lon_min\n40,55,100,55"
    assert "decimal degrees" in refusal(places, text, tmp_path)


def rows(heading, cell, values, moving):
    lines = [
        f"40,{100 + n * moving},2019-07-02 0{n}:10,{cell}{value}" for n, value in enumerate(values)
    ]
    return "\n".join([f"lat,lon,time,{heading}", *lines])


@pytest.mark.parametrize("moving", [0, 1])
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("level (hPa)", ""),
        ("Hoehe (m)", ""),
        ("height above sea level (m)", ""),
        ("site,HGT (m)", "C130,"),
        ("site,elevation (m),pressure (hPa)", "Sonde,400,"),
    ],
)
def test_a_profile_never_lands_on_the_ground(heading, cell, moving, tmp_path):
    assert "aloft" in refusal(places, rows(heading, cell, [900, 700, 500], moving), tmp_path)


@pytest.mark.parametrize("moving", [0, 1])
@pytest.mark.parametrize("heading", ["SLP (hPa)", "PBL height (m)", "cloud base altitude (m)"])
def test_the_heights_of_the_surroundings_lift_no_ship_or_station(heading, moving, tmp_path):
    assert not places(rows(heading, "", [1000, 700, 500], moving), tmp_path).aloft


def test_a_station_whose_gps_wanders_does_not_travel(tmp_path):
    assert not places(rows("site,altitude (m)", "A,", [100] * 8, 1e-4), tmp_path).aloft
