"""Absorptive equilibrium (Pankow 1994) and Wilson's activity coefficients. Lanes are cells."""

from gsoa.base.arrays import Array
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, any_lane, maximum, splat, where, width
from gsoa.vectors.mathematics import exp
from gsoa.vectors.tiles import row, set_row

TINY = 1e-30
MOST_ITERATIONS = 100


@inlined
def absorbing_mass(
    total: Array, cstar: Array, first: int, last: int, seed: Vec, guess: Vec, active: Vec
) -> Vec:
    """The mass M at which S(M) = seed / M + sum(total / (M + cstar)) is one, or else zero.

    1/S is concave and nearly straight, so Newton's method on it rises onto the root from any
    point below, and lands below from any point above. It is exact for a single species, and does
    not slow down at the threshold where particles first form. A lane stops when it has converged,
    so a cell's result does not depend on its neighbours; one whose `active` is 0 never starts.
    """
    # The error left is the square of the last relative step.
    tolerance, noise = (1e-5, 1e-15) if width(total) == 8 else (1e-3, 5e-7)
    surplus = splat(total, 0.0)
    for n in range(first, last):
        surplus = maximum(row(total, n) - row(cstar, n), surplus)
    least = seed + surplus
    mass = where(active > 0.0, maximum(least, guess), guess)
    for _ in range(MOST_ITERATIONS):
        inverse = 1.0 / (mass + TINY)
        s = seed * inverse
        slope = s * inverse + TINY
        for n in range(first, last):
            inverse = 1.0 / (mass + row(cstar, n))
            share = row(total, n) * inverse
            s += share
            slope += share * inverse
        better = maximum(least, mass + s * (s - 1.0) / slope)
        step = maximum(better - mass, mass - better)
        mass = where(active > 0.0, better, mass)
        active = where(step > tolerance * better, active, 0.0)
        active = where(maximum(s - 1.0, 1.0 - s) > noise, active, 0.0)
        if not any_lane(active > 0.0):
            break
    return mass


@inlined
def wilson(moles: Array, interaction: Array, count: int, sums: Array, activity: Array) -> None:
    """Compute each class's activity coefficient by Wilson's equation.

    `moles` becomes mole fractions. With no moles at all, every coefficient is 1.
    """
    total = splat(moles, 0.0)
    for i in range(count):
        total += row(moles, i)
    per_total = 1.0 / maximum(total, TINY)
    for i in range(count):
        set_row(moles, i, row(moles, i) * per_total)
    for i in range(count):
        weighted = splat(moles, TINY)
        for j in range(count):
            weighted += interaction[i, j] * row(moles, j)
        set_row(sums, i, 1.0 / weighted)
    for i in range(count):
        exponent = splat(moles, 1.0)
        for k in range(count):
            exponent -= interaction[k, i] * row(moles, k) * row(sums, k)
        set_row(activity, i, where(total > TINY, exp(exponent) * row(sums, i), 1.0))
