"""The parameters that fit some blocks: the best estimate, and the range that remains around it."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import least_squares

from gsoa.analysis.uncertainty.blocks import Blocks
from gsoa.analysis.uncertainty.covariance import Errors
from gsoa.analysis.uncertainty.emulator import Emulator
from gsoa.base.arrays import Array

RANGE_DEVIATION = 12**-0.5  # of a position that is uniform between 0 and 1
FOLDS = 5
STARTS = 3
SLOPE_STEP = 1e-4
WALKERS, STEPS_PER_PARAMETER, MOST_ROUNDS = 64, 100, 12
CORRELATION_TIMES = 50  # that a chain must last, as emcee asks
THINNING = 10


class Fit:
    """The fit of an ensemble's parameters to blocks of observations.

    `emulator` gives the scaled blocks, and `misses` are its cross-validated errors.
    """

    def __init__(self, blocks: Blocks, emulator: Emulator, misses: Array, stated: float) -> None:
        self.blocks, self.emulator, self.misses, self.stated = blocks, emulator, misses, stated
        self.errors = Errors(blocks, stated, misses)
        closest = self._residuals(self._optimum(pull=0.0))
        self.misfits = {  # judged by the stated error alone
            name: self.errors.misfit(closest, blocks.table == name)
            for name in dict.fromkeys(blocks.table.tolist())
        }
        self.errors.widen_to(closest)
        self.errors.widen_to(self._residuals(self._optimum()))
        self.best = self._optimum()

    def _residuals(self, position: Array) -> Array:
        return self.emulator(position[None])[0] - self.blocks.scaled(self.blocks.observed)

    def _standardised(self) -> Emulator:
        """Emulate the residuals, turned into independent ones of unit variance."""
        lower = cholesky(self.errors.covariance(), lower=True)
        residuals = self.emulator.outputs - self.blocks.scaled(self.blocks.observed)
        return self.emulator.of(solve_triangular(lower, residuals.T, lower=True).T)

    def _optimum(self, pull: float = 1 / RANGE_DEVIATION) -> Array:
        """Find the position that fits best.

        The pull keeps a parameter that the data leave open in the middle of its range.
        """
        standardised = self._standardised()
        identity = np.eye(standardised.positions.shape[1])

        def residuals(position: Array) -> Array:
            return np.append(standardised(position[None]), pull * (position - 0.5))

        def slopes(position: Array) -> Array:
            return np.vstack([_slopes(standardised, position), pull * identity])

        nearest = np.argsort((standardised.outputs**2).sum(axis=1))[:STARTS]
        found = [
            least_squares(residuals, start.clip(0, 1), slopes, (0, 1), ftol=1e-6)
            for start in standardised.positions[nearest]
        ]
        return min(found, key=lambda optimum: optimum.cost).x

    def posterior(self) -> tuple[Array, bool]:
        """Draw positions from the posterior of a uniform prior, and say whether the chains settled.

        The positions are on (draw, parameter).
        """
        import emcee

        standardised, count = self._standardised(), len(self.best)

        def log_probability(positions: Array) -> Array:
            inside = ((positions >= 0) & (positions <= 1)).all(axis=1)
            return np.where(inside, -0.5 * (standardised(positions) ** 2).sum(axis=1), -np.inf)

        slopes, walkers = _slopes(standardised, self.best), max(WALKERS, 4 * count)
        nearby = np.linalg.inv(slopes.T @ slopes + np.eye(count) / RANGE_DEVIATION**2)
        start = np.random.default_rng(0).multivariate_normal(self.best, nearby, walkers)
        folded = 1 - np.abs(start % 2 - 1)  # into the ranges
        state = emcee.State(folded, random_state=np.random.RandomState(0).get_state())
        sampler = emcee.EnsembleSampler(
            walkers, count, log_probability, moves=emcee.moves.DEMove(), vectorize=True
        )
        for _ in range(MOST_ROUNDS):
            state = sampler.run_mcmc(state, STEPS_PER_PARAMETER * (count + 2))
            longest = sampler.get_autocorr_time(tol=0).max()
            if settled := bool(sampler.iteration > CORRELATION_TIMES * longest):
                break
        return sampler.get_chain(discard=sampler.iteration // 4, thin=THINNING, flat=True), settled

    def left_out(self) -> Array:
        """Predict each scaled block by a fit without its site or flight. A lone one gets NaN."""
        blocks, neighbourhood = self.blocks, self.blocks.neighbourhood
        firsts = np.unique(neighbourhood, return_index=True)[1]
        shuffled = np.random.default_rng(0).permutation(len(firsts))
        order = np.lexsort((shuffled, blocks.table[firsts]))  # each fold has its share of a table
        folds = (np.argsort(order) % FOLDS)[neighbourhood]
        predicted = np.full(len(folds), np.nan)
        for used in (folds != fold for fold in np.unique(folds) if len(firsts) > 1):
            emulator = self.emulator.of(self.emulator.outputs[:, used])
            best = Fit(blocks[used], emulator, self.misses[:, used], self.stated).best
            predicted[~used] = self.emulator(best[None])[0, ~used]
        return predicted


def _slopes(emulator: Emulator, position: Array) -> Array:
    """The emulator's derivatives at a position, on (output, parameter)."""
    steps = SLOPE_STEP * np.eye(len(position))
    above, below = np.split(emulator(position + np.vstack([steps, -steps])), 2)
    return (above - below).T / (2 * SLOPE_STEP)
