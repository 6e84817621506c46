import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import refusal

from gsoa.tables.measurements import read_measurements

TITLES = ["", "Yield and loading by T", "date,2005-01-31", "# T, in K", "Run 7;3;1.5", "1,2,3,4,5"]


def read(text, folder):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return read_measurements(folder / "table.csv", ["loading", "yield", "T", "date"])


@given(
    separator=st.sampled_from(",;\t| "),
    titles=st.lists(st.sampled_from(TITLES), max_size=3),
    words=st.integers(0, 6),
    units_row=st.booleans(),
    case=st.sampled_from([str, str.upper]),
    note=st.sampled_from(["", "Source: Table 2"]),
)
def test_any_layout_gives_the_same_numbers(
    separator, titles, words, units_row, case, note, tmp_path_factory
):
    names = [f"remark{n}" for n in range(words)]
    rows = [[*names, "loading (ug/m3)", "yield"]]
    if units_row:
        rows = [[*names, "loading", "yield"], [*"-" * words, "ug/m3", "-"]]
    rows += [[*["low"] * words, *numbers] for numbers in (("1.5", "0.02"), ("40", "0.1"))]
    text = case("\n".join([*titles, *map(separator.join, rows), note * (separator != " ")]))
    table = read(text, tmp_path_factory.getbasetemp())
    assert table.quantity(table.require(["loading"]), "ng/m3", (0, 1e9)) == pytest.approx(
        [1500, 4e4]
    )
    assert table.quantity(table.require(["yield"]), "1", (0, 1)).tolist() == [0.02, 0.1]


@pytest.mark.parametrize("ratio", ["O_C", "O:C", "O/C", "o-c"])
def test_a_ratio_of_two_elements_is_not_oc(ratio, tmp_path):
    table = read(f"date,{ratio},Site_Code,k_OH\n2005-01-31,0.5,A,1", tmp_path)
    assert table.find(["OC"]) is None
    assert (table.find(["site code"]).name, table.find(["kOH"]).name) == ("Site_Code", "k_OH")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "is empty"), ("1,2\n3,4", "has no header"), ("loading,yield\n", "has no rows")],
)
def test_what_is_no_table_is_refused(text, cause, tmp_path):
    assert cause in refusal(read, text, tmp_path)


@pytest.mark.parametrize("name", ["#2 Pier", "#7", "#N/A"])
@pytest.mark.filterwarnings("error")
def test_a_name_may_begin_with_a_hash(name, tmp_path):
    table = read(f"site,T,yield\nA,298,0.1\n{name},300,0.2\n# a comment\nB,302,0.3", tmp_path)
    assert (table.columns[0].cells.tolist(), table.lines.tolist()) == (["A", name, "B"], [2, 3, 5])


@pytest.mark.parametrize(
    ("first", "marked"), [("A", "#A"), ("A", "# B"), ("2005-01-01", "#2005-01-02"), ("1.5", "#2.5")]
)
def test_a_row_that_is_commented_out_is_left_out_with_a_warning(first, marked, tmp_path):
    with pytest.warns(UserWarning, match="left out, as a # begins them: line 2"):
        table = read(f"date,T,yield\n{marked},300,0.2\n{first},298,0.1", tmp_path)
    assert table.lines.tolist() == [3]


def test_an_open_quote_does_not_swallow_rows(tmp_path):
    text = 'T,yield,note\n298,0.1,ok\n300,0.2,"5 inch\n302,0.3,ok\n'
    assert "line 3: a quotation mark is opened" in refusal(read, text, tmp_path)
    assert len(read(text.replace("5 inch", '5\ninch"'), tmp_path).lines) == 3


def test_a_long_table_keeps_its_rows_and_their_lines(tmp_path, monkeypatch):
    monkeypatch.setattr("gsoa.tables.formats.delimited.ROWS_AT_ONCE", 7)
    rows = [f"{number},{number / 4}\n" for number in range(50)]
    table = read("T,yield\n" + "\n".join(rows), tmp_path)
    assert table.numbers(table.require(["yield"])).tolist() == [n / 4 for n in range(50)]
    assert table.lines.tolist() == list(range(2, 102, 2))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1,234", "2.345,5"], [1.234, 2345.5]),
        (["1,234", "1,234.5"], [1234, 1234.5]),
        (["1 234,5", "−2,5E-1"], [1234.5, -0.25]),
    ],
)
def test_a_column_shows_its_decimal_mark(cells, expected, tmp_path):
    table = read("T;loading\n" + "\n".join(f"298;{cell}" for cell in cells), tmp_path)
    assert table.numbers(table.require(["loading"])).tolist() == expected


@pytest.mark.parametrize("cell", ["1.234", "1,234", "1_000", "inf", "1e999", "<0.1"])
def test_what_is_no_certain_number_is_refused(cell, tmp_path):
    table = read(f"T;loading\n298;5\n298;{cell}", tmp_path)
    assert "line 3" in refusal(table.numbers, table.require(["loading"]))


def test_a_row_of_units_may_say_less_than_the_heading(tmp_path):
    (tmp_path / "t.csv").write_text("site,OC (ugC/m3)\n,ug/m3\nA,1")
    assert read_measurements(tmp_path / "t.csv", ["site"]).require(["OC"]).units == "ugC/m3"


def test_a_hash_that_may_comment_a_row_out_gets_a_warning(tmp_path):
    (tmp_path / "t.csv").write_text("site,OC\n10,1\n#20A,999")
    with pytest.warns(UserWarning, match="part of a name on line 3"):
        read_measurements(tmp_path / "t.csv", ["site"])
