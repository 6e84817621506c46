"""A global model of organic aerosol.

The names in `__all__` are the Python interface; every module is internal. They are imported on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gsoa.base.version import __version__

if TYPE_CHECKING:
    from gsoa.analysis import plots
    from gsoa.analysis.budgets.choice import budget
    from gsoa.analysis.budgets.compare import compare
    from gsoa.analysis.evaluation.evaluate import evaluate
    from gsoa.analysis.griffin import griffin_estimate
    from gsoa.analysis.means.averages import (
        mean_profile,
        on_pressure_levels,
        regional_mean,
        time_mean,
    )
    from gsoa.analysis.uncertainty.attribute import attribute
    from gsoa.analysis.uncertainty.constrain import constrain
    from gsoa.base.errors import InputError, RunStopped
    from gsoa.box import diagnostics
    from gsoa.box.box_run import run_box
    from gsoa.box.yield_fit import fit_yields
    from gsoa.case.schema import Case
    from gsoa.mechanisms.load import load_mechanism
    from gsoa.model.global_run import run
    from gsoa.processes.chemistry.equilibrium import equilibrium
    from gsoa.storage.result import open_run
    from gsoa.studies.study_run import run_study

_HOMES = {
    "Case": "case.schema",
    "InputError": "base.errors",
    "RunStopped": "base.errors",
    "attribute": "analysis.uncertainty.attribute",
    "budget": "analysis.budgets.choice",
    "compare": "analysis.budgets.compare",
    "constrain": "analysis.uncertainty.constrain",
    "diagnostics": "box.diagnostics",
    "equilibrium": "processes.chemistry.equilibrium",
    "evaluate": "analysis.evaluation.evaluate",
    "fit_yields": "box.yield_fit",
    "griffin_estimate": "analysis.griffin",
    "load_mechanism": "mechanisms.load",
    "mean_profile": "analysis.means.averages",
    "on_pressure_levels": "analysis.means.averages",
    "open_run": "storage.result",
    "plots": "analysis.plots",
    "regional_mean": "analysis.means.averages",
    "run": "model.global_run",
    "run_box": "box.box_run",
    "run_study": "studies.study_run",
    "time_mean": "analysis.means.averages",
}
_NAMESPACES = ("diagnostics", "plots")

__all__ = [
    "Case",
    "InputError",
    "RunStopped",
    "__version__",
    "attribute",
    "budget",
    "compare",
    "constrain",
    "diagnostics",
    "equilibrium",
    "evaluate",
    "fit_yields",
    "griffin_estimate",
    "load_mechanism",
    "mean_profile",
    "on_pressure_levels",
    "open_run",
    "plots",
    "regional_mean",
    "run",
    "run_box",
    "run_study",
    "time_mean",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gsoa' has no attribute {name!r}")
    module = import_module(f"gsoa.{_HOMES[name]}")
    return module if name in _NAMESPACES else getattr(module, name)


def __dir__() -> list[str]:
    return __all__
