"""The tables for a paper, compiled at the narrowest usual width of text."""

import re
import shutil
import subprocess

import pytest

from gsoa.base.printing.printed_tables import Table


def test_a_budget_is_one_table_of_the_groups_with_a_caption(two_months, cli):
    text = cli("budget", two_months.path, "--format", "latex")[1]
    (caption,) = re.findall(r"\\caption\{(.*)\}", text)
    assert caption.startswith("Global budget of organic aerosol, ")
    assert "illustrative sample" in caption
    assert "closes to" not in caption
    assert "\n% The run began from clean air" in text
    assert "\nSOA from SVOC & " in text
    assert "TSOA1" not in text
    assert "\nTSOA1 & " in cli("budget", two_months.path, "--format", "latex", "--species")[1]
    assert "TSOA1" not in cli("budget", two_months.path, "--no-species")[1]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("points", [10, 11, 12])
def test_every_table_fits_the_page(two_months, urban, cli, tmp_path, points):
    commands = [
        ("budget", two_months.path, "--species"),
        ("budget", two_months.path, "--species", "--region", "IN,NP", "--by", "month"),
        ("compare", two_months.path, two_months.path, "--site", "0,20"),
        ("budget", urban.path, "--species"),
    ]
    tables = [cli(*command, "--format", "latex")[1] for command in commands]
    awkward = [["W" * 60, r"50% & \input{x} α₂.₅ " * 4, *[-1.234e-12] * 9]] * 40
    tables.append(Table("Awkward", ["", "", *["a\nTg/yr"] * 9], awkward, text_columns=2).as_latex())
    opening = rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    body = "\n\\clearpage\n".join(tables).replace(r"\end{table}", r"\end{table}\clearpage")
    (tmp_path / "paper.tex").write_text(f"{opening}\n{body}\n\\end{{document}}\n", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)
    log = (tmp_path / "paper.log").read_text("latin-1")
    assert not re.findall(r"Overfull.*|Float too large.*", log)
