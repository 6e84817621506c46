import re
import tomllib

import nbclient
import nbformat
import pytest
from support import ROOT, run, short_case

import gsoa
from gsoa.case.box import Box, BoxCase
from gsoa.case.entries import FieldEntry, InventoryEntry
from gsoa.case.study import load_study
from gsoa.mechanisms import file_schema as schema

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"))


@pytest.mark.parametrize(("number", "group"), [(1, "SOA_cresol"), (5, "SOA")])
def test_a_chemist_adds_a_precursor_and_writes_a_scheme(number, group, tmp_path):
    (tmp_path / "mine.toml").write_text(blocks("mechanisms.md", "toml")[number], encoding="utf-8")
    summary = run(short_case(mechanism=tmp_path / "mine.toml"), tmp_path / "run").summary
    assert summary["groups"][group]["net_source"] > 0
    assert summary["closure"] < 1e-12


def test_the_other_examples_are_valid(tmp_path):
    path = tmp_path / "case.toml"
    cases = [
        text
        for page in ("inputs", "archives", "emissions", "derived-fields")
        for text in blocks(f"{page}.md", "toml")
    ]
    for text in [*cases, blocks("mechanisms.md", "toml")[0]]:
        path.write_text(text, encoding="utf-8")
        case = gsoa.Case.load(path)
        assert gsoa.load_mechanism(case.mechanism, case.parameters).species
    (tmp_path / "study.toml").write_text("\n".join(blocks("studies.md", "toml")), encoding="utf-8")
    assert list(load_study(tmp_path / "study.toml", {}).cases)[-1] == "fire-2_79"
    assert (
        BoxCase.parse(tomllib.loads(blocks("box.md", "toml")[0]), "box.md").box.held["MTPA"].units
        == "ppb"
    )


@pytest.mark.parametrize(
    ("page", "tables"),
    [
        (
            "cases.md",
            [
                gsoa.Case,
                *(
                    type(getattr(gsoa.Case(), key))
                    for key in ("time", "grid", "inputs", "processes", "output")
                ),
            ],
        ),
        ("inputs.md", [FieldEntry, InventoryEntry]),
        ("box.md", [Box]),
        (
            "mechanisms.md",
            [
                schema.Species,
                schema.Rates,
                schema.Pathways,
                schema.Phase,
                schema.AgingRule,
                schema.VolatilitySet,
            ],
        ),
    ],
)
def test_every_key_is_documented(page, tables):
    words = set(re.findall(r"\w+", (DOCS / page).read_text(encoding="utf-8")))
    assert not {key for table in tables for key in table.model_fields} - words


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize(
    "name", ["first-run", "study", pytest.param("ensemble", marks=pytest.mark.slow)]
)
def test_the_notebooks_run(name, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(DOCS / f"notebooks/{name}.ipynb", 4)
    nbclient.NotebookClient(
        notebook, timeout=280, resources={"metadata": {"path": tmp_path}}
    ).execute()
    shown = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    ]
    assert shown.count("image/png") >= 2
    assert "text/html" in shown
