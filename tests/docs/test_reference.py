"""The docstrings that the reference is made from."""

import inspect
import re
import runpy

import pydantic
import pytest
from support import ROOT

API = runpy.run_path(ROOT / "docs/tools/api.py")


def callables():
    for name, item in [*API["public"](), *API["returned"]().items()]:
        if inspect.isfunction(item):
            yield name, item
        elif inspect.isclass(item):
            if issubclass(item, pydantic.BaseModel):
                yield name, item
            yield from ((f"{name}.{own}", method) for own, method in API["methods"](item).items())


def parameters(item):
    if inspect.isclass(item):
        return set(item.model_fields)
    return set(inspect.signature(item).parameters) - {"self"}


def documented(item):
    """The names under `Parameters`, which may share a line, as in `low, high : float`."""
    section = re.search(r"(?s)Parameters\n-+\n(.*?)(?=\n\w[\w ]*\n-+\n|\Z)", inspect.getdoc(item))
    lines = re.findall(r"(?m)^([*\w][*\w, ]*?)(?: :.*)?$", section[1]) if section else []
    return {name.strip(" *") for line in lines for name in line.split(",")}


CALLABLES = dict(callables())


def test_functions_methods_and_namespaces_are_found():
    known = {"gsoa.run", "gsoa.plots.surface_map", "gsoa.Case.load", "Mechanism.aerosol_yield"}
    assert known <= set(CALLABLES)


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_has_exactly_the_parameters(name):
    assert documented(CALLABLES[name]) == parameters(CALLABLES[name])


def test_parameters_that_share_a_line_keep_their_own_types_and_defaults():
    griffe = pytest.importorskip("griffe")
    source = '''
        def mean(level: int = 0, region: str = "globe"):
            """A mean.

            Parameters
            ----------
            level, region
                Where it is taken.
            """
    '''
    extensions = griffe.load_extensions(str(ROOT / "docs/tools/parameter_types.py"))
    with griffe.temporary_visited_package(
        "means", {"__init__.py": source}, extensions=extensions, docstring_parser="numpy"
    ) as package:
        described = package["mean"].docstring.parsed[1].value
    shown = [(each.name, str(each.annotation), str(each.default)) for each in described]
    assert shown == [("level", "int", "0"), ("region", "str", "'globe'")]
