"""How temperature and humidity go on from their lowest level down to the ground.

Between two of NCEP's levels lie up to 1.6 km, over which the air warms by 10 K and its humidity
doubles. Reanalyses therefore fill the levels below the ground from their own lowest layer, and the
first of those tells most about the air just above it. Where a file has none, the profile's own
gradient is carried on.

Both are taken to be a power of the pressure, which for temperature is a steady lapse rate.
"""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DRY_AIR_GAS_CONSTANT, HEAT_CAPACITY
from gsoa.grid.regrid import interpolate_columns
from gsoa.vectors.jit import serial_kernel

DRY_ADIABAT = DRY_AIR_GAS_CONSTANT / HEAT_CAPACITY
LOG_SIGMA_OF_MIXED_LAYER = float(np.log(0.95))  # about 400 m


class Powers(NamedTuple):
    """Limits on the exponent n in value ∝ pressure^n."""

    # A level below the ground that implies one beyond these is a filler, and is not used.
    least_credible: float
    most_credible: float
    # A profile's own is carried on within these. An inversion aloft seldom reaches the ground.
    least: float
    most: float
    most_in_mixed_layer: float


# Humidity rises towards the ground about as the cube of the pressure. In the lowest 400 m, which
# are stirred, the exponent is 1.3 over the seas of a real ERA5 analysis.
POWERS = {
    "T": Powers(-0.4, 0.4, 0.0, DRY_ADIABAT, DRY_ADIABAT),
    "QV": Powers(-10.0, 20.0, 0.0, 4.0, 1.3),
}


def down_to_the_ground(
    name: str, values: Array, source: Array, ground: Array, target: Array
) -> Array:
    """Interpolate the field `name` from the log pressures `source` to `target`, on (level, column).

    Winds, relative humidity and mixing ratios have no usual gradient, and so nothing could tell a
    filler below the `ground` from data. They keep their last value above it.
    """
    result = interpolate_columns(values, source, ground, target)
    if name in POWERS:
        _continue_downward(result, values, source, ground, target, POWERS[name])
    return result


@serial_kernel
def _continue_downward(
    result: Array, values: Array, source: Array, ground: Array, target: Array, limits: Powers
) -> None:
    for column in range(result.shape[1]):
        buried = lowest = second = -1  # the reported levels on both sides of the ground
        for level in range(len(source)):
            if np.isnan(values[level, column]):
                continue
            if source[level, column] > ground[column]:
                buried = level
            elif lowest < 0:
                lowest = level
            else:
                second = level
                break
        if second < 0 or target[0, column] <= source[lowest, column]:
            continue
        start, value = source[lowest, column], values[lowest, column]
        power = mixed_power = np.nan
        # Some files repeat the lowest value below the ground, which tells nothing.
        if buried >= 0 and value > 0 and 0 < values[buried, column] != value:
            rise = np.log(values[buried, column] / value)
            power = mixed_power = rise / (source[buried, column] - start)
        if not limits.least_credible <= power <= limits.most_credible:
            if value <= 0 or values[second, column] <= 0:
                continue
            power = np.log(value / values[second, column]) / (start - source[second, column])
            power = min(max(power, limits.least), limits.most)
            mixed_power = min(power, limits.most_in_mixed_layer)
        mixed_top = max(ground[column] + LOG_SIGMA_OF_MIXED_LAYER, start)
        for level in range(len(target)):
            here = target[level, column]
            if here <= start:
                break
            rise = power * (min(here, mixed_top) - start) + mixed_power * max(here - mixed_top, 0)
            result[level, column] = value * np.exp(rise)
