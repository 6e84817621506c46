"""How far a block may lie from a model with the right parameters, and which blocks err together.

Errors are in the logarithm. Their covariance is the emulator's plus four parts: one that is shared
by all blocks of a site or flight, one of each block's own, one that neighbours share, and one that
all blocks of a season or altitude share. Stations and flights each have their own four variances.

The last two do not enter the fit as correlations. They would make a bias of the whole network
cheap, and the fit would give up the level of the observations for a pattern that it cannot match.
They lower the number of sites that count as independent instead.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import chi2

from gsoa.analysis.uncertainty.blocks import Blocks
from gsoa.base.arrays import Array
from gsoa.base.constants import EARTH_RADIUS

PARTS = ("site or flight", "block", "region", "season or altitude")
STATED_SHARES = np.array([1.0, 0.25, 0.0, 0.0])  # of the stated variance, in each part
REGION_M = 1e6  # over which the correlation of neighbours falls by a factor of e
SIGNIFICANCE = 1e-3


def _correlations(blocks: Blocks) -> Array:
    """The correlation of the blocks' errors in each of the PARTS, on (part, block, block)."""
    lat, lon, platform = np.radians(blocks.lat), np.radians(blocks.lon), blocks.platform
    places = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    return np.array(
        [
            platform[:, None] == platform,
            np.eye(len(lat)),
            np.exp(-cdist(places, places) * (EARTH_RADIUS / REGION_M)),
            blocks.stratum[:, None] == blocks.stratum,
        ]
    )


class Errors:
    """The covariance of the blocks' errors.

    `stated` is a standard deviation, and `misses` are the emulator's, on (member, block).
    """

    def __init__(self, blocks: Blocks, stated: float, misses: Array) -> None:
        self._blocks, self._least = blocks, stated**2 * STATED_SHARES
        self._emulator = misses.T @ misses / len(misses)
        self._kinds = {bool(aloft): blocks.aloft == aloft for aloft in np.unique(blocks.aloft)}
        self._correlations = {
            kind: _correlations(blocks[of_kind]) for kind, of_kind in self._kinds.items()
        }
        self.variances = dict.fromkeys(self._kinds, self._least)  # by whether aloft

    def _weighing(self, aloft: bool) -> tuple[Array, float]:
        """The covariance if sites were independent, and how many count as one in their mean."""
        variances, correlations = self.variances[aloft], self._correlations[aloft]
        apart = np.tensordot(variances[:2] + variances[2:], correlations[:2], 1)
        weights = np.linalg.solve(apart, np.ones(len(apart)))
        together = weights @ np.tensordot(variances, correlations, 1) @ weights
        return apart, max(together / weights.sum(), 1.0)

    def covariance(self) -> Array:
        covariance = self._emulator.copy()
        for kind, of_kind in self._kinds.items():
            apart, redundancy = self._weighing(kind)
            covariance[np.ix_(of_kind, of_kind)] += redundancy * apart
        return covariance

    def independent_share(self, aloft: bool) -> float:
        return 1 / self._weighing(aloft)[1]

    def widen_to(self, residuals: Array) -> None:
        """Take the likeliest variances that are no smaller than the stated ones."""
        for kind, of_kind in self._kinds.items():
            known, bias = self._emulator[np.ix_(of_kind, of_kind)], residuals[of_kind].mean()
            variances = self._likeliest(residuals[of_kind] - bias, self._correlations[kind], known)
            variances[0] += bias**2
            self.variances[kind] = variances

    def _likeliest(self, residuals: Array, correlations: Array, known: Array) -> Array:
        unit = max(np.mean(residuals**2), self._least[0])

        def cost(shares: Array) -> tuple[float, Array]:
            factor = cho_factor(known + unit * np.tensordot(shares, correlations, 1))
            inverse = cho_solve(factor, np.eye(len(residuals)))
            weighted = inverse @ residuals
            slopes = unit * np.tensordot(correlations, inverse - np.outer(weighted, weighted), 2)
            value = 2 * np.log(np.diag(factor[0])).sum() + residuals @ weighted
            return value / len(residuals), slopes / len(residuals)

        least = self._least / unit
        bounds = [(share, None) for share in least]
        start = np.maximum(least, 1 / len(PARTS))
        return unit * minimize(cost, start, jac=True, bounds=bounds, options={"ftol": 1e-6}).x

    def misfit(self, residuals: Array, chosen: Array) -> tuple[float, bool]:
        """The root mean square of some sites' mean residuals, and whether the errors allow it."""
        platform = self._blocks.platform
        means = np.array(
            [chosen & (platform == name) for name in np.unique(platform[chosen])], float
        )
        means /= means.sum(axis=1, keepdims=True)
        offsets = means @ residuals
        statistic = offsets @ np.linalg.solve(means @ self.covariance() @ means.T, offsets)
        return np.sqrt(np.mean(offsets**2)), bool(statistic < chi2.isf(SIGNIFICANCE, len(offsets)))
