"""A known table, written in random valid ways, gives its own places and times or a refusal."""

import csv
import io
import warnings
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gsoa.base.errors import InputError
from gsoa.tables.measurements import read_measurements
from gsoa.tables.places import PLACE_NAMES, read_places
from gsoa.tables.times import ELAPSED_NAMES, read_elapsed_hours

EXAMPLES = 200
MOST_REFUSED = 0.15
NAMES = ["Acadia", "#2 Pier", "São Paulo", "Mace Head, Eire", "北京", "Москва", "O'Hare"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "gbk", "cp1251"]
# Each heading comes with what the true value is multiplied by under it.
LATITUDES = {
    "latitude": 1, "Lat (degs)": 1, "LATITUDE [deg N]": 1, "lat (+N/-S)": 1, "GGLAT (degree_N)": 1,
    "lat (deg N/S)": 1, "lat_deg": 1, "latitude (degrees south)": -1, "lat (deg S)": -1,
}  # fmt: skip
LONGITUDES = {
    "longitude": 1, "Lon (degs)": 1, "LONGITUDE [deg E]": 1, "lon (+E/-W)": 1, "GGLON": 1,
    "lon (deg E/W)": 1, "long (decimal degrees)": 1, "lon (degrees_west)": -1, "Longitude_W": -1,
}  # fmt: skip
HEIGHTS = {"{} (m)": 1, "{} [km]": 1e-3, "{}_ft": 1 / 0.3048, "{} (m a.s.l.)": 1, "{} (M)": 1}
# How dates are written, what the heading says of it, and the option that is given.
DATES = [
    ("%Y-%m-%d", "", None), ("%Y%m%d", "", None), ("%d %b %Y", "", None), ("%d-%b-%y", "", None),
    ("%B %d, %Y", "", None), ("%d.%m.%Y", "", None), ("%d/%m/%Y", "", None), ("%m/%d/%Y", "", None),
    ("%y-%m-%d", "", None), ("%d/%m/%Y", "dd/mm/yyyy", None), ("%m.%d.%Y", "mm.dd.yyyy", None),
    ("%y-%m-%d", "yy-mm-dd", None), ("%y/%m/%d", "YY/MM/DD", None), ("%y%m%d", "yymmdd", None),
    ("%d%m%Y", "ddmmyyyy", None), ("%m-%d-%y", "mm-dd-yy", None), ("%m.%d.%Y", "", "mdy"),
    ("%d-%m-%y", "", "dmy"), ("%Y-%m-%d", "", "mdy"), ("%m/%d/%y", "", "mdy"),
]  # fmt: skip
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
ZONES = {"": 0, "UTC": 0, "UTC+8": 8, "GMT-5": -5, "UTC+05:30": 5.5, "Asia/Tokyo": 9}
MOMENTS = st.datetimes(datetime(1990, 1, 2), datetime(2030, 12, 30)).map(
    lambda moment: moment.replace(second=0, microsecond=0)
)
ROWS = st.tuples(
    st.sampled_from(NAMES),
    st.integers(-8999, 8999).map(lambda hundredths: hundredths / 100),
    st.integers(-17999, 17999).map(lambda hundredths: hundredths / 100),
    st.integers(100, 9000),
    MOMENTS,
)


def one_of(choices):
    return st.sampled_from(list(choices.items() if isinstance(choices, dict) else choices))


def time_columns(draw, moments, zone):
    """Returns the cells by their heading, and the order of dates that the user gives."""
    (form, said, order), clock = draw(one_of(DATES)), draw(one_of(CLOCKS))

    def heading(name, *remarks):
        remark = " ".join(filter(None, remarks))
        return f"{name} ({remark})" if remark else name

    if draw(st.booleans()):
        columns = {heading("date", said): form, heading("time", zone): clock}
    else:
        columns = {heading(draw(one_of(["time", "DateTime"])), said, zone): f"{form} {clock}"}
    return {name: [t.strftime(text) for t in moments] for name, text in columns.items()}, order


def write(draw, columns, path):
    """Save columns in a random order and dialect. Numbers are given as floats."""
    separator, mark = draw(one_of([(",", "."), (";", ","), (";", "."), ("\t", "."), ("|", ".")]))
    headings = draw(st.permutations(list(columns)))
    text = io.StringIO()
    text.write(draw(one_of(["", "Measurements of 2005\n\n", "# Version 2\n"])))
    writer = csv.writer(text, delimiter=separator, lineterminator=draw(one_of(["\n", "\r\n"])))
    writer.writerow(headings)
    for row in zip(*(columns[heading] for heading in headings)):
        writer.writerow([f"{c:.6f}".replace(".", mark) if isinstance(c, float) else c for c in row])
    try:
        path.write_bytes(text.getvalue().encode(draw(one_of(ENCODINGS))))
    except UnicodeEncodeError:
        path.write_bytes(text.getvalue().encode())


def run_examples(check):
    """Run a check on many tables. Only few may be refused, or it would prove nothing."""
    outcomes = Counter()

    @settings(max_examples=EXAMPLES)
    @given(st.data())
    def example(data):
        try:
            with warnings.catch_warnings(action="ignore"):
                check(data.draw)
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1

    example()
    assert outcomes["refused"] < MOST_REFUSED * outcomes.total()


def test_places_and_times_come_back(tmp_path):
    def check(draw):
        rows = draw(st.lists(ROWS, min_size=1, max_size=4, unique_by=lambda row: row[0]))
        names, lat, lon, metres, moments = map(list, zip(*rows))
        aloft, (zone, ahead) = draw(st.booleans()), draw(one_of(ZONES))
        local = [moment + timedelta(hours=ahead) for moment in moments]
        columns, order = time_columns(draw, local, zone)
        for headings, values in ((LATITUDES, lat), (LONGITUDES, lon), (HEIGHTS, metres)):
            heading, scale = draw(one_of(headings))
            heading = heading.format("altitude" if aloft else "elevation")
            columns[heading] = [float(value * scale) for value in values]
        if not aloft:
            columns[draw(one_of(["site", "Station Name", "SITE_CODE"]))] = names
        write(draw, columns, tmp_path / "table.csv")
        found = read_places(read_measurements(tmp_path / "table.csv", PLACE_NAMES), order)
        assert (found.lat.tolist(), found.lon.tolist(), found.aloft) == (lat, lon, aloft)
        np.testing.assert_allclose(found.altitude, metres, atol=0.01)
        assert found.periods.start.tolist() == found.periods.end.tolist() == moments
        assert aloft or found.sites.tolist() == names or "UTF-8" in " ".join(found.notes)

    run_examples(check)


def test_the_hours_of_a_box_come_back(tmp_path):
    def check(draw):
        first, gaps = draw(MOMENTS), draw(st.lists(st.integers(1, 2000), min_size=1, max_size=3))
        moments = [first + timedelta(minutes=int(gap)) for gap in np.cumsum([0, *gaps])]
        columns, order = time_columns(draw, moments, draw(one_of(["", "local", "UTC+8"])))
        write(draw, columns | {"T (K)": [298.0] * len(moments)}, tmp_path / "table.csv")
        table = read_measurements(tmp_path / "table.csv", ELAPSED_NAMES)
        midnight = first.replace(hour=0, minute=0)
        expected = [(moment - midnight) / timedelta(hours=1) for moment in moments]
        assert read_elapsed_hours(table, order)[0].tolist() == pytest.approx(expected)

    run_examples(check)
