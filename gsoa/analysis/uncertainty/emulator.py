"""Gaussian processes that stand in for the model between its members.

Positions are on (point, parameter) in the unit cube, and outputs on (point, output).
"""

import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any, Self

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError

FOLDS = 10
TUNING_OUTPUTS = 40  # many outputs share one kernel, which is tuned on this many of them
POINTS_AT_ONCE = 8192
UNVARYING = 1e-12  # of an output's size


def require_extra() -> None:
    for module, package in (("sklearn", "scikit-learn"), ("emcee", "emcee")):
        try:
            import_module(module)
        except ImportError:
            raise InputError(
                f"Analysing an ensemble needs {package}, which is in an extra: "
                'pip install "gsoa[uncertainty]".'
            ) from None


def varies(outputs: Array) -> Array:
    return np.ptp(outputs, axis=0) > UNVARYING * np.abs(outputs).max(axis=0)


def _tuned(positions: Array, outputs: Array) -> Any:
    """A linear trend, a smooth departure from it with a scale for each parameter, and noise."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, DotProduct, WhiteKernel

    kernel = (
        ConstantKernel(0.3, (1e-4, 1e2)) * DotProduct(1.0, "fixed")
        + ConstantKernel(1.0, (1e-6, 1e3)) * RBF(np.ones(positions.shape[1]), (0.1, 1e2))
        + WhiteKernel(1e-3, (1e-8, 1.0))
    )
    chosen = outputs[:, varies(outputs)] if varies(outputs).any() else outputs
    chosen = chosen[:, :: -(-chosen.shape[1] // TUNING_OUTPUTS)]
    # A scale at its bound only says that a parameter has no effect. The skill is tested apart.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(2 * positions - 1, chosen)


class Emulator:
    def __init__(self, positions: Array, outputs: Array, kernel: Any = None) -> None:
        from sklearn.gaussian_process import GaussianProcessRegressor

        self.positions, self.outputs = positions, outputs
        self.kernel = _tuned(positions, outputs).kernel_ if kernel is None else kernel
        self._mean = outputs.mean(axis=0)
        self._process = GaussianProcessRegressor(self.kernel, optimizer=None)
        self._process.fit(2 * positions - 1, outputs - self._mean)

    def __call__(self, positions: Array) -> Array:
        parts = np.split(2 * positions - 1, range(POINTS_AT_ONCE, len(positions), POINTS_AT_ONCE))
        predicted = np.concatenate([self._process.predict(part) for part in parts])
        return self._mean + predicted.reshape(len(positions), -1)

    def of(self, outputs: Array) -> "Emulator":
        """Make an emulator of other outputs with the same kernel.

        So emulating commutes with any linear map of the outputs.
        """
        return Emulator(self.positions, outputs, self.kernel)


class FigureEmulator:
    """An emulator of budget figures. It takes logarithms where they suit: most effects multiply."""

    def __init__(self, emulator: Emulator, logarithmic: Array) -> None:
        self._emulator, self._logarithmic = emulator, logarithmic

    @classmethod
    def fitted(cls, positions: Array, outputs: Array) -> Self:
        logarithmic: Array = outputs.min(axis=0) > 0
        if outputs.shape[1] == 1 and logarithmic[0] and varies(outputs)[0]:
            logarithmic[0] = _favours_logarithm(positions, outputs)
        scaled = np.log(outputs, out=outputs.copy(), where=logarithmic)
        return cls(Emulator(positions, scaled), logarithmic)

    def __call__(self, positions: Array) -> Array:
        predicted = self._emulator(positions)
        return np.exp(predicted, out=predicted, where=self._logarithmic)

    def only(self, outputs: slice) -> "FigureEmulator":
        part = self._emulator.of(self._emulator.outputs[:, outputs])
        return FigureEmulator(part, self._logarithmic[outputs])


def _favours_logarithm(positions: Array, outputs: Array) -> bool:
    """Whether the outputs' logarithms are likelier to be emulated well than the outputs.

    The two marginal likelihoods are compared, each brought to the outputs' own units.
    """
    plain, logarithmic = (
        _tuned(positions, values).log_marginal_likelihood_value_
        - len(values) * np.log(values.std())
        for values in (outputs, np.log(outputs))
    )
    return bool(logarithmic - np.log(outputs).sum() > plain)


def cross_validated(fit: Callable[[Array, Array], Any], positions: Array, outputs: Array) -> Array:
    """Predict each member's outputs with an emulator that was tuned and fitted without it."""
    predicted = np.empty(outputs.shape)
    # Runs of a Sobol' sequence are spread evenly, whereas every tenth point need not be.
    for fold in np.array_split(np.arange(len(positions)), min(FOLDS, len(positions))):
        others = (np.delete(values, fold, axis=0) for values in (positions, outputs))
        predicted[fold] = fit(*others)(positions[fold])
    return predicted


def explained_variance(outputs: Array, predicted: Array, axis: int | None = 0) -> Array:
    """The R2 of each output, or of all together if `axis` is None. It is NaN if nothing varies."""
    spread = (varies(outputs) * (outputs - outputs.mean(axis=0)) ** 2).sum(axis=axis)
    return 1 - ((predicted - outputs) ** 2).sum(axis=axis) / np.where(spread > 0, spread, np.nan)
