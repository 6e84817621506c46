"""What the members of an ensemble write, unless the study says."""

from dataclasses import replace

from gsoa.case.schema import Case
from gsoa.case.study import Study
from gsoa.mechanisms.load import load_mechanism


def with_lean_members(study: Study) -> Study:
    """Let members write only the fields that pairing with observations needs, and their budgets."""
    names = list(study.ensemble.members) if study.ensemble else []
    first = study.cases[names[0]] if names else None
    if not isinstance(first, Case) or first.output.variables is not None:
        return study
    mechanism = load_mechanism(first.mechanism, first.parameters)
    totals = ["OA", "OC"] if "OA" in mechanism.groups else list(mechanism.species)
    lean = {"output.variables": [*totals, "air_density"]}
    members = {
        name: case.with_overrides(lean)
        for name in names
        if isinstance(case := study.cases[name], Case)
    }
    return replace(study, cases=study.cases | members)
