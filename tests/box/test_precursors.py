import pytest
from support import refusal

import gsoa
from gsoa.base.units import quantity
from gsoa.box.precursors import with_precursors

HEADER = "name,molar_mass (g/mol),kOH (cm3/molec/s),alpha1,cstar1 (ug/m3)"
ROW = "TMB,120,3.3e-11,0.1,10"


@pytest.fixture(scope="module")
def document():
    return gsoa.load_mechanism("pye2010").document


def added(text, document, folder):
    (folder / "precursors.csv").write_text(text)
    return with_precursors(document, folder / "precursors.csv")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (f"{HEADER},Remarks", f"{ROW},1999 data"),
        (f"{HEADER},Bemerkung,CAS", f"{ROW},aus der Literatur,95-63-6"),
        (HEADER.replace("g/mol", "G/mol"), ROW),
        (HEADER.title(), ROW),
        (HEADER.upper(), ROW),
        (HEADER.replace("alpha1", "alpha1 (%)"), ROW.replace("0.1", "10")),
    ],
)
def test_forms_of_a_table_give_the_same_precursor(header, row, document, tmp_path):
    found = added(f"{header}\n{row}", document, tmp_path)
    species, reaction = found["species"], found["reactions"]["TMB"]
    assert quantity(species["TMB"]["molar_mass"], "kg/mol") == pytest.approx(0.12)
    assert quantity(species["TMB_1"]["cstar"], "ng/m3") == pytest.approx(1e4)
    assert quantity(reaction["rates"]["OH"], "cm3/s") / 3.3e-11 == pytest.approx(1)
    assert reaction["yields"]["OH"] == {"TMB_1_gas": pytest.approx(0.1)}


def test_an_unknown_column_of_figures_is_refused_until_it_is_a_note(document, tmp_path):
    text = f"{HEADER},kN03\n{ROW},1e-15"
    assert "unknown column 'kN03'" in refusal(added, text, document, tmp_path)
    assert "TMB" in added(text.replace("kN03", "note"), document, tmp_path)["species"]


@pytest.mark.parametrize(
    ("cell", "lacking"), [("120", "molar_mass"), ("3.3e-11", "rate constant"), ("10", "cstar1")]
)
def test_a_row_that_is_not_whole_is_refused(cell, lacking, document, tmp_path):
    text = f"{HEADER}\n{ROW.replace(cell, 'n/a')}"
    assert f"line 2: name is 'TMB': it has no {lacking}" in refusal(added, text, document, tmp_path)
