import re
import runpy

import nbclient
import nbformat
import pytest
from support import ROOT, run, short_case

import gsoa
from gsoa.case.box import Box
from gsoa.case.entries import FieldEntry, InventoryEntry, Scaling
from gsoa.mechanisms import file_schema as schema

DOCS = ROOT / "docs"


def saved_as(page, name):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.search(rf'(?s)```toml title="{name}"\n(.*?)```', text)[1]


@pytest.mark.parametrize(("name", "group"), [("cresol.toml", "SOA_cresol"), ("haze.toml", "SOA")])
def test_a_chemist_adds_a_precursor_and_writes_a_scheme(name, group, tmp_path):
    (tmp_path / name).write_text(saved_as("mechanisms.md", name), encoding="utf-8")
    summary = run(short_case(mechanism=tmp_path / name), tmp_path / "run").summary
    assert summary["groups"][group]["net_source"] > 0
    assert summary["closure"] < 1e-12


def test_the_page_of_commands_is_that_of_the_commands():
    written = runpy.run_path(DOCS / "tools/commands.py")["page"]()
    assert (DOCS / "commands.md").read_text("utf-8") == written, "Run docs/tools/commands.py"


def prose(page):
    """A page without its code, its comments and the targets of its links."""
    return re.sub(r"(?s)```.*?```|`[^`]*`|<!--.*?-->|\]\([^)]*\)", " ", page.read_text("utf-8"))


def test_sample_has_one_meaning_and_only_one_page_looks_back():
    for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
        text = prose(page).replace("output.samples", "")
        assert not re.findall(r"(?i)\bsampl(?:es|ed|ing)\b|\ba sample\b", text), page
        if page.name != "upgrading.md":
            assert not re.findall(r"\b0\.[12]\.0\b|earlier release", text), page


def test_every_page_is_in_the_sites_menu():
    menu = (DOCS / "tools/zensical.toml").read_text("utf-8")
    pages = [page.with_suffix(".md") for page in (*DOCS.rglob("*.md"), *DOCS.glob("*/*.ipynb"))]
    assert [page for page in pages if f'"{page.relative_to(DOCS).as_posix()}"' not in menu] == []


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
        ("emissions.md", [Scaling]),
        ("box.md", [Box]),
        (
            "mechanism-keys.md",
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
