"""Array types and allocation."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

VECTOR_BYTES = 64  # one cache line, and one AVX-512 register


def lane_count(dtype: DTypeLike) -> int:
    """Count the numbers of this type that one vector holds."""
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def padded(count: int, dtype: DTypeLike) -> int:
    """Round `count` up to whole vectors."""
    lanes = lane_count(dtype)
    return -(-count // lanes) * lanes


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """Make zeros that start on a cache line, so that no vector straddles two."""
    return _aligned(np.zeros, shape, dtype)


def aligned_copy(values: Any, dtype: DTypeLike) -> Array:
    """A copy that starts on a cache line. A list of like arrays is stacked."""
    is_stack = isinstance(values, list) and values and isinstance(values[0], np.ndarray)
    if not is_stack:
        copy = _aligned(np.empty, np.shape(values), dtype)
        copy[...] = values
        return copy
    copy = _aligned(np.empty, (len(values), *values[0].shape), dtype)
    for place, part in enumerate(values):
        copy[place] = part
    return copy


def _aligned(allocate: Callable[..., Array], shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    raw = allocate(prod(shape) * np.dtype(dtype).itemsize + VECTOR_BYTES, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % VECTOR_BYTES)


def transposed(array: Array, dtype: DTypeLike | None = None) -> Array:
    """A contiguous copy of `array.T`, made in blocks that stay in the cache."""
    result = np.empty(array.shape[::-1], dtype or array.dtype)
    for first in range(0, len(array), 64):
        result[..., first : first + 64] = array[first : first + 64].T
    return result


def weighted_sums(weights: Array, rows: Array) -> Array:
    """Compute `weights @ rows` in a fixed order. BLAS gives other bits with other thread counts."""
    result = np.zeros((len(weights), *rows.shape[1:]))
    for target, source in zip(*np.nonzero(weights)):
        result[target] += weights[target, source] * rows[source]
    return result
