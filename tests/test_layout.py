import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter

from support import ROOT

import gsoa

# Imports point down this list.
ORDER = [
    "cli",
    "studies",
    "analysis",
    "box",
    "model",
    "processes",
    "forcing",
    "storage",
    "mechanisms",
    "case",
    "grid",
    "tables",
    "vectors",
    "base",
]


def test_imports_point_down():
    for path in (ROOT / "gsoa").glob("*/**/*.py"):
        rank = ORDER.index(path.relative_to(ROOT / "gsoa").parts[0])
        for imported in re.findall(r"from gsoa\.(\w+)", path.read_text(encoding="utf-8")):
            assert ORDER.index(imported) >= rank, path


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("gsoa."):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_no_modules_import_each_other():
    """Imports for the type checker count too, and so do those within functions."""
    graph = {}
    for path in (ROOT / "gsoa").rglob("[!_]*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        graph[name] = set(imported_modules(path)) - {name}
    assert len(graph) > 200
    graphlib.TopologicalSorter(graph).prepare()


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_modules_or_classes_share_a_name():
    paths = list((ROOT / "gsoa").rglob("[!_]*.py"))
    nodes = [node for path in paths for node in ast.parse(path.read_text(encoding="utf-8")).body]
    assert repeated(path.stem for path in paths) == []
    assert repeated(node.name.strip("_") for node in nodes if isinstance(node, ast.ClassDef)) == []


def test_no_folder_is_crowded():
    for folder in (ROOT / "gsoa").glob("**/"):
        assert len(list(folder.glob("[!_]*.py"))) <= 13, folder


def test_every_public_name_is_there():
    assert all(getattr(gsoa, name).__doc__ for name in gsoa.__all__)


def test_help_imports_nothing_heavy():
    code = "import sys, gsoa.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "xarray", "pydantic"} & set(loaded)


def test_the_sample_is_within_its_size():
    assert sum(path.stat().st_size for path in (ROOT / "gsoa/sample").iterdir()) < 30e6
