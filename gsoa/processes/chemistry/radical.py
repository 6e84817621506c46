"""The steady state of a radical that its reactions use up, as the terpenes use up NO3.

Without the mechanism's gases the radical would stand at X0, its production times its lifetime τ.
With them, its mean X over a step solves

    X0 = X + τ X Σ (1 - R) k N φ(r),    where φ(r) = (1 - exp(-r)) / r.

N is a gas at the start of the step, and R the share of the radical that its reaction gives back.
r is the gas's whole loss in the step, to the radical and to all else, so N φ(r) is its mean.
"""

from gsoa.base.arrays import Array
from gsoa.processes.chemistry.reactions import ReactionArrays
from gsoa.vectors.jit import inlined
from gsoa.vectors.lanes import Vec, any_lane, splat, where
from gsoa.vectors.mathematics import lost_share
from gsoa.vectors.tiles import row

TOLERANCE = 1e-3  # of X
MOST_ROUNDS = 12


@inlined
def depleted(
    undisturbed: Vec,
    depletion: Vec,
    reactions: ReactionArrays,
    gases: Array,
    loss_rate: Array,
    other_loss: Array,
) -> Vec:
    """The amount X of the depleted radical, in the units of `undisturbed`, which is X0.

    `depletion` is τ times the molecules cm-3 in a unit of mixing ratio at 1 g mol-1. `loss_rate`
    holds k Δt for the radical's reactions, and `other_loss` each parent's loss to all else.

    The right side is concave in X, and the first guess, with φ = 1, is too low. So Newton's method
    rises towards the answer from below, and no round lets the gases take more than is made.
    """
    reactivity = splat(gases, 0.0)
    for n in range(len(reactions.sink_loss)):
        gas = row(gases, reactions.parent_species[reactions.sink_parent[n]])
        reactivity += reactions.sink_weight[n] * gas * row(loss_rate, reactions.sink_loss[n])
    radical = undisturbed / (1.0 + depletion * reactivity)
    rise = undisturbed - radical
    for _ in range(MOST_ROUNDS):
        unsettled = rise > TOLERANCE * radical
        if not any_lane(unsettled):
            break
        reactivity, slope = _mean_reactivity(radical, reactions, gases, loss_rate, other_loss)
        unused = undisturbed - radical * (1.0 + depletion * reactivity)
        # A settled cell rests, so that its result does not depend on its neighbours.
        rise = where(unsettled, unused / (1.0 + depletion * slope), 0.0)
        radical += rise
    return radical


@inlined
def _mean_reactivity(
    radical: Vec, reactions: ReactionArrays, gases: Array, loss_rate: Array, other_loss: Array
) -> tuple[Vec, Vec]:
    """The sum in the equation, and the derivative of X times that sum with respect to X."""
    reactivity = slope = splat(gases, 0.0)
    for n in range(len(reactions.sink_loss)):
        if reactions.sink_weight[n] == 0:
            continue
        parent, per_radical = reactions.sink_parent[n], row(loss_rate, reactions.sink_loss[n])
        at_start = reactions.sink_weight[n] * per_radical
        at_start *= row(gases, reactions.parent_species[parent])
        to_others, to_radical = row(other_loss, parent), per_radical * radical
        lost, per_loss = lost_share(to_others + to_radical), 1.0 / (to_others + to_radical)
        mean_share = lost * per_loss
        reactivity += at_start * mean_share
        slope += at_start * ((to_others * mean_share + to_radical * (1.0 - lost)) * per_loss)
    return reactivity, slope
