import pytest
from support import refusal

from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.quantities import read_quantity
from gsoa.tables.measurements import read_measurements

VARIABLES = {"OA": {"units": "ug m-3"}, "OC": {"units": "ug m-3"}}
AMES = """{length} 1001
A, Person
An institute
A, Person
A campaign
1 1
2017 01 01 2018 01 01
0
days from file reference point
3
1 1 1
999 999 999
end_time of measurement, days from the file reference point
{first}
{second}
0
2
{kind}
The names
31 32 1.5 2.5
"""


def read(text, folder, **options):
    (folder / "table.txt").write_text(text, encoding="utf-8")
    table = read_measurements(folder / "table.txt", ["lat"])
    return read_quantity(table, VARIABLES, TableOptions(**options))


@pytest.mark.parametrize(
    "unit",
    [
        "ug std m-3", "ug/std m3", "UG STD M-3", "ug sm-3", "ug_sm-3", "ugsm-3", "µg/sm³",
        "ug/sm^3", "ug/m3 STP", "ug m-3 at STP", "ug/m3 (STP)", "ug/m3, stp", "ug/m3 std",
    ],
)  # fmt: skip
def test_spellings_of_the_standard_volume(unit, tmp_path):
    found = read(f"lat;OA ({unit})\n0;2.5", tmp_path)
    assert (found.units, found.values.tolist()) == ("ug/sm3", [2.5])


def test_the_advice_on_an_unknown_unit_keeps_the_standard_volume(tmp_path):
    text = "lat,OA (ug/Nm3)\n0,2.5"
    assert "ug/sm3 per volume at 273.15 K" in refusal(read, text, tmp_path)
    assert read(text, tmp_path, units="ug/sm3").units == "ug/sm3"


def test_a_standard_volume_that_only_the_description_tells_gets_a_warning(tmp_path):
    text = AMES.format(length=19, first="OA, ug m-3, mass at STP", second="T, K", kind="ICARTT")
    with pytest.warns(UserWarning, match="give --standard-volume"):
        assert read(text, tmp_path).units == "ug/m3"


def test_ebas_with_two_size_ranges_names_both(tmp_path):
    first, second = (f"organic_carbon, ug C/m3, Matrix={size}" for size in ("pm25", "pm10"))
    text = AMES.format(length=19, first=first, second=second, kind="Data definition: EBAS_1.1")
    assert "one of: organic_carbon pm25, organic_carbon pm10." in refusal(read, text, tmp_path)
    found = read(text, tmp_path, column="organic_carbon pm10")
    assert (found.name, found.values.tolist()) == ("OC", [2.5])


def test_the_value_of_improves_own_files(tmp_path):
    found = read("lat,OCf:Value,OCf:Unc\n0,1.5,0.1", tmp_path, units="ugC/m3")
    assert (found.name, found.values.tolist()) == ("OC", [1.5])


def test_a_column_of_several_parameters_is_not_pooled(tmp_path):
    text = "lat,Parameter Name,Arithmetic Mean\n0,OC PM2.5,1.5\n0,EC PM2.5,0.3"
    options = {"column": "Arithmetic Mean", "quantity": "OC", "units": "ug/m3"}
    assert "line 3: Parameter Name is 'EC PM2.5'" in refusal(read, text, tmp_path, **options)
    assert read(text.rpartition("\n")[0], tmp_path, **options).values.tolist() == [1.5]
