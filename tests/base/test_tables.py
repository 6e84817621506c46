import pytest
from markdown_it import MarkdownIt

from gsoa.base.printing.printed_tables import Table, number_text

NAME = r"a|b_c _d_ *e* <b> [f](g) `h` \input{i} 5% & $j$"
TABLE = Table("Title", ["", "burden\nTg"], [[NAME, -1.2345e-7], ["[x]", None]])


@pytest.mark.parametrize(
    ("value", "text"), [(9.996, "10.0"), (0.012345, "0.0123"), (1234.5, "1234"), (2e6, "2.00e+06")]
)
def test_numbers_have_three_digits(value, text):
    assert number_text(value) == text


def test_a_markdown_parser_reads_the_cells_back():
    tokens = MarkdownIt().enable("table").parse(TABLE.as_markdown())
    cells = [token.children for token in tokens if token.type == "inline"][2:]
    assert {part.type for cell in cells for part in cell} == {"text"}
    texts = ["".join(part.content for part in cell) for cell in cells]
    assert texts == ["burden (Tg)", NAME, "-1.23e-07", "[x]", "-"]


def test_latex_has_numbers_as_mathematics_and_names_as_text():
    lines = TABLE.as_latex().splitlines()
    first, second = lines[lines.index(r"\midrule") + 1 :][:2]
    assert first.replace(r"\allowbreak{}", "").endswith(
        r"\textbackslash{}input\{i\} 5\% \& \$j\$\strut} & $-1.23 \times 10^{-7}$ \\",
    )
    assert second == r"{[}x{]} & -- \\"


def test_latex_spells_out_the_signs_of_chemistry():
    text = Table("", ["name"], [["α-pinene + NO₃, λ, µg m⁻³"]]).as_latex()
    assert r"$\alpha$-pinene + NO$_{3}$, $\lambda$, $\mu$g m$^{-3}$" in text
